"""Terms that are in several schemes.

No statement stands in two schemes' graphs, or a query would count it twice. So a scheme borrows what the others say
of its terms when it is written to a file, and gives it back when the file is read.
"""

from collections.abc import Collection, Iterator, Mapping

from ..base.findings import Remedy, warning
from ..model import Finding, Graph, Place
from ..model.graph import Triple, lexical
from ..model.namespaces import RDF, SKOS
from .large import differing_subjects, redescribe
from .merging import NO_VALUES, Slots, graph_of, slot_name, slots
from .vocabulary import Vocabulary, shipped

_MEMBERSHIP = (SKOS.inScheme, SKOS.topConceptOf)


def with_borrowed(vocabulary: Vocabulary, scheme: str) -> Graph:
    """A scheme that stands alone. The terms that it is shipped with are as shipped."""
    graph, others = vocabulary.scheme(scheme), vocabulary.without_scheme(scheme)
    as_shipped = shipped().schemes.get(scheme, Graph())
    iri = vocabulary.scheme_iri(scheme)
    shared = [member for member in vocabulary.graph.subjects(SKOS.inScheme, iri) if member in others.graph]
    lent = [member for member in shared if member not in as_shipped]
    borrowed = Graph(_describe(others.graph, lent))
    borrowed.update((member, SKOS.inScheme, iri) for member in lent)
    subjects = borrowed.all_subjects()
    borrowed.update(triple for subject in subjects for triple in graph.about(subject))
    return redescribe(graph, subjects, borrowed) if subjects else graph


def without_borrowed(graph: Graph, others: Vocabulary) -> tuple[Graph, list[Finding]]:
    """Nor can it give a term a rival to the preferred label that another scheme gives it."""
    shared = [subject for subject in graph.all_subjects() if subject in others.graph]
    held = slots(triple for subject in shared for triple in others.graph.about(subject))
    own, findings = Slots(), list[Finding]()
    for slot, values in slots(triple for subject in shared for triple in graph.about(subject)).items():
        subject, predicate, language = slot
        new = values - held.get(slot, NO_VALUES)
        if new and slot in held and predicate == SKOS.prefLabel and language:
            holder = find_holder(others, (subject, predicate, next(iter(held[slot]))))
            message = (
                f"The term has its {slot_name(predicate, language)} from the scheme {holder}, so the file's,"
                f" '{min(map(lexical, new))}', is not used."
            )
            remedy = Remedy("vocab edit", "`metsgraph vocab edit` changes it for both.")
            findings.append(warning("vocab-shared", message, Place(node=others.name(subject)), remedy=remedy))
        else:
            own[slot] = new
    return (redescribe(graph, shared, graph_of(own)) if shared else graph), findings


def hand_over(before: Vocabulary, edited: Mapping[str, Graph]) -> dict[str, Graph]:
    """The edited schemes, and those that must now describe a term which has left the scheme that described it."""
    graphs = dict(edited)
    for name in edited.keys() & before.schemes.keys():
        old, new = before.schemes[name], edited[name]
        leaving = [
            subject for subject in differing_subjects(old, new) if subject not in new and old.value(subject, RDF.type)
        ]
        for concept in leaving:
            for heir in before.schemes_of(concept):
                graph = graphs.get(heir, before.schemes[heir])
                if heir != name and concept in graph:
                    description = Graph([*graph.about(concept), *_statements(old, concept)])
                    graphs[heir] = redescribe(graph, [concept], description)
                    break
    return graphs


def find_holder(vocabulary: Vocabulary, triple: Triple) -> str:
    """The name of the scheme whose graph has the statement."""
    return next(name for name, graph in vocabulary.schemes.items() if graph.has(*triple))


def _statements(graph: Graph, subject: str) -> Iterator[Triple]:
    return (triple for triple in graph.about(subject) if triple[1] not in _MEMBERSHIP)


def _describe(graph: Graph, concepts: Collection[str]) -> Iterator[Triple]:
    """With their label and note nodes, but not the other terms and schemes that they link to."""
    pending, seen = list(concepts), set(concepts)
    for subject in pending:
        for triple in _statements(graph, subject):
            yield triple
            value = triple[2]
            if isinstance(value, str) and value not in seen and value in graph and not _stands_alone(graph, value):
                seen.add(value)
                pending.append(value)


def _stands_alone(graph: Graph, node: str) -> bool:
    return graph.has(node, RDF.type, SKOS.Concept) or graph.has(node, RDF.type, SKOS.ConceptScheme)
