"""Puts a value at the end of a path where there is a gap, and says what stands in its way."""

from collections.abc import Sequence
from decimal import Decimal

from nmrld.harmonise.draft import Draft
from nmrld.harmonise.reading import Reading
from nmrld.model.node import Iri, Moment, Node, Value, Written
from nmrld.terms.fields import Alias
from nmrld.terms.index import Index
from nmrld.terms.isotopes import ISOTOPES
from nmrld.terms.numbers import plain
from nmrld.terms.properties import PROPERTIES, Step
from nmrld.terms.resolve import names_agree
from nmrld.terms.text import quoted
from nmrld.terms.units import UNITS_BY_IRI

# A "600 MHz" or "14.1 T" magnet is a name for anything near that.
_NOMINAL = {"irradiationFrequency", "fieldStrength", "protonFrequency"}
_AFTER_THE_LAST = 1_000_000


def holders(
    draft: Draft, start: Node, steps: Sequence[Step], position: int, line: int | None, force: bool
) -> list[Node]:
    """The nodes that own a path's last property. ``force`` also makes steps that must exist."""
    nodes = [start]
    for step in steps[:-1]:
        reached = []
        for node in nodes:
            found = node.follow(step.name)
            if step.spreads:
                found = found[position : position + 1]
            # A second concentration does not show that there is a second solvent; a name does.
            is_unnamed_extra = step.spreads and position > 0 and steps[-1].name != "schema:name"
            if not found and (force or not (step.must_exist or is_unnamed_extra)):
                found = [draft.new(node, step.name, line or node.line)]
            reached += found
        nodes = reached
    return nodes


def as_value(reading: Reading) -> Value:
    """What a reading would add, apart from any draft."""
    if reading.value is not None:
        return reading.value
    node = Node("", reading.types, None)
    node.values = {name: [value] for name, value in reading.statements}
    return node


def shown(value: Value | None) -> str:
    """A value as a person would write it."""
    if isinstance(value, Node):
        if name := value.first("schema:name"):
            return shown(name)
        parts = ("schema:value", "schema:unitCode", "schema:unitText")
        if "schema:value" not in value.values:
            parts = ("reportedValue", "reportedUnit", "reportedAccession")
        return " ".join(shown(value.first(part)) for part in parts if part in value.values)
    if isinstance(value, Iri):
        known = UNITS_BY_IRI.get(value) or ISOTOPES.get(value)
        return known.symbol if known else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    return plain(value) if isinstance(value, Decimal) else str(value)


def _numbers_agree(one: Decimal, other: Decimal, reading: Reading) -> bool:
    share = Decimal("0.005") if reading.property in _NOMINAL else Decimal("0.001")
    return abs(one - other) <= max(reading.rounding, abs(one) * share)


def _terms_agree(index: Index, one: Node, other: Node, generic: tuple[str, ...]) -> bool:
    ours, theirs = ([iri for iri in node.types if iri not in generic] for node in (one, other))
    return (
        any(index.is_under(iri, theirs) for iri in ours)
        or any(index.is_under(iri, ours) for iri in theirs)
        or names_agree(one.text("schema:name"), other.text("schema:name"))
    )


def agrees(index: Index, existing: Value, reading: Reading) -> bool:
    """Whether a reading says what is there already, give or take rounding and wording."""
    new, prop = as_value(reading), PROPERTIES[reading.property]
    if isinstance(existing, Node) and isinstance(new, Node):
        if prop.kind != "quantity":
            return _terms_agree(index, existing, new, prop.types)
        one, other = existing.number("schema:value"), new.number("schema:value")
        same_unit = existing.first("schema:unitCode") == new.first("schema:unitCode")
        if one is None or other is None or not same_unit:
            return shown(existing) == shown(new)
        return _numbers_agree(one, other, reading)
    if isinstance(existing, Decimal) and isinstance(new, Decimal):
        return _numbers_agree(existing, new, reading)
    if isinstance(existing, Moment) and isinstance(new, Moment):
        return existing.startswith(new) or new.startswith(existing)
    if type(existing) is str and type(new) is str:
        return names_agree(existing, new)
    return existing == new


def _is_blank(value: Value, name: str) -> bool:
    """Whether a node was only passed through, or is a quantity that could not be used."""
    needed = "schema:value" if PROPERTIES[name].kind == "quantity" else "schema:name"
    return isinstance(value, Node) and needed not in value.values


def fill(
    draft: Draft, holder: Node, reading: Reading, position: int, line: int | None
) -> tuple[Value | None, Value | None]:
    """Add a reading unless its place is taken. Gives what was added, and what disagrees."""
    existing = holder.values.get(reading.property, [])
    if any(agrees(draft.index, value, reading) for value in existing):
        return None, None
    if position >= len(existing):
        return draft.add(holder, reading, line or holder.line), None
    occupant = existing[position]
    if isinstance(occupant, Node) and _is_blank(occupant, reading.property):
        draft.describe(occupant, reading)
        return occupant, None
    return None, occupant


def place_parameter(
    draft: Draft,
    analysis: Node,
    alias: Alias,
    written: Written,
    line: int | None,
    position: int = 0,
) -> bool:
    """Place a named parameter of the file itself. False if the file also says otherwise."""
    steps = alias.steps
    has_unit = written.unit or written.unit_accession
    written = written._replace(unit=written.unit if has_unit else alias.unit, name=alias.term)
    reading = draft.read(analysis, steps[-1].name, written._replace(accession=""), line)
    if not reading:
        return True
    slot = _AFTER_THE_LAST if alias.term else position if steps[-1].spreads else 0
    for holder in holders(draft, analysis, steps, position, line, force=True):
        if (other := fill(draft, holder, reading, slot, line)[1]) is not None:
            message = (
                f"{alias.name} is {quoted(shown(as_value(reading)))} here and "
                f"{quoted(shown(other))} elsewhere in the file, which is used; check which is right"
            )
            draft.note(line, "warning", "stated-twice", message)
            return False
    return True
