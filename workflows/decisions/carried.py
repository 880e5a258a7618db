"""Whether the XML that an imported package carries was itself corrected, or has only followed the graph.

The XML may differ from what the facts would give today without anyone having decided so: an undo puts back its old
bytes, and a graph that is sent whole leaves it behind.
"""

from collections.abc import Sequence
from itertools import pairwise

from ...mappings.carried_edits import follow_description
from ...model import Graph, Package
from ...store import Cause, Revision, Store
from ...vocab import Vocabulary
from .corrections import Corrections, Fact
from .derived import carried_slots


def choose_decided(
    facts: list[Fact], corrections: Corrections, store: Store, history: Sequence[Revision]
) -> list[Fact]:
    """Of the `facts` that do not follow from the others today, those that someone decided."""
    carried = carried_slots(corrections.said) | carried_slots(corrections.stored)
    others = [fact for fact in facts if fact.slot() not in carried]
    steps = pairwise(revision for revision in history if not revision.withdrawn)
    edits = (
        (store.package(old), store.package(new)) for old, new in steps if new.cause in (Cause.CORRECTED, Cause.GRAPH)
    )
    return facts if others == facts or any(_has_edited_xml(*edit, store.vocabulary) for edit in edits) else others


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
