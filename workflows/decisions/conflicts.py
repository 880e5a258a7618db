"""A merge's facts in the user's terms: by the description's keys, and by the names of people and chapters."""

from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from ...base.findings import page_ranges, some
from ...ingest.description.in_graph import as_typed, name_slots
from ...model import Package, Place, Term
from ...model.namespaces import BF, MG, RDF, RDFS, SCHEMA, compact
from ...vocab import Vocabulary
from .corrections import Fact
from .derived import Slot
from .likeness import name_of
from .sequences import list_pages

_SHOWN = 200  # characters of a value
_FRAME = (RDF.type, MG.order, MG.noteType, MG.identifierType)
_WORDS = {
    MG.covers: "pages",
    MG.division: "contents",
    MG.structMap: "contents",
    BF.mainTitle: "title",
    BF.contribution: "creators",
    BF.subject: "subjects",
    BF.identifiedBy: "identifiers",
    RDFS.label: "text",
    SCHEMA.sameAs: "address",
}


class Conflict(NamedTuple):
    """A correction that the source contradicts. The values are quoted, as a message gives them."""

    fact: Fact
    name: str
    place: Place
    said: str
    corrected: str
    now: str  # what the source does, such as `now says 'x'`
    is_ended: bool  # the source has won


class Wording:
    """`names` leads from the nodes of `said` and `stored` to those of `source`."""

    def __init__(
        self, said: Package, stored: Package, source: Package, names: dict[str, str], vocabulary: Vocabulary
    ) -> None:
        self.said, self.stored, self.source, self.names, self.vocabulary = said, stored, source, names, vocabulary

    @cached_property
    def _keys(self) -> dict[Slot, str]:
        """As the source now numbers them, since that is where the user will look."""
        stored, new = name_slots(self.said) | name_slots(self.stored), name_slots(self.source)
        back = {name: node for node, name in self.names.items()}
        return stored | {(back[node], link): key for (node, link), key in new.items() if node in back}

    def choose_telling(self, facts: list[Fact]) -> list[Fact]:
        """Those that mean most to the user: the ones with keys, else any but a node's class, position and links."""

        def is_frame(fact: Fact) -> bool:
            is_link = any(value in self.stored.graph or value in self.said.graph for value in fact.added | fact.removed)
            return fact.property in _FRAME or (is_link and fact.property != MG.covers)

        plain = [fact for fact in facts if not is_frame(fact)]
        return [fact for fact in plain if fact.slot() in self._keys] or plain or facts

    def name(self, fact: Fact) -> str:
        if key := self._keys.get(fact.slot()):
            return key
        word = _WORDS.get(fact.property) or compact(fact.property).rpartition(":")[2]
        if entry := self._find_entry(fact.subject):
            return f"the {word} of {entry}"
        is_whole = fact.subject in (self.stored.iri, self.stored.work, self.stored.instance)
        return word if is_whole else f"the {word} of {self.stored.relative(fact.subject)}"

    def _find_entry(self, node: str) -> str | None:
        """The nearest person, chapter or page that the node belongs to."""
        for above in reversed(list(accumulate(node.split("/"), lambda path, step: f"{path}/{step}"))):
            for package in (self.said, self.stored):
                if name := name_of(package, above):
                    return f"'{name[:_SHOWN]}'"
                if package.graph.has(above, RDF.type, MG.Page):
                    return f"the scan that was page {package.graph.text(above, MG.imageNumber)}"
        return None

    def describe(self, fact: Fact, is_ended: bool, doubt: str | None) -> Conflict:
        key, subject = self._keys.get(fact.slot()), self.names.get(fact.subject, fact.subject)
        place = Place(key=key) if key else Place(node=self.stored.relative(fact.subject))
        said, corrected = (self._quote(each, fact.slot()) for each in (self.said, self.stored))
        if doubt:
            now = doubt
        elif subject in self.source.graph:
            now = f"now says {self._quote(self.source, (subject, fact.property))}"
        else:
            now = f"no longer has {self._find_entry(fact.subject) or 'what that was said of'}"
        return Conflict(fact, self.name(fact), place, said, corrected, now, is_ended)

    def _quote(self, package: Package, slot: Slot) -> str:
        values = package.graph.objects(*slot)
        if values and slot[1] == MG.covers:
            return f"'{page_ranges(n for n, page in enumerate(list_pages(package), 1) if page in values)}'"
        return (
            some((f"'{text[:_SHOWN]}'" for text in sorted(self._show(package, each) for each in values)), 5)
            or "nothing"
        )

    def _show(self, package: Package, value: Term) -> str:
        node = value if isinstance(value, str) else ""
        words = name_of(package, node) or package.graph.text(node, RDFS.label) or package.graph.text(node, RDF.value)
        return words or as_typed(package, value, self.vocabulary)
