"""What lies around a work, in any profile: its originals, its newspaper, its project and who digitised it."""

from ...model import Package, terms
from ...model.graph import literal
from ...model.namespaces import BF, DATE_TYPES, MG, PREMIS, RDF, RDFS, SCHEMA, XSD
from ..description.keys import Newspaper, Original, Project, Publisher, Supplier
from . import nodes
from .setting import Setting


def describe_originals(package: Package, setting: Setting, digital_origin: str | None = None) -> None:
    """The digital origin follows the first one's form, unless it is given."""
    graph, vocabulary = package.graph, setting.vocabulary
    originals = [
        _describe_original(package, setting, original, order)
        for order, original in enumerate(setting.description.originals, 1)
    ]
    usual = vocabulary.graph.node(graph.node(next(iter(originals), None), BF.carrier), MG.digitalOrigin)
    origin = vocabulary.term("digital-origin", digital_origin) or usual
    graph.describe(package.below("instance"), {BF.reproductionOf: originals, MG.digitalOrigin: origin})


def _describe_original(package: Package, setting: Setting, original: Original, order: int) -> str:
    graph, node, concepts = package.graph, package.below("original", order), setting.vocabulary.graph
    form, copy = setting.vocabulary.term("form", original.form), f"{node}/copy"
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
            BF.provisionActivity: describe_publication(package, node, original.year),
            BF.hasItem: copy,
        },
    )


def describe_publication(package: Package, instance: str, year: str | None) -> str | None:
    properties = {RDF.type: BF.Publication, BF.date: literal(year, XSD.gYear)}
    return year and package.graph.describe(f"{instance}/publication", properties)


def describe_project(package: Package, project: Project | None) -> str | None:
    node = package.below("project")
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


def find_address(paper: Newspaper) -> str | None:
    if paper.uri or not paper.libris:
        return paper.uri
    if paper.libris.isdecimal():  # Libris has this older form only for its older ids
        return f"http://libris.kb.se/resource/bib/{paper.libris}"
    return f"https://libris.kb.se/{paper.libris}#it"


def describe_newspaper(package: Package, setting: Setting, paper: Newspaper) -> str:
    node, vocabulary = package.below("newspaper"), setting.vocabulary
    languages = list(dict.fromkeys(filter(None, (vocabulary.term("language", code) for code in paper.languages))))
    codes = [vocabulary.notation(language) or "" for language in languages]
    return package.graph.describe(
        node,
        {
            RDF.type: [BF.Work, BF.Serial],
            BF.genreForm: terms.NEWSPAPER,
            BF.title: nodes.title(package, node, paper.title),
            BF.language: languages,
            MG.languageOrder: literal(" ".join(codes)) if languages != sorted(languages) else None,
            BF.identifiedBy: nodes.identifier(package, f"{node}/issn", terms.ISSN, paper.issn),
            SCHEMA.sameAs: find_address(paper),
            SCHEMA.startDate: literal(paper.start, DATE_TYPES.get(len(paper.start or ""))),
            SCHEMA.endDate: literal(paper.end, DATE_TYPES.get(len(paper.end or ""))),
        },
    )


def describe_bodies(package: Package, publisher: Publisher | None, supplier: Supplier | None) -> None:
    """The library and the firm that scanned for it, each in the description and in the header."""
    graph, instance = package.graph, package.below("instance")
    roles = (
        ("publisher", publisher, terms.PUBLISHER, 1, terms.ARCHIVIST, 2),
        ("supplier", supplier, terms.SUPPLIER, 2, terms.CREATOR, 1),
    )
    for name, body, role, order, header_role, header_order in roles:
        if body is None:
            continue
        facts = {
            RDF.type: [BF.Organization, PREMIS.Organization],
            RDFS.label: literal(body.name),
            SCHEMA.sameAs: body.uri,
        }
        agent = graph.describe(package.below("agents", name), facts)
        contribution = {RDF.type: BF.Contribution, MG.order: literal(order), BF.agent: agent, BF.role: role}
        graph.describe(instance, {BF.contribution: graph.describe(f"{instance}/contributions/{order}", contribution)})
        participant = {
            RDF.type: MG.Participant,
            MG.order: literal(header_order),
            BF.agent: agent,
            MG.agentRole: header_role,
        }
        graph.describe(
            package.iri, {MG.participant: graph.describe(package.below("participants", header_order), participant)}
        )
