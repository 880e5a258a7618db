"""The one three-way merge: of what a source said, what the store has made of it, and what the source says now."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple

from ...model import Graph, Package, Term
from ...model.graph import literal
from ...model.namespaces import BF, MG, PREMIS, RDF, RDFS, SCHEMA
from ...vocab import Vocabulary
from .alignment import align, is_file_or_page
from .conflicts import Conflict, Wording
from .contents import find_needed_frame, spare_frame, with_frame
from .corrections import (
    SET_BY_EACH_BUILD,
    Corrections,
    Fact,
    differing_facts,
    drop_orphans,
    find_unlinked,
    free_name,
    rename_nodes,
)
from .derived import Slot, derive, derived_slots
from .likeness import are_respelt, are_similar, name_of
from .sequences import Insertions, merge_order

# What would be lost with a node that is removed, if the source has given it more of them.
_PARTS = (BF.contribution, BF.note, BF.subject, BF.identifiedBy, MG.division)
# Where both sides may add a first value without contradicting each other.
_LISTS = (
    *(RDF.type, BF.contribution, BF.note, BF.subject, BF.language, BF.identifiedBy, BF.reproductionOf, MG.rights),
    *(MG.processing, MG.division, PREMIS.note, RDFS.comment),
)
_FORMER = "-former"


class Merged(NamedTuple):
    corrections: Corrections  # those that stand afterwards. Its `stored` is the merged package
    kept: list[str]  # the names of what the source does not say
    conflicts: list[Conflict]


def choose_facts(corrections: Corrections, vocabulary: Vocabulary) -> list[Fact]:
    """Without those that only follow from the others, which are derived anew after a merge."""
    said, stored = corrections.said, corrections.stored
    stages = [old | new for old, new in zip(*(derived_slots(each, vocabulary) for each in (said, stored)), strict=True)]
    # A label that came or went with its node is part of that node.
    stages[:-1] = [
        {slot for slot in stage if slot[0] in said.graph and slot[0] in stored.graph} for stage in stages[:-1]
    ]
    derivable = {slot for stage in stages for slot in stage}
    chosen = [fact for fact in corrections.facts if fact.slot() not in derivable]
    for stage in stages:
        if candidates := [fact for fact in corrections.facts if fact.slot() in stage]:
            trial = Package(said.id, Graph(said.graph))
            for fact in chosen:
                trial.graph.exchange(*fact.slot(), fact.removed, fact.added)
            derive(said, trial, vocabulary)
            chosen += [fact for fact in candidates if _values(trial, fact.slot()) != _values(stored, fact.slot())]
    return sorted(chosen, key=Fact.slot)


class Merge:
    """`source` is the package as it was just read, and `files` gives the names that the stored files have in it."""

    def __init__(
        self,
        corrections: Corrections,
        source: Package,
        files: Mapping[str, str],
        vocabulary: Vocabulary,
        *,
        is_edited: bool = False,
    ) -> None:
        self.said, self.stored, self.source, self.vocabulary = corrections.said, corrections.stored, source, vocabulary
        self.names = align((self.said, self.stored), source, files, is_edited=is_edited)
        self.frame = find_needed_frame(self.said, self.stored, source, self.names)
        self.stored = with_frame(self.stored, self.said, self.frame)
        self.insertions = Insertions(self.stored, source, self.names)
        graphs, self.gone = (self.said.graph, self.stored.graph, source.graph), set[Term]()
        for node in dict.fromkeys((*self.said.graph.all_subjects(), *self.stored.graph.all_subjects())):
            if node not in self.names:
                self.names[node] = free_name(node, *graphs) if node in source.graph else node
                if node in self.said.graph:
                    self.gone.add(self.names[node])

    def run(self, facts: Iterable[Fact], yields: Callable[[Fact], bool], folder: str | None = None) -> Merged:
        """`yields` tells whether the source wins if it contradicts a fact. `folder` is the source, if it is one."""
        package, doubts = Package(self.source.id, Graph(self.source.graph)), self._find_mix_ups()
        words = Wording(self.said, self.stored, self.source, self.names, self.vocabulary)
        standing, kept, conflicts = list[Fact](), list[list[Fact]](), list[Conflict]()
        for group in self._group(spare_frame(facts, self.frame)):
            contradicted = [fact for fact in group if self._is_contradicted(fact) or fact.subject in doubts]
            is_ended = bool(contradicted) and all(map(yields, contradicted))
            for fact in words.choose_telling(contradicted)[:1] if contradicted else ():
                conflicts.append(words.describe(fact, is_ended, doubts.get(fact.subject)))
            if not is_ended:
                standing += group
                applied = [fact for fact in group if self._apply(package, fact, is_contradicted=fact in contradicted)]
                kept += [applied] if applied and not contradicted else []
        self._unlink_removed(package)
        self._put_in_order(package, standing)
        drop_orphans(package, {*map(self._rename, find_unlinked(self.stored)), *find_unlinked(self.source)})
        derive(self.source, package, self.vocabulary)
        names = [words.name(fact) for group in kept for fact in words.choose_telling(group)]
        return Merged(self._list_standing(package, standing, folder), names, conflicts)

    def list_additions(self) -> list[Fact]:
        """An empty fact for each property that the source has added to a node that is to be removed."""
        return [
            Fact(node, link, frozenset(), frozenset())
            for node in self.said.graph.all_subjects()
            if node not in self.stored.graph
            for link in self.source.graph.properties(self._rename(node))
            if link != MG.order and not self.said.graph.objects(node, link)
        ]

    def _find_mix_ups(self) -> dict[str, str]:
        """Where a correction has put another name in an entry, the source must not go on as if it were the old one.

        Gives what the source does instead, by the node that holds the name.
        """
        doubts, graph = dict[str, str](), self.source.graph
        for parent, link, node in _list_named_entries(self.stored):
            entry = self._rename(node)
            was, corrected, now = name_of(self.said, node), name_of(self.stored, node), name_of(self.source, entry)
            if not (was and corrected and now) or are_similar(was, corrected) or are_respelt(now, corrected):
                continue
            holder, old = graph.node(entry, BF.agent) or entry, self.said.graph.node(node, BF.agent) or node
            others = (name_of(self.source, each) or "" for each in graph.nodes(self._rename(parent), link))
            address = graph.node(holder, SCHEMA.sameAs)
            if any(are_respelt(other, corrected) for other in others):
                doubts[old] = f"now has both '{now}' and '{corrected}'"
            elif address and not any(each.graph.has(old, SCHEMA.sameAs, address) for each in (self.said, self.stored)):
                doubts[old] = f"now gives '{now}' the address {address}, which may not be that of '{corrected}'"
        return doubts

    def _unlink_removed(self, package: Package) -> None:
        """The source may have moved a removed chapter into another part, which then still points at it."""
        removed = {self._rename(node) for node in self.said.graph.all_subjects() if node not in self.stored.graph}
        for parent, node in package.graph.pairs(MG.division) if removed else ():
            if node in removed and not package.graph.value(str(node), RDF.type):
                package.graph.exchange(parent, MG.division, [node])

    def _rename(self, node: str) -> str:
        return self.names.get(node, node)

    def _renamed(self, values: Iterable[Term]) -> frozenset[Term]:
        return frozenset(self._rename(value) if isinstance(value, str) else value for value in values)

    def _group(self, facts: Iterable[Fact]) -> list[list[Fact]]:
        """A node that was added or removed stands or falls whole, with the link to it. Its siblings do not."""
        whole = set(self.said.graph.all_subjects()) ^ set(self.stored.graph.all_subjects())
        groups: list[tuple[set[Term], list[Fact]]] = []
        alone: list[list[Fact]] = []
        for fact in (part for each in facts for part in _split_links(each, whole)):
            nodes: set[Term] = {node for node in (fact.subject, *fact.removed, *fact.added) if node in whole}
            if not nodes:
                alone.append([fact])
                continue
            joined = [group for group in groups if group[0] & nodes]
            groups = [group for group in groups if not group[0] & nodes]
            members = [member for _, others in joined for member in others]
            groups.append((nodes.union(*(others for others, _ in joined)), [*members, fact]))
        return [*alone, *(members for _, members in groups)]

    def _is_run(self, fact: Fact) -> bool:
        is_chapter = fact.subject in self.stored.graph and not self.stored.graph.has(fact.subject, RDF.type, MG.Page)
        return is_chapter and fact.property == (MG.covers if self.stored.graph.instances(MG.Page) else MG.file)

    def _is_order(self, fact: Fact) -> bool:
        return fact.property == MG.order and not is_file_or_page(self.stored.graph, fact.subject)

    def _is_contradicted(self, stored_fact: Fact) -> bool:
        fact = stored_fact.renamed(self.names)
        if self._is_order(stored_fact):
            return False
        if fact.subject in self.gone:
            return bool(fact.added)
        was, now = self._renamed(_values(self.said, stored_fact.slot())), _values(self.source, fact.slot())
        if self._is_run(stored_fact):
            wanted = self._renamed(_values(self.stored, stored_fact.slot())) - self.gone
            has_parts = self.stored.graph.value(stored_fact.subject, MG.division)
            return not wanted or not (has_parts or now & self.insertions.old in (was - self.gone, wanted))
        if stored_fact.subject not in self.stored.graph and fact.property in _PARTS and now - was:
            return True
        if fact.added & self.gone:
            return True
        if fact.added and fact.added <= now and now.isdisjoint(fact.removed):
            return False
        if (was - now) & fact.removed:  # both took the same value away
            is_list_of_nodes = fact.property in _LISTS and any(node in self.said.graph for node in stored_fact.removed)
            return now - was != fact.added and not is_list_of_nodes
        return bool(not was and now) and fact.property not in _LISTS

    def _apply(self, package: Package, stored_fact: Fact, *, is_contradicted: bool) -> bool:
        """Whether it changed anything. A contradicted one is refused, and applied only so that nothing else is told."""
        fact = stored_fact.renamed(self.names)
        now, removed, added = _values(package, fact.slot()), fact.removed, fact.added
        if self._is_run(stored_fact):
            wanted = self._renamed(_values(self.stored, stored_fact.slot()))
            is_whole = self.stored.graph.has(stored_fact.subject, MG.describedBy, self.stored.work or "")
            is_whole = is_whole and wanted >= self.insertions.old
            has_parts = self.stored.graph.value(stored_fact.subject, MG.division)
            removed |= self.insertions.within(removed) if has_parts else now - wanted
            added = (added - self.gone).union(self.insertions.pages if is_whole else self.insertions.within(wanted))
        if fact.subject in self.gone or added & self.gone or (self._is_order(stored_fact) and added and now):
            return False
        takes_all = is_contradicted or stored_fact.subject not in self.stored.graph
        package.graph.exchange(*fact.slot(), now if takes_all else removed, added)
        return _values(package, fact.slot()) != now and not is_contradicted

    def _put_in_order(self, package: Package, facts: Collection[Fact]) -> None:
        """A list that comes out as it was stored keeps its numbers. Any other is numbered anew."""
        moved, stored = {fact.subject for fact in facts if self._is_order(fact) and fact.added}, self.stored.graph
        slots = dict.fromkeys((parent, link) for parent, link, node in stored if node in moved) if moved else ()
        for parent, link in sorted(slots, key=lambda slot: len(stored.objects(*slot))):
            said, corrected = (
                [self._rename(node) for node in _list_entries(each, parent, link)] for each in (self.said, self.stored)
            )
            source, kept = (_list_entries(each, self._rename(parent), link) for each in (self.source, package))
            merged = merge_order(said, corrected, source, set(kept))
            numbers = [stored.value(node, MG.order) for node in _list_entries(self.stored, parent, link)]
            for position, node in enumerate(merged):
                package.graph.replace(
                    node, MG.order, numbers[position] if merged == corrected else literal(position + 1)
                )

    def _list_standing(self, package: Package, facts: Collection[Fact], folder: str | None) -> Corrections:
        """A correction that the source agrees with stays, since another source may say the old thing again."""
        source, moved = self.source, [fact.renamed(self.names) for fact in facts]
        # A node that is gone keeps a name that no later entry will take.
        former = {
            node: f"{node}{_FORMER}" for node in self.gone if isinstance(node, str) and not node.endswith(_FORMER)
        }
        agreed: list[Fact] = []
        for fact in moved:
            now = _values(source, fact.slot())
            part = fact._replace(removed=fact.removed - now, added=fact.added & now)
            if (part == fact or fact.property in _LISTS) and (part.removed or part.added):
                agreed.append(part.renamed(former)._replace(agreed=folder or fact.agreed or ""))
        known = [fact._replace(agreed=None) for fact in moved]
        if any(old != new for old, new in self.names.items()):
            back = {new: old for old, new in self.names.items()}
            as_stored = rename_nodes(package, back)
            if all(_is_stamp(package, fact) for fact in differing_facts(self.stored.graph, as_stored.graph)):
                source, package = rename_nodes(source, back), as_stored  # other names alone make no revision
                known, agreed = ([fact.renamed(back) for fact in each] for each in (known, agreed))
        return Corrections.between(source, package, known, max((fact.revision for fact in facts), default=0), agreed)


def _values(package: Package, slot: Slot) -> frozenset[Term]:
    return frozenset(package.graph.objects(*slot))


def _split_links(fact: Fact, nodes: Collection[Term]) -> list[Fact]:
    """A fact for each of these nodes that a list has gained or lost, and one for its other values."""
    if fact.property not in _LISTS or fact.subject in nodes:
        return [fact]
    own = [frozenset([node]) for node in sorted(fact.removed | fact.added, key=str) if node in nodes]
    parts = [*own, (fact.removed | fact.added).difference(*own)]
    return [fact._replace(removed=fact.removed & part, added=fact.added & part) for part in parts if part]


def _list_named_entries(package: Package) -> list[tuple[str, str, str]]:
    links = ((link, pair) for link in (BF.contribution, BF.subject) for pair in package.graph.pairs(link))
    return [(parent, link, node) for link, (parent, node) in links if isinstance(node, str)]


def _list_entries(package: Package, parent: str, link: str) -> list[str]:
    return [node for node in package.graph.nodes(parent, link) if package.graph.value(node, MG.order)]


def _is_stamp(package: Package, fact: Fact) -> bool:
    return fact.subject == package.iri and fact.property in SET_BY_EACH_BUILD
