"""Whether the XML that an imported package carries was itself corrected, or has only followed the graph.

A graph that is sent whole is stored as it is, so its XML may lag behind its facts. That lag is nobody's decision.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

from ...mappings.carried_edits import follow_description
from ...model import Graph, Package
from ...store import Cause, Revision
from ...vocab import Vocabulary
from .corrections import Corrections, Fact
from .derived import carried_slots
from .merging import choose_facts


def choose_decided(
    corrections: Corrections, history: Sequence[Revision], load: Callable[[Revision], Package], vocabulary: Vocabulary
) -> list[Fact]:
    """The corrections that someone made, without what follows from them or once did."""
    facts = choose_facts(corrections, vocabulary)
    carried = carried_slots(corrections.said) | carried_slots(corrections.stored)
    others = [fact for fact in facts if fact.slot() not in carried]
    if others == facts or not any(revision.cause is Cause.GRAPH for revision in history):
        return facts
    steps = pairwise(revision for revision in history if not revision.withdrawn)
    edits = ((load(old), load(new)) for old, new in steps if new.cause in (Cause.CORRECTED, Cause.GRAPH))
    return facts if any(_has_edited_xml(*edit, vocabulary) for edit in edits) else others


def _has_edited_xml(before: Package, after: Package, vocabulary: Vocabulary) -> bool:
    slots = carried_slots(before) | carried_slots(after)

    def read(package: Package) -> list[set[object]]:
        return [set(package.graph.objects(*slot)) for slot in slots]

    if read(before) == read(after):
        return False
    followed = Package(after.id, Graph(after.graph))
    for slot in slots:
        followed.graph.exchange(*slot, frozenset(after.graph.objects(*slot)), frozenset(before.graph.objects(*slot)))
    follow_description(before, followed, vocabulary)
    return read(followed) != read(after)
