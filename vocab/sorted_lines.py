"""Answering questions from sorted N-Triples as they are stored, since parsing a large scheme takes a second."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from ..base.text import folded
from ..model import Graph, Term
from ..model.graph import lexical, ntriples_term
from ..model.namespaces import RDF, SKOS

# After this many questions, parsing the whole is the cheaper way.
_LOOK_UPS = 3000
_SCANS = 150
_NAMESPACES = 200  # more would make the outline large, and it is there to be small


def namespace_of(iri: str) -> str:
    return iri.rstrip("/").rpartition("/")[0]


@dataclass(frozen=True)
class Outline:
    """Enough of a scheme to tell, without opening it, that it says nothing of something."""

    iri: str
    namespaces: frozenset[str] | None  # of its subjects; none if there are too many to list
    predicates: frozenset[str]
    schemes: frozenset[str]  # that it puts terms into

    @classmethod
    def of(cls, graph: Graph) -> Self:
        subjects = graph.all_subjects()
        namespaces = frozenset(map(namespace_of, subjects))
        return cls(
            iri=graph.instances(SKOS.ConceptScheme)[0],
            namespaces=namespaces if len(namespaces) <= _NAMESPACES else None,
            predicates=frozenset[str]().union(*map(graph.properties, subjects)),
            schemes=frozenset(lexical(iri) for subject in subjects for iri in graph.objects(subject, SKOS.inScheme)),
        )

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        namespaces = None if data["namespaces"] is None else frozenset(data["namespaces"])
        return cls(data["iri"], namespaces, frozenset(data["predicates"]), frozenset(data["schemes"]))

    def as_json(self) -> dict[str, Any]:
        return {
            "iri": self.iri,
            "namespaces": None if self.namespaces is None else sorted(self.namespaces),
            "predicates": sorted(self.predicates),
            "schemes": sorted(self.schemes),
        }

    def may_describe(self, subject: str) -> bool:
        return self.namespaces is None or namespace_of(subject) in self.namespaces

    def may_state(self, predicate: str, value: Term) -> bool:
        return predicate in self.predicates and (predicate != SKOS.inScheme or value in self.schemes)


class SortedLines:
    """What `Graph.ntriples` wrote. It is fetched at the first question that the outline cannot answer."""

    def __init__(self, digest: str, outline: Outline, fetch: Callable[[], bytes]) -> None:
        self.digest, self.outline, self._fetch = digest, outline, fetch
        self._graph: Graph | None = None
        self._looked_up: dict[str, Mapping[str, Collection[Term]]] = {}
        self._scanned: dict[tuple[str, Term], list[str]] = {}
        self._places_of_texts: dict[str, dict[str, list[int]]] = {}

    @cached_property
    def data(self) -> bytes:
        return self._fetch()

    def parse(self) -> Graph:
        if self._graph is None:
            self._graph = Graph.stored(self.data)
        return self._graph

    def properties(self, subject: str) -> Mapping[str, Collection[Term]]:
        if self._graph is not None:
            return self._graph.properties(subject)
        if not self.outline.may_describe(subject):
            return {}
        if len(self._looked_up) > _LOOK_UPS:
            return self.parse().properties(subject)
        if subject not in self._looked_up:
            self._looked_up[subject] = Graph.stored(self._lines_about(subject)).properties(subject)
        return self._looked_up[subject]

    def subjects(self, predicate: str, value: Term) -> list[str]:
        if (predicate, value) == (RDF.type, SKOS.ConceptScheme):
            return [self.outline.iri]
        if not self.outline.may_state(predicate, value):
            return []
        if self._graph is not None or len(self._scanned) > _SCANS:
            return self.parse().subjects(predicate, value)
        if (predicate, value) not in self._scanned:
            self._scanned[predicate, value] = self._scan(_encode(f"> <{predicate}> {ntriples_term(value)} .\n"))
        return self._scanned[predicate, value]

    def subjects_by_text(self, predicate: str, text: str) -> list[str]:
        """Those that have this text, apart from case and spaces."""
        if predicate not in self.outline.predicates:
            return []
        if predicate not in self._places_of_texts:
            self._places_of_texts[predicate] = self._index_texts(predicate)
        return [self._subject_at(place) for place in self._places_of_texts[predicate].get(folded(text), ())]

    def _lines_about(self, subject: str) -> bytes:
        data, start = self.data, _encode(f"<{subject}> ")
        low, high = 0, len(data)
        while low < high:  # both are always at the beginning of a line
            line = data.rfind(b"\n", 0, (low + high) // 2) + 1
            if data[line : line + len(start)] < start:
                low = data.index(b"\n", line) + 1
            else:
                high = line
        while high < len(data) and data.startswith(start, high):
            high = data.index(b"\n", high) + 1
        return data[low:high]

    def _scan(self, ending: bytes) -> list[str]:
        found: list[str] = []
        place = self.data.find(ending)
        while place >= 0:
            found.append(self._subject_at(place))
            place = self.data.find(ending, place + len(ending))
        return found

    def _index_texts(self, predicate: str) -> dict[str, list[int]]:
        places: dict[str, list[int]] = {}
        for found in re.finditer(rb'> <%s> "(.*)"' % re.escape(_encode(predicate)), self.data):
            text = found[1].decode()
            if "\\" in text:
                text = Graph.stored(b"<s" + found[0] + b" .\n").text("s", predicate) or ""
            places.setdefault(folded(text), []).append(found.start())
        return places

    def _subject_at(self, end: int) -> str:
        return self.data[self.data.rfind(b"\n", 0, end) + 2 : end].decode()


def _encode(text: str) -> bytes:
    return text.encode(errors="surrogatepass")  # a word that was typed in a wrong encoding is simply not found
