"""Combining and comparing versions of a scheme. The unit is a slot: one property of one term in one language."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ..base.findings import warning
from ..base.text import folded
from ..model import Finding, Graph, Literal, Place, Term
from ..model.graph import Triple, lexical
from ..model.namespaces import RDF, SKOS, compact
from .large import LargeScheme, differing_subjects, redescribe
from .vocabulary import last_part

Slot = tuple[str, str, str]
Values = frozenset[Term]
Slots = dict[Slot, Values]

NO_VALUES = Values()

_ADDITIVE = (RDF.type, SKOS.inScheme, SKOS.hasTopConcept, SKOS.narrower)  # a partial file gives only some of these
_MATCHES = (SKOS.exactMatch, SKOS.closeMatch, SKOS.broadMatch, SKOS.narrowMatch, SKOS.relatedMatch)
# Two people who each add to one of these, or take from it, do not contradict each other.
_LISTS = (*_ADDITIVE, *_MATCHES, SKOS.altLabel, SKOS.hiddenLabel, SKOS.related, SKOS.member)


@dataclass(frozen=True)
class Clash:
    """A slot that both sides changed, differently. A side that removed the whole term has no values."""

    slot: Slot
    ours: Values
    theirs: Values


def slots(triples: Iterable[Triple]) -> Slots:
    found: dict[Slot, set[Term]] = {}
    for subject, name, value in triples:
        found.setdefault((subject, name, value.language if isinstance(value, Literal) else ""), set()).add(value)
    return {slot: frozenset(values) for slot, values in found.items()}


def graph_of(filled: Slots) -> Graph:
    return Graph((s, p, value) for (s, p, _), values in sorted(filled.items()) for value in sorted(values, key=str))


def slot_name(predicate: str, language: str) -> str:
    return compact(predicate).removeprefix("skos:") + (f"@{language}" if language else "")


def untagged(graph: Graph, subject: str, predicate: str) -> set[Term]:
    """Copies without a language of the texts that have one. Such a copy says nothing new."""
    return {Literal(v.text) for v in graph.objects(subject, predicate) if isinstance(v, Literal) and v.language}


def differing_slots(before: Graph, after: Graph, subject: str) -> Iterator[tuple[Slot, Values, Values]]:
    """Each with its values before and after."""
    old, new = slots(before.about(subject)), slots(after.about(subject))
    for slot in sorted(old.keys() | new.keys()):
        if old.get(slot) != new.get(slot):
            yield slot, old.get(slot, NO_VALUES), new.get(slot, NO_VALUES)


def overlay(scheme: Graph, part: Graph) -> Graph:
    """The slots that `part` fills replace the scheme's; the others stay."""
    subjects = [subject for subject in part.all_subjects() if part.properties(subject) != scheme.properties(subject)]
    filled = slots(triple for subject in subjects for triple in scheme.about(subject))
    for slot, stated in slots(triple for subject in subjects for triple in part.about(subject)).items():
        subject, name, _ = slot
        if values := stated - untagged(scheme, subject, name):
            kept = filled.get(slot, NO_VALUES) if name in _ADDITIVE else NO_VALUES
            filled[slot] = kept | values
    return redescribe(scheme, subjects, graph_of(filled))


def merge(base: Graph, ours: Graph, theirs: Graph) -> tuple[Graph, list[Clash]]:
    """Ours, with what `theirs` has changed since `base`. In a clash ours stays."""
    subjects, filled, clashes = differing_subjects(base, theirs), Slots(), list[Clash]()
    for subject in subjects:
        own = slots(ours.about(subject))
        if subject in base and (subject not in ours or subject not in theirs):
            found = _clashes_with_removal(base, ours, theirs, subject)
            filled |= own if found else {}
            clashes += found
            continue
        for slot, old, new in differing_slots(base, theirs, subject):
            held = own.get(slot, NO_VALUES)
            if held in (old, new):
                own[slot] = new
            elif slot[1] in _LISTS:
                own[slot] = (held - (old - new)) | (new - old)
            else:
                clashes.append(Clash(slot, held, new))
        filled |= own
    return redescribe(ours, subjects, graph_of(filled)), clashes


def _clashes_with_removal(base: Graph, ours: Graph, theirs: Graph, subject: str) -> list[Clash]:
    """One side has removed the term. Whatever the other gave it would go too."""
    if subject in ours:
        return [Clash(slot, new, NO_VALUES) for slot, _, new in differing_slots(base, ours, subject) if new]
    return [Clash(slot, NO_VALUES, new) for slot, _, new in differing_slots(base, theirs, subject) if new]


def upgrade(name: str, then: Graph, ours: Graph, now: Graph) -> tuple[Graph, list[Finding]]:
    """Our edit of what was shipped `then`, with what has been shipped since. In a clash ours stays."""
    if not differing_subjects(then, now):
        return ours, []
    merged, clashes = merge(then, ours, now)
    disputes = [
        (clash.slot[0], f"another {slot_name(*clash.slot[1:])}: '{', '.join(sorted(map(lexical, clash.theirs)))}'")
        for clash in clashes
    ]
    for concept in now.instances(SKOS.Concept):
        if concept not in then:
            rivals = _with_notation(ours, now.text(concept, SKOS.notation) or "")
            disputes += [(own, f"a term with the same notation, {concept}") for own in rivals if own != concept]
    cure = "The store's own edit is kept; edit the term to settle it."
    return merged, [
        warning("vocab-clash", f"This release ships {what}. {cure}", Place(node=f"{name}/{last_part(subject)}"))
        for subject, what in disputes
    ]


def _with_notation(scheme: Graph, notation: str) -> list[str]:
    if isinstance(scheme, LargeScheme):
        return scheme.subjects_by_text(SKOS.notation, notation)
    concepts = scheme.instances(SKOS.Concept)
    return [concept for concept in concepts if folded(scheme.text(concept, SKOS.notation) or "?") == folded(notation)]
