"""Bringing an imported package's carried description into line with a correction of its graph.

The producer's MODS says more than we map, so it is patched and not written anew. The table tells what to patch: it
writes MODS from the graph before and after, and what differs between those two is done to the producer's.
"""

import re
from collections.abc import Iterator
from copy import deepcopy

from lxml import etree

from ..base.findings import some, warning
from ..base.xml import BadXmlError, Element, parse_xml
from ..model import Finding, Literal, Package, Place
from ..model.namespaces import BF, MG, RDFS
from ..vocab import Vocabulary
from . import carried
from .engine.kinds import Terms
from .engine.table_writer import Writer
from .engine.xml_text import declarations
from .namespaces import NAMESPACES, local_name
from .tables.mods import primary_table

_MODS = f"{{{NAMESPACES['mods']}}}"
_DUBLIN_CORE = ("{http://purl.org/dc/elements/1.1/}", "{http://purl.org/dc/terms/}")
_CONTAINERS = ("originInfo", "physicalDescription", "location", "holdingSimple", "copyInformation", "part")
_REPLACED_WHOLE = ("language", "role", "genre", "subject")  # their other words and addresses are of the old value
_FIRST_IN_PARENT = ("physicalLocation",)
_OWN_ID = "dmdSec-corrected"


def mods_from_graph(package: Package, vocabulary: Vocabulary) -> bytes:
    """Whatever description the package carries."""
    writer = Writer(Terms(package, vocabulary))
    root = {**declarations({"mods": NAMESPACES["mods"]}), "version": "3.7"}
    writer.element("mods:mods", primary_table(package), package.instance, root)
    return writer.out.document()


def descriptive_sections(package: Package) -> list[str]:
    graph = package.graph
    sections = graph.nodes(package.iri, MG.section) if package.profile.is_lenient else []
    return [node for node in sections if re.match(r"<([\w.-]+:)?dmdSec\b", graph.text(node, MG.xml) or "")]


def follow_description(before: Package, after: Package, vocabulary: Vocabulary) -> list[Finding]:
    """Changes the carried XML of `after`, except where the correction itself has."""
    graph = after.graph
    nodes = [n for n in descriptive_sections(after) if graph.value(n, MG.xml) == before.graph.value(n, MG.xml)]
    documents = [mods_from_graph(package, vocabulary) for package in (before, after)] if nodes else []
    if len(set(documents)) < 2:
        return []
    try:
        old, new = (parse_xml(document, huge=True, bare=True) for document in documents)
        sections = {node: element for node in nodes if (element := carried.parsed(graph, node)) is not None}
    except BadXmlError:  # which validation tells in the graph's own terms
        return []
    as_they_were = {node: etree.tostring(element) for node, element in sections.items()}

    primary = graph.node(after.iri, MG.description)
    theirs = sections[primary].find(f".//{_MODS}mods") if primary in sections else None
    if theirs is not None:
        _patch(old, new, theirs)
    elif sections and (primary is None or primary in nodes):
        _add_own_section(after, new)
    for names, was, now in _simple_changes(before, after):
        _patch_dublin_core(list(sections.values()), names, was, now)
    for node, element in sections.items():
        if etree.tostring(element) != as_they_were[node]:
            graph.replace(node, MG.xml, Literal(etree.tostring(element, encoding="unicode")))
    return list(_leftovers(after, sections, _texts(old) - _texts(new)))


def _add_own_section(package: Package, mods: Element) -> None:
    """A description in another standard has no place for most of what can be corrected."""
    data = carried.shell("xmlData", {}, [etree.tostring(mods, encoding="unicode")])
    wrap = carried.shell("mdWrap", {"MDTYPE": "MODS", "LABEL": "Primary"}, [data])
    node = package.below("sections", _OWN_ID)
    package.graph.remove(node)
    carried.carry(package, node, carried.shell("dmdSec", {"ID": _OWN_ID}, [wrap]), 0)
    package.graph.describe(package.iri, {MG.section: node})
    package.graph.replace(package.iri, MG.description, node)


def _text(element: Element) -> str:
    return " ".join(" ".join(element.itertext()).split())


def _texts(root: Element) -> set[str]:
    return {_text(element) for element in root.iter("*") if not len(element)}


def _words(element: Element) -> set[str]:
    return set(re.findall(r"\w+", _text(element).casefold()))


def _kind(element: Element) -> tuple[object, ...]:
    return element.tag, element.get("type"), element.get("point")


def _patch(old: Element, new: Element, theirs: Element) -> None:
    """Do to the children of `theirs` what turned those of `old` into those of `new`."""
    added, unclaimed, gone = list(new), list(theirs.iterchildren("*")), list[Element]()
    for child in old:
        same = next((other for other in added if etree.tostring(other) == etree.tostring(child)), None)
        if same is None:
            gone.append(child)
            continue
        added.remove(same)
        match = _counterpart(child, unclaimed)
        if match is not None and _words(match) == _words(child):
            unclaimed.remove(match)
    for child in gone:
        successors = (other for other in added if _kind(other) == _kind(child))
        successor = max(successors, key=lambda other: len(_words(other) & _words(child)), default=None)
        match = _counterpart(child, unclaimed)
        if match is None:
            continue
        if successor is not None:
            added.remove(successor)
        if _text(match) == _text(child) or len(match):  # one text may hold both family and given name
            unclaimed.remove(match)
        _change(child, successor, match)
    for child in added:
        _insert(deepcopy(child), theirs, [other.tag for other in child.itersiblings()])


def _counterpart(ours: Element, candidates: list[Element]) -> Element | None:
    """The producer's element that was read as this one: by its words, or else as the only one of its kind."""
    named = [other for other in candidates if other.tag == ours.tag and other.getparent() is not None]
    words = _words(ours)

    def likeness(other: Element) -> tuple[bool, bool, int, int]:
        theirs = _words(other)
        return words <= theirs, _kind(other) == _kind(ours), len(words & theirs), -len(theirs - words)

    best = max((other for other in named if words & _words(other)), key=likeness, default=None)
    alike = [other for other in named if _kind(other) == _kind(ours)]
    return alike[0] if best is None and len(alike) == 1 else best


def _change(old: Element, new: Element | None, theirs: Element) -> None:
    name, parent = local_name(old.tag), theirs.getparent()
    assert parent is not None
    if new is not None and name in _REPLACED_WHOLE:
        parent.replace(theirs, deepcopy(new))
    elif not len(old):
        _change_text(_text(old), new, theirs, parent)
    elif new is None and name not in _CONTAINERS:
        parent.remove(theirs)
    else:
        _patch(old, etree.Element(old.tag) if new is None else new, theirs)
        if not len(theirs):
            parent.remove(theirs)


def _change_text(was: str, new: Element | None, theirs: Element, parent: Element) -> None:
    now, stated = "" if new is None else new.text or "", _text(theirs)
    is_part_of_name = theirs.tag == f"{_MODS}namePart" and theirs.get("type") is None and was in stated
    theirs.text = stated.replace(was, now, 1).strip(" ,") if is_part_of_name else now
    theirs.attrib.pop("valueURI", None)
    if new is not None and not is_part_of_name and new.get("qualifier"):
        theirs.set("qualifier", new.get("qualifier", ""))
    if not theirs.text:
        parent.remove(theirs)
    for other in list(parent.iterchildren(f"{_MODS}displayForm", f"{_MODS}nonSort")):
        if other.tag == f"{_MODS}displayForm":
            other.text = (other.text or "").replace(was, now, 1)
        elif theirs.tag == f"{_MODS}title" and was.startswith(_text(other)) and not stated.startswith(was):
            parent.remove(other)  # it was read as the start of the title


def _insert(child: Element, parent: Element, later_tags: list[object]) -> None:
    """Some of MODS's elements have an order."""
    following = next((other for other in parent if other.tag in later_tags), None)
    if local_name(child.tag) in _FIRST_IN_PARENT:
        parent.insert(0, child)
    elif following is None:
        parent.append(child)
    else:
        following.addprevious(child)


def _simple_changes(before: Package, after: Package) -> Iterator[tuple[tuple[str, ...], str, str | None]]:
    """The names of Dublin Core's elements, with an old text and the new."""

    def change(node: str | None, *path: str) -> tuple[str | None, str | None]:
        return before.graph.text(node, *path), after.graph.text(node, *path)

    work = before.work
    creators = before.graph.nodes(work, BF.contribution)
    changes = [
        (("title",), change(work, BF.title, BF.mainTitle)),
        (("title",), change(before.iri, RDFS.label)),
        (("date", "issued", "created"), change(work, BF.originDate)),
        *((("creator", "contributor"), change(node, BF.agent, RDFS.label)) for node in creators),
    ]
    return ((names, was, now) for names, (was, now) in changes if was and was != now)


def _patch_dublin_core(sections: list[Element], names: tuple[str, ...], was: str, now: str | None) -> None:
    """Only the first that has it: later sections describe parts."""
    tags = [namespace + name for namespace in _DUBLIN_CORE for name in names]
    found = next((e for section in sections for e in section.iter(*tags) if _text(e) == " ".join(was.split())), None)
    parent = None if found is None else found.getparent()
    if found is not None and now:
        found.text = now
    elif found is not None and parent is not None:
        parent.remove(found)


def _leftovers(package: Package, sections: dict[str, Element], replaced: set[str]) -> Iterator[Finding]:
    for node, element in sections.items():
        if texts := sorted(_texts(element) & replaced - {""}):
            message = (
                f"The producer's description still has {some(map(repr, texts), 3)} in a place that is not mapped, and "
                "the aip carries it. If it is wrong there too, change the section's mg:xml with `metsgraph update`."
            )
            yield warning("carried-differs", message, Place(node=package.relative(node)))
