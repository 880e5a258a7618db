"""Looking up concepts by what people type and by what XML takes."""

import hashlib
import heapq
import re
from collections.abc import Collection, Iterable, Mapping
from functools import cache, cached_property
from itertools import pairwise
from pathlib import Path
from urllib.parse import quote, unquote

from pyoxigraph import RdfFormat

from ..base.findings import Remedy
from ..base.text import did_you_mean, folded, nearest
from ..model import Graph, Literal, NotFoundError
from ..model.graph import lexical
from ..model.namespaces import DCT, MG, OWL, RDF, RDFS, SKOS, STORED_BASE, VOCAB
from .large import LargeScheme, unite

_HERE = Path(__file__).parent
LIST_SCHEMES = Remedy("vocab list", "`metsgraph vocab list` shows those there are.")
_TERMS_LISTED = 12
_WORDS_COMPARED = 3000  # in search of what a mistyped word means
_VERSION = re.compile(r"[0-9]+\.[0-9.]+")


def last_part(iri: str) -> str:
    """The last segment that is a word and not a version: `InC` of `.../InC/1.0/`."""
    for segment in reversed(iri.replace("#", "/").split("/")):
        if segment and not _VERSION.fullmatch(segment):
            return unquote(segment)
    return unquote(iri)


class Vocabulary:
    """Concept schemes by name (`file-use`), each a graph of its own.

    A large scheme is opened only when it is asked about. To go through `graph` or a scheme is to parse all of it.
    """

    def __init__(self, schemes: Mapping[str, Graph]) -> None:
        self.schemes = schemes
        self._large = {name: graph for name, graph in schemes.items() if isinstance(graph, LargeScheme)}
        self._small = Graph(triple for name, graph in schemes.items() if name not in self._large for triple in graph)
        self.graph = unite(self._small, self._large.values())
        self._concepts: dict[str, list[str]] = {}
        self._typed: dict[str, dict[str, str]] = {}

    @cached_property
    def digest(self) -> str:
        """Names this state of the vocabularies."""
        large = "".join(sorted(graph.digest for graph in self._large.values()))
        return hashlib.sha256(self._small.ntriples() + large.encode()).hexdigest()

    def with_schemes(self, schemes: Mapping[str, Graph]) -> "Vocabulary":
        return Vocabulary({**self.schemes, **schemes})

    def without_scheme(self, scheme: str) -> "Vocabulary":
        return Vocabulary({name: graph for name, graph in self.schemes.items() if name != scheme})

    def scheme(self, name: str) -> Graph:
        if name not in self.schemes:
            hint = did_you_mean(name, self.schemes)
            raise NotFoundError(f"There is no vocabulary '{name}'.{hint}", remedy=None if hint else LIST_SCHEMES)
        return self.schemes[name]

    def scheme_iri(self, scheme: str) -> str:
        return self.scheme(scheme).subjects(RDF.type, SKOS.ConceptScheme)[0]

    def concepts(self, scheme: str) -> list[str]:
        if scheme not in self._concepts:
            members = self.graph.subjects(SKOS.inScheme, self.scheme_iri(scheme))
            typed = set(self.scheme(scheme).instances(SKOS.Concept))
            self._concepts[scheme] = [member for member in members if member in typed or self.is_concept(member)]
        return list(self._concepts[scheme])

    def is_concept(self, iri: str) -> bool:
        return self.graph.has(iri, RDF.type, SKOS.Concept)

    def is_term(self, scheme: str, iri: str) -> bool:
        return self.graph.has(iri, SKOS.inScheme, self.scheme_iri(scheme)) and self.is_concept(iri)

    def schemes_of(self, iri: str) -> list[str]:
        """The names of those that it is in."""
        return [self._names[home] for home in self.graph.nodes(iri, SKOS.inScheme) if home in self._names]

    @cached_property
    def _names(self) -> dict[str, str]:
        return {self.scheme_iri(name): name for name in self.schemes}

    def look_up(self, scheme: str, key: str) -> str | None:
        """By its IRI, that IRI's last part, its notation or its standard name."""
        if self.is_term(scheme, key):
            return key
        if scheme in self._large and (found := self._look_up_directly(scheme, key)):
            return found
        likely = (concept for concept in self.concepts(scheme) if key in concept or "%" in concept)
        return next((concept for concept in likely if last_part(concept) == key), None) or self.find(scheme, key)

    def _look_up_directly(self, scheme: str, key: str) -> str | None:
        """In the usual cases, without a list of all the terms."""
        namespaces = sorted(self._large[scheme].base.outline.namespaces or ())
        guesses = (f"{namespace}/{quote(key)}" for namespace in (*namespaces, f"{STORED_BASE}vocab/{scheme}"))
        return next((iri for iri in guesses if self.is_term(scheme, iri)), None) or self.find(scheme, key)

    def concept(self, scheme: str, key: str) -> str:
        if found := self.look_up(scheme, key):
            return found
        raise NotFoundError(f"The vocabulary {scheme} has no term '{key}'. {self.advice(scheme, key)}")

    def is_closed(self, scheme: str) -> bool:
        return scheme in self.schemes and self.graph.text(self.scheme_iri(scheme), MG.closed) == "true"

    def is_deprecated(self, concept: str) -> bool:
        return self.graph.text(concept, OWL.deprecated) in ("true", "1")

    def successor(self, concept: str) -> str | None:
        """Follows the chain to a term that is still in use, if there is one."""
        seen = {concept}
        while (following := self.graph.node(concept, DCT.isReplacedBy)) and following not in seen:
            seen.add(concept := following)
            if not self.is_deprecated(concept):
                return concept
        return None

    def used_in(self, graph: Graph) -> set[str]:
        values = graph.values()
        used = {iri for iri in values.intersection(self._small.instances(SKOS.Concept)) if isinstance(iri, str)}
        for large in self._large.values():
            iris = (value for value in values - used if isinstance(value, str) and value not in graph)
            used.update([iri for iri in iris if large.has(iri, RDF.type, SKOS.Concept)])
        return used

    def name(self, concept: str) -> str:
        return self.notation(concept) or last_part(concept)

    def label(self, concept: str, language: str = "en") -> str:
        """In that language, else a variety of it, else English, else with no tag, else any; else the notation."""
        wanted = language.lower()

        def distance(text: Literal) -> tuple[bool | str, ...]:
            main = text.language.partition("-")[0]
            return text.language != wanted, main != wanted.partition("-")[0], main != "en", text.language, text.text

        for kind in (SKOS.prefLabel, DCT.title, RDFS.label):
            if texts := [text for text in self.graph.objects(concept, kind) if isinstance(text, Literal)]:
                return min(texts, key=distance).text
        return self.name(concept)

    def notation(self, concept: str | None) -> str | None:
        return self.graph.text(concept, SKOS.notation)

    def standard_name(self, concept: str | None) -> str | None:
        return self.graph.text(concept, MG.standardName) or self.notation(concept)

    def labels(self, concept: str) -> list[str]:
        kinds = (SKOS.prefLabel, SKOS.altLabel, SKOS.hiddenLabel)
        return [lexical(label) for kind in kinds for label in self.graph.objects(concept, kind)]

    def find(self, scheme: str, text: str) -> str | None:
        """The concept with this notation or standard name, in any case."""
        if scheme in self._large:
            return self._by_typed_name(self.namesakes(scheme, text)).get(folded(text))
        if scheme not in self._typed:
            self._typed[scheme] = self._by_typed_name(self.concepts(scheme))
        return self._typed[scheme].get(folded(text))

    def namesakes(self, scheme: str, text: str) -> list[str]:
        """All the concepts with this notation or standard name, in any case."""
        found = list(self._small_by_name.get(folded(text), ()))
        for large in self._large.values():
            found += large.subjects_by_text(SKOS.notation, text) + large.subjects_by_text(MG.standardName, text)
        return [concept for concept in dict.fromkeys(found) if self.is_term(scheme, concept)]

    @cached_property
    def _small_by_name(self) -> dict[str, list[str]]:
        subjects: dict[str, list[str]] = {}
        for subject, predicate, value in self._small:
            if predicate in (SKOS.notation, MG.standardName):
                subjects.setdefault(folded(lexical(value)), []).append(subject)
        return subjects

    def _by_typed_name(self, concepts: list[str]) -> dict[str, str]:
        # Later ones win: a live term over a deprecated one, and a store's own over one shipped since.
        ranked = sorted(concepts, key=lambda c: (not self.is_deprecated(c), c.startswith(STORED_BASE)))
        return {
            folded(name): concept
            for read in (self.standard_name, self.notation)
            for concept in ranked
            if (name := read(concept))
        }

    def term(self, scheme: str, text: str | None) -> str | None:
        """As `find`, but an unknown word gets an IRI outside the scheme, for the shapes to refuse."""
        if text is None:
            return None
        return self.find(scheme, text) or f"{VOCAB}{scheme}/{quote(text, safe='')}"

    def having(self, scheme: str, predicate: str, value: str | Literal | None) -> str | None:
        """The first concept of the scheme with this value."""
        if value is None:
            return None
        if scheme in self._large:
            return next((c for c in self.graph.subjects(predicate, value) if self.is_term(scheme, c)), None)
        return next((c for c in self.concepts(scheme) if self.graph.has(c, predicate, value)), None)

    def advice(self, scheme: str, text: str) -> str:
        """What to type instead of `text`."""
        concepts = [concept for concept in self.concepts(scheme) if not self.is_deprecated(concept)]
        if not concepts:
            return f"The scheme {scheme} has no terms yet. Add one to it first."
        words = {word: c for c in concepts for word in (*self.labels(c), self.name(c))}
        close = self._quote(words[word] for word in nearest(text, _likeliest(text, words), 3, 0.7))
        hint = f"Did you mean {' or '.join(close)}? " if close else ""
        if len(concepts) > _TERMS_LISTED:
            return (
                f"{hint}The scheme {scheme} has {len(concepts)} terms, such as {', '.join(self._quote(concepts[:3]))}."
            )
        return f"{hint}The scheme {scheme} has {', '.join(self._quote(concepts))}."

    def _quote(self, concepts: Iterable[str]) -> list[str]:
        """PREMIS's terms are known by their names, and all others by their notations."""
        words = (("/preservation/" in c and self.standard_name(c)) or self.name(c) for c in dict.fromkeys(concepts))
        return [f"'{word}'" for word in words]


def _likeliest(text: str, words: Collection[str]) -> Collection[str]:
    """Those that share the most pairs of letters with the text. Comparing it closely with all would take seconds."""
    if len(words) <= _WORDS_COMPARED:
        return words
    pairs = {first + second for first, second in pairwise(text.casefold())}

    def likeness(word: str) -> int:
        return sum(map(word.casefold().__contains__, pairs)) - abs(len(word) - len(text))

    return heapq.nlargest(_WORDS_COMPARED // 10, words, key=likeness)


@cache
def shipped() -> Vocabulary:
    paths = sorted((_HERE / "schemes").glob("*.ttl"))
    return Vocabulary({path.stem: Graph.parse(path.read_bytes(), RdfFormat.TURTLE) for path in paths})


@cache
def ontology() -> Graph:
    return Graph.parse((_HERE / "ontology.ttl").read_bytes(), RdfFormat.TURTLE)
