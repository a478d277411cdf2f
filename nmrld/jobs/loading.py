"""Keep a store in step with files."""

import hashlib
from dataclasses import dataclass, field
from dataclasses import replace as changed

from nmrld.check.report import Ledger
from nmrld.errors import InputError
from nmrld.jobs.results import Report, recorded
from nmrld.model.options import Options, Paths
from nmrld.pipeline.run import Run
from nmrld.pipeline.settings import settings_from
from nmrld.pipeline.work import Outcome, Place
from nmrld.rdf.vocabulary import ontology_triples, vocabulary_triples
from nmrld.stores.interface import DEFAULT_STORE, Store, Target
from nmrld.stores.manifest import Manifest, StoredGraph
from nmrld.stores.opening import open_store
from nmrld.terms.index import Index, index_with
from nmrld.terms.namespaces import VOCABULARY_GRAPH
from nmrld.terms.text import quoted


@dataclass
class StudyChanges:
    """What loading did to one study's documents, each given by its path in the study."""

    added: list[str] = field(default_factory=list)
    replaced: list[str] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    """Not stored, because they don't conform."""
    gone: list[str] = field(default_factory=list)
    """Still stored, though no longer in the folder."""


@dataclass(frozen=True)
class Loaded:
    """What ``load`` did."""

    studies: dict[str, StudyChanges]
    report: Report
    """The findings of the documents that were read. Unchanged ones are not read."""


class _Sync:
    def __init__(
        self, store: Store, *, enforce: bool, prune: bool, dry_run: bool, replace: bool
    ) -> None:
        self.store = store
        self.manifest = Manifest(store)
        self.enforce = enforce
        self.prune = prune
        self.dry_run = dry_run
        self.replace = replace
        self.studies: dict[str, StudyChanges] = {}
        self._seen: set[str] = set()

    def claim(self, study: str, origin: str) -> None:
        if self.manifest.origins.get(study, origin) != origin and not self.replace:
            raise InputError(
                f"the stored study {quoted(study)} came from another folder, so this one is left "
                "out; set another `id` in study.toml, or add --replace if it is the same study"
            )

    def _stored(self, place: Place) -> list[StoredGraph]:
        return self.manifest.graphs[place.study].get(place.file, [])

    def fingerprint(self, place: Place) -> str:
        return next((g.fingerprint for g in self._stored(place) if g.iri == place.iri), "")

    def add_vocabulary(self, index: Index) -> None:
        """Terms are only added, so that documents loaded with another ontology keep theirs."""
        triples = ontology_triples() + vocabulary_triples(index)
        fingerprint = hashlib.sha256(triples).hexdigest()
        if fingerprint not in self.manifest.vocabularies and not self.dry_run:
            self.store.write(VOCABULARY_GRAPH, triples, fingerprint, replace=False)

    def _drop(self, place: Place) -> None:
        """Drop what is stored of a file under any other IRI, as after a change of base."""
        for graph in self._stored(place):
            if graph.iri != place.iri and not self.dry_run:
                self.store.drop(graph.iri)

    def _put(self, outcome: Outcome) -> None:
        if not self.dry_run:
            self.store.write(outcome.place.iri, outcome.triples, outcome.fingerprint)
        self._drop(outcome.place)

    def take(self, outcome: Outcome) -> None:
        place = outcome.place
        if outcome.status in ("noted", "passed over"):
            return
        self._seen.add(place.file)
        if outcome.status == "failed":
            return
        changes = self.studies.setdefault(place.study, StudyChanges())
        if outcome.status == "study":
            self._finish_study(outcome, changes)
        elif outcome.status == "unchanged":
            changes.unchanged.append(place.file)
            self._drop(place)
        elif self.enforce and not outcome.checked().conforms:
            changes.left_out.append(place.file)
        else:
            (changes.replaced if self._stored(place) else changes.added).append(place.file)
            self._put(outcome)

    def _finish_study(self, outcome: Outcome, changes: StudyChanges) -> None:
        stored = self.manifest.graphs[outcome.place.study]
        for file in sorted(stored.keys() - self._seen) if outcome.is_whole else ():
            if self.prune or self.replace:
                self._drop(Place(outcome.place.study, file, ""))
            (changes.removed if self.prune or self.replace else changes.gone).append(file)
        self._seen.clear()
        has_documents = stored or changes.added
        if has_documents and self.fingerprint(outcome.place) != outcome.fingerprint:
            self._put(outcome)
        else:
            self._drop(outcome.place)


def load(
    paths: Paths,
    store: Target = DEFAULT_STORE,
    *,
    profile: Paths = "core",
    engine: str = "native",
    enforce: bool = False,
    prune: bool = False,
    replace: bool = False,
    dry_run: bool = False,
    options: Options | None = None,
) -> Loaded:
    """Lift, validate and store. Documents that are stored already, and unchanged, are skipped.

    ``store`` is a folder or an Endpoint. ``enforce`` leaves out documents with a violation.
    ``prune`` drops documents that are gone from their study's folder. ``replace`` lets a folder
    take the place of a stored study that came from another. ``dry_run`` changes nothing.
    """
    options = options or Options()
    settings = changed(settings_from(options, profile, engine), record_findings=True).with_digest(
        enforce
    )
    ledger = Ledger(settings.profiles)
    with open_store(store, writing=not dry_run, may_be_new=True) as opened:
        sync = _Sync(opened, enforce=enforce, prune=prune, dry_run=dry_run, replace=replace)
        for outcome in recorded(Run(paths, options, settings, sync), ledger):
            sync.take(outcome)
        if sync.studies:
            sync.add_vocabulary(index_with(settings.terms))
        opened.commit()
    return Loaded(sync.studies, Report(ledger))
