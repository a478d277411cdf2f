"""The graph that describes a study."""

from nmrld.harmonise.draft import Draft, Lens
from nmrld.model.node import Iri, Moment, Written
from nmrld.model.study import Study
from nmrld.terms.identifiers import doi_url
from nmrld.terms.namespaces import expand


def describe_study(study: Study, lens: Lens) -> Draft:
    draft = Draft(lens, "Study")
    root = draft.root
    root.add_type(expand("schema:Dataset"))
    draft.put_text(
        root,
        studyId=study.id,
        name=study.title,
        description=study.description,
        publisher=study.publisher,
    )
    draft.put(root, "schema:license", Written(study.license), None)
    for keyword in study.keywords:
        draft.put_text(root, keywords=keyword)
    for citation in study.citation:
        draft.put_text(root, citation=citation)
    if study.doi:
        root.add("schema:sameAs", Iri(doi_url(study.doi)))
    if study.published:
        root.add(
            "schema:datePublished",
            Moment(study.published) if "-" in study.published else study.published,
        )
    for position, creator in enumerate(study.creators, 1):
        agent = draft.new(root, "schema:creator", None)
        agent.add_type(expand("schema:Organization" if creator.organization else "schema:Person"))
        agent.add("schema:position", position)
        draft.put_text(
            agent, name=creator.name, affiliation=creator.affiliation, email=creator.email
        )
        draft.put(agent, "schema:sameAs", Written(creator.orcid), None)
        draft.put(agent, "ror", Written(creator.ror), None)
    for name, description in study.protocols:
        draft.put_text(draft.new(root, "protocol", None), name=name, description=description)
    return draft
