"""A correction outlasts a rebuild: the three-way merge of what the source said, the store says, and it says now."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from ...base.findings import info, some, violation
from ...ingest.description.in_graph import as_typed, holders, list_fields
from ...model import Finding, Graph, Package, Place, Term
from ...model.comparison import FileChanges
from ...model.namespaces import BF, MG, PREMIS, RDF, RDFS, compact
from ...store import Revision
from ...vocab import Vocabulary
from .alignment import align
from .corrections import Corrections, Fact, change_values
from .derived import Slot, derive, derived_slots

# Where both sides may add a first value without contradicting each other.
_LISTS = (
    *(RDF.type, BF.contribution, BF.note, BF.subject, BF.language, BF.identifiedBy, BF.reproductionOf, MG.rights),
    *(MG.processing, PREMIS.note, RDFS.comment),
)
_GONE = "gone:"  # in front of a stored node that the source no longer has
_SHOWN = 200  # characters of a value


@dataclass
class Merge:
    corrections: Corrections
    history: Sequence[Revision]
    said: Package  # the stored package without its corrections
    stored: Package
    package: Package  # as it was just read. The corrections are made in it
    vocabulary: Vocabulary
    source: str  # for messages: `folder` or `METS`

    def run(self, changes: FileChanges, *, source_wins: bool) -> tuple[Corrections, list[Finding]]:
        """The corrections that stand afterwards, and what is to be told."""
        package, findings, kept = self.package, list[Finding](), list[Fact]()
        as_read = Package(package.id, Graph(package.graph))
        self._names = self._name_nodes(changes)
        for group in self._group(self._chosen_facts()):
            conflicts = [fact for fact in group if self._is_contradicted(fact, as_read)]
            findings += (self._tell_conflict(fact, as_read, source_wins) for fact in self._telling(conflicts))
            if not (conflicts and source_wins):
                kept += [fact for fact in group if self._apply(fact, is_contradicted=fact in conflicts)]
        self._drop_orphans(as_read)
        derive(as_read, package, self.vocabulary)

        if kept:
            names = some(map(self._name, self._telling(kept)), 5)
            message = f"What was corrected in the store is kept, though the {self.source} does not say so: {names}."
            findings.append(info("correction-kept", message))
        made_in = {(self._rename(fact.subject), fact.property): fact.revision for fact in kept}
        standing = self.corrections.between(as_read, package, made_in, max(made_in.values(), default=0))
        return standing, findings

    def _chosen_facts(self) -> list[Fact]:
        """Without those that only follow from the others, which are derived anew after the merge."""
        stages = derived_slots(self.stored, self.vocabulary)
        derivable = {slot for stage in stages for slot in stage}
        chosen = [fact for fact in self.corrections.facts if fact.slot() not in derivable]
        for stage in stages:
            candidates = [fact for fact in self.corrections.facts if fact.slot() in stage]
            if not candidates:
                continue
            trial = Package(self.said.id, Graph(self.said.graph))
            for fact in chosen:
                change_values(trial.graph, fact.slot(), fact.removed, fact.added)
            derive(self.said, trial, self.vocabulary)
            chosen += [fact for fact in candidates if _values(trial, fact.slot()) != _values(self.stored, fact.slot())]
        return sorted(chosen, key=Fact.slot)

    def _name_nodes(self, changes: FileChanges) -> dict[str, str]:
        names, graph = align((self.said, self.stored), self.package, changes), self.package.graph
        for node in self.said.graph.all_subjects():
            names.setdefault(node, _GONE + node)
        for node in self.stored.graph.all_subjects():
            if node not in names and node in graph:  # a correction made it, and the source has taken its name
                names[node] = next(iri for number in count(2) if (iri := f"{node}-{number}") not in graph)
        return names

    def _rename(self, node: str) -> str:
        return self._names.get(node, node)

    def _renamed(self, values: Iterable[Term]) -> frozenset[Term]:
        return frozenset(self._rename(value) if isinstance(value, str) else value for value in values)

    def _group(self, facts: list[Fact]) -> list[list[Fact]]:
        """A node that was added or removed stands or falls whole, with the links to it."""
        whole = set(self.said.graph.all_subjects()) ^ set(self.stored.graph.all_subjects())
        groups: list[tuple[set[Term], list[Fact]]] = []
        alone: list[list[Fact]] = []
        for fact in facts:
            nodes: set[Term] = {node for node in (fact.subject, *fact.removed, *fact.added) if node in whole}
            if not nodes:
                alone.append([fact])
                continue
            joined = [group for group in groups if group[0] & nodes]
            groups = [group for group in groups if not group[0] & nodes]
            members = [member for _, others in joined for member in others]
            groups.append((nodes.union(*(others for others, _ in joined)), [*members, fact]))
        return [*alone, *(members for _, members in groups)]

    def _is_contradicted(self, fact: Fact, as_read: Package) -> bool:
        subject, added = self._rename(fact.subject), self._renamed(fact.added)
        if subject.startswith(_GONE):
            return bool(added)
        if any(isinstance(value, str) and value.startswith(_GONE) for value in added):
            return True
        was, now = self._renamed(_values(self.said, fact.slot())), _values(as_read, (subject, fact.property))
        if fact.property == MG.order and not (was and added):  # an entry that was added or removed may lie anywhere
            return False
        if added and added <= now and now.isdisjoint(self._renamed(fact.removed)):
            return False
        if (was - now) & self._renamed(fact.removed):  # both took the same value away
            is_list_of_nodes = fact.property in _LISTS and any(value in self.said.graph for value in fact.removed)
            return now - was != added and not is_list_of_nodes
        return bool(not was and now) and fact.property not in _LISTS

    def _apply(self, fact: Fact, *, is_contradicted: bool) -> bool:
        """Whether it changed anything. A contradicted one is refused, and applied only so that nothing else is told."""
        slot = self._rename(fact.subject), fact.property
        now, added = _values(self.package, slot), self._renamed(fact.added)
        if any(isinstance(node, str) and node.startswith(_GONE) for node in (slot[0], *added)):
            return False
        if fact.property == MG.order and now and not fact.removed:
            return False
        takes_all = is_contradicted or fact.subject not in self.stored.graph
        change_values(self.package.graph, slot, now if takes_all else self._renamed(fact.removed), added)
        return _values(self.package, slot) != now and not is_contradicted

    def _drop_orphans(self, as_read: Package) -> None:
        """Nodes that nothing links to any more, unless they were stored or read like that."""
        loose = {self._rename(node) for node in _find_unlinked(self.stored)} | _find_unlinked(as_read)
        for node in _find_unlinked(self.package) - loose:
            self.package.graph.remove(node)

    @cached_property
    def _stored_keys(self) -> dict[Slot, str]:
        return _list_keys(self.said) | _list_keys(self.stored)

    @cached_property
    def _new_keys(self) -> dict[Slot, str]:
        return _list_keys(self.package)

    def _key_of(self, fact: Fact) -> str | None:
        """As the source now numbers it, since that is where the user will look."""
        return self._new_keys.get((self._rename(fact.subject), fact.property)) or self._stored_keys.get(fact.slot())

    def _telling(self, facts: list[Fact]) -> list[Fact]:
        """Those that mean something to the user: not a new node's class and position, if there is more to say."""

        def is_frame(fact: Fact) -> bool:
            is_link = any(value in self.stored.graph or value in self.said.graph for value in fact.added | fact.removed)
            return is_link or fact.property in (RDF.type, MG.order, MG.noteType, MG.identifierType)

        return [fact for fact in facts if not is_frame(fact)] or facts

    def _name(self, fact: Fact) -> str:
        return self._key_of(fact) or f"{compact(fact.property)} of {self.stored.relative(fact.subject)}"

    def _tell_conflict(self, fact: Fact, as_read: Package, source_wins: bool) -> Finding:
        key, subject = self._key_of(fact), self._rename(fact.subject)
        place = Place(key=key) if key else Place(node=self.stored.relative(fact.subject))
        made = self.history[fact.revision - 1]
        story = (
            f"{self._name(fact)} was corrected from {self._quote(self.said, fact.slot())} to "
            f"{self._quote(self.stored, fact.slot())} by {made.author} on {made.time[:10]}, in revision {made.number} "
            f"({made.message[:_SHOWN]})."
        )
        if subject.startswith(_GONE):
            story += f" The {self.source} no longer has what that was said of."
        else:
            story += f" The {self.source} now says {self._quote(as_read, (subject, fact.property))}."
        if source_wins:
            return info("correction-undone", f"{story} That correction is undone, as --revise says.", place)
        cure = f"Add --revise to let the {self.source} win, or make the two agree."
        return violation("correction-conflict", f"{story} {cure}", place)

    def _quote(self, package: Package, slot: Slot) -> str:
        texts = sorted(as_typed(package, value, self.vocabulary)[:_SHOWN] for value in _values(package, slot))
        return some((f"'{text}'" for text in texts), 5) or "nothing"


def _values(package: Package, slot: Slot) -> frozenset[Term]:
    return frozenset(package.graph.objects(*slot))


def _list_keys(package: Package) -> dict[Slot, str]:
    fields = list_fields(package)
    return {(node, field.key.property): field.name for field in fields for node in holders(package, field)}


def _find_unlinked(package: Package) -> set[str]:
    return set(package.graph.all_subjects()) - package.graph.reachable(package.iri)


def tell_overwritten(corrections: Corrections, history: Sequence[Revision], package: Package) -> Iterator[Finding]:
    """A graph that is sent whole is taken as it is, so it may undo corrections."""
    undone = (
        fact
        for fact in corrections.facts
        if not fact.added <= _values(package, fact.slot()) or fact.removed & _values(package, fact.slot())
    )
    for made in (history[number - 1] for number in sorted({fact.revision for fact in undone})):
        message = (
            f"This graph does not have all that {made.author} corrected on {made.time[:10]}, in revision "
            f"{made.number} ({made.message[:_SHOWN]}). That is undone."
        )
        yield info("correction-undone", message)
