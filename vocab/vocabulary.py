"""Looking up concepts by what people type and by what XML takes."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from pathlib import Path
from urllib.parse import quote, unquote

from pyoxigraph import RdfFormat

from ..base.text import did_you_mean, folded, nearest
from ..model import Graph, Literal, NotFoundError
from ..model.graph import lexical
from ..model.namespaces import DCT, MG, OWL, RDF, RDFS, SKOS, STORED_BASE, VOCAB

_HERE = Path(__file__).parent
_TERMS_LISTED = 12


def last_part(iri: str) -> str:
    """The last segment that is a word and not a version: `InC` of `.../InC/1.0/`."""
    segments = [segment for segment in re.split(r"[/#]", iri) if segment]
    return unquote(next((s for s in reversed(segments) if not re.fullmatch(r"[0-9]+\.[0-9.]+", s)), iri))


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

    def scheme(self, name: str) -> Graph:
        if name not in self.schemes:
            hint = did_you_mean(name, self.schemes) or " `metsgraph vocab list` shows those there are."
            raise NotFoundError(f"There is no vocabulary '{name}'.{hint}")
        return self.schemes[name]

    def scheme_iri(self, scheme: str) -> str:
        return self.scheme(scheme).subjects(RDF.type, SKOS.ConceptScheme)[0]

    def concepts(self, scheme: str) -> list[str]:
        members = self.graph.subjects(SKOS.inScheme, self.scheme_iri(scheme))
        return [member for member in members if self.graph.has(member, RDF.type, SKOS.Concept)]

    def look_up(self, scheme: str, key: str) -> str | None:
        """By its IRI, that IRI's last part, its notation or its standard name."""
        named = (concept for concept in self.concepts(scheme) if key in (concept, last_part(concept)))
        return next(named, None) or self.find(scheme, key)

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
        known = graph.values().intersection(self.graph.instances(SKOS.Concept))
        return {iri for iri in known if isinstance(iri, str)}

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
        if scheme not in self._typed:
            # Later ones win: a live term over a deprecated one, and a store's own over one shipped since.
            ranked = sorted(self.concepts(scheme), key=lambda c: (not self.is_deprecated(c), c.startswith(STORED_BASE)))
            self._typed[scheme] = {
                folded(name): concept
                for read in (self.standard_name, self.notation)
                for concept in ranked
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
        concepts = [concept for concept in self.concepts(scheme) if not self.is_deprecated(concept)]
        if not concepts:
            return f"The scheme {scheme} has no terms yet. `metsgraph vocab add` adds one."
        words = {word: c for c in concepts for word in (*self.labels(c), self.name(c))}
        close = self._listed(words[word] for word in nearest(text, words, 3, 0.7))
        hint = f"Did you mean {' or '.join(close)}? " if close else ""
        if len(concepts) > _TERMS_LISTED:
            return (
                f"{hint}The scheme {scheme} has {len(concepts)} terms, such as {', '.join(self._listed(concepts[:3]))}."
            )
        return f"{hint}The scheme {scheme} has {', '.join(self._listed(concepts))}."

    def _listed(self, concepts: Iterable[str]) -> list[str]:
        """PREMIS's terms are known by their names, and all others by their notations."""
        words = (("/preservation/" in c and self.standard_name(c)) or self.name(c) for c in dict.fromkeys(concepts))
        return [f"'{word}'" for word in words]


@cache
def shipped() -> Vocabulary:
    paths = sorted((_HERE / "schemes").glob("*.ttl"))
    return Vocabulary({path.stem: Graph.parse(path.read_bytes(), RdfFormat.TURTLE) for path in paths})


@cache
def ontology() -> Graph:
    return Graph.parse((_HERE / "ontology.ttl").read_bytes(), RdfFormat.TURTLE)
