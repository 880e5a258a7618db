"""What the SKOS shapes are run on: a whole scheme, or the part of it that an edit can affect."""

from collections.abc import Collection, Iterable

from ..base.text import folded
from ..model import Graph, Literal
from ..model.graph import Triple
from ..model.namespaces import DCT, MG, OWL, RDF, SKOS
from ..vocab import Vocabulary
from ..vocab.translating import XL

_INVERSES = {
    SKOS.narrower: SKOS.broader,
    SKOS.narrowerTransitive: SKOS.broaderTransitive,
    SKOS.related: SKOS.related,
    SKOS.exactMatch: SKOS.exactMatch,
    SKOS.hasTopConcept: SKOS.topConceptOf,
}
_UPWARD = (SKOS.broader, SKOS.broaderTransitive)
_DOWNWARD = (SKOS.narrower, SKOS.narrowerTransitive)
_LINKS = (SKOS.broader, SKOS.narrower, SKOS.related, DCT.isReplacedBy)
_NAMING = {SKOS.notation, MG.standardName, RDF.type, SKOS.inScheme, OWL.deprecated}


def whole_scheme(vocabulary: Vocabulary, scheme: str) -> Graph:
    """The scheme, what other schemes say of its terms, and enough of the terms that they link to."""
    data, concepts = Graph(vocabulary.scheme(scheme)), vocabulary.concepts(scheme)
    others = vocabulary.without_scheme(scheme).graph
    data.update(triple for concept in concepts if concept in others for triple in others.about(concept))
    _add_shared_names(data, vocabulary, concepts)
    _add_linked_terms(data, vocabulary)
    _add_inverses(data)
    return data


def affected_terms(before: Vocabulary, after: Vocabulary, scheme: str, touched: Collection[str]) -> set[str]:
    """Those that may have a new finding when the `touched` subjects change."""
    affected = set(touched)
    for subject in touched:
        changed = set(before.graph.about(subject)) ^ set(after.graph.about(subject))
        predicates = {predicate for _, predicate, _ in changed}
        linked = {v for _, p, v in changed if isinstance(v, str) and (p in _INVERSES or p in _UPWARD)}
        affected |= linked
        affected.update(_same_label(after, scheme, subject))
        if XL.literalForm in predicates:
            affected.update(after.graph.subjects(XL.prefLabel, subject))
        if predicates & _NAMING:
            affected.update(_same_name(after, scheme, subject))
        if predicates & {RDF.type, SKOS.inScheme}:
            affected.update(source for link in _LINKS for source in after.graph.subjects(link, subject))
        if predicates & {*_UPWARD, *_DOWNWARD}:  # a term further down may be related to one that is now above it
            line = _with_ancestors(after.graph, {subject, *linked})
            affected |= line
            affected.update(other for term in line for other in _both_ways(after.graph, term, SKOS.related))
    return affected


def excerpt(vocabulary: Vocabulary, scheme: str, terms: Collection[str], *, with_names: bool) -> Graph:
    """Enough to judge these terms as in the whole scheme. Comparing notations takes longer, so it can be left out."""
    graph, iri = vocabulary.graph, vocabulary.scheme_iri(scheme)
    own = vocabulary.scheme(scheme)
    subjects = {iri, *_with_ancestors(graph, terms), *graph.subjects(SKOS.topConceptOf, iri)[:1]}
    for term in terms:
        subjects.update(_same_label(vocabulary, scheme, term))
        subjects.update(graph.subjects(SKOS.related, term), graph.subjects(SKOS.exactMatch, term))
        if with_names:
            subjects.update(_same_name(vocabulary, scheme, term))
    members = sorted(subject for subject in subjects if vocabulary.is_term(scheme, subject))
    data = Graph(triple for subject in subjects - {iri} for triple in own.about(subject))
    tops = {*subjects, graph.value(iri, SKOS.hasTopConcept)}  # one more tells that there are any
    data.update(triple for triple in own.about(iri) if triple[1] != SKOS.hasTopConcept or triple[2] in tops)
    data.update(triple for member in members for triple in graph.about(member))
    if with_names:
        _add_shared_names(data, vocabulary, members)
    _add_linked_terms(data, vocabulary, terms)
    _add_inverses(data)
    return data


def changes_names(before: Vocabulary, after: Vocabulary, touched: Iterable[str]) -> bool:
    return any(
        set(before.graph.objects(subject, predicate)) != set(after.graph.objects(subject, predicate))
        for subject in touched
        for predicate in _NAMING
    )


def has_top_concepts(vocabulary: Vocabulary, scheme: str) -> bool:
    iri = vocabulary.scheme_iri(scheme)
    return bool(vocabulary.graph.value(iri, SKOS.hasTopConcept) or vocabulary.graph.subjects(SKOS.topConceptOf, iri))


def _names(vocabulary: Vocabulary, concept: str) -> set[str]:
    graph = vocabulary.graph
    return {folded(name) for name in (graph.text(concept, SKOS.notation), graph.text(concept, MG.standardName)) if name}


def _same_name(vocabulary: Vocabulary, scheme: str, concept: str) -> list[str]:
    return [other for name in _names(vocabulary, concept) for other in vocabulary.namesakes(scheme, name)]


def _same_label(vocabulary: Vocabulary, scheme: str, concept: str) -> list[str]:
    graph = vocabulary.graph
    others = (
        other for label in graph.objects(concept, SKOS.prefLabel) for other in graph.subjects(SKOS.prefLabel, label)
    )
    return [other for other in others if vocabulary.is_term(scheme, other)]


def _both_ways(graph: Graph, term: str, predicate: str) -> list[str]:
    return [*graph.nodes(term, predicate), *graph.subjects(predicate, term)]


def _with_ancestors(graph: Graph, terms: Iterable[str]) -> set[str]:
    found = set(terms)
    pending = list(found)
    while pending:
        term = pending.pop()
        parents = {parent for predicate in _UPWARD for parent in graph.nodes(term, predicate)}
        parents.update(parent for predicate in _DOWNWARD for parent in graph.subjects(predicate, term))
        pending += parents - found
        found |= parents
    return found


def _add_shared_names(data: Graph, vocabulary: Vocabulary, concepts: Iterable[str]) -> None:
    """SHACL cannot compare texts apart from case, so the names that several live terms have are given as keys."""
    bearers: dict[str, list[str]] = {}
    for concept in concepts:
        for name in _names(vocabulary, concept):
            bearers.setdefault(name, []).append(concept)
    for name, terms in bearers.items():
        if len(terms) > 1:
            data.update((term, MG.lookupKey, Literal(name)) for term in terms if not vocabulary.is_deprecated(term))


def _links(data: Graph, subjects: Iterable[str], predicates: Collection[str]) -> list[Triple]:
    return [
        (subject, predicate, value)
        for subject in subjects
        for predicate, values in data.properties(subject).items()
        if predicate in predicates
        for value in values
    ]


def _add_linked_terms(data: Graph, vocabulary: Vocabulary, subjects: Iterable[str] | None = None) -> None:
    links = _links(data, data.all_subjects() if subjects is None else subjects, set(_LINKS))
    pending = [value for _, _, value in links if isinstance(value, str)]
    while pending:
        other = pending.pop()
        if other not in data and vocabulary.is_concept(other):
            data.update(
                triple for triple in vocabulary.graph.about(other) if triple[1] in (SKOS.inScheme, SKOS.broader)
            )
            pending += vocabulary.graph.nodes(other, SKOS.broader)


def _add_inverses(data: Graph) -> None:
    links = _links(data, data.all_subjects(), _INVERSES)
    data.update((value, _INVERSES[predicate], subject) for subject, predicate, value in links if isinstance(value, str))
