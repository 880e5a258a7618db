"""The one three-way merge: of what a source said, what the store has made of it, and what the source says now."""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

from ...base.findings import page_ranges, some
from ...ingest.description.in_graph import as_typed, name_slots
from ...model import Graph, Package, Place, Term
from ...model.graph import literal
from ...model.namespaces import BF, MG, PREMIS, RDF, RDFS, compact
from ...vocab import Vocabulary
from .alignment import align, is_file_or_page
from .corrections import SET_BY_EACH_BUILD, Corrections, Fact, differing_facts, free_name, rename_nodes
from .derived import Slot, derive, derived_slots
from .sequences import Insertions, list_pages, merge_order

# Where both sides may add a first value without contradicting each other.
_LISTS = (
    *(RDF.type, BF.contribution, BF.note, BF.subject, BF.language, BF.identifiedBy, BF.reproductionOf, MG.rights),
    *(MG.processing, MG.division, PREMIS.note, RDFS.comment),
)
_SHOWN = 200  # characters of a value


class Conflict(NamedTuple):
    """A correction that the source contradicts. The values are quoted, as a message gives them."""

    fact: Fact
    name: str
    place: Place
    said: str
    corrected: str
    now: str | None  # none if the source no longer has what the correction was about
    is_ended: bool  # the source has won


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
        self.insertions = Insertions(self.stored, source, self.names)
        graphs, self.gone = (self.said.graph, self.stored.graph, source.graph), set[Term]()
        for node in dict.fromkeys((*self.said.graph.all_subjects(), *self.stored.graph.all_subjects())):
            if node not in self.names:
                self.names[node] = free_name(node, *graphs) if node in source.graph else node
                if node in self.said.graph:
                    self.gone.add(self.names[node])

    def run(self, facts: Iterable[Fact], yields: Callable[[Fact], bool], folder: str | None = None) -> Merged:
        """`yields` tells whether the source wins if it contradicts a fact. `folder` is the source, if it is one."""
        package = Package(self.source.id, Graph(self.source.graph))
        standing, kept, conflicts = list[Fact](), list[Fact](), list[Conflict]()
        for group in self._group(facts):
            contradicted = [fact for fact in group if self._is_contradicted(fact)]
            is_ended = bool(contradicted) and all(map(yields, contradicted))
            conflicts += (self._describe(fact, is_ended) for fact in self._telling(contradicted))
            if not is_ended:
                standing += group
                kept += [fact for fact in group if self._apply(package, fact, is_contradicted=fact in contradicted)]
        self._put_in_order(package, standing)
        _drop_orphans(package, {*map(self._rename, _find_unlinked(self.stored)), *_find_unlinked(self.source)})
        derive(self.source, package, self.vocabulary)
        names = [self._name(fact) for fact in self._telling(kept)]
        return Merged(self._list_standing(package, standing, folder), names, conflicts)

    def _rename(self, node: str) -> str:
        return self.names.get(node, node)

    def _renamed(self, values: Iterable[Term]) -> frozenset[Term]:
        return frozenset(self._rename(value) if isinstance(value, str) else value for value in values)

    def _moved(self, fact: Fact) -> Fact:
        """With the names that its nodes have in the source."""
        subject, removed, added = self._rename(fact.subject), self._renamed(fact.removed), self._renamed(fact.added)
        return fact._replace(subject=subject, removed=removed, added=added)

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
        fact = self._moved(stored_fact)
        if self._is_order(stored_fact):
            return False
        if fact.subject in self.gone:
            return bool(fact.added)
        was, now = self._renamed(_values(self.said, stored_fact.slot())), _values(self.source, fact.slot())
        if self._is_run(stored_fact):
            wanted = self._renamed(_values(self.stored, stored_fact.slot())) - self.gone
            has_parts = self.stored.graph.value(stored_fact.subject, MG.division)
            return not wanted or not (has_parts or now & self.insertions.old in (was - self.gone, wanted))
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
        fact = self._moved(stored_fact)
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
        said, known = Package(package.id, Graph(self.source.graph)), dict[Slot, Fact]()
        for fact in map(self._moved, facts):
            now = _values(self.source, fact.slot())
            is_agreed = fact.added <= now and now.isdisjoint(fact.removed)
            if is_agreed or fact.property in _LISTS:
                said.graph.exchange(*fact.slot(), fact.added, fact.removed)
            known[fact.slot()] = fact._replace(agreed=(folder or fact.agreed) if is_agreed else None)
        _drop_orphans(said, _find_unlinked(self.source))
        if any(old != new for old, new in self.names.items()):
            back = {new: old for old, new in self.names.items()}
            as_stored = rename_nodes(package, back)
            if all(_is_stamp(package, fact) for fact in differing_facts(self.stored.graph, as_stored.graph)):
                known = {(back.get(subject, subject), name): fact for (subject, name), fact in known.items()}
                said, package = rename_nodes(said, back), as_stored  # other names alone make no revision
        return Corrections.between(said, package, known, max((fact.revision for fact in facts), default=0))

    @cached_property
    def _stored_keys(self) -> dict[Slot, str]:
        return name_slots(self.said) | name_slots(self.stored)

    @cached_property
    def _new_keys(self) -> dict[Slot, str]:
        return name_slots(self.source)

    def _key_of(self, fact: Fact) -> str | None:
        """As the source now numbers it, since that is where the user will look."""
        return self._new_keys.get((self._rename(fact.subject), fact.property)) or self._stored_keys.get(fact.slot())

    def _telling(self, facts: list[Fact]) -> list[Fact]:
        """Those that mean something to the user: not a new node's class and position, if there is more to say."""

        def is_frame(fact: Fact) -> bool:
            is_link = any(value in self.stored.graph or value in self.said.graph for value in fact.added | fact.removed)
            is_frame = is_link or fact.property in (RDF.type, MG.order, MG.noteType, MG.identifierType)
            return is_frame and not self._is_run(fact)

        named = [fact for fact in facts if not is_frame(fact)]
        keyed = {fact.subject for fact in named if self._key_of(fact)}
        return [fact for fact in named if self._key_of(fact) or fact.subject not in keyed] or facts

    def _name(self, fact: Fact) -> str:
        return self._key_of(fact) or f"{compact(fact.property)} of {self.stored.relative(fact.subject)}"

    def _describe(self, fact: Fact, is_ended: bool) -> Conflict:
        key, subject = self._key_of(fact), self._rename(fact.subject)
        place = Place(key=key) if key else Place(node=self.stored.relative(fact.subject))
        said, corrected = (self._quote(each, fact.slot()) for each in (self.said, self.stored))
        is_lost = subject in self.gone or subject not in self.source.graph
        now = None if is_lost else self._quote(self.source, (subject, fact.property))
        return Conflict(fact, self._name(fact), place, said, corrected, now, is_ended)

    def _quote(self, package: Package, slot: Slot) -> str:
        values = _values(package, slot)
        if values and slot[1] == MG.covers:
            return f"'{page_ranges(n for n, page in enumerate(list_pages(package), 1) if page in values)}'"
        texts = sorted(as_typed(package, value, self.vocabulary)[:_SHOWN] for value in values)
        return some((f"'{text}'" for text in texts), 5) or "nothing"


def _values(package: Package, slot: Slot) -> frozenset[Term]:
    return frozenset(package.graph.objects(*slot))


def _split_links(fact: Fact, nodes: Collection[Term]) -> list[Fact]:
    """A fact for each of these nodes that a list has gained or lost, and one for its other values."""
    if fact.property not in _LISTS or fact.subject in nodes:
        return [fact]
    own = [frozenset([node]) for node in sorted(fact.removed | fact.added, key=str) if node in nodes]
    parts = [*own, (fact.removed | fact.added).difference(*own)]
    return [fact._replace(removed=fact.removed & part, added=fact.added & part) for part in parts if part]


def _list_entries(package: Package, parent: str, link: str) -> list[str]:
    return [node for node in package.graph.nodes(parent, link) if package.graph.value(node, MG.order)]


def _is_stamp(package: Package, fact: Fact) -> bool:
    return fact.subject == package.iri and fact.property in SET_BY_EACH_BUILD


def _find_unlinked(package: Package) -> set[str]:
    return set(package.graph.all_subjects()) - package.graph.reachable(package.iri)


def _drop_orphans(package: Package, spared: Collection[str]) -> None:
    for node in _find_unlinked(package).difference(spared):
        package.graph.remove(node)
