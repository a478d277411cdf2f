"""Renders HTML pages. Every page is self-contained, and all text in it is escaped."""

from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from nmrld.terms.namespaces import shorten
from nmrld.terms.text import counted
from nmrld.version import __version__


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters |= {"shorten": shorten, "counted": counted}
    environment.tests["web"] = lambda text: str(text).startswith(("http://", "https://"))
    environment.globals["version"] = __version__
    return environment


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)
