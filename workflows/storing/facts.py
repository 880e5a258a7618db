"""The descriptive facts and rights of two states of a package, compared as its files are."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from typing import Any

from ...base.findings import page_ranges, some
from ...base.xml import BadXmlError, parse_xml
from ...ingest.description.graph_paths import KEYS, NUMBER
from ...ingest.description.in_graph import as_typed, list_slots
from ...mappings.access.periods import describe_access
from ...mappings.access.rules import read_periods
from ...mappings.carried_edits import descriptive_sections, mods_from_graph
from ...mappings.namespaces import local_name
from ...model import Package, Term, terms
from ...model.comparison import FileChanges
from ...model.graph import lexical
from ...model.namespaces import BF, DCT, MG, PREMIS, RDF, RDFS, SCHEMA, SKOS, compact
from ...vocab import Vocabulary
from ..decisions.alignment import align_pages, is_file_or_page
from ..decisions.derived import derived_slots
from ..decisions.likeness import are_similar, list_chapter_pages
from ..decisions.sequences import list_pages
from .statements import list_other_rights, rights_in

# What lies beyond one of these links goes by this name, unless it has a key of its own.
_GROUPS = {
    BF.subject: "subjects",
    BF.identifiedBy: "identifiers",
    BF.editionEnumeration: "edition",
    BF.genreForm: "genre",
    BF.note: "notes",
    BF.title: "title",
    BF.hasPart: "parts",
    BF.partOf: "host",
    DCT.isPartOf: "host",
    BF.reproductionOf: "originals",
    BF.provisionActivity: "publication",
    BF.usageAndAccessPolicy: "conditions of access",
    BF.contribution: "creators",
    PREMIS.policy: "preservation_level",
}
_WORKINGS = (RDF.type, MG.order, MG.languageOrder, MG.noteType, MG.identifierType, MG.section, PREMIS.identifier)
# These only tell what a node is, which its keys say already.
_KINDS = {
    *(("creators", BF.role, role) for role in (terms.PUBLISHER, terms.SUPPLIER)),
    *(("host", BF.genreForm, genre) for genre in (terms.PROJECT, terms.NEWSPAPER)),
}
_NAME_PARTS = (SCHEMA.familyName, SCHEMA.givenName, SCHEMA.name)
_MAIN = (RDFS.label, RDF.value, BF.mainTitle)
# A page may lose its label or its type without anything being forgotten. Access has a warning of its own.
_NOT_COUNTED = ("pages.label", "pages.type", "date_inferred", "parts.date_inferred", "access")
_NAMES_SHOWN = 6
_MOST_COMPARED = 50  # values on either side

_Facts = dict[str, list[str]]


@dataclass(frozen=True)
class FactChange:
    name: str  # a key of the description without its numbers, such as `creators.uri`; or `rights`
    before: list[str]
    after: list[str]
    lost: list[str] = field(default_factory=list[str])  # the values that nothing has taken the place of

    @property
    def verb(self) -> str:
        return "removed" if not self.after else "changed" if self.before else "added"


@dataclass(frozen=True)
class FactChanges:
    revision: int | None = None  # that the new facts were compared with; none for a new package
    changes: list[FactChange] = field(default_factory=list[FactChange])

    def __str__(self) -> str:
        names = {change.name for change in self.changes}
        shown = [each for each in self.changes if "." not in each.name or each.name.partition(".")[0] not in names]
        if self.revision is None:
            return f"a new package: {some((each.name.partition('.')[0] for each in shown), 3 * _NAMES_SHOWN) or 'none'}"
        shown.sort(key=lambda change: change.name != "rights")  # so that it is never among those that are only counted
        by_verb = {verb: [each.name for each in shown if each.verb == verb] for verb in ("changed", "added", "removed")}
        parts = [f"{some(names, _NAMES_SHOWN)} {verb}" for verb, names in by_verb.items() if names]
        return f"against revision {self.revision}: {'; '.join(parts) or 'unchanged'}"

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


def compare_facts(before: Package | None, after: Package, files: FileChanges, vocabulary: Vocabulary) -> FactChanges:
    old, new = _list_facts(before, vocabulary) if before else {}, _list_facts(after, vocabulary)
    if before:
        pages = align_pages(before, after, {old.iri: new.iri for old, new in (*files.kept, *files.changed)})
        for name, was, now in _compare_pages(before, after, pages, vocabulary):
            old[name], new[name] = was, now
        if _list_carried_xml(before) != _list_carried_xml(after):
            for facts, package in ((old, before), (new, after)):
                for name, text in _list_unmapped(package, vocabulary, facts):
                    facts.setdefault(name, []).append(text)
        if old["rights"] == new["rights"]:  # the same words may have come to mean something else
            for facts, package in ((old, before), (new, after)):
                facts["access"].append(describe_access(read_periods(package)))
    names = (name for name in dict.fromkeys((*old, *new)) if old.get(name, []) != new.get(name, []))
    changes = [FactChange(name, old.get(name, []), new.get(name, []), _find_lost(name, old, new)) for name in names]
    return FactChanges(files.revision, changes)


def _find_lost(name: str, old: _Facts, new: _Facts) -> list[str]:
    before, after = old.get(name, []), new.get(name, [])
    gone, come = list(Counter(before) - Counter(after)), list(Counter(after) - Counter(before))
    if name in _NOT_COUNTED or (name.startswith("capture") and after):
        return []
    if len(after) < len(before):
        unlike = [
            text
            for text in gone[:_MOST_COMPARED]
            if not any(are_similar(text, other) for other in come[:_MOST_COMPARED])
        ]
        return unlike or gone
    # A value that begins with its page or its creator is lost if that one is still there, and now has none.
    owners = {text.partition(": ")[0] for text in before if name.startswith("pages.")}
    owners.update(new.get("creators", ()) if name.startswith("creators.") else ())
    owners.difference_update(text.partition(": ")[0] for text in after)
    return [text for text in gone if text.partition(": ")[0] in owners]


def _show(package: Package, value: Term, vocabulary: Vocabulary) -> str:
    """A producer's word is shown as our term for it."""
    return as_typed(
        package, (isinstance(value, str) and package.graph.node(value, SKOS.closeMatch)) or value, vocabulary
    )


def _list_facts(package: Package, vocabulary: Vocabulary) -> _Facts:
    graph, facts = package.graph, _Facts()
    keys = {slot: key.key.name.replace(f".{NUMBER}.", ".") for slot, key in list_slots(package, with_pages=False)}
    derived, seen = (
        {slot for stage in derived_slots(package, vocabulary) for slot in stage} - keys.keys(),
        {package.iri},
    )

    def walk(node: str | None, group: str, owner: str = "") -> None:
        if node is None or node in seen or is_file_or_page(graph, node):
            return
        seen.add(node)
        is_named = group.endswith("creators") and graph.value(node, RDFS.label) is not None
        owner = graph.text(node, BF.agent, RDFS.label) or owner if graph.has(node, RDF.type, BF.Contribution) else owner
        for link in sorted(graph.properties(node).keys() - {*_WORKINGS, *(_NAME_PARTS if is_named else ())}):
            inner = group or _GROUPS.get(link, "")
            inner = "contents.creators" if (group, link) == ("contents", BF.contribution) else inner
            for value in (
                *graph.nodes(node, link),
                *sorted(v for v in graph.objects(node, link) if not isinstance(v, str)),
            ):
                if isinstance(value, str) and value in graph and not graph.has(value, RDF.type, MG.ForeignTerm):
                    walk(value, "" if link == BF.instanceOf else inner, owner)
                elif (group, link, value) in _KINDS and (node, link) not in keys:
                    continue
                elif (node, link) not in derived or is_named:
                    is_main = link in _MAIN or not group
                    own = f"{inner}.{compact(link).rpartition(':')[2]}" if not is_main else inner or compact(link)
                    text = _show(package, value, vocabulary)
                    facts.setdefault(keys.get((node, link), own), []).append(
                        text if is_main or not owner else f"{owner}: {text}"
                    )

    walk(package.work, "")
    chapters = list(_list_chapters(package))
    walk(package.instance, "")
    for chapter, pages in chapters:
        title = graph.text(chapter, RDFS.label) or _show(
            package, graph.node(chapter, MG.divisionType) or "", vocabulary
        )
        facts.setdefault("contents.pages", []).append(f"{title}: {pages}")
        walk(graph.node(chapter, MG.describedBy), "contents")
    for representation in package.representations():
        for level in graph.nodes(representation, PREMIS.policy):
            walk(level, _GROUPS[PREMIS.policy])
    for capture in graph.instances(MG.Capture):
        walk(capture, "capture")
    facts["capture.date"] = [lexical(time)[:10] for _, time in graph.pairs(MG.captureTime)]
    facts.update((name, sorted(set(facts[name]))) for name in list(facts) if name.startswith("capture"))
    facts["rights"] = sorted(map(str, rights_in(package, vocabulary)))
    facts["access"] = list_other_rights(package)
    return facts


def _list_chapters(package: Package) -> Iterator[tuple[str, str]]:
    """In the order of reading, each with its pages."""
    graph, numbers = package.graph, dict[Term, int]()
    pending, seen = graph.nodes(package.iri, MG.structMap)[::-1], set[str]()
    while pending:
        if (node := pending.pop()) in seen or graph.has(node, RDF.type, MG.Page):
            continue
        seen.add(node)
        pending += graph.nodes(node, MG.division)[::-1]
        if pages := list_chapter_pages(package, node):
            numbers = numbers or {page: number for number, page in enumerate(list_pages(package), 1)}
            yield node, page_ranges(numbers[page] for page in pages if page in numbers)


def _compare_pages(
    before: Package, after: Package, pages: dict[str, str], vocabulary: Vocabulary
) -> Iterator[tuple[str, list[str], list[str]]]:
    """Of the pages that both have, those that differ. The others come and go with their files."""
    for key in (key for key in KEYS.values() if key.start == MG.Page):
        sides: tuple[list[str], list[str]] = [], []
        for old, new in pages.items():
            values = [
                (package, package.graph.value(page, key.property)) for package, page in ((before, old), (after, new))
            ]
            if values[0][1] != values[1][1]:
                for side, (package, value) in zip(sides, values, strict=True):
                    if value:
                        side.append(
                            f"page {after.graph.text(new, MG.imageNumber)}: {_show(package, value, vocabulary)}"
                        )
        yield key.name.replace(f".{NUMBER}.", "."), *sides


def _list_carried_xml(package: Package) -> list[str]:
    return [package.graph.text(node, MG.xml) or "" for node in descriptive_sections(package)]


def _list_unmapped(package: Package, vocabulary: Vocabulary, facts: _Facts) -> list[tuple[str, str]]:
    """What an imported description says beyond the graph, such as an abstract, by the names of its elements."""
    if not (sections := _list_carried_xml(package)):
        return []
    mapped = {text for _, text in _read_leaves(mods_from_graph(package, vocabulary))}.union(*facts.values())
    return [(name, text) for xml in sections for name, text in _read_leaves(xml.encode()) if text not in mapped]


def _read_leaves(xml: bytes) -> list[tuple[str, str]]:
    with suppress(BadXmlError):  # which validation reports
        leaves = (each for each in parse_xml(xml, huge=True).iter("*") if not len(each) and (each.text or "").strip())
        return [(f"<{local_name(each.tag)}>", " ".join((each.text or "").split())) for each in leaves]
    return []
