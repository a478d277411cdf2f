"""A study, and what its metadata supplies to its analyses."""

from dataclasses import dataclass, field
from typing import NamedTuple

from nmrld.model.node import Written


class Entry(NamedTuple):
    """What one cell or key supplies. A list such as "H2O; D2O" has several values."""

    key: str
    values: tuple[Written, ...]
    override: bool = False


class Supply(NamedTuple):
    """One row of a table, or ``study.toml``."""

    file: str
    line: int | None
    entries: tuple[Entry, ...]
    extras: tuple[tuple[str, Written], ...] = ()
    """Named values that are no field, each with the path that leads to it."""
    analysis: str = ""
    """The name or number of the one analysis meant, in a document that has several."""


@dataclass(frozen=True)
class Creator:
    name: str
    orcid: str = ""
    affiliation: str = ""
    ror: str = ""
    email: str = ""
    organization: bool = False


@dataclass
class Study:
    """The description of a study. An empty text means that nobody said."""

    id: str
    base: str = ""
    title: str = ""
    description: str = ""
    creators: list[Creator] = field(default_factory=list)
    publisher: str = ""
    license: str = ""
    keywords: list[str] = field(default_factory=list)
    citation: list[str] = field(default_factory=list)
    doi: str = ""
    published: str = ""
    protocols: list[tuple[str, str]] = field(default_factory=list)
