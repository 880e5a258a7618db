"""Reading the vocabularies: lists, terms, search and checks."""

from dataclasses import dataclass
from functools import lru_cache

from ...base.memory import uncollected
from ...base.text import folded
from ...model import Graph, Literal, Report
from ...model.namespaces import SKOS, STORED_BASE
from ...shapes.schemes import check_scheme
from ...store import Store
from ...store.records import Kind
from ...vocab import Vocabulary, shipped
from ...vocab.vocabulary import last_part
from .scheme_revisions import vocabulary_at


@dataclass(frozen=True)
class Scheme:
    name: str
    iri: str
    label: str
    terms: int
    closed: bool  # it mirrors an enumeration of an XML schema, so it takes no new term
    shipped: bool
    revision: int  # 0 until the store edits it


@dataclass(frozen=True)
class Concept:
    scheme: str
    key: str  # what names it in an address
    iri: str
    notation: str | None
    label: str
    labels: dict[str, str]  # preferred, by language
    definitions: dict[str, str]
    broader: list[str]
    deprecated: bool
    successor: str | None


def list_schemes(store: Store, language: str = "en") -> list[Scheme]:
    vocabulary, base = store.vocabulary, store.base
    edits = {revision.id: revision.number for revision in store.ledger.newest_of(Kind.VOCABULARY)}
    return [
        Scheme(
            name=name,
            iri=vocabulary.scheme_iri(name).replace(STORED_BASE, base, 1),
            label=vocabulary.label(vocabulary.scheme_iri(name), language),
            terms=len(vocabulary.concepts(name)),
            closed=shipped().is_closed(name),
            shipped=name in shipped().schemes,
            revision=edits.get(name, 0),
        )
        for name in vocabulary.schemes
    ]


def describe_term(vocabulary: Vocabulary, scheme: str, iri: str, base: str, language: str) -> Concept:
    def by_language(predicate: str) -> dict[str, str]:
        texts = (text for text in vocabulary.graph.objects(iri, predicate) if isinstance(text, Literal))
        return dict(sorted((text.language, text.text) for text in texts))

    parents = {*vocabulary.graph.nodes(iri, SKOS.broader), *vocabulary.graph.subjects(SKOS.narrower, iri)}
    successor = vocabulary.successor(iri)
    return Concept(
        scheme=scheme,
        key=last_part(iri),
        iri=iri.replace(STORED_BASE, base, 1),
        notation=vocabulary.notation(iri),
        label=vocabulary.label(iri, language),
        labels=by_language(SKOS.prefLabel),
        definitions=by_language(SKOS.definition),
        broader=sorted(map(vocabulary.name, parents)),
        deprecated=vocabulary.is_deprecated(iri),
        successor=successor and vocabulary.name(successor),
    )


@lru_cache(maxsize=128)
@uncollected()
def _searchable_texts(vocabulary: Vocabulary, scheme: str) -> list[tuple[str, str]]:
    """Each term's folded notation and labels, a line each, and its IRI. They are in the order of the notations."""
    found: list[tuple[str, str, str]] = []
    for iri in vocabulary.concepts(scheme):
        texts = [folded(text) for text in (vocabulary.name(iri), *vocabulary.labels(iri))]
        found.append((texts[0], "\n{}\n".format("\n".join(texts)), iri))
    return [(texts, iri) for _, texts, iri in sorted(found, key=lambda term: term[0])]


def search_terms(vocabulary: Vocabulary, scheme: str | None, search: str) -> list[tuple[str, str]]:
    """The scheme and IRI of each match: first whole texts, then beginnings, then the rest."""
    words = folded(search)
    whole, beginning = f"\n{words}\n", f"\n{words}"
    ranked: list[tuple[bool, bool, str, str]] = []
    for name in [scheme] if scheme else vocabulary.schemes:
        matches = _searchable_texts(vocabulary, name)
        for word in words.split():
            matches = [match for match in matches if word in match[0]]
        ranked += [(whole not in texts, beginning not in texts, name, iri) for texts, iri in matches]
    return [(name, iri) for _, _, name, iri in sorted(ranked, key=lambda match: match[:2])]


@uncollected()
def list_terms(
    store: Store,
    scheme: str | None = None,
    *,
    search: str = "",
    language: str = "en",
    revision: int | None = None,
    limit: int | None = None,
) -> list[Concept]:
    """`search` finds words in notations and in labels of any language; the best matches come first."""
    vocabulary, base = vocabulary_at(store, scheme, revision), store.base
    matches = search_terms(vocabulary, scheme, search)[:limit]
    return [describe_term(vocabulary, name, iri, base, language) for name, iri in matches]


def show_term(store: Store, scheme: str, term: str, language: str = "en", *, revision: int | None = None) -> Concept:
    vocabulary = vocabulary_at(store, scheme, revision)
    return describe_term(vocabulary, scheme, vocabulary.concept(scheme, term), store.base, language)


def term_graph(store: Store, scheme: str, term: str, *, revision: int | None = None) -> Graph:
    vocabulary = vocabulary_at(store, scheme, revision)
    return Graph(vocabulary.graph.about(vocabulary.concept(scheme, term))).rebased(STORED_BASE, store.base)


def term_use(store: Store, scheme: str, term: str, limit: int = 20) -> tuple[int, list[str]]:
    """How many current packages use a term, and the first of them."""
    iri = store.vocabulary.concept(scheme, term)
    return store.uses.of(iri).packages, store.uses.packages(iri, limit)


@uncollected()
def check_schemes(store: Store, *schemes: str, strict: bool = False) -> Report:
    """Without names, every scheme. Clashes between the store's edits and this release are reported too."""
    rules = store.rules
    names = schemes or tuple(rules.vocabulary.schemes)
    clashes = (clash for clash in rules.clashes if clash.where.partition("/")[0] in names)
    findings = (finding for name in names for finding in check_scheme(rules.vocabulary, name))
    return Report([*clashes, *findings], strict=strict)
