"""METS 2: the archival METS in the form of the newer version, so that the two never say different things."""

import re
from collections.abc import Iterable, Mapping

from lxml import etree

from ...base.xml import Element, parse_xml
from ...model import Package
from ...model.namespaces import MG, STORED_BASE
from ...vocab import Vocabulary
from .. import schemas
from ..carried import METS, XLINK_HREF
from ..engine.kinds import Terms
from ..engine.xml_text import Output, attribute, attributes, declarations
from ..namespaces import ARCHIVAL, NAMESPACES, OTHER_VERSIONS, local_name, qualified
from ..tables.mets2 import FROM_LINKS, OUTER_USES, RETIRED_SECTIONS, SECTION_USES
from .aip import ADMINISTRATIVE, ArchivalMets

_DECLARED = {**ARCHIVAL, "mets": OTHER_VERSIONS["mets2"]}
_PREFIXES = {namespace: prefix for prefix, namespace in _DECLARED.items()}
_PREFIXES["http://www.w3.org/XML/1998/namespace"] = "xml"
_XLINK = f"{{{NAMESPACES['xlink']}}}"
_DIV, _FILE, _GROUP, _POINTER = (METS + name for name in ("div", "file", "fileGrp", "fptr"))
_LOCATED = ("FLocat", "mdRef", "mptr")
_DECLARATION = re.compile(r' xmlns:([^\s=]+)="([^"]*)"')


def mets2_document(package: Package, vocabulary: Vocabulary, base: str = STORED_BASE) -> bytes:
    archival = ArchivalMets(Terms(package, vocabulary, base))
    root = parse_xml(archival.build(), huge=True)
    if root.find(f"{METS}structLink") is not None:
        _point_at_pages(root, archival)
        _link_by_id(root)
    return _Converter(root).write()


def _point_at_pages(root: Element, archival: ArchivalMets) -> None:
    """METS 2 has no structLink, so each chapter gets the sequence of its pages' images."""
    graph = archival.graph
    by_id = {division.get("ID"): division for division in _find_all(root, "structMap", _DIV)}
    divisions = {node: by_id[id] for (kind, node), id in archival.ids.items() if kind == "div" and id in by_id}
    images = {file.get("ID") for file in _find_all(root, "fileSec", _FILE) if "image/" in file.get("MIMETYPE", "")}
    pages = [page for page in archival.package.pages() if page in divisions]
    places = {page: _list_places(divisions[page], images) for page in pages}
    for node, division in divisions.items():
        covered = set(graph.objects(node, MG.covers))
        of_children = {page for child in graph.nodes(node, MG.division) for page in graph.objects(child, MG.covers)}
        if covered <= of_children:
            continue
        reached = {place["FILEID"] for place in _list_places(division, images)}
        own = [places[page] for page in pages if page in covered and places[page]]
        lacking = [each[0] for each in own if reached.isdisjoint(place["FILEID"] for place in each)]
        if lacking:
            pointer = etree.Element(_POINTER, {FROM_LINKS: "true"})
            sequence = etree.SubElement(pointer, f"{METS}seq")
            for place in lacking:
                etree.SubElement(sequence, f"{METS}area", place)
            first_child = division.find(_DIV)
            division.insert(len(division) if first_child is None else division.index(first_child), pointer)


def _find_all(root: Element, section: str, tag: str) -> list[Element]:
    return [element for each in root.iterfind(METS + section) for element in each.iter(tag)]


def _list_places(division: Element, images: set[str | None]) -> list[dict[str, str]]:
    """What it points at, images first. A page may be a stretch of one file for the whole book."""
    pointers = [pointer for pointer in division.iter(_POINTER, f"{METS}area") if pointer.get("FILEID")]
    pointers.sort(key=lambda pointer: pointer.get("FILEID") not in images)
    names = ("FILEID", "BEGIN", "END", "BETYPE")
    return [{name: value for name, value in pointer.items() if name in names} for pointer in pointers]


def _link_by_id(root: Element) -> None:
    """A div has no xlink:label in METS 2."""
    divisions = [division for division in _find_all(root, "structMap", _DIV) if division.get("ID")]
    ids = {division.get(key): division.get("ID", "") for key in (f"{_XLINK}label", "ID") for division in divisions}
    ids.pop(None, None)
    for tag, names, mark in (("smLink", ("from", "to"), ""), ("smLocatorLink", ("href",), "#")):
        for link in _find_all(root, "structLink", METS + tag):
            for name in names:
                if target := ids.get(link.get(_XLINK + name, "").removeprefix("#")):
                    link.set(_XLINK + name, mark + target)


class _Converter:
    """It writes text, since moving an element in lxml rewrites the prefixes that `xsi:type` values depend on."""

    def __init__(self, root: Element) -> None:
        self.root, self.out = root, Output()
        self.groups = [group for group in _find_all(root, "fileSec", _GROUP) if group.find(_FILE) is not None]
        # Groups do not nest and are never empty, so a pointer at such a group goes to those that were in it.
        self.heirs = {
            group.get("ID"): [inner.get("ID", "") for inner in group.iter(_GROUP) if inner in self.groups]
            for group in _find_all(root, "fileSec", _GROUP)
        }

    def write(self) -> bytes:
        root, out = self.root, self.out
        root.set(qualified("xsi:schemaLocation"), schemas.locations("mets2", "mods", "premis3", "mix"))
        out.start("mets:mets", attributes(declarations(_DECLARED)) + _convert_attributes(root))
        self._write_all(root.iterfind(f"{METS}metsHdr"))
        self._write_metadata()
        if self.groups:
            with out.element("mets:fileSec"):
                for group in self.groups:
                    self._write_group(group)
        with out.element("mets:structSec"):
            self._write_all(root.iterfind(f"{METS}structMap"))
        out.end()
        return out.document()

    def _write_metadata(self) -> None:
        root, out = self.root, self.out
        with out.element("mets:mdSec"):
            self._write_sections(root.findall(f"{METS}dmdSec"), {"USE": "DESCRIPTIVE"})
            for holder in root.iterfind(f"{METS}amdSec"):
                sections = list(holder.iterchildren(*(METS + name for name in ADMINISTRATIVE)))
                self._write_sections(sections, {"ID": holder.get("ID"), "USE": "ADMINISTRATIVE"})
            if retired := list(root.iterchildren(*(METS + name for name in RETIRED_SECTIONS))):
                self._write_retired(retired)

    def _write_sections(self, sections: list[Element], values: Mapping[str, str | None]) -> None:
        if sections:
            with self.out.element("mets:mdGrp", values):
                for section in sections:
                    section.set("USE", SECTION_USES[local_name(section.tag)])
                    self._write(section, "md")

    def _write_retired(self, sections: list[Element]) -> None:
        """Only these can link to a page that has no file, and say what kind of link it is."""
        out, taken = self.out, {element.get("ID") for element in self.root.iter("*")}
        with out.element("mets:mdGrp", {"USE": "METS1"}):
            for number, section in enumerate(sections, 1):
                name = local_name(section.tag)
                section_id = f"{name}{number:03}"
                while section_id in taken:
                    section_id += "_"
                with (
                    out.element("mets:md", {"ID": section_id, "USE": name.upper()}),
                    out.element("mets:mdWrap", {"MDTYPE": "METS", "MDTYPEVERSION": "1"}),
                    out.element("mets:xmlData"),
                ):
                    out.splice(_as_text(section))

    def _write_group(self, group: Element) -> None:
        outer = [each.get("USE", "") for each in group.iterancestors(_GROUP)]
        if any(outer):
            group.set(OUTER_USES, " | ".join(filter(None, outer)))
        self.out.start("mets:fileGrp", _convert_attributes(group))
        self._write_all(group.iterchildren(_FILE))
        self.out.end()

    def _write_all(self, elements: Iterable[Element]) -> None:
        for element in elements:
            if not str(element.tag).startswith(METS):
                self.out.splice(_as_text(element))
            elif element.tag == _POINTER and (heirs := self.heirs.get(element.get("FILEID", ""))) is not None:
                for heir in heirs:
                    element.set("FILEID", heir)
                    self._write(element, "fptr")
                    element.attrib.pop("ID", "")
            else:
                self._write(element, local_name(element.tag))

    def _write(self, element: Element, name: str) -> None:
        if not len(element):
            self.out.leaf(f"mets:{name}", element.text or "", _convert_attributes(element))
            return
        self.out.start(f"mets:{name}", _convert_attributes(element))
        if name == "xmlData":
            for content in element:
                self.out.splice(_as_text(content))
        else:
            self._write_all(element)
        self.out.end()


def _convert_attributes(element: Element) -> str:
    tag, values = local_name(element.tag), dict(element.items())
    if references := f"{values.pop('DMDID', '')} {values.pop('ADMID', '')}".split():
        values["MDID"] = " ".join(dict.fromkeys(references))
    for name in ("LOCTYPE", "MDTYPE", "ROLE", "TYPE"):
        other = values.pop(f"OTHER{name}", None)
        if other and values.get(name, "OTHER") == "OTHER":
            values[name] = other
    values.pop("TRANSFORMBEHAVIOR", None)
    if tag in _LOCATED:
        address, fragment = values.get(XLINK_HREF, ""), values.pop("XPTR", None)
        values["LOCREF"] = f"{address}#{fragment}" if fragment else address
    if tag in (*_LOCATED, "div"):
        values = {name: value for name, value in values.items() if not name.startswith(_XLINK)}
    written = ""
    for number, (name, value) in enumerate(values.items(), 1):
        namespace, _, plain = name.lstrip("{").rpartition("}")
        prefix = _PREFIXES.get(namespace, f"ns{number}")
        if namespace and namespace not in _PREFIXES:
            written += attribute(f"xmlns:{prefix}", namespace)
        written += attribute(f"{prefix}:{plain}" if namespace else plain, value)
    return written


def _as_text(element: Element) -> str:
    """Without the declarations that the root has already."""
    text = etree.tostring(element, encoding="unicode", with_tail=False)
    if not isinstance(element.tag, str):
        return text

    def keep_needed(declaration: re.Match[str]) -> str:
        prefix, namespace = declaration.groups()
        is_unused = prefix == "mets" and "mets:" not in text
        return "" if is_unused or _DECLARED.get(prefix) == namespace else declaration[0]

    start, end, rest = text.partition(">")
    return _DECLARATION.sub(keep_needed, start) + end + rest
