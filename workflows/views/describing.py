"""What a package is: its description, and the entities that a drawing of it shows."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ...model import Graph, Term
from ...model.namespaces import BF, DCT, MG, PREMIS, RDFS, REL, SCHEMA
from .viewing import Fact, Value, View, capitalised

_REPRESENTATIONS = 4
_CONTRIBUTORS = 50

_WORK = (MG.instance, BF.instanceOf)
_SERIAL = (*_WORK, BF.partOf)
_ORIGINAL = (MG.instance, BF.reproductionOf)
_COPY = (*_ORIGINAL, BF.hasItem)
# Each row is a heading and the paths to its values from the package.
_ROWS: dict[str, list[tuple[str, ...]]] = {
    "Title": [(*_WORK, BF.title, BF.mainTitle)],
    "Subtitle": [(*_WORK, BF.title, BF.subtitle)],
    "Part of": [_SERIAL],
    "Date": [(*_WORK, BF.originDate), (*_ORIGINAL, BF.provisionActivity, BF.date)],
    "Number": [(*_WORK, SCHEMA.issueNumber)],
    "Edition": [(MG.instance, BF.editionStatement)],
    "Genre": [(*_WORK, BF.genreForm)],
    "Language": [(*_WORK, BF.language), (*_SERIAL, BF.language)],
    "Script": [(MG.instance, BF.notation)],
    "Original": [(*_ORIGINAL, BF.carrier)],
    "Copy": [(*_COPY, BF.physicalLocation), (*_COPY, BF.shelfMark), (*_COPY, BF.identifiedBy)],
    "Catalogue": [(*_ORIGINAL, SCHEMA.sameAs), (*_SERIAL, SCHEMA.sameAs), (*_WORK, SCHEMA.sameAs)],
    "ISBN or ISSN": [(*_ORIGINAL, BF.identifiedBy), (*_SERIAL, BF.identifiedBy)],
    "Digitised": [(MG.instance, BF.provisionActivity, BF.date)],
    "Digital origin": [(MG.instance, MG.digitalOrigin)],
    "Project": [(MG.instance, BF.partOf)],
    "Notes": [(*_WORK, BF.note), (MG.instance, BF.note), (*_COPY, BF.note)],
    "Identifier": [(MG.instance, BF.identifiedBy), (MG.sourceId,)],
    "Record status": [(MG.recordStatus,)],
    "Source profile": [(MG.sourceProfile,)],
    "Created": [(DCT.created,)],
}
_PLAIN = ("Copy", "ISBN or ISSN", "Notes", "Identifier")  # their nodes say little more than the text


def _along(graph: Graph, start: str, path: tuple[str, ...]) -> list[Term]:
    found: list[Term] = [start]
    for predicate in path:
        found = list({v: None for node in found if isinstance(node, str) for v in graph.objects(node, predicate)})
    return found


def _contributors(view: View, owner: str | None) -> Iterator[Fact]:
    graph, by_role = view.package.graph, dict[str, list[Term]]()
    for contribution in graph.nodes(owner, BF.contribution)[:_CONTRIBUTORS]:
        role = view.text(contribution, BF.role) or "Contributor"
        by_role.setdefault(role, []).extend(graph.objects(contribution, BF.agent))
    return (view.fact(role, agents) for role, agents in by_role.items())


def description(view: View) -> list[Fact]:
    """Only what the package states."""
    package = view.package
    facts, after = list[Fact](), {"Subtitle": package.work, "Digitised": package.instance}
    for name, paths in _ROWS.items():
        terms = {term: None for path in paths for term in _along(package.graph, package.iri, path)}
        fact = view.fact(name, list(terms))
        facts.append(fact._replace(values=[Value(value.text) for value in fact.values]) if name in _PLAIN else fact)
        facts += _contributors(view, after.get(name))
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
        Entity(f"{len(files):,} file{'s' * (len(files) != 1)}", kinds or "Unnamed", view.package.below("files")),
    )
