"""A study's metadata records: schema.org to the Bioschemas profile, DataCite, and Signposting."""

import re
from typing import Any

from nmrld.model.study import Creator
from nmrld.publishing.entry import DATACITE, DISTRIBUTIONS, GRAPH_TTL, Entry, Site
from nmrld.terms.identifiers import SPDX_IDS

Json = dict[str, Any]
_BIOSCHEMAS_DATASET = "https://bioschemas.org/profiles/Dataset/1.0-RELEASE"
_NMR_SPECTROSCOPY = "http://purl.obolibrary.org/obo/CHMO_0000591"
_DOI = re.compile(r"10\.\d{4,9}/\S+[^\s.,;]")


def stated(record: Json) -> Json:
    """A record without the members that nobody gave."""
    return {key: value for key, value in record.items() if value}


def _agent(creator: Creator, iri: str) -> Json:
    institution = stated({"@id": creator.ror, "name": creator.affiliation})
    return stated(
        {
            "@type": "Organization" if creator.organization else "Person",
            "@id": iri,
            "name": creator.name,
            "email": creator.email,
            "affiliation": institution and {"@type": "Organization", **institution},
        }
    )


def schema_org(entry: Entry, site: Site) -> Json:
    study = entry.study
    compounds = (stated({"name": name, "propertyID": iri}) for name, iri in entry.compounds)
    return stated(
        {
            "@context": {"@vocab": "https://schema.org/", "dct": "http://purl.org/dc/terms/"},
            "@type": "Dataset",
            "@id": entry.iri,
            "dct:conformsTo": {"@id": _BIOSCHEMAS_DATASET, "@type": "CreativeWork"},
            "name": study.title,
            "description": study.description,
            "identifier": entry.identifier,
            "keywords": entry.keywords,
            "license": study.license,
            "url": entry.iri,
            "creator": [
                _agent(creator, entry.creator_iri(n)) for n, creator in enumerate(study.creators)
            ],
            "publisher": study.publisher and {"@type": "Organization", "name": study.publisher},
            "citation": study.citation,
            "datePublished": study.published,
            "includedInDataCatalog": {
                "@type": "DataCatalog",
                "@id": f"{site.base}#catalog",
                "url": site.base,
            },
            "distribution": [
                {
                    "@type": "DataDownload",
                    "name": file.title,
                    "contentUrl": entry.iri + file.name,
                    "encodingFormat": file.media_type,
                }
                for file in DISTRIBUTIONS
            ],
            "measurementTechnique": entry.analyses and ["NMR spectroscopy", _NMR_SPECTROSCOPY],
            "variableMeasured": [{"@type": "PropertyValue", **compound} for compound in compounds],
        }
    )


def signposts(entry: Entry) -> list[tuple[str, str, str]]:
    """FAIR Signposting links, each as its relation, address and media type."""
    return [
        ("cite-as", entry.identifier, ""),
        ("type", "https://schema.org/AboutPage", ""),
        ("type", "https://schema.org/Dataset", ""),
        ("license", entry.study.license, ""),
        *(("author", entry.creator_iri(n), "") for n in range(len(entry.study.creators))),
        *(
            ("describedby", entry.iri + file.name, file.media_type)
            for file in (DATACITE, GRAPH_TTL)
        ),
        ("describedby", entry.iri + "ro-crate-metadata.json", "application/ld+json"),
        *(("item", entry.iri + file.name, file.media_type) for file in DISTRIBUTIONS),
    ]


def _datacite_creator(creator: Creator) -> Json:
    ror = {
        "affiliationIdentifier": creator.ror,
        "affiliationIdentifierScheme": "ROR",
        "schemeUri": "https://ror.org",
    }
    orcid = {
        "nameIdentifier": creator.orcid,
        "nameIdentifierScheme": "ORCID",
        "schemeUri": "https://orcid.org",
    }
    institution = creator.affiliation or creator.ror
    return stated(
        {
            "name": creator.name,
            "nameType": "Organizational" if creator.organization else "Personal",
            "nameIdentifiers": creator.orcid and [orcid],
            "affiliation": institution and [{"name": institution, **(ror if creator.ror else {})}],
        }
    )


def datacite(entry: Entry, publisher: str) -> Json:
    """The attributes of a DOI in DataCite's schema 4.5."""
    study = entry.study
    spdx = {
        "rightsIdentifier": entry.licence,
        "rightsIdentifierScheme": "SPDX",
        "schemeUri": "https://spdx.org/licenses/",
    }
    cited = (match[0] for citation in study.citation if (match := _DOI.search(citation)))
    return stated(
        {
            "doi": study.doi,
            "url": entry.iri,
            "types": {"resourceTypeGeneral": "Dataset", "resourceType": "Experiment metadata"},
            "creators": [_datacite_creator(creator) for creator in study.creators],
            "titles": [{"title": study.title}],
            "publisher": publisher and {"name": publisher},
            "publicationYear": study.published[:4],
            "subjects": [{"subject": keyword} for keyword in dict.fromkeys(entry.keywords)],
            "dates": study.published and [{"date": study.published, "dateType": "Issued"}],
            "relatedIdentifiers": [
                {
                    "relatedIdentifier": doi,
                    "relatedIdentifierType": "DOI",
                    "relationType": "IsSupplementTo",
                }
                for doi in dict.fromkeys(cited)
            ],
            "formats": [file.media_type for file in DISTRIBUTIONS],
            "rightsList": [
                {
                    "rights": entry.licence,
                    "rightsUri": study.license,
                    **(spdx if study.license in SPDX_IDS else {}),
                }
            ],
            "descriptions": [{"description": study.description, "descriptionType": "Abstract"}],
            "schemaVersion": "http://datacite.org/schema/kernel-4",
        }
    )
