"""Looking up concepts by what people type and by what XML takes."""

import hashlib
from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from pathlib import Path
from urllib.parse import quote

from pyoxigraph import RdfFormat

from ..model import Graph, Literal
from ..model.graph import lexical
from ..model.namespaces import MG, RDF, SKOS, VOCAB
from ..model.text import folded, nearest

_HERE = Path(__file__).parent
_TERMS_LISTED = 12


class Vocabulary:
    """Concept schemes by name (`file-use`), each a graph of its own."""

    def __init__(self, schemes: Mapping[str, Graph]) -> None:
        self.schemes = schemes
        self.graph = Graph(triple for graph in schemes.values() for triple in graph)
        self._typed: dict[str, dict[str, str]] = {}

    @cached_property
    def digest(self) -> str:
        """Names this state of the vocabularies."""
        return hashlib.sha256(self.graph.ntriples()).hexdigest()

    def scheme_iri(self, scheme: str) -> str:
        return self.schemes[scheme].subjects(RDF.type, SKOS.ConceptScheme)[0]

    def concepts(self, scheme: str) -> list[str]:
        return self.schemes[scheme].subjects(SKOS.inScheme, self.scheme_iri(scheme))

    def notation(self, concept: str | None) -> str | None:
        return self.graph.text(concept, SKOS.notation)

    def standard_name(self, concept: str | None) -> str | None:
        return self.graph.text(concept, MG.standardName)

    def labels(self, concept: str) -> list[str]:
        kinds = (SKOS.prefLabel, SKOS.altLabel, SKOS.hiddenLabel)
        return [lexical(label) for kind in kinds for label in self.graph.objects(concept, kind)]

    def find(self, scheme: str, text: str) -> str | None:
        """The concept with this notation or standard name, in any case."""
        if scheme not in self._typed:
            self._typed[scheme] = {
                folded(name): concept
                for read in (self.standard_name, self.notation)
                for concept in self.concepts(scheme)
                if (name := read(concept))
            }
        return self._typed[scheme].get(folded(text))

    def term(self, scheme: str, text: str | None) -> str | None:
        """As `find`, but an unknown word gets an IRI outside the scheme, for the shapes to refuse."""
        if text is None:
            return None
        return self.find(scheme, text) or f"{VOCAB}{scheme}/{quote(text, safe='')}"

    def having(self, scheme: str, predicate: str, value: str | Literal | None) -> str | None:
        """The first concept of the scheme with this value."""
        found = (c for c in self.concepts(scheme) if value is not None and self.graph.has(c, predicate, value))
        return next(found, None)

    def advice(self, scheme: str, text: str) -> str:
        """What to type instead of `text`."""
        concepts = self.concepts(scheme)
        if not concepts:
            return f"The scheme {scheme} has no terms yet."
        words = {word: c for c in concepts for word in (*self.labels(c), self.notation(c) or c)}
        close = self._listed(words[word] for word in nearest(text, words, 3, 0.7))
        hint = f"Did you mean {' or '.join(close)}? " if close else ""
        if len(concepts) > _TERMS_LISTED:
            return (
                f"{hint}The scheme {scheme} has {len(concepts)} terms, such as {', '.join(self._listed(concepts[:3]))}."
            )
        return f"{hint}The scheme {scheme} has {', '.join(self._listed(concepts))}."

    def _listed(self, concepts: Iterable[str]) -> list[str]:
        return [f"'{self.notation(concept)}'" for concept in dict.fromkeys(concepts)]


@cache
def shipped() -> Vocabulary:
    paths = sorted((_HERE / "schemes").glob("*.ttl"))
    return Vocabulary({path.stem: Graph.parse(path.read_bytes(), RdfFormat.TURTLE) for path in paths})


@cache
def ontology() -> Graph:
    return Graph.parse((_HERE / "ontology.ttl").read_bytes(), RdfFormat.TURTLE)
