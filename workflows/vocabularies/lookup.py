"""Reading the vocabularies: lists, terms, search, exports and checks."""

from dataclasses import dataclass

from ...base.sheets import write_sheet
from ...base.text import folded
from ...model import Graph, InputError, Literal, Report
from ...model.namespaces import MG, SKOS, STORED_BASE
from ...model.rdf import SYNTAXES, write_rdf
from ...shapes.schemes import check_scheme
from ...store import Revision, Store
from ...store.records import Kind
from ...vocab import Vocabulary, shipped
from ...vocab.tabular import Table
from ...vocab.vocabulary import last_part
from ...vocab.writing import enumeration, tidy_turtle

VOCABULARY_FORMATS = (*SYNTAXES, "csv", "xlsx", "xsd")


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


def _concept(vocabulary: Vocabulary, scheme: str, iri: str, base: str, language: str) -> Concept:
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


def list_terms(store: Store, scheme: str | None = None, *, search: str = "", language: str = "en") -> list[Concept]:
    """`search` finds words in notations and in labels of any language; the best matches come first."""
    vocabulary, base, words = store.vocabulary, store.base, folded(search)
    found: list[tuple[int, Concept]] = []
    for name in [scheme] if scheme else vocabulary.schemes:
        for iri in sorted(vocabulary.concepts(name), key=lambda iri: folded(vocabulary.name(iri))):
            texts = [folded(text) for text in (vocabulary.name(iri), *vocabulary.labels(iri))]
            if all(word in " ".join(texts) for word in words.split()):
                rank = 0 if words in texts else 1 if any(text.startswith(words) for text in texts) else 2
                found.append((rank, _concept(vocabulary, name, iri, base, language)))
    return [concept for _, concept in sorted(found, key=lambda match: match[0])]


def show_term(store: Store, scheme: str, term: str, language: str = "en") -> Concept:
    vocabulary = store.vocabulary
    return _concept(vocabulary, scheme, vocabulary.concept(scheme, term), store.base, language)


def term_graph(store: Store, scheme: str, term: str) -> Graph:
    vocabulary = store.vocabulary
    return Graph(vocabulary.graph.about(vocabulary.concept(scheme, term))).rebased(STORED_BASE, store.base)


def term_use(store: Store, scheme: str, term: str, limit: int = 20) -> tuple[int, list[str]]:
    """How many current packages use a term, and the first of them."""
    iri = store.vocabulary.concept(scheme, term)
    return store.uses.of(iri).packages, store.uses.packages(iri, limit)


def scheme_history(store: Store, scheme: str) -> list[Revision]:
    store.vocabulary.scheme(scheme)
    return store.ledger.history(scheme, Kind.VOCABULARY)


def export_scheme(store: Store, scheme: str, format: str = "turtle") -> bytes:
    vocabulary, base = store.vocabulary, store.base
    graph = vocabulary.scheme(scheme).rebased(STORED_BASE, base)
    if format == "turtle":
        return tidy_turtle(graph, vocabulary.scheme_iri(scheme).replace(STORED_BASE, base, 1), f"{base}vocab/{scheme}/")
    if format in SYNTAXES:
        return write_rdf(graph, format)
    if format in ("csv", "xlsx"):
        return write_sheet(Table(vocabulary, scheme, base).rows(), format)
    if format == "xsd":  # the PREMIS lists are written by name and the others by notation
        members = shipped().concepts(scheme) if scheme in shipped().schemes else []
        by_name = scheme != "relator" and any(shipped().graph.value(term, MG.standardName) for term in members)
        return enumeration(vocabulary, scheme, by_name)
    raise InputError(f"The format is one of {', '.join(VOCABULARY_FORMATS)}. Found '{format}'.")


def check_schemes(store: Store, *schemes: str, strict: bool = False) -> Report:
    """Without names, every scheme. Clashes between the store's edits and this release are reported too."""
    rules = store.rules
    names = schemes or tuple(rules.vocabulary.schemes)
    clashes = (clash for clash in rules.clashes if clash.where.partition("/")[0] in names)
    return Report(
        [*clashes, *(found for name in names for found in check_scheme(rules.vocabulary, name))], strict=strict
    )
