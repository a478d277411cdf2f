"""What nmrld has written to a store, read back from the graphs themselves."""

from collections import defaultdict
from typing import NamedTuple

from nmrld.rdf.sparql import with_prefixes
from nmrld.rdf.triples import value_of
from nmrld.stores.interface import Solutions, Store
from nmrld.terms.namespaces import VOCABULARY_GRAPH

_FACTS = """SELECT ?graph ?value {{ GRAPH ?graph {{ ?graph nmrld:{} ?value }} }}"""


class StoredGraph(NamedTuple):
    iri: str
    fingerprint: str
    """Empty if writing it was cut short."""


class Manifest:
    def __init__(self, store: Store) -> None:
        def facts(name: str) -> list[tuple[str, str]]:
            result = store.query(with_prefixes(_FACTS.format(name)))
            assert isinstance(result, Solutions)
            return [(value_of(graph), value_of(value)) for graph, value in result.rows]

        vouched = facts("fingerprint")
        self.vocabularies = {value for graph, value in vouched if graph == VOCABULARY_GRAPH}
        fingerprints, files, origins = dict(vouched), dict(facts("file")), dict(facts("origin"))
        self.graphs: dict[str, dict[str, list[StoredGraph]]] = defaultdict(dict)
        """By study, then by file. A study's own graph has the file ""."""
        self.origins: dict[str, str] = {}
        for graph, study in facts("studyId"):
            stored = StoredGraph(graph, fingerprints.get(graph, ""))
            self.graphs[study].setdefault(files.get(graph, ""), []).append(stored)
            if graph in origins:
                self.origins[study] = origins[graph]
