"""A vocabulary as a hierarchy, one term with all that is said of it, and the terms of our ontology."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from ...base.memory import uncollected
from ...base.text import folded
from ...model import Literal, Term
from ...model.namespaces import DCT, MG, OWL, RDF, RDFS, SKOS, compact
from ...store import Store
from ...vocab import Vocabulary, ontology
from ..vocabularies.lookup import Concept, Scheme, describe_term, list_schemes, search_terms
from ..vocabularies.scheme_revisions import vocabulary_at
from .paging import Slice, sliced
from .viewing import Fact, Value, capitalised, in_words

_VALUES = 200
_NEIGHBOURS = 40  # terms on each side of the one shown
_CHOICES = 2000  # that a form suggests
_SHOWN_APART = (RDF.type, SKOS.prefLabel, SKOS.definition, SKOS.notation, SKOS.hasTopConcept, OWL.deprecated, MG.closed)
_INVERSES = {SKOS.broader: SKOS.narrower, SKOS.narrower: SKOS.broader, SKOS.related: SKOS.related}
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
    return sorted({tag for name in ([scheme] if scheme else vocabulary.schemes) for tag in _tags(vocabulary, name)})


@lru_cache(maxsize=128)
@uncollected()
def _tags(vocabulary: Vocabulary, scheme: str) -> set[str]:
    subjects = (vocabulary.scheme_iri(scheme), *vocabulary.concepts(scheme))
    labels = (label for subject in subjects for label in vocabulary.graph.objects(subject, SKOS.prefLabel))
    return {label.language for label in labels if isinstance(label, Literal) and label.language}


@lru_cache(maxsize=16)
@uncollected()
def _tree(vocabulary: Vocabulary, scheme: str, language: str) -> list[tuple[int, str]]:
    """Each term's depth and IRI under each of its broader terms, by label. What is below it comes only once."""
    graph = vocabulary.graph
    concepts = sorted(vocabulary.concepts(scheme), key=lambda iri: (folded(vocabulary.label(iri, language)), iri))
    parents = {concept: set(graph.objects(concept, SKOS.broader)) for concept in concepts}
    for concept in concepts:
        for child in graph.nodes(concept, SKOS.narrower):
            if child in parents:
                parents[child].add(concept)
    narrower: dict[Term | None, list[str]] = {}
    for concept in concepts:
        for parent in [parent for parent in parents[concept] if parent in parents] or [None]:
            narrower.setdefault(parent, []).append(concept)
    tree: list[tuple[int, str]] = []
    pending = [(0, concept) for concept in reversed(narrower.pop(None, []))]
    while pending:
        depth, concept = pending.pop()
        tree.append((depth, concept))
        pending += ((depth + 1, below) for below in reversed(narrower.pop(concept, [])))
    return tree


def hierarchy(
    store: Store, scheme: str, language: str, search: str, page: int, revision: int | None = None
) -> Slice[Twig]:
    """A page of the scheme's tree; or of the matches, all at one depth, if there is a `search`."""
    vocabulary, base = vocabulary_at(store, scheme, revision), store.base
    if search.strip():
        rows = [(0, iri) for _, iri in search_terms(vocabulary, scheme, search)]
    else:
        rows = _tree(vocabulary, scheme, language)
    stretch = sliced(rows, page, 500)
    return stretch.mapped(lambda row: Twig(row[0], describe_term(vocabulary, scheme, row[1], base, language)))


def neighbours(store: Store, scheme: str, iri: str, language: str, revision: int | None = None) -> list[Twig]:
    """The stretch of the tree around a term."""
    vocabulary, base = vocabulary_at(store, scheme, revision), store.base
    tree = _tree(vocabulary, scheme, language)
    place = next((index for index, (_, concept) in enumerate(tree) if concept == iri), 0)
    around = tree[max(0, place - _NEIGHBOURS) : place + _NEIGHBOURS]
    return [Twig(depth, describe_term(vocabulary, scheme, concept, base, language)) for depth, concept in around]


def search_everywhere(store: Store, search: str, language: str, page: int) -> Slice[Concept]:
    vocabulary, base = store.vocabulary, store.base
    stretch = sliced(search_terms(vocabulary, None, search), page, 100)
    return stretch.mapped(lambda match: describe_term(vocabulary, *match, base, language))


def term_choices(store: Store, scheme: str) -> list[tuple[str, str]]:
    """The name and label of the live terms, for a form to suggest. Any other can be typed."""
    vocabulary = store.vocabulary
    live = (concept for concept in vocabulary.concepts(scheme)[:_CHOICES] if not vocabulary.is_deprecated(concept))
    return sorted((vocabulary.name(concept), vocabulary.label(concept)) for concept in live)


def term_view(store: Store, scheme: str, term: str, language: str = "en", revision: int | None = None) -> TermView:
    vocabulary = vocabulary_at(store, scheme, revision)
    iri = vocabulary.concept(scheme, term)
    concept = describe_term(vocabulary, scheme, iri, store.base, language)
    return TermView(concept, iri, _facts(vocabulary, iri, language))


def _facts(vocabulary: Vocabulary, iri: str, language: str) -> list[Fact]:
    """Of a term or a scheme, with the hierarchy both ways, whichever way it is stated."""
    graph = vocabulary.graph

    def value(term: Term) -> Value:
        if isinstance(term, Literal):
            return Value(term.text, note=term.language)
        return Value(vocabulary.label(term, language) if term in graph else compact(term), term)

    stated = {name: set(terms) for name, terms in graph.properties(iri).items() if name not in _SHOWN_APART}
    both_ways = {name: {*stated.pop(name, ()), *graph.subjects(inverse, iri)} for name, inverse in _INVERSES.items()}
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
