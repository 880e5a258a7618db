"""What a package is: its description, and the entities that a drawing of it shows."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ...model import Graph, Term
from ...model.namespaces import BF, DCT, MG, PREMIS, RDF, RDFS, REL, SCHEMA, SKOS
from .viewing import Fact, Value, View, capitalised

_REPRESENTATIONS = 4
_CONTRIBUTORS = 50

_WORK = (MG.instance, BF.instanceOf)
_SERIAL = (*_WORK, BF.partOf)
_ORIGINAL = (MG.instance, BF.reproductionOf)
_PUBLICATION = (MG.instance, BF.provisionActivity)
_COPY = (*_ORIGINAL, BF.hasItem)
# Each row is a heading and the paths to its values from the package.
_ROWS: dict[str, list[tuple[str, ...]]] = {
    "Title": [(*_WORK, BF.title, BF.mainTitle)],
    "Subtitle": [(*_WORK, BF.title, BF.subtitle)],
    "Part": [(*_WORK, BF.title, BF.partNumber), (*_WORK, BF.title, BF.partName)],
    "Part of": [_SERIAL, (*_WORK, DCT.isPartOf)],
    "Date": [(*_WORK, BF.originDate), (*_ORIGINAL, BF.provisionActivity, BF.date)],
    "Place": [(*_PUBLICATION, BF.place), (*_ORIGINAL, BF.provisionActivity, BF.place)],
    "Published by": [(*_PUBLICATION, BF.agent), (*_ORIGINAL, BF.provisionActivity, BF.agent)],
    "Volume": [(*_WORK, SCHEMA.volumeNumber)],
    "Number": [(*_WORK, SCHEMA.issueNumber)],
    "Edition": [(MG.instance, BF.editionStatement)],
    "Genre": [(*_WORK, BF.genreForm)],
    "Language": [(*_WORK, BF.language), (*_SERIAL, BF.language)],
    "Subject": [(*_WORK, BF.subject)],
    "Access": [(MG.instance, BF.usageAndAccessPolicy)],
    "Script": [(MG.instance, BF.notation)],
    "Original": [(*_ORIGINAL, BF.carrier)],
    "Copy": [(*_COPY, BF.physicalLocation), (*_COPY, BF.shelfMark), (*_COPY, BF.identifiedBy)],
    "Catalogue": [(*_ORIGINAL, SCHEMA.sameAs), (*_SERIAL, SCHEMA.sameAs), (*_WORK, SCHEMA.sameAs)],
    "ISBN or ISSN": [(*_ORIGINAL, BF.identifiedBy), (*_SERIAL, BF.identifiedBy)],
    "Digitised": [(MG.instance, BF.provisionActivity, BF.date)],
    "Digital origin": [(MG.instance, MG.digitalOrigin)],
    "Project": [(MG.instance, BF.partOf)],
    "Notes": [(*_WORK, BF.note), (MG.instance, BF.note), (*_COPY, BF.note)],
    "Identifier": [(MG.instance, BF.identifiedBy), (*_WORK, BF.identifiedBy), (MG.sourceId,)],
    "Record status": [(MG.recordStatus,)],
    "Source profile": [(MG.sourceProfile,)],
    "Created": [(DCT.created,)],
}
# Their nodes say little more than the text.
_PLAIN = ("Place", "Published by", "Copy", "ISBN or ISSN", "Notes", "Identifier")


def _follow(graph: Graph, start: str, path: tuple[str, ...]) -> list[Term]:
    found: list[Term] = [start]
    for predicate in path:
        found = list({v: None for node in found if isinstance(node, str) for v in graph.objects(node, predicate)})
    return found


def _as_our_terms(graph: Graph, terms: list[Term]) -> list[Term]:
    """A producer's `en` and `eng` are both English."""
    matches = (graph.node(term, SKOS.closeMatch) if isinstance(term, str) else None for term in terms)
    return list(dict.fromkeys(match or term for term, match in zip(terms, matches, strict=True)))


def _list_contributors(view: View, owner: str | None) -> Iterator[Fact]:
    graph, by_role = view.package.graph, dict[str, list[Term]]()
    for contribution in graph.nodes(owner, BF.contribution)[:_CONTRIBUTORS]:
        roles = _as_our_terms(graph, graph.objects(contribution, BF.role))
        role = ", ".join(sorted(view.value(role).text for role in roles)) or "Contributor"
        by_role.setdefault(role, []).extend(graph.objects(contribution, BF.agent))
    return (view.fact(role, agents) for role, agents in by_role.items())


def _is_standard_number(graph: Graph, identifier: Term) -> bool:
    return isinstance(identifier, str) and not {BF.Isbn, BF.Issn}.isdisjoint(graph.nodes(identifier, RDF.type))


def description(view: View) -> list[Fact]:
    """Only what the package states."""
    package = view.package
    facts, after = list[Fact](), {"Part": package.work, "Digitised": package.instance}
    for name, paths in _ROWS.items():
        terms = [term for path in paths for term in _follow(package.graph, package.iri, path)]
        if name == "ISBN or ISSN":  # a newspaper's other numbers are neither
            terms = [term for term in terms if _is_standard_number(package.graph, term)]
        fact = view.fact(name, _as_our_terms(package.graph, terms))
        facts.append(fact._replace(values=[Value(value.text) for value in fact.values]) if name in _PLAIN else fact)
        facts += _list_contributors(view, after.get(name))
    return [fact for fact in facts if fact.values]


class Entity(NamedTuple):
    kind: str
    text: str
    iri: str | None


@dataclass(frozen=True)
class Drawing:
    work: Entity | None
    whole: Entity | None  # that the work is part of
    instance: Entity | None
    original: Entity | None
    representations: list[tuple[Entity, Entity]]  # each with its files
    more: int  # representations that are left out


def drawing(view: View) -> Drawing:
    package, graph = view.package, view.package.graph
    work, instance, representations = package.work, package.instance, package.representations()
    whole, originals = graph.node(work, BF.partOf), graph.nodes(instance, BF.reproductionOf)
    forms = ", ".join(dict.fromkeys(view.text(original, BF.carrier) or "Original" for original in originals))
    year = view.text(instance, BF.provisionActivity, BF.date) if originals else None
    digitised = f"Digitised {year}" if year else package.id
    kind = f"{len(originals)} original instances" if originals[1:] else "Original instance"
    return Drawing(
        work=Entity("Work", view.text(work, BF.title, BF.mainTitle) or "Untitled", work) if work else None,
        whole=Entity("Serial", view.name(whole), whole) if whole else None,
        instance=Entity("Digital instance", digitised, instance) if instance else None,
        original=Entity(kind, forms, originals[0]) if originals else None,
        representations=[_representation(view, node) for node in representations[:_REPRESENTATIONS]],
        more=len(representations[_REPRESENTATIONS:]),
    )


def _representation(view: View, node: str) -> tuple[Entity, Entity]:
    graph = view.package.graph
    files = [file for file in graph.objects(node, REL.inc) if isinstance(file, str)]
    suffixes = Counter(view.package.name_of(file).rpartition(".")[2].upper() for file in files)
    kinds = ", ".join(f"{count:,} {suffix}" for suffix, count in suffixes.most_common(3) if len(suffix) <= 4)
    use = view.text(node, MG.use) or view.text(node, RDFS.label) or view.text(node, PREMIS.originalName)
    return (
        Entity("Representation", capitalised(use or "All files"), node),
        Entity(
            "1 file" if len(files) == 1 else f"{len(files):,} files", kinds or "Unnamed", view.package.below("files")
        ),
    )
