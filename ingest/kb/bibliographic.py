"""The description as BIBFRAME: one work, with a digital instance that reproduces one or more originals."""

from collections.abc import Iterator

from ...base.findings import violation
from ...model import Finding, Package, Place, terms
from ...model.graph import literal
from ...model.namespaces import BF, DCT, MG, PREMIS, RDF, RDFS, SCHEMA, XSD
from ...model.profiles import title_label
from ..description.keys import Issue, Part
from ..graph import nodes
from ..graph.bibliographic import (
    describe_bodies,
    describe_newspaper,
    describe_originals,
    describe_project,
    describe_publication,
)
from .plan import Plan


def describe_package(package: Package, plan: Plan) -> Iterator[Finding]:
    graph, described, term = package.graph, plan.description, plan.vocabulary.term
    work, instance = package.below("work"), package.below("instance")
    graph.describe(work, {RDF.type: [BF.Work, BF.Text], BF.genreForm: term("genre", plan.delivery.genre)})
    if isinstance(described, Issue):
        _describe_issue(package, plan, described, work, instance)
    else:
        graph.describe(work, {BF.title: nodes.title(package, work, described.title, described.subtitle)})

    title = graph.node(work, BF.title)
    graph.describe(
        instance,
        {
            RDF.type: [BF.Instance, BF.Electronic, PREMIS.IntellectualEntity],
            BF.instanceOf: work,
            BF.title: title,
            BF.identifiedBy: nodes.identifier(package, package.below("identifier"), terms.LOCAL_ID, package.id),
            BF.provisionActivity: describe_publication(package, instance, described.digitised),
            BF.notation: term("script", described.script),
            BF.note: nodes.notes(package, instance, (terms.REPRODUCTION_NOTE, [_reproduction_note(plan)])),
            BF.partOf: describe_project(package, described.project),
        },
    )
    graph.describe(
        package.iri,
        {
            RDF.type: MG.Package,
            MG.profile: plan.profile.iri,
            DCT.identifier: literal(package.id),
            RDFS.label: literal(title_label(graph.text(title, BF.mainTitle), graph.text(title, BF.subtitle))),
            MG.instance: instance,
        },
    )
    describe_originals(package, plan, described.digital_origin)
    describe_bodies(package, plan.publisher, plan.supplier)
    if not (plan.publisher.place or described.reproduction_note):
        message = "The note on the reproduction names the publisher's town. Set place under [publisher]."
        yield violation("publisher-place", message, Place(key="publisher.place"))


def _describe_issue(package: Package, plan: Plan, issue: Issue, work: str, instance: str) -> None:
    graph = package.graph
    graph.describe(
        work,
        {
            BF.title: nodes.title(package, work, " ".join(plan.caption) or "?"),  # the shapes ask for what is lacking
            BF.partOf: describe_newspaper(package, plan, issue.newspaper),
            BF.originDate: literal(issue.date, XSD.date),
            MG.dateQualifier: terms.INFERRED if issue.date_inferred else None,
            SCHEMA.issueNumber: literal(issue.number),
            BF.note: nodes.notes(
                package, work, (terms.DATE_NOTE, issue.date_notes), (terms.NUMBERING_NOTE, issue.numbering_notes)
            ),
        },
    )
    edition = issue.edition or "0"
    graph.describe(
        instance, {BF.editionEnumeration: literal(edition), BF.editionStatement: literal(issue.edition_name or edition)}
    )


def describe_part(package: Package, plan: Plan, part: Part, genre: str, number: int) -> str:
    node = package.below("parts", number)
    package.graph.describe(package.below("work"), {BF.hasPart: node})
    return package.graph.describe(
        node,
        {
            RDF.type: BF.Work,
            BF.genreForm: plan.vocabulary.term("genre", genre),
            BF.title: nodes.title(package, node, part=part.name),
            BF.subject: [iri for topic in part.topics if (iri := plan.vocabulary.term("supplement-type", topic))],
            BF.originDate: literal(part.date, XSD.date),
            MG.dateQualifier: terms.INFERRED if part.date_inferred else None,
            BF.note: nodes.notes(package, node, (terms.DATE_NOTE, part.date_notes), (None, part.notes)),
        },
    )


def _reproduction_note(plan: Plan) -> str:
    return plan.description.reproduction_note or plan.delivery.reproduction_note.format(
        place=plan.publisher.place,
        publisher=plan.publisher.name,
        supplier=plan.supplier.name,
        year=plan.description.digitised or "1000",  # the shapes ask for the year, so this is never stored
    )
