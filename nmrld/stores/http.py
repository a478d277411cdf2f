"""HTTP to an endpoint: credentials, retries and redirects, with no secret in any message."""

import os
import re
from typing import Any
from urllib.parse import urljoin, urlsplit

import requests
from requests.adapters import HTTPAdapter
from requests.auth import AuthBase, HTTPBasicAuth, HTTPDigestAuth
from requests.utils import get_netrc_auth
from urllib3 import Retry
from urllib3.exceptions import HTTPError

from nmrld.errors import StoreError
from nmrld.terms.text import one_line
from nmrld.version import __version__

_LONGEST_WAIT = 120
_MOST_REDIRECTS = 5


class _BoundedRetry(Retry):
    def parse_retry_after(self, retry_after: str) -> float:
        return min(super().parse_retry_after(retry_after), _LONGEST_WAIT)


class _Bearer(AuthBase):
    """With no token it adds nothing, and keeps requests from sending ``.netrc``'s unasked."""

    def __init__(self, token: str) -> None:
        self._token = token

    def __call__(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        if self._token:
            request.headers["Authorization"] = f"Bearer {self._token}"
        return request


class RefusedError(StoreError):
    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


def shown_url(url: str) -> str:
    """Some servers take a token in the query string."""
    return one_line(url.partition("?")[0])


def _same_server(url: str, other: str) -> bool:
    one, two = urlsplit(url), urlsplit(other)
    is_upgrade = (one.scheme, two.scheme) == ("http", "https") and one.netloc == two.netloc
    return is_upgrade or (one.scheme, one.netloc) == (two.scheme, two.netloc)


class Connection:
    def __init__(self, timeout: float) -> None:
        self.timeout = timeout
        token = os.environ.get("NMRLD_TOKEN", "").strip()
        if not re.fullmatch(r"[ -~]*", token):
            raise StoreError("NMRLD_TOKEN holds characters that HTTP can't carry; copy it again")
        self._secrets = {token, os.environ.get("NMRLD_PASSWORD", "")} - {""}
        self._unasked = _Bearer(token)
        self._auth: dict[str, AuthBase] = {}
        self.session = requests.Session()
        self.session.headers["User-Agent"] = f"nmrld/{__version__}"
        # Every request that nmrld makes can safely be made twice.
        retry = _BoundedRetry(
            total=6,
            connect=3,
            read=3,
            allowed_methods=None,
            status_forcelist=(429, 502, 503, 504),
            backoff_factor=0.2,
            raise_on_status=False,
        )
        for scheme in ("http://", "https://"):
            self.session.mount(scheme, HTTPAdapter(max_retries=retry))

    def _send(self, method: str, url: str, **request: Any) -> requests.Response:
        auth = self._auth.get(urlsplit(url).netloc, self._unasked)
        try:
            return self.session.request(
                method,
                url,
                auth=auth,
                timeout=(min(self.timeout, 15), self.timeout),
                allow_redirects=False,
                **request,
            )
        except (requests.RequestException, ValueError, HTTPError) as error:
            cause = "the connection failed or was dropped"
            if "timed out" in str(error):
                cause = f"it took more than {self.timeout:g} s, which --timeout sets"
            elif isinstance(error, requests.exceptions.SSLError):
                cause = "its TLS certificate could not be verified"
            raise StoreError(
                f"{shown_url(url)} does not answer: {cause}; check the server, and run this again"
            ) from None

    def _answer_challenge(self, url: str, response: requests.Response) -> bool:
        """Choose Basic or Digest, as the server asks. False if there is nothing new to try."""
        host, user = urlsplit(url).netloc, os.environ.get("NMRLD_USER")
        login = (user, os.environ.get("NMRLD_PASSWORD", "")) if user else get_netrc_auth(url)
        if not login or host in self._auth:
            return False
        self._secrets.update(filter(None, login[1:]))
        wants_digest = "digest" in response.headers.get("WWW-Authenticate", "").lower()
        self._auth[host] = (
            HTTPDigestAuth(*login)
            if wants_digest
            else HTTPBasicAuth(*(part.encode() for part in login))
        )
        return True

    def request(self, method: str, url: str, **request: Any) -> requests.Response:
        """Any response, once challenges and redirects are dealt with."""
        for _ in range(_MOST_REDIRECTS):
            response = self._send(method, url, **request)
            if response.status_code == 401 and self._answer_challenge(url, response):
                response = self._send(method, url, **request)
            if not response.is_redirect:
                return response
            target = urljoin(url, response.headers["Location"])
            if not _same_server(url, target):
                raise StoreError(
                    f"{shown_url(url)} redirects to another server, "
                    f"{self._hide(shown_url(target))}, which is not followed; name it to use it"
                )
            url = target
            if urlsplit(target).query:
                request.pop("params", None)
        raise StoreError(f"{shown_url(url)} redirects in a circle; check the address")

    def _hide(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return re.sub(r"(?i)\b(basic|bearer|digest) \S+", r"\1 ***", text)

    def send(self, method: str, url: str, **request: Any) -> requests.Response:
        """A successful response."""
        response = self.request(method, url, **request)
        status = response.status_code
        if status < 300:
            return response
        if status in (401, 403):
            fault = "refused the credentials" if self._secrets else "needs credentials"
            advice = "check NMRLD_USER and NMRLD_PASSWORD, NMRLD_TOKEN, or .netrc"
            raise RefusedError(f"{shown_url(url)} {fault} (HTTP {status}); {advice}", status)
        said = one_line(
            " ".join(re.sub("<[^>]*>", " ", self._hide(response.text[:5000])).split())[:200]
        )
        advice = (
            "check the address and --flavor"
            if status in (404, 405, 415)
            else "check the server, and run this again"
        )
        raise RefusedError(
            f"{shown_url(url)} answered HTTP {status}{said and f' ({said})'}; {advice}", status
        )
