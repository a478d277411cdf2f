"""Makes a study's folder in the site an RO-Crate, and packs that as a zip file."""

import hashlib
import json
import shutil
import zipfile
from pathlib import Path
from typing import Any

from rocrate.model import ContextEntity
from rocrate.rocrate import ROCrate

from nmrld.publishing.entry import (
    CRATE,
    GRAPH_JSONLD,
    GRAPH_TTL,
    IN_CRATE,
    REPORT_HTML,
    REPORT_TTL,
    Entry,
)
from nmrld.publishing.records import stated
from nmrld.version import __version__

DATA_FOLDER = "data"
_METADATA = "ro-crate-metadata.json"


def _entity(crate: Any, id: str, kind: str, **properties: Any) -> Any:
    return crate.add(ContextEntity(crate, id, properties=stated({"@type": kind, **properties})))


def _file(crate: Any, folder: Path, name: str, /, **properties: Any) -> Any:
    with (folder / name).open("rb") as stream:
        digest = hashlib.file_digest(stream, "sha256").hexdigest()
    size = str((folder / name).stat().st_size)
    return crate.add_file(
        folder / name, name, properties={**properties, "sha256": digest, "contentSize": size}
    )


def _describe_root(crate: Any, entry: Entry) -> None:
    study, root = entry.study, crate.root_dataset
    authors = []
    for position, creator in enumerate(study.creators):
        institution = None
        if creator.ror or creator.affiliation:
            id = creator.ror or f"#affiliation-{position + 1}"
            institution = _entity(crate, id, "Organization", name=creator.affiliation)
        kind = "Organization" if creator.organization else "Person"
        authors.append(
            _entity(
                crate, entry.creator_iri(position), kind, name=creator.name, affiliation=institution
            )
        )
    del root["datePublished"]  # The library puts today there.
    about = {
        "name": study.title,
        "description": study.description,
        "identifier": entry.identifier,
        "url": entry.iri,
        "keywords": ", ".join(entry.keywords),
        "datePublished": study.published,
        "license": _entity(crate, study.license, "CreativeWork", name=entry.licence),
        "author": authors,
        "publisher": study.publisher
        and _entity(crate, "#publisher", "Organization", name=study.publisher),
    }
    for key, value in stated(about).items():
        root[key] = value


def _metadata(folder: Path, entry: Entry, data_files: list[str]) -> bytes:
    crate = ROCrate(version="1.1")
    # Version 1.1 of the context has no term for a checksum.
    crate.metadata.extra_terms["sha256"] = "http://schema.org/sha256"
    _describe_root(crate, entry)
    made = {
        file: _file(crate, folder, file.name, name=file.title, encodingFormat=file.media_type)
        for file in IN_CRATE
    }
    sources = [_file(crate, folder, f"{DATA_FOLDER}/{name}") for name in data_files] or [
        _entity(crate, document.iri, "CreativeWork", name=document.file, sha256=document.sha256)
        for document in entry.documents
    ]
    tool = _entity(
        crate,
        "https://w3id.org/nmrld/",
        "SoftwareApplication",
        name="nmrld",
        version=__version__,
        url="https://w3id.org/nmrld/",
    )
    results = [made[file] for file in (GRAPH_TTL, GRAPH_JSONLD, REPORT_HTML, REPORT_TTL)]
    crate.root_dataset["mentions"] = _entity(
        crate,
        "#conversion",
        "CreateAction",
        name="Lifting to RDF, and validation",
        instrument=tool,
        object=sources,
        result=results,
    )
    return json.dumps(
        crate.metadata.generate(), indent=2, ensure_ascii=False, sort_keys=True
    ).encode()


def write_crate(folder: Path, entry: Entry, data_files: list[str]) -> None:
    (folder / _METADATA).write_bytes(_metadata(folder, entry, data_files))
    names = [
        _METADATA,
        *(file.name for file in IN_CRATE),
        *(f"{DATA_FOLDER}/{name}" for name in data_files),
    ]
    with zipfile.ZipFile(folder / CRATE.name, "w") as archive:
        for name in names:
            # The library's own zip records the time, so it would differ at every run.
            info = zipfile.ZipInfo(name)
            info.compress_type, info.create_system, info.external_attr = (
                zipfile.ZIP_DEFLATED,
                3,
                0o100644 << 16,
            )
            info.file_size = (folder / name).stat().st_size
            with (folder / name).open("rb") as source, archive.open(info, "w") as target:
                shutil.copyfileobj(source, target)
