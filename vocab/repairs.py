"""Mending the breaches of SKOS that have one obvious cure, so that someone else's file can load."""

from ..base.findings import info
from ..model import Finding, Graph, Place, Term
from ..model.graph import lexical
from ..model.namespaces import SKOS
from .merging import graph_of, slots
from .vocabulary import last_part


def _find_ancestors(graph: Graph, concept: str) -> set[Term]:
    found, pending = set[Term](), [concept]
    while pending:
        current = pending.pop()
        parents = {*graph.nodes(current, SKOS.broader), *graph.subjects(SKOS.narrower, current)} - found
        found |= parents
        pending += parents
    return found


def _related_in_line(graph: Graph, concept: str) -> frozenset[Term]:
    """The related terms that are also above or below it."""
    related = graph.nodes(concept, SKOS.related)
    above = _find_ancestors(graph, concept) if related else set[Term]()
    return frozenset(other for other in related if other in above or concept in _find_ancestors(graph, other))


def repair_scheme(name: str, graph: Graph) -> tuple[Graph, list[Finding]]:
    filled = slots(graph)
    findings: list[Finding] = []
    nothing = frozenset[Term]()

    def drop(slot: tuple[str, str, str], values: frozenset[Term], what: str) -> None:
        if dropped := filled.get(slot, nothing) & values:
            filled[slot] -= dropped
            message = f"{what}: {', '.join(sorted(map(lexical, dropped)))}."
            findings.append(info("vocab-repaired", message, Place(node=f"{name}/{last_part(slot[0])}")))

    for subject, language in sorted({(subject, language) for subject, _, language in filled}):
        preferred, other, hidden = ((subject, p, language) for p in (SKOS.prefLabel, SKOS.altLabel, SKOS.hiddenLabel))
        if language and (extra := frozenset(sorted(filled.get(preferred, nothing), key=lexical)[1:])):
            drop(preferred, extra, "Made an alternative label, since there was already a preferred one")
            filled[other] = filled.get(other, nothing) | extra
        drop(other, filled.get(preferred, nothing), "Left out as an alternative label, since it is the preferred one")
        drop(hidden, filled.get(preferred, nothing) | filled.get(other, nothing), "Left out as a hidden label")
        in_line = frozenset[Term]() if language else _related_in_line(graph, subject)
        drop((subject, SKOS.related, ""), in_line, "Left out as a related term, since the hierarchy already links them")
    return graph_of(filled), findings
