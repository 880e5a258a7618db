"""The description as BIBFRAME: one work, with a digital instance that reproduces one or more originals."""

from collections.abc import Iterator

from ...base.findings import violation
from ...model import Finding, Package, Place, terms
from ...model.graph import literal
from ...model.namespaces import BF, DATE_TYPES, DCT, MG, PREMIS, RDF, RDFS, SCHEMA, XSD
from ...model.profiles import title_label
from ..description.keys import Issue, Monograph, Original, Part, Publisher, Supplier
from ..graph import nodes
from .plan import Plan


def describe_package(package: Package, plan: Plan) -> Iterator[Finding]:
    graph, described, term = package.graph, plan.description, plan.vocabulary.term
    work, instance = package.below("work"), package.below("instance")
    graph.describe(work, {RDF.type: [BF.Work, BF.Text], BF.genreForm: term("genre", plan.delivery.genre)})
    if isinstance(described, Issue):
        _issue(package, plan, described, work, instance)
    else:
        _book(package, plan, described, work)

    title = graph.node(work, BF.title)
    publisher = _organisation(package, "publisher", plan.publisher)
    supplier = _organisation(package, "supplier", plan.supplier)
    originals = [_original(package, plan, original, order) for order, original in enumerate(described.originals, 1)]
    usual_origin = plan.vocabulary.graph.node(graph.node(next(iter(originals), None), BF.carrier), MG.digitalOrigin)
    graph.describe(
        instance,
        {
            RDF.type: [BF.Instance, BF.Electronic, PREMIS.IntellectualEntity],
            BF.instanceOf: work,
            BF.title: title,
            BF.identifiedBy: nodes.identifier(package, package.below("identifier"), terms.LOCAL_ID, package.id),
            BF.provisionActivity: _publication(package, instance, described.digitised),
            BF.notation: term("script", described.script),
            BF.note: nodes.notes(package, instance, (terms.REPRODUCTION_NOTE, [_reproduction_note(plan)])),
            BF.reproductionOf: originals,
            BF.partOf: _project(package, plan),
            BF.contribution: [
                _contribution(package, f"{instance}/contributions/1", 1, publisher, terms.PUBLISHER),
                _contribution(package, f"{instance}/contributions/2", 2, supplier, terms.SUPPLIER),
            ],
            MG.digitalOrigin: term("digital-origin", described.digital_origin) or usual_origin,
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
            MG.participant: [
                _participant(package, 1, supplier, terms.CREATOR),
                _participant(package, 2, publisher, terms.ARCHIVIST),
            ],
        },
    )
    if not (plan.publisher.place or described.reproduction_note):
        message = "The note on the reproduction names the publisher's town. Set place under [publisher]."
        yield violation("publisher-place", message, Place(key="publisher.place"))


def _book(package: Package, plan: Plan, book: Monograph, work: str) -> None:
    graph = package.graph
    graph.describe(work, {BF.title: nodes.title(package, work, book.title, book.subtitle)})
    for order, creator in enumerate(book.creators, 1):
        node = package.below("creators", order)
        person = graph.describe(
            f"{node}/person",
            {
                RDF.type: BF.Person,
                RDFS.label: literal(", ".join(filter(None, (creator.family, creator.given))) or None),
                SCHEMA.familyName: literal(creator.family),
                SCHEMA.givenName: literal(creator.given),
            },
        )
        roles = (plan.vocabulary.term("relator", role) for role in creator.role)
        graph.describe(work, {BF.contribution: _contribution(package, node, order, person, *filter(None, roles))})


def _issue(package: Package, plan: Plan, issue: Issue, work: str, instance: str) -> None:
    graph, paper, node = package.graph, issue.newspaper, package.below("newspaper")
    found = (plan.vocabulary.term("language", code) for code in paper.languages)
    languages = list(dict.fromkeys(filter(None, found)))
    codes = [plan.vocabulary.notation(language) or "" for language in languages]
    graph.describe(
        node,
        {
            RDF.type: [BF.Work, BF.Serial],
            BF.genreForm: terms.NEWSPAPER,
            BF.title: nodes.title(package, node, paper.title),
            BF.language: languages,
            MG.languageOrder: literal(" ".join(codes)) if languages != sorted(languages) else None,
            BF.identifiedBy: nodes.identifier(package, f"{node}/issn", terms.ISSN, paper.issn),
            SCHEMA.sameAs: plan.newspaper_uri,
            SCHEMA.startDate: literal(paper.start, DATE_TYPES.get(len(paper.start or ""))),
            SCHEMA.endDate: literal(paper.end, DATE_TYPES.get(len(paper.end or ""))),
        },
    )
    graph.describe(
        work,
        {
            BF.title: nodes.title(package, work, " ".join(plan.caption) or "?"),  # the shapes ask for what is lacking
            BF.partOf: node,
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


def _original(package: Package, plan: Plan, original: Original, order: int) -> str:
    graph, node, concepts = package.graph, package.below("original", order), plan.vocabulary.graph
    form, copy = plan.vocabulary.term("form", original.form), f"{node}/copy"
    kind = concepts.node(form, MG.identifierType) or terms.LOCAL_ID
    graph.describe(
        copy,
        {
            RDF.type: BF.Item,
            BF.identifiedBy: nodes.identifier(package, f"{copy}/identifier", kind, original.identifier),
            BF.physicalLocation: literal(original.location),
            BF.shelfMark: original.shelf
            and graph.describe(f"{copy}/shelf", {RDF.type: BF.ShelfMark, RDF.value: literal(original.shelf)}),
            BF.note: nodes.notes(package, copy, (None, original.notes), (terms.CONDITION_NOTE, [original.condition])),
        },
    )
    return graph.describe(
        node,
        {
            RDF.type: [BF.Instance, PREMIS.IntellectualEntity, *concepts.nodes(form, MG.instanceClass)],
            MG.order: literal(order),
            BF.instanceOf: package.below("work"),
            BF.carrier: form,
            SCHEMA.sameAs: original.uri,
            BF.identifiedBy: nodes.identifier(package, f"{node}/isbn", terms.ISBN, original.isbn),
            BF.provisionActivity: _publication(package, node, original.year),
            BF.hasItem: copy,
        },
    )


def _publication(package: Package, instance: str, year: str | None) -> str | None:
    properties = {RDF.type: BF.Publication, BF.date: literal(year, XSD.gYear)}
    return year and package.graph.describe(f"{instance}/publication", properties)


def _project(package: Package, plan: Plan) -> str | None:
    project, node = plan.description.project, package.below("project")
    if project is None:
        return None
    return package.graph.describe(
        node,
        {
            RDF.type: [BF.Work, BF.Collection],
            BF.genreForm: terms.PROJECT,
            BF.title: nodes.title(package, node, project.title),
            SCHEMA.sameAs: project.uri,
        },
    )


def _reproduction_note(plan: Plan) -> str:
    return plan.description.reproduction_note or plan.delivery.reproduction_note.format(
        place=plan.publisher.place,
        publisher=plan.publisher.name,
        supplier=plan.supplier.name,
        year=plan.description.digitised or "1000",  # the shapes ask for the year, so this is never stored
    )


def _organisation(package: Package, name: str, body: Publisher | Supplier) -> str:
    properties = {RDFS.label: literal(body.name), SCHEMA.sameAs: body.uri}
    return package.graph.describe(
        package.below("agents", name), {RDF.type: [BF.Organization, PREMIS.Organization], **properties}
    )


def _contribution(package: Package, node: str, order: int, agent: str, *roles: str) -> str:
    properties = {RDF.type: BF.Contribution, MG.order: literal(order), BF.agent: agent, BF.role: list(roles)}
    return package.graph.describe(node, properties)


def _participant(package: Package, order: int, agent: str, role: str) -> str:
    properties = {RDF.type: MG.Participant, MG.order: literal(order), BF.agent: agent, MG.agentRole: role}
    return package.graph.describe(package.below("participants", order), properties)
