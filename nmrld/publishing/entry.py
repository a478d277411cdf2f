"""What a site knows of itself and of each study."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from nmrld.model.study import Study
from nmrld.pipeline.summary import Preview, Summary
from nmrld.terms.identifiers import SPDX_IDS, doi_url


class Site(NamedTuple):
    base: str
    title: str
    publisher: str
    sparql_endpoint: str


class Download(NamedTuple):
    name: str
    title: str
    media_type: str


GRAPH_TTL = Download("graph.ttl", "The graph as Turtle", "text/turtle")
GRAPH_JSONLD = Download("graph.jsonld", "The graph as JSON-LD", "application/ld+json")
REPORT_HTML = Download("report.html", "The validation report", "text/html")
REPORT_TTL = Download("report.ttl", "The validation report as SHACL", "text/turtle")
DATACITE = Download("datacite.json", "DataCite metadata", "application/vnd.datacite.datacite+json")
CRATE = Download("ro-crate.zip", "Everything as an RO-Crate", "application/zip")
IN_CRATE = (GRAPH_TTL, GRAPH_JSONLD, REPORT_HTML, REPORT_TTL, DATACITE)
DISTRIBUTIONS = (GRAPH_TTL, GRAPH_JSONLD, CRATE)


class PublishedDocument(NamedTuple):
    file: str
    iri: str
    folder: str
    """From the study's folder in the site."""
    format: str
    sha256: str


@dataclass
class Entry:
    """One study, gathered document by document."""

    iri: str
    folder: str
    """From the top of the site."""
    study: Study
    documents: list[PublishedDocument] = field(default_factory=list)
    analyses: int = 0
    triples: int = 0
    values: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    samples: dict[tuple[str, str, str], None] = field(default_factory=dict)
    compounds: dict[tuple[str, str], None] = field(default_factory=dict)
    preview: tuple[str, Preview] | None = None

    def add(self, file: str, iri: str, summary: Summary) -> None:
        folder = iri.removeprefix(self.iri)
        self.documents.append(PublishedDocument(file, iri, folder, summary.format, summary.sha256))
        self.analyses += len(summary.analyses)
        for analysis in summary.analyses:
            for key, text in analysis.values.items():
                self.values[key][text] += 1
        self.samples |= dict.fromkeys(summary.samples)
        self.compounds |= dict.fromkeys(summary.compounds)
        if summary.preview and not self.preview:
            self.preview = (file, summary.preview)

    @property
    def identifier(self) -> str:
        return doi_url(self.study.doi) if self.study.doi else self.iri

    @property
    def licence(self) -> str:
        return SPDX_IDS.get(self.study.license, self.study.license)

    @property
    def keywords(self) -> list[str]:
        """The study's own, or else what its documents show."""
        shown = ["NMR spectroscopy"] if self.analyses else [d.format for d in self.documents[:1]]
        return self.study.keywords or shown

    @property
    def how_to_cite(self) -> str:
        study = self.study
        year = f" ({study.published[:4]})" if study.published else ""
        parts = (
            ", ".join(creator.name for creator in study.creators) + year,
            study.title,
            study.publisher,
        )
        return "".join(f"{part.rstrip('.')}. " for part in parts if part) + self.identifier

    def creator_iri(self, position: int) -> str:
        """An ORCID iD, or else the creator's IRI in the study's graph."""
        own = f"{self.iri}#creator" + (f".{position + 1}" if position else "")
        return self.study.creators[position].orcid or own
