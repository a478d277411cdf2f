"""Joins study metadata to an analysis. The file wins, then the row, then ``study.toml``."""

from collections.abc import Sequence

from nmrld.harmonise.derive import derive
from nmrld.harmonise.draft import Draft
from nmrld.harmonise.placing import as_value, fill, holders, shown
from nmrld.harmonise.reading import Reading
from nmrld.model.node import Node, Value, Written
from nmrld.model.study import Entry, Supply
from nmrld.terms.fields import FIELDS
from nmrld.terms.namespaces import expand
from nmrld.terms.properties import PROPERTIES, parse_path
from nmrld.terms.text import fold, quoted

_SOURCE_FILE = expand("SourceFile")
_FIELD_ORDER = {key: position for position, key in enumerate(FIELDS)}


def _stage(entry: Entry) -> int:
    """What is derived from the file beats what is supplied, so some fields must wait for it."""
    field = FIELDS[entry.key]
    waits = field.scope == "derived" and not entry.override
    if any(step.must_exist for step in field.steps):
        return 3 if waits else 2
    return 1 if waits else 0


class _Joiner:
    """Paths start at an analysis; for a sample that stands alone, their first step is skipped."""

    def __init__(self, draft: Draft, subject: Node, skipped_steps: int) -> None:
        self.draft = draft
        self.subject = subject
        self.skipped_steps = skipped_steps
        self._records: dict[tuple[str, int | None], Node] = {}
        self._sources: dict[str, str] = {}
        self._overrides: dict[tuple[str, Node], Supply] = {}

    def _record(self, supply: Supply, key: str, added: Value) -> None:
        place = (supply.file, supply.line)
        if place not in self._records:
            record = self._records[place] = self.draft.new(self.subject, "supply", None)
            self.draft.put_text(record, file=supply.file)
            if supply.line:
                record.add("line", supply.line)
        record = self._records[place]
        if key and key not in record.values.get("field", ()):
            record.add("field", key)
        if isinstance(added, Node) and added is not self.subject:
            added.values.setdefault("supply", [record])

    def apply(self, supply: Supply, entry: Entry) -> None:
        steps = FIELDS[entry.key].steps[self.skipped_steps :]
        for position, written in enumerate(entry.values):
            # Its remarks were reported once, when the sheet was read.
            reading = self.draft.lens.interpreter.read(steps[-1].name, written)
            if not reading:
                continue
            found = holders(self.draft, self.subject, steps, position, None, force=False)
            if not found:
                message = (
                    f"`{entry.key}` {quoted(written.text)} of {supply.file} is not used: "
                    "this analysis does not have what it is about"
                )
                self.draft.note(self.subject.line, "info", "not-applicable", message)
            for holder in found:
                self._fill(supply, entry, holder, reading, position if steps[-1].spreads else 0)

    def _fill(
        self, supply: Supply, entry: Entry, holder: Node, reading: Reading, slot: int
    ) -> None:
        place = (entry.key, holder)
        if entry.override and place not in self._overrides:
            self._overrides[place] = supply
            self._make_room(place, reading)
        added, other = fill(self.draft, holder, reading, slot, None)
        if other is not None and _SOURCE_FILE in holder.types:
            # A deposited file often has another name, or lies in an archive.
            added = self.draft.add(holder, reading._replace(property="path"), None)
        if added is not None:
            self._record(supply, entry.key, added)
            self._sources.setdefault(entry.key, supply.file)
        elif other is not None and place in self._overrides:
            self._record_override(place, as_value(reading), other)
        elif other is not None:
            is_derived = isinstance(other, Node) and "derivation" in other.values
            source = self._sources.get(entry.key, "the file")
            message = (
                f"`{entry.key}` is {quoted(shown(other))} "
                f"{'by derivation' if is_derived else f'in {source}'}, which is used, but "
                f"{quoted(shown(as_value(reading)))} in {supply.file}; correct it, or override it"
            )
            line = other.line if isinstance(other, Node) else holder.line
            self.draft.note(line or self.subject.line, "warning", "disagreement", message)

    def _make_room(self, place: tuple[str, Node], reading: Reading) -> None:
        values, new = place[1].values, as_value(reading)
        if list(map(shown, values.get(reading.property, ()))) == [shown(new)]:
            return
        for old in values.pop(reading.property, []):
            record = self._record_override(place, old, new)
            if isinstance(old, Node):
                record.add("concerns", old)

    def _record_override(self, place: tuple[str, Node], old: Value, new: Value) -> Node:
        (key, holder), supply = place, self._overrides[place]
        record = self.draft.new(self.subject, "override", None)
        self.draft.put_text(record, field=key, replacedValue=shown(old))
        self._record(supply, key, record)
        message = f"`{key}` {quoted(shown(old))} is overridden with {quoted(shown(new))}"
        self.draft.note(holder.line, "info", "override", f"{message} by {supply.file}")
        return record

    def add_extras(self, supply: Supply) -> None:
        for path, written in supply.extras:
            *links, name = (step.name for step in parse_path(path)[self.skipped_steps :])
            owner = self.draft.reach(self.subject, links, self.subject.line)
            self._add_extra(supply, owner, name, written)

    def _add_extra(self, supply: Supply, owner: Node, name: str, written: Written) -> None:
        reading = self.draft.lens.interpreter.read("factor", written)
        if not reading:
            return
        value = as_value(reading)
        assert isinstance(value, Node)
        for other in owner.follow(name):
            if fold(other.text("schema:name")) == fold(written.name):
                used, passed = (shown(node.first("schema:value")) for node in (other, value))
                if fold(used) != fold(passed):
                    message = (
                        f"{quoted(written.name)} is {quoted(used)}, which is used, "
                        f"but {quoted(passed)} in {supply.file}; correct one of them"
                    )
                    self.draft.note(self.subject.line, "warning", "disagreement", message)
                return
        reading = reading._replace(property=name, types=PROPERTIES[name].types)
        self._record(supply, "", self.draft.add(owner, reading, owner.line))


def complete(draft: Draft, analysis: Node, supplies: Sequence[Supply]) -> None:
    """Fill an analysis's gaps from ``supplies``, strongest first, and derive what follows."""
    joiner = _Joiner(draft, analysis, 0)
    entries = [(supply, entry) for supply in supplies for entry in supply.entries]
    entries.sort(key=lambda pair: (not pair[1].override, _FIELD_ORDER[pair[1].key]))
    for stage in range(4 if entries else 1):
        due = [pair for pair in entries if _stage(pair[1]) == stage]
        for supply, entry in due:
            joiner.apply(supply, entry)
        if due or stage == 0:
            derive(draft, analysis)
    for supply in supplies:
        joiner.add_extras(supply)


def describe_sample(draft: Draft, sample: Node, supply: Supply) -> None:
    """Describe a sample that stands alone, from a row whose fields are all about samples."""
    joiner = _Joiner(draft, sample, 1)
    for entry in supply.entries:
        joiner.apply(supply, entry)
    joiner.add_extras(supply)
