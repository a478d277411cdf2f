"""Checks one draft against profiles, and counts how much of each section it meets."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import chain
from typing import NamedTuple

from nmrld.check.engines import find_breaches
from nmrld.check.profiles import Profile, Rule, rules_of
from nmrld.harmonise.draft import Draft
from nmrld.harmonise.placing import shown
from nmrld.model.finding import Note
from nmrld.model.node import Node
from nmrld.rdf.vocabulary import descent_triples
from nmrld.terms.text import quoted

_VALUE_PARTS = frozenset({"schema:value", "reportedValue"})


class Score(NamedTuple):
    """How many of a section's required items apply, and how many of those are met."""

    profile: str
    section: str
    required: int
    met: int


class Verdict(NamedTuple):
    notes: tuple[Note, ...] = ()
    scores: tuple[Score, ...] = ()
    applied: frozenset[str] = frozenset()
    """The ids of the rules that had something to check."""


@cache
def _rules_by_target(profile: Profile) -> dict[tuple[str, ...], list[Rule]]:
    rules = defaultdict(list)
    for rule in rules_of(profile).values():
        rules[rule.targets].append(rule)
    return rules


def _message(rule_message: str, rule: str, node: Node | None) -> str:
    """A rule's message, with the value that it is about where the focus is one."""
    if node and (not _VALUE_PARTS.isdisjoint(node.values) or rule.endswith("-term")):
        value = shown(node)
        return f"{quoted(value)}: {rule_message}" if value else rule_message
    return rule_message


def _scores(
    profile: Profile, focus_counts: Counter[str], failures: Counter[str]
) -> tuple[list[Score], set[str]]:
    required: dict[str, int] = defaultdict(int)
    missed: dict[str, int] = defaultdict(int)
    applied: set[str] = set()
    for targets, rules in _rules_by_target(profile).items():
        count = sum(focus_counts.get(target, 0) for target in targets)
        for rule in rules if count else ():
            applied.add(rule.id)
            if rule.severity == "violation":
                failed = failures.get(rule.id, 0)
                required[rule.section] += failed if rule.is_conditional else max(count, failed)
                missed[rule.section] += failed
    scores = [Score(profile.name, name, n, n - missed[name]) for name, n in required.items() if n]
    return scores, applied


def check(
    draft: Draft, graph: str, triples: bytes, profiles: Sequence[Profile], engine: str
) -> Verdict:
    """Apply profiles to ``triples``, which are the draft's."""
    types = [iri for node in draft.nodes for iri in node.types]
    focus_counts = Counter(types + [name for node in draft.nodes for name in node.values])
    triples += descent_triples(draft.index, frozenset(types))
    nodes = {node.id: node for node in draft.nodes}
    notes, scores, applied = [], [], set()
    for profile in profiles:
        if profile.is_shipped and focus_counts.keys().isdisjoint(chain(*_rules_by_target(profile))):
            continue
        breaches = find_breaches(engine, profile, triples)
        for focus, severity, rule_id, message in breaches:
            node = nodes.get(focus.removeprefix(graph).lstrip("#"))
            line, node_id = (node.line, node.id) if node else (None, "")
            notes.append(Note(line, severity, rule_id, _message(message, rule_id, node), node_id))
        is_about_nmr = bool(draft.analyses) or "file" not in draft.root.values
        if profile.is_shipped and not is_about_nmr and not breaches:
            continue  # Having nothing to check is not the same as being complete.
        scored, checked = _scores(
            profile, focus_counts, Counter(breach.rule for breach in breaches)
        )
        scores += scored
        applied |= checked
    return Verdict(tuple(notes), tuple(scores), frozenset(applied))
