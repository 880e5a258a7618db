"""Following `mptr` and `mdRef`: a package's METS and metadata files become one METS tree.

The trees are changed in place. What comes from another document gets the line of the pointer that led to it.
"""

import posixpath
from dataclasses import dataclass, field
from itertools import count

from lxml import etree

from ...base.errors import InputError
from ...base.findings import Finding, Place, info, some, violation, warning
from ...base.xml import BadXmlError, Element, parse_xml
from ...formats.containers.reader import Container
from ...formats.containers.sources import Sources
from .. import schemas
from ..carried import METS, REFERENCES, XLINK_HREF, as_text
from ..namespaces import qualified
from ..reading.mets_source import Source, parse_mets
from ..reading.pointers import names_a_file, points_at_host
from ..tables.eark import DATA, INNER, PREMIS_PATH, WHOLE_SECTION
from .locations import Locator, point_at
from .maps import Part, describe_whole, join_maps
from .own_eark import drop_frame, has_checksum, is_own_eark, is_projection, restore_aip

_DEEPEST = 20  # METS files that point at each other in a row
_LAST_LINE = 65535  # that libxml2 lets us set
_CHECKED = {schemas.SCHEMAS[name].namespace for name in schemas.GENERAL_SET}
_ID_ATTRIBUTES = ("ID", "FILEID", *REFERENCES, qualified("xlink:from"), qualified("xlink:to"), qualified("xlink:label"))
_FILE_FACTS = ("MIMETYPE", "SIZE", "CREATED", "CHECKSUM", "CHECKSUMTYPE")


@dataclass
class Joining:
    faults: list[Finding] = field(default_factory=list[Finding])  # as grave as they are in a delivery
    notices: list[Finding] = field(default_factory=list[Finding])
    missing: list[str] = field(default_factory=list[str])  # documents that should be in the package, and are not
    unlisted: list[str] = field(default_factory=list[str])  # that were read, and have no entry or checksum


def join_documents(root: Element, sources: Sources, container: Container | None) -> Joining:
    """Without a container, only what `sources` holds is followed. With one, `sources` gains what was read."""
    is_own = is_own_eark(root)
    joiner = _Joiner(Locator(sources, container), is_own)
    joiner.join(root, sources.name, 0)
    joiner.list_files(root)
    result = joiner.result
    result.notices += joiner.locator.findings
    if sources.linked and not is_own:
        describe_whole(root)
    if sources.linked:
        result.unlisted.append(sources.name)
        message = "These documents are read as parts of the package, and kept with its source."
        result.notices.append(info("documents-joined", message, *map(Place, sources.linked)))
    if sources.linked and joiner.unread:  # otherwise the reader tells of them
        message = f"The METS points at documents that were not read: {some(joiner.unread, 5)}."
        result.notices.append(warning("points-outside", message, Place(sources.name)))
    return result


class _Joiner:
    def __init__(self, locator: Locator, is_own: bool) -> None:
        self._is_own = is_own  # an E-ARK package that `pack` wrote
        self._absorbed: dict[str, Element] = {}  # its sections that the representation has too, by ID
        self._premis: Element | None = None  # which goes back into the representation's METS
        self.locator, self.result = locator, Joining()
        self.unread: list[str] = []
        self._visited, self._ids = {locator.sources.name}, set[str]()
        self._listed: set[str] = set()  # in a fileSec
        self._facts: dict[str, dict[str, str]] = {}  # that the pointers give of each document that is there

    def join(self, root: Element, name: str, depth: int) -> None:
        folder = posixpath.dirname(name)
        is_frame = self._is_own and not depth
        if self._is_own and depth == 1:
            restore_aip(root, self._premis)
        self._keep_ids_apart(root)
        for location in root.iterfind(f"{METS}fileSec//{METS}FLocat"):
            self._listed.add(self.locator.locate(location, folder) or "")
        for reference in list(root.iter(f"{METS}mdRef")):
            self._embed_metadata(reference, folder)
        parts: dict[str, Part] = {}
        for pointer in list(root.iter(f"{METS}mptr")):
            if points_at_host(pointer):
                self.unread.append(pointer.get(XLINK_HREF, "?"))
                continue
            target = self.locator.locate(pointer, folder)
            if target and target in parts:
                parts[target].pointers.append(pointer)
            elif target in self._visited:
                continue
            elif (data := self._read(pointer, target)) is not None and target:
                self._visited.add(target)
                if (inner := self._parse_part(data, target, depth + 1)) is not None:
                    parts[target] = _take_in(root, inner, pointer)
        if is_frame and INNER in parts:
            self._verify_frame(root)
            drop_frame(root, parts[INNER], self._absorbed)
        elif parts:
            self.result.notices += join_maps(root, list(parts.values()))

    def _verify_frame(self, root: Element) -> None:
        """Its documents are no files of the package, so they are verified here. The store keeps them."""
        stated = {name: self._facts.pop(name) for name in list(self._facts) if not name.startswith(DATA)}
        stated[INNER] = dict(next(root.iter(f"{METS}file")).items())
        for name, facts in stated.items():
            self.result.unlisted.append(name)
            if not has_checksum(self.locator.sources.linked[name], facts):
                message = "The document does not have the checksum that METS.xml gives. Ask for the package again."
                self.result.faults.append(violation("file-altered", message, Place(name)))

    def _read(self, pointer: Element, name: str | None) -> bytes | None:
        data = self.locator.read(name) if name else None
        if name and data is not None:
            facts = self._facts.setdefault(name, {})
            facts.update({key: value for key in _FILE_FACTS if (value := pointer.get(key))})
        else:
            self.unread.append(pointer.get(XLINK_HREF) or pointer.get("XPTR") or "?")
            if name and names_a_file(pointer):
                self.result.missing.append(name)
        return data

    def _parse_part(self, data: bytes, name: str, depth: int) -> Element | None:
        try:
            if depth > _DEEPEST:
                raise InputError(f"METS files point at each other past the limit of {_DEEPEST} in a row.")
            root = parse_mets(data, name)
        except InputError as error:
            self.result.faults.append(violation("xml-malformed", f"{error} What it lists was not read.", Place(name)))
            return None
        self.result.faults += schemas.check(root, name, schemas.GENERAL_SET)
        self.result.faults += Source(root, name).check_references()
        self.join(root, name, depth)
        return root

    def _embed_metadata(self, reference: Element, folder: str) -> None:
        """Only a whole XML document can take the place of its pointer. Any other file is still verified."""
        name, section = self.locator.locate(reference, folder), reference.getparent()
        if (data := self._read(reference, name)) is None or not name or section is None:
            return
        if self._is_own and is_projection(reference, data):
            self._absorbed[section.get("ID", "")] = section
            return
        if reference.get("XPTR") or section.find(f"{METS}mdWrap") is not None:
            return
        try:
            content = parse_xml(data, own_entities=True)
        except BadXmlError as error:
            if name.lower().endswith(".xml"):
                message = f"The metadata was not read, since it cannot be read as XML: {error}."
                self.result.faults.append(warning("xml-malformed", message, Place(name, line=error.line)))
            return
        self._facts[name].setdefault("MIMETYPE", "application/xml")
        is_section = reference.get("OTHERMDTYPE") == WHOLE_SECTION and content.tag == section.tag
        if etree.QName(content).namespace in _CHECKED and not is_section:
            self.result.faults += schemas.check(content, name, schemas.GENERAL_SET)
        if self._is_own and name == PREMIS_PATH:
            self._premis, self._absorbed[section.get("ID", "")] = content, section
        elif is_section:
            _set_lines(content, reference)
            section[:] = list(content)
            for inner in section.findall(f"{METS}mdRef"):
                self.locator.locate(inner, folder)
        else:
            _wrap(content, reference, section)

    def _keep_ids_apart(self, root: Element) -> None:
        """Each document has IDs of its own. Those that an earlier one has used get a number."""
        elements = list(root.iter(f"{METS}*"))
        own = {stated for element in elements if (stated := element.get("ID"))}
        renamed = {stated: self._new_id(stated, own) for stated in sorted(own & self._ids)}
        self._ids |= own
        for element in elements if renamed else ():
            for key in _ID_ATTRIBUTES:
                if value := element.get(key):
                    element.set(key, " ".join(renamed.get(word, word) for word in value.split()))
            if (href := element.get(XLINK_HREF, "")).startswith("#"):
                element.set(XLINK_HREF, f"#{renamed.get(href[1:], href[1:])}")

    def _new_id(self, stem: str, also_taken: set[str]) -> str:
        candidates = (f"{stem}-{number}" for number in count(len(self._visited)))
        found = next(each for each in candidates if each not in self._ids and each not in also_taken)
        self._ids.add(found)
        return found

    def list_files(self, root: Element) -> None:
        """A metadata file with a checksum becomes one of the package's files, so that it is checked and audited."""
        group = etree.Element(f"{METS}fileGrp", USE="Metadata")
        for name, facts in self._facts.items():
            if name in self._listed:
                continue
            if "CHECKSUM" not in facts:
                self.result.unlisted.append(name)
                continue
            file = etree.SubElement(
                group, f"{METS}file", {"ID": self._new_id(f"metadata-{len(group)}", set()), **facts}
            )
            point_at(etree.SubElement(file, f"{METS}FLocat"), name)
        if len(group):
            _only_child(root, "fileSec").append(group)


def _wrap(content: Element, reference: Element, section: Element) -> None:
    kept = ("ID", "MDTYPE", "OTHERMDTYPE", "MDTYPEVERSION", "LABEL", "MIMETYPE")
    wrap = etree.Element(f"{METS}mdWrap", {key: value for key in kept if (value := reference.get(key))})
    etree.SubElement(wrap, f"{METS}xmlData").append(content)
    _set_lines(wrap, reference)
    section.replace(reference, wrap)


def _only_child(root: Element, name: str) -> Element:
    found = root.find(METS + name)
    return etree.SubElement(root, METS + name) if found is None else found


def _set_lines(tree: Element, pointer: Element) -> None:
    line = pointer.sourceline or 0
    for element in tree.iter("*"):
        element.sourceline = line if line < _LAST_LINE else 0  # pyright: ignore[reportAttributeAccessIssue]


def _take_in(root: Element, inner: Element, pointer: Element) -> Part:
    """Move all but the header and the maps of an inner document into the outer one."""
    _set_lines(inner, pointer)
    source = Source(inner, "")
    descriptions = [section.id for section in source.sections if section.tag == "dmdSec"]
    for element in list(inner.iterchildren(*(METS + name for name in ("dmdSec", "amdSec", "mdSec", "behaviorSec")))):
        section = parse_xml(as_text(element).encode(), huge=True)  # keeps the prefixes that only an xsi:type uses
        _set_lines(section, pointer)
        root.append(section)
    for name in ("fileSec", "structLink"):
        for child in inner.findall(f"{METS}{name}/*"):
            _only_child(root, name).append(child)
    return Part([pointer], source.structures(), descriptions)
