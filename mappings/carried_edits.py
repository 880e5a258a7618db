"""Bringing an imported package's carried description into line with a correction of its graph.

The producer's MODS says more than we map, so it is patched and not written anew. MODS is written from the graph
before and after, and what differs between those two is done to the producer's.
"""

import re
from collections.abc import Iterator

from lxml import etree

from ..base.findings import Remedy, some, warning
from ..base.xml import BadXmlError, Element, parse_xml
from ..model import Finding, Literal, Package, Place
from ..model.namespaces import BF, MG, RDFS
from ..vocab import Vocabulary
from . import carried
from .engine.kinds import Terms
from .engine.table_writer import Writer
from .engine.xml_text import declarations
from .mods_patches import MODS, patch_other, patch_primary, plain_text
from .namespaces import NAMESPACES
from .tables.mods import primary_table
from .writing.mods_writer import ModsWriter

_DUBLIN_CORE = ("{http://purl.org/dc/elements/1.1/}", "{http://purl.org/dc/terms/}")
_OWN_ID = "dmdSec-corrected"
_SHORTEST_TOLD = 4  # characters: a code such as a language's says little by itself


def mods_from_graph(package: Package, vocabulary: Vocabulary) -> bytes:
    """In the form that is nearest to the carried description: that of KB's tables, or of a catalogue's record."""
    writer, primary = Writer(Terms(package, vocabulary)), package.graph.node(package.iri, MG.description)
    root = {**declarations({"mods": NAMESPACES["mods"]}), "version": "3.7"}
    is_kbs = 'LABEL="Primary"' in (package.graph.text(primary, MG.xml) or "")
    if is_kbs and primary != package.below("sections", _OWN_ID):
        writer.element("mods:mods", primary_table(package), package.instance, root)
    else:
        ModsWriter(writer).write(root)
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
        # A section that the schemas refuse in part is kept twice: as it came, and as it is exported.
        as_it_came, valid = (_parse_sections(after, nodes, name) for name in (MG.xml, MG.validXml))
    except BadXmlError:  # which validation tells in the graph's own terms
        return []
    for name, sections in ((MG.xml, as_it_came), (MG.validXml, valid)):
        as_they_were = {node: etree.tostring(element) for node, element in sections.items()}
        _patch_mods(after, sections, old, new)
        for names, was, now in _simple_changes(before, after, vocabulary):
            _patch_dublin_core(list(sections.values()), names, was, now)
        for node, element in sections.items():
            if etree.tostring(element) != as_they_were[node]:
                graph.replace(node, name, Literal(etree.tostring(element, encoding="unicode")))

    exported = {node: element for node, element in (as_it_came | valid).items() if not graph.value(node, MG.leftOut)}
    primary = graph.node(after.iri, MG.description)
    has_mods = primary in exported and exported[primary].find(f".//{MODS}mods") is not None
    if exported and not has_mods and (primary is None or primary in nodes):
        _add_own_section(after, new)
    replaced = {text for text in _texts(old) - _texts(new) if len(text) >= _SHORTEST_TOLD}
    return list(_leftovers(after, exported, replaced))


def _parse_sections(package: Package, nodes: list[str], name: str) -> dict[str, Element]:
    return {node: parse_xml(text.encode(), huge=True) for node in nodes if (text := package.graph.text(node, name))}


def _patch_mods(after: Package, sections: dict[str, Element], old: Element, new: Element) -> None:
    graph = after.graph
    wholes = graph.subjects(MG.describedBy, after.work or "")
    of_whole = {section for division in wholes for section in graph.nodes(division, MG.section)}
    for node, section in sections.items():
        theirs = section.find(f".//{MODS}mods")
        if theirs is not None and graph.has(after.iri, MG.description, node):
            patch_primary(old, new, theirs)
        elif theirs is not None and node in of_whole:
            patch_other(old, new, theirs)


def _add_own_section(package: Package, mods: Element) -> None:
    """A description in another standard has no place for most of what can be corrected."""
    data = carried.shell("xmlData", {}, [etree.tostring(mods, encoding="unicode")])
    wrap = carried.shell("mdWrap", {"MDTYPE": "MODS", "LABEL": "Primary"}, [data])
    node = package.below("sections", _OWN_ID)
    package.graph.remove(node)
    carried.carry(package, node, carried.shell("dmdSec", {"ID": _OWN_ID}, [wrap]), 0)
    package.graph.describe(package.iri, {MG.section: node})
    package.graph.replace(package.iri, MG.description, node)


def _texts(root: Element) -> set[str]:
    return {plain_text(element) for element in root.iter("*") if not len(element)}


def _simple_changes(
    before: Package, after: Package, vocabulary: Vocabulary
) -> Iterator[tuple[tuple[str, ...], str, str | None]]:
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
    languages = [Terms(package, vocabulary) for package in (before, after)]
    old, new = ([terms.notation(term) for term in terms.package.graph.nodes(work, BF.language)] for terms in languages)
    changes += ((("language",), (code, None)) for code in old if code not in new)
    return ((names, was, now) for names, (was, now) in changes if was and was != now)


def _patch_dublin_core(sections: list[Element], names: tuple[str, ...], was: str, now: str | None) -> None:
    """Only the first that has it: later sections describe parts."""
    tags = [namespace + name for namespace in _DUBLIN_CORE for name in names]
    found = next(
        (e for section in sections for e in section.iter(*tags) if plain_text(e) == " ".join(was.split())), None
    )
    parent = None if found is None else found.getparent()
    if found is not None and now:
        found.text = now
    elif found is not None and parent is not None:
        parent.remove(found)


def _leftovers(package: Package, sections: dict[str, Element], replaced: set[str]) -> Iterator[Finding]:
    for node, element in sections.items():
        if texts := sorted(_texts(element) & replaced):
            message = (
                f"The producer's description still has {some(map(repr, texts), 3)} in a place that is not mapped, and "
                "the aip carries it."
            )
            remedy = Remedy("update", "If it is wrong there too, change the section's mg:xml with `metsgraph update`.")
            yield warning("carried-differs", message, Place(node=package.relative(node)), remedy=remedy)
