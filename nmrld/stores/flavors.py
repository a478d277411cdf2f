"""The addresses and habits of each kind of SPARQL server."""

import re
from typing import NamedTuple
from urllib.parse import urlsplit, urlunsplit

from nmrld.errors import UsageError
from nmrld.resources import read_mapping
from nmrld.stores.interface import Endpoint

FLAVORS = {row["flavor"]: row for row in read_mapping("flavors.tsv")}
_SERVICE_PATH = re.compile(
    r"/(query|sparql|update|store|data|statements|sparql-auth|sparql-graph-crud-auth|rdf-graphs/service)$"
)


class Addresses(NamedTuple):
    query: str
    update: str
    graph_store: str
    """Empty where writing goes through SPARQL Update."""
    is_atomic: bool


def check_urls(endpoint: Endpoint) -> None:
    for url in filter(
        None, (endpoint.url, endpoint.query_url, endpoint.update_url, endpoint.graph_store_url)
    ):
        if "@" in url.partition("?")[0]:
            raise UsageError(
                "a URL must hold no credentials; set NMRLD_USER and NMRLD_PASSWORD instead"
            )
        if not re.match(r"https?://[\w\[][\w.:\[\]-]*($|[/?])", url):
            raise UsageError("an endpoint needs a URL like http://localhost:7878/query")
    if endpoint.flavor and endpoint.flavor not in FLAVORS:
        raise UsageError(f"{endpoint.flavor} is no flavor; choose one of {', '.join(FLAVORS)}")


def flavor_of(url: str, server: str) -> str:
    """A server's flavor, from its ``Server`` header or the form of its URL."""
    named = (
        name for name, row in FLAVORS.items() if row["server"] and row["server"] in server.lower()
    )
    return next(named, "rdf4j" if "/repositories/" in url else "generic")


def addresses_of(endpoint: Endpoint, flavor: str) -> Addresses:
    """The endpoint's URL may be the root, or that of any of its services."""
    row, parts = FLAVORS[flavor], urlsplit(endpoint.url)
    root = parts.path.rstrip("/")
    if flavor not in ("generic", "qlever"):
        root = _SERVICE_PATH.sub("", root)

    def address(service: str) -> str:
        path = root + row[service].rstrip("/")
        return urlunsplit(parts._replace(path=path or "/")) if row[service] else ""

    # Naming only an update address means that the server has no other way to write.
    graph_store = endpoint.graph_store_url or (
        "" if endpoint.update_url else address("graph_store")
    )
    return Addresses(
        endpoint.query_url or address("query"),
        endpoint.update_url or address("update"),
        graph_store,
        row["atomic"] == "yes",
    )
