"""Writes graphs in the six output formats, as a stream."""

from collections.abc import Iterable, Iterator
from typing import IO, NamedTuple

import pyoxigraph as ox

from nmrld.errors import UsageError
from nmrld.rdf.triples import to_quads
from nmrld.terms.namespaces import PREFIXES

FORMATS = {
    "ttl": ox.RdfFormat.TURTLE,
    "nt": ox.RdfFormat.N_TRIPLES,
    "nq": ox.RdfFormat.N_QUADS,
    "trig": ox.RdfFormat.TRIG,
    "jsonld": ox.RdfFormat.JSON_LD,
    "rdfxml": ox.RdfFormat.RDF_XML,
}


class NamedGraph(NamedTuple):
    iri: str
    triples: bytes
    """N-Triples."""


def _parsed(graphs: Iterable[NamedGraph], named: bool) -> Iterator[ox.Quad]:
    for graph in graphs:
        lines = to_quads(*graph) if named else graph.triples
        yield from ox.parse(lines, ox.RdfFormat.N_QUADS, lenient=True)


def write_graphs(graphs: Iterable[NamedGraph], output: IO[bytes], format: str) -> None:
    """N-Quads and TriG keep the graphs apart; the other formats hold their union."""
    if format not in FORMATS:
        raise UsageError(f"{format} is no output format; choose one of {', '.join(FORMATS)}")
    if format in ("nt", "nq"):
        for graph in graphs:
            output.write(to_quads(*graph) if format == "nq" else graph.triples)
        return
    # An nmrCV accession is no XML name, so RDF/XML must not shorten it.
    prefixes = {name: iri for name, iri in PREFIXES.items() if (name, format) != ("nmr", "rdfxml")}
    ox.serialize(_parsed(graphs, format == "trig"), output, FORMATS[format], prefixes=prefixes)
    if format in ("jsonld", "rdfxml"):
        output.write(b"\n")
