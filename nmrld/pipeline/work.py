"""The unit of work that goes to a worker, and what comes back."""

from typing import Literal, NamedTuple

from nmrld.check.checker import Verdict
from nmrld.check.report import UNREADABLE, Checked
from nmrld.errors import InputError
from nmrld.files.source import Source
from nmrld.model.finding import Note
from nmrld.model.study import Study, Supply
from nmrld.pipeline.summary import Summary
from nmrld.studies.context import IsaTable

Status = Literal["lifted", "unchanged", "passed over", "failed", "noted", "study"]


class Place(NamedTuple):
    study: str
    file: str
    iri: str


class Task(NamedTuple):
    place: Place
    study_iri: str
    content: Source | IsaTable
    supplies: tuple[Supply, ...] = ()
    is_metabolite_table: bool = False
    is_named: bool = False
    """The user named this file, so it is an error if it is no document."""
    in_doubt: bool = False
    """Its study metadata has errors, so a stored graph of it is better than a new one."""
    stored_fingerprint: str = ""


class Outcome(NamedTuple):
    """A ``noted`` outcome has findings about a file that is no document."""

    place: Place
    status: Status
    verdict: Verdict = Verdict()
    triples: bytes = b""
    terms: frozenset[str] = frozenset()
    analyses: int = 0
    summary: Summary | None = None
    study: Study | None = None
    fingerprint: str = ""
    is_whole: bool = True
    """For a study: every one of its files was looked at."""

    def checked(self) -> Checked:
        is_document = self.status in ("lifted", "unchanged")
        return Checked(*self.place, is_document, self.analyses, *self.verdict)


def failure(place: Place, *errors: InputError) -> Outcome:
    notes = tuple(Note(error.line, "violation", UNREADABLE, error.cause) for error in errors)
    return Outcome(place, "failed", Verdict(notes))
