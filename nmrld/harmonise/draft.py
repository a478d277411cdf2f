"""A document while it is being read: its nodes, and the notes taken on the way."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

from nmrld.harmonise.interpreter import Interpreter
from nmrld.harmonise.reading import Reading
from nmrld.model.finding import Note, Remark, Severity
from nmrld.model.node import Node, Value, Written
from nmrld.model.options import Limits
from nmrld.terms.fields import Names
from nmrld.terms.namespaces import expand
from nmrld.terms.properties import PROPERTIES
from nmrld.terms.text import is_placeholder, printable


@dataclass(frozen=True)
class Lens:
    """Everything, besides the file, that decides what a reader makes of it."""

    interpreter: Interpreter
    names: Names
    limits: Limits
    recover: bool = False
    keep_arrays: bool = False
    abundances: bool = False


@dataclass
class RawArray:
    """An array as its file holds it. Readers keep these only when asked to."""

    node: Node
    owner: Node
    role: str
    encoding: str
    """``nmrml``, ``animl-base64``, ``text`` or ``regular``."""
    text: str = ""
    expected: int | None = None
    """How many values the file leads one to expect."""


@cache
def _id_stem(name: str) -> str:
    return PROPERTIES[name].label.replace(" ", "-")


class Draft:
    """Readers and study metadata add to a draft; ``root`` is the document itself."""

    def __init__(self, lens: Lens, root_class: str = "Document") -> None:
        self.lens = lens
        self.index = lens.interpreter.index
        self.root = Node("", (expand(root_class),), None)
        self.nodes = [self.root]
        self.notes: list[Note] = []
        self.arrays: list[RawArray] = []
        self._counts: dict[str, int] = {}

    @property
    def analyses(self) -> list[Node]:
        return self.root.follow("analysis")

    def note(self, line: int | None, severity: Severity, rule: str, message: str) -> None:
        self.notes.append(Note(line, severity, rule, message))

    def remark(self, line: int | None, remarks: Iterable[Remark]) -> None:
        self.notes.extend(Note(line, *remark) for remark in remarks)

    def new(
        self, owner: Node, name: str, line: int | None, types: tuple[str, ...] | None = None
    ) -> Node:
        """A new node, linked from ``owner``. Its id counts the nodes made for that property."""
        count = self._counts[name] = self._counts.get(name, 0) + 1
        stem = _id_stem(name)
        node = Node(
            stem if count == 1 else f"{stem}.{count}",
            PROPERTIES[name].types if types is None else types,
            line,
        )
        owner.add(name, node)
        self.nodes.append(node)
        return node

    def reach(self, start: Node, path: Sequence[str], line: int | None) -> Node:
        """The latest node at the end of a path, which is made where it is missing."""
        node = start
        for name in path:
            existing = node.values.get(name)
            latest = existing[-1] if existing else None
            node = latest if isinstance(latest, Node) else self.new(node, name, line)
        return node

    def read(self, owner: Node, name: str, written: Written, line: int | None) -> Reading | None:
        """Interpret a value. One that can't be read is kept on ``owner`` as text, and reported."""
        try:
            reading = self.lens.interpreter.read(name, written)
        except ValueError as error:
            label = PROPERTIES[name].label
            self.keep(owner, label, written.text or written.name or written.accession, line)
            self.note(line, "warning", "unreadable-value", f"{label}: {error}")
            return None
        if reading and reading.remarks:
            self.remark(line, reading.remarks)
        return reading

    def put(self, owner: Node, name: str, written: Written, line: int | None) -> Value | None:
        """Interpret a value and add it."""
        reading = self.read(owner, name, written, line)
        return self.add(owner, reading, line) if reading else None

    def put_text(self, owner: Node, **texts: str) -> None:
        """Add texts that are meant as they are, even where they look like placeholders."""
        for name, text in texts.items():
            if text:
                owner.add(name if name in PROPERTIES else f"schema:{name}", printable(text))

    def add(self, owner: Node, reading: Reading, line: int | None) -> Value:
        if reading.value is not None:
            owner.add(reading.property, reading.value)
            if reading.statements:
                self.describe(owner, reading)
            return reading.value
        if reading.property == "rdf:type":
            return self._add_kind(owner, reading, line)
        node = self.new(owner, reading.property, line, reading.types)
        for name, value in reading.statements:
            node.values[name] = [value]
        return node

    def _add_kind(self, owner: Node, reading: Reading, line: int | None) -> Node:
        """A known term types its owner. What else the file said is kept as a parameter."""
        for iri in reading.types:
            owner.add_type(iri)
        if reading.types and not reading.remarks:
            return owner
        parameter = self.new(owner, "parameter", line)
        self.describe(parameter, reading._replace(types=()))
        return parameter

    def describe(self, node: Node, reading: Reading) -> None:
        """Give an existing node the types and statements of a reading."""
        for iri in reading.types:
            node.add_type(iri)
        for name, value in reading.statements:
            node.values.setdefault(name, [value])

    def keep(self, owner: Node, name: str, text: str, line: int | None) -> Node:
        """Keep content that has no place in the model, under its name."""
        node = self.new(owner, "unmapped", line)
        self.put_text(node, name=name, value="" if is_placeholder(text) else text.strip())
        return node

    def keep_unmapped(self, owner: Node, name: str, text: str, line: int | None) -> Node:
        message = f"{printable(name[:80])} has no mapping and is kept as a named parameter"
        self.note(line, "warning", "unmapped", message)
        return self.keep(owner, name, text, line)
