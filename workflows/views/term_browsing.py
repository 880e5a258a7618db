"""A vocabulary as a hierarchy, one term with all that is said of it, and the terms of our ontology."""

from dataclasses import dataclass
from typing import NamedTuple

from ...base.text import folded
from ...model import Literal, Term
from ...model.namespaces import DCT, MG, OWL, RDF, RDFS, SKOS, compact
from ...store import Store
from ...vocab import Vocabulary, ontology
from ..vocabularies.lookup import Concept, Scheme, list_schemes, list_terms, show_term
from .viewing import Fact, Value, capitalised, in_words

_VALUES = 200
_SHOWN_APART = (RDF.type, SKOS.prefLabel, SKOS.definition, SKOS.notation, SKOS.hasTopConcept, OWL.deprecated, MG.closed)
_NAMES = {
    SKOS.altLabel: "also called",
    SKOS.inScheme: "in vocabulary",
    DCT.isReplacedBy: "replaced by",
}


class Twig(NamedTuple):
    depth: int
    concept: Concept


@dataclass(frozen=True)
class TermView:
    concept: Concept
    stored_iri: str  # as packages name it in the ledger
    facts: list[Fact]


@dataclass(frozen=True)
class SchemeView:
    scheme: Scheme
    definition: str | None
    languages: list[str]  # that its terms have labels in
    facts: list[Fact]


def scheme_view(store: Store, scheme: str, language: str = "en") -> SchemeView:
    vocabulary = store.vocabulary
    iri = vocabulary.scheme_iri(scheme)
    texts = {t.language: t.text for t in vocabulary.graph.objects(iri, SKOS.definition) if isinstance(t, Literal)}
    return SchemeView(
        scheme=next(each for each in list_schemes(store, language) if each.name == scheme),
        definition=texts.get(language) or texts.get("en") or next(iter(texts.values()), None),
        languages=languages(store, scheme),
        facts=_facts(vocabulary, iri, language),
    )


def languages(store: Store, scheme: str | None = None) -> list[str]:
    """Those that a scheme, or any, has preferred labels in."""
    vocabulary = store.vocabulary
    graph = vocabulary.graph
    subjects = [vocabulary.scheme_iri(scheme), *vocabulary.concepts(scheme)] if scheme else graph.all_subjects()
    labels = (label for subject in subjects for label in graph.objects(subject, SKOS.prefLabel))
    return sorted({label.language for label in labels if isinstance(label, Literal) and label.language})


def hierarchy(store: Store, scheme: str, language: str = "en") -> list[Twig]:
    """Each term under each of its broader terms, by label. What is below it is shown only the first time."""
    concepts = sorted(list_terms(store, scheme, language=language), key=lambda concept: folded(concept.label))
    names = {concept.notation or concept.key for concept in concepts}
    narrower: dict[str | None, list[Concept]] = {}
    for concept in concepts:
        for parent in [name for name in concept.broader if name in names] or [None]:
            narrower.setdefault(parent, []).append(concept)
    twigs: list[Twig] = []
    pending = [Twig(0, concept) for concept in reversed(narrower.pop(None, []))]
    while pending:
        twigs.append(twig := pending.pop())
        below = narrower.pop(twig.concept.notation or twig.concept.key, [])
        pending += (Twig(twig.depth + 1, concept) for concept in reversed(below))
    return twigs


def term_view(store: Store, scheme: str, term: str, language: str = "en") -> TermView:
    vocabulary = store.vocabulary
    iri = vocabulary.concept(scheme, term)
    return TermView(show_term(store, scheme, term, language), iri, _facts(vocabulary, iri, language))


def _facts(vocabulary: Vocabulary, iri: str, language: str) -> list[Fact]:
    """Of a term or a scheme, with the hierarchy both ways, whichever way it is stated."""
    graph = vocabulary.graph

    def value(term: Term) -> Value:
        if isinstance(term, Literal):
            return Value(term.text, note=term.language)
        return Value(vocabulary.label(term, language) if term in graph else compact(term), term)

    stated = {name: set(terms) for name, terms in graph.properties(iri).items() if name not in _SHOWN_APART}
    both_ways = {
        name: {*stated.pop(name, ()), *graph.subjects(inverse, iri)}
        for name, inverse in ((SKOS.broader, SKOS.narrower), (SKOS.narrower, SKOS.broader), (SKOS.related,) * 2)
    }
    return [
        Fact(
            capitalised(_NAMES.get(name) or in_words(name, vocabulary)),
            sorted(map(value, terms), key=lambda each: folded(each.text))[:_VALUES],
            max(0, len(terms) - _VALUES),
        )
        for name, terms in {**both_ways, **dict(sorted(stated.items()))}.items()
        if terms
    ]


class OntologyTerm(NamedTuple):
    name: str
    label: str | None
    comment: str | None
    is_class: bool
    facts: list[Fact]


def ontology_terms() -> list[OntologyTerm]:
    """The classes and properties of `mg:`, by name."""
    graph, links = ontology(), {"Kind of": RDFS.subClassOf, "Of": RDFS.domain, "Value": RDFS.range}
    return [
        OntologyTerm(
            name=iri.removeprefix(str(MG)),
            label=graph.text(iri, RDFS.label),
            comment=graph.text(iri, RDFS.comment),
            is_class=graph.has(iri, RDF.type, OWL.Class),
            facts=[
                Fact(name, [Value(compact(node), node) for node in nodes])
                for name, link in links.items()
                if (nodes := graph.nodes(iri, link))
            ],
        )
        for iri in sorted(graph.all_subjects(), key=str.lower)
        if iri.startswith(str(MG))
    ]
