"""Starts the server."""

import ipaddress
import socket
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.middleware.trustedhost import TrustedHostMiddleware
from starlette.routing import Route

from nmrld.errors import UsageError
from nmrld.model.options import MEGABYTE, StrPath
from nmrld.stores.embedded import EmbeddedStore
from nmrld.stores.interface import DEFAULT_STORE
from nmrld.web import explorer, protocol
from nmrld.web.runner import Runner

_HEADERS = [
    (
        "Content-Security-Policy",
        "default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'self'",
    ),
    ("X-Content-Type-Options", "nosniff"),
]


def _application(runner: Runner, hosts: list[str]) -> Starlette:
    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        yield
        await runner.close()

    routes = [
        Route("/", explorer.overview),
        Route("/sparql", protocol.sparql, methods=["GET", "POST"]),
        Route("/editor", explorer.editor, methods=["GET", "POST"]),
        Route("/queries/{name}", explorer.stock_query),
        Route("/resource", explorer.resource),
    ]
    application = Starlette(
        routes=routes, lifespan=lifespan, middleware=[Middleware(TrustedHostMiddleware, hosts)]
    )
    application.state.runner = runner
    return application


def serve(
    store: StrPath = DEFAULT_STORE,
    *,
    host: str = "127.0.0.1",
    port: int = 8000,
    time_limit: float = 30,
    size_limit: int = 50,
) -> None:
    """Serve a store until interrupted. The limits are for one query, in seconds and in MB."""
    EmbeddedStore(Path(store)).close()
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        raise UsageError(
            f"can't listen on {host}:{port} ({error.strerror}); choose another --port or --host"
        ) from None
    with listener:
        address, port = listener.getsockname()[:2]
        # On loopback, a request for another host name comes from a web page that rebinds its DNS.
        is_local = ipaddress.ip_address(address).is_loopback and ":" not in address
        hosts = ["localhost", address, host] if is_local else ["*"]
        runner = Runner(Path(store).absolute(), time_limit, size_limit * MEGABYTE)
        config = uvicorn.Config(
            _application(runner, hosts),
            log_level="warning",
            headers=_HEADERS,
            timeout_graceful_shutdown=2,
        )
        url = f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
        print(
            f"Serving {store} at {url} (SPARQL at {url}sparql). Ctrl-C stops it.",
            file=sys.stderr,
            flush=True,
        )
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
