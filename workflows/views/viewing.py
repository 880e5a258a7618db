"""A revision opened for reading, with its nodes and their facts in words."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

from ...model import Graph, Literal, NotFoundError, Package, Report, Term
from ...model.events import as_they_happened
from ...model.namespaces import BF, DCT, MG, PREMIS, RDF, RDFS, REL, SCHEMA, SKOS, XSD, compact
from ...model.package import Summary
from ...store import Holding, Revision, Store
from ...vocab import Vocabulary, ontology
from ...vocab.vocabulary import last_part
from ..preserving.events import Event, events_in
from ..storing.statements import Statement, list_other_rights, rights_in
from .access import Access

_VALUES = 50  # of one property
_GROUPS = 40
_NAMES = (
    (MG.fileName,),
    (RDFS.label,),
    (BF.title, BF.mainTitle),
    (BF.title, BF.partName),
    (BF.mainTitle,),
    (RDF.value,),
    (SKOS.notation,),
    (BF.agent, RDFS.label),
    (MG.mediaType,),
    (MG.location,),
)
_WORDS = {
    RDF.type: "kind",
    RDFS.label: "name",
    SCHEMA.sameAs: "same as",
    REL.inc: "includes",
    REL.rep: "represents",
    REL.hss: "has source",
    REL.isp: "is part of",
}
_UNITS = {PREMIS.size: "bytes", MG.width: "pixels", MG.height: "pixels", MG.duration: "seconds", MG.ocrAccuracy: "%"}
_FIRST = (RDFS.label, MG.fileName, MG.use, PREMIS.size, DCT.created, PREMIS.fixity)
# These have a page of their own. Lesser nodes, such as a capture, are shown with the node that they describe.
_MAJOR = (
    *(MG.Package, MG.Division, MG.StructMap, MG.FileGroup, MG.Carried, BF.Work, BF.Instance),
    *(PREMIS.File, PREMIS.Representation, PREMIS.Event, PREMIS.Agent),
)
_SAID_IN_THE_LINK = {RDF.type, MG.order, RDFS.label, RDF.value, SKOS.notation, MG.schemeName}


class Value(NamedTuple):
    text: str
    iri: str | None = None
    note: str | None = None


class Fact(NamedTuple):
    name: str
    values: list[Value]
    more: int = 0  # values that are left out


class FactGroup(NamedTuple):
    title: str
    facts: list[Fact]


def in_words(iri: str, vocabulary: Vocabulary) -> str:
    """A property or a class as people say it: `main title` for `bf:mainTitle`."""
    if known := _WORDS.get(iri) or ontology().text(iri, RDFS.label):
        return known
    if iri in vocabulary.graph:
        return vocabulary.label(iri)
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", last_part(iri)).lower()


@cache
def _ranks() -> dict[str, int]:
    """The ontology lists its properties in an order that makes sense: width before height, encoding before capture."""
    return {iri: rank for rank, iri in enumerate(dict.fromkeys((*_FIRST, *ontology().all_subjects())))}


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


@dataclass(frozen=True)
class View:
    store: Store
    revision: Revision
    package: Package  # shared with other readers, so never changed
    summary: Summary
    vocabulary: Vocabulary
    holding: Holding | None  # none once it is withdrawn
    history: list[Revision]
    access: Access = Access.FULL  # its reader's, to the images and text

    @property
    def is_current(self) -> bool:
        return bool(self.holding and self.holding.revision == self.revision.number)

    @property
    def is_withheld(self) -> bool:
        """Whether the rights keep the images and text from this reader."""
        return bool(self.holding) and self.access is Access.NOTHING

    def report(self) -> Report:
        """As it was when the revision was accepted."""
        return self.store.ledger.report(self.revision)

    def timeline(self) -> list[tuple[str, Event]]:
        """Each event with its node, newest first."""
        nodes = as_they_happened(self.package.graph)
        return list(zip(nodes, events_in(self.package, self.vocabulary), strict=True))[::-1]

    def rights(self) -> list[Statement]:
        return rights_in(self.package, self.vocabulary)

    def other_rights(self) -> list[str]:
        return list_other_rights(self.package)

    def node(self, path: str) -> str:
        folder, _, rest = path.partition("/")
        guesses = (self.package.below(*path.split("/")), self.package.below(folder, rest))
        if found := next((iri for iri in guesses if iri in self.package.graph), None) or self.package.node_at(path):
            return found
        raise NotFoundError(f"The package {self.package.id} has no node '{path}'.")

    def name(self, node: str) -> str:
        graph = self.package.graph
        if node in self.vocabulary.graph:
            return self.vocabulary.label(node)
        if node not in graph:
            return compact(self.package.relative(node))
        if graph.has(node, RDF.type, MG.Page):
            return f"Page {graph.text(node, MG.imageNumber) or ''}".strip()
        if graph.has(node, RDF.type, BF.Instance):  # its title is the work's
            return "Digital instance" if node == self.package.instance else "Original instance"
        if text := next(filter(None, (graph.text(node, *path) for path in _NAMES)), None):
            return text
        concepts = (*graph.nodes(node, MG.divisionType), *graph.nodes(node, RDF.type))
        kind = next((concept for concept in concepts if concept in self.vocabulary.graph), None)
        return capitalised(self.vocabulary.label(kind)) if kind else self.package.relative(node)

    def value(self, term: Term) -> Value:
        if isinstance(term, Literal):
            return Value(term.text.replace("T", " ") if term.datatype == XSD.dateTime else term.text)
        return Value(self.name(term), term)

    def text(self, node: str | None, *path: str) -> str | None:
        """The words for whatever is at the end of a chain of properties."""
        term = self.package.graph.value(node, *path)
        return None if term is None else self.value(term).text

    def fact(self, name: str, terms: list[Term]) -> Fact:
        nodes = self.package.graph.in_order(term for term in terms if isinstance(term, str))
        ordered = [*sorted(term for term in terms if isinstance(term, Literal)), *nodes]
        return Fact(capitalised(name), list(map(self.value, ordered[:_VALUES])), max(0, len(terms) - _VALUES))

    def facts(self, node: str) -> list[FactGroup]:
        """The node's own, and then those of the lesser nodes that describe it."""
        return [group for group in self._groups(node, "", {node}) if group.facts]

    def _groups(self, node: str, title: str, seen: set[str]) -> Iterator[FactGroup]:
        graph = self.package.graph
        facts: list[Fact] = []
        lesser: list[tuple[str, str]] = []
        stated = graph.properties(node).keys() - {RDF.type, MG.order}
        for predicate in sorted(stated, key=lambda iri: (_ranks().get(iri, len(_ranks())), iri)):
            name, terms = in_words(predicate, self.vocabulary), graph.objects(node, predicate)
            if predicate == PREMIS.fixity:
                facts += map(self._checksum, graph.nodes(node, predicate)[:_VALUES])
            elif predicate == PREMIS.policy:
                facts.append(Fact("Significant", list(map(self._property, graph.nodes(node, predicate)[:_VALUES]))))
            elif predicate in _UNITS:
                facts.append(Fact(capitalised(name), [Value(self.text(node, predicate) or "", note=_UNITS[predicate])]))
            else:
                has_room = len(terms) + len(seen) <= _GROUPS
                inner = [n for n in graph.nodes(node, predicate) if has_room and n not in seen and self._is_lesser(n)]
                seen.update(inner)
                lesser += ((capitalised(name), each) for each in inner)
                if others := [term for term in terms if term not in inner]:
                    facts.append(self.fact(name, others))
        yield FactGroup(title, facts)
        for name, each in lesser:
            yield from self._groups(each, name, seen)

    def _is_lesser(self, node: str) -> bool:
        graph = self.package.graph
        is_major = any(graph.has(node, RDF.type, kind) for kind in _MAJOR)
        return not is_major and bool(graph.properties(node).keys() - _SAID_IN_THE_LINK)

    def _checksum(self, fixity: str) -> Fact:
        kinds = (kind for kind in self.package.graph.nodes(fixity, RDF.type) if kind != PREMIS.Fixity)
        name = next(map(self.name, kinds), "Checksum")
        return Fact(name, [Value(self.text(fixity, RDF.value) or "")])

    def _property(self, node: str) -> Value:
        return Value(self.text(node, RDF.value) or self.name(node), note=self.text(node, RDFS.label))


@lru_cache(maxsize=2)  # leafing through a book should not parse it for every page; a large graph takes much memory
def _parse(store: Store, revision: Revision, events: bytes) -> tuple[Package, Summary]:
    package = Package(revision.id, Graph.stored(store.ledger.document(revision) + events))
    return package, package.summary()


def open_package(store: Store, package_id: str, *, revision: int | None = None, access: Access = Access.FULL) -> View:
    wanted = store.revision(package_id, revision)
    package, summary = _parse(store, wanted, store.events(wanted))
    holding, history = store.holdings.get(wanted.id), store.history(wanted.id)
    return View(store, wanted, package, summary, store.vocabulary, holding, history, access)


@dataclass(frozen=True)
class NodeView:
    iri: str
    name: str
    kinds: list[Value]
    groups: list[FactGroup]
    mentions: list[Fact]  # the nodes that link to it, by property


def node_view(view: View, node: str) -> NodeView:
    graph = view.package.graph
    mentions: dict[str, list[Term]] = {}
    for subject, predicate, value in graph:
        if value == node:
            mentions.setdefault(in_words(predicate, view.vocabulary), []).append(subject)
    kinds = [Value(in_words(kind, view.vocabulary), kind) for kind in graph.nodes(node, RDF.type)[:_VALUES]]
    linking = [view.fact(f"By “{name}”", subjects) for name, subjects in sorted(mentions.items())[:_VALUES]]
    return NodeView(node, view.name(node), kinds, view.facts(node), linking)
