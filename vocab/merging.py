"""Combining and comparing versions of a scheme. The unit is a slot: one property of one term in one language."""

from dataclasses import dataclass

from ..base.findings import warning
from ..base.text import folded
from ..model import Finding, Graph, Literal, Place, Term
from ..model.graph import lexical
from ..model.namespaces import RDF, SKOS, compact
from .vocabulary import last_part

Slot = tuple[str, str, str]
Slots = dict[Slot, frozenset[Term]]

_ADDITIVE = (RDF.type, SKOS.inScheme, SKOS.hasTopConcept, SKOS.narrower)  # a partial file gives only some of these


@dataclass(frozen=True)
class SlotChange:
    property: str
    removed: list[Term]
    added: list[Term]


def slots(graph: Graph) -> Slots:
    found: dict[Slot, set[Term]] = {}
    for subject, name, value in graph:
        found.setdefault((subject, name, value.language if isinstance(value, Literal) else ""), set()).add(value)
    return {slot: frozenset(values) for slot, values in found.items()}


def graph_of(filled: Slots) -> Graph:
    return Graph((s, p, value) for (s, p, _), values in sorted(filled.items()) for value in sorted(values, key=str))


def slot_name(predicate: str, language: str) -> str:
    return compact(predicate).removeprefix("skos:") + (f"@{language}" if language else "")


def untagged(graph: Graph, subject: str, predicate: str) -> set[Term]:
    """Copies without a language of the texts that have one. Such a copy says nothing new."""
    return {Literal(v.text) for v in graph.objects(subject, predicate) if isinstance(v, Literal) and v.language}


def overlaid(scheme: Graph, part: Graph) -> Graph:
    """The slots that `part` fills replace the scheme's; the others stay."""
    filled = slots(scheme)
    for (subject, name, language), values in slots(part).items():
        if values := values - untagged(scheme, subject, name):
            kept = filled.get((subject, name, language), frozenset[Term]()) if name in _ADDITIVE else frozenset[Term]()
            filled[subject, name, language] = kept | values
    return graph_of(filled)


def upgraded(name: str, then: Graph, ours: Graph, now: Graph) -> tuple[Graph, list[Finding]]:
    """Our edit of what was shipped `then`, with what has been shipped since. In a clash ours stays."""
    was, filled, is_now = slots(then), slots(ours), slots(now)
    clashes: list[Finding] = []

    def clash(subject: str, what: str) -> None:
        message = f"This release ships {what}. The store's own edit is kept; edit the term to settle it."
        clashes.append(warning("vocab-clash", message, Place(node=f"{name}/{last_part(subject)}")))

    for slot in sorted(slot for slot in was.keys() | is_now.keys() if was.get(slot) != is_now.get(slot)):
        subject, shipped = slot[0], is_now.get(slot, frozenset[Term]())
        if filled.get(slot) == was.get(slot) and (subject in ours or subject not in then):
            filled[slot] = shipped
        elif filled.get(slot, frozenset[Term]()) != shipped:
            clash(subject, f"another {slot_name(*slot[1:])}: '{', '.join(sorted(map(lexical, shipped)))}'")
    notations = {folded(ours.text(s, SKOS.notation) or ""): s for s in ours.instances(SKOS.Concept)}
    for concept in now.instances(SKOS.Concept):
        own = notations.get(folded(now.text(concept, SKOS.notation) or "?"), concept)
        if concept not in then and own != concept:
            clash(own, f"a term with the same notation, {concept}")
    return graph_of(filled), clashes


def compared(before: Graph, after: Graph) -> dict[str, list[SlotChange]]:
    """What differs, by subject."""
    was = slots(before)
    is_now = slots(after)
    changes: dict[str, list[SlotChange]] = {}
    for slot in sorted(was.keys() | is_now.keys()):
        old, new = was.get(slot, frozenset[Term]()), is_now.get(slot, frozenset[Term]())
        if old != new:
            change = SlotChange(slot_name(*slot[1:]), sorted(old - new, key=str), sorted(new - old, key=str))
            changes.setdefault(slot[0], []).append(change)
    return changes
