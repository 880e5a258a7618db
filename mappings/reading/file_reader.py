"""Reading a fileSec."""

import re
from typing import NamedTuple
from urllib.parse import quote, unquote

from ...base.findings import violation
from ...base.text import NOT_XML, nfc
from ...base.xml import Element
from ...model import Literal, Place, terms
from ...model.graph import literal
from ...model.namespaces import MG, PREMIS, RDF, REL
from ..carried import METS, XLINK_HREF
from ..engine.rows import Node
from ..engine.table_reader import PendingNode, Reader
from ..namespaces import qualified
from ..tables import mets
from ..tables.mets2 import LISTED
from .file_uses import FileUses, find_media_type
from .mets_source import Section, Source
from .premis_reader import Objects
from .remainder import Remainder

_FIXITY = Node(".", PREMIS.fixity, PREMIS.Fixity, (), "fixity/{n}")
_LOCATION_TYPES = LISTED["LOCTYPE"].split()
_PLAIN_ATTRIBUTES = frozenset(("LOCTYPE", "OTHERLOCTYPE", XLINK_HREF, qualified("xlink:type")))
_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
# What the schema is sure to take as a URI.
_PLAIN_ADDRESS = re.compile(r"([A-Za-z]+://[\w.-]*(:[0-9]+)?/|urn:[\w:]*|file:)?([\w./~+,=&?()!-]|%[0-9A-Fa-f]{2})+")


def path_in_package(location: Element) -> str | None:
    return path_of_href(location.get(XLINK_HREF, ""), location.get("LOCTYPE", "URL"))


def path_of_href(href: str, location_type: str) -> str | None:
    """Nothing for an address, or for a path that leads out of the package."""
    href = href.strip()
    if href.startswith("file:"):
        text = unquote(re.sub(r"^file:(//(?=[^/])|/+(?=\./))?", "", href))
    elif _SCHEME.match(href):
        return None
    else:
        text = (unquote(href) if location_type == "URL" else href).replace("\\", "/")
    parts = [part for part in text.split("/") if part not in ("", ".")]
    return None if text.startswith("/") or ".." in parts or NOT_XML.search(text) else "/".join(parts) or None


class _Group(NamedTuple):
    """What the files of a fileGrp have from it."""

    node: PendingNode | None  # KB's groups are not kept, since they follow from the uses
    id: str
    uses: tuple[str, ...]  # its own first, then those of the groups around it


class FileReader:
    def __init__(self, source: Source, reader: Reader, remainder: Remainder, objects: Objects) -> None:
        self.source, self.reader, self.remainder, self.objects = source, reader, remainder, objects
        self.package = reader.terms.package
        self.files: list[PendingNode] = []
        self.groups: list[PendingNode] = []
        self.by_id: dict[str, PendingNode] = {}
        self.referred: dict[PendingNode, list[Section]] = {}
        self._checksums: dict[PendingNode, PendingNode] = {}
        self._iris: set[str] = set()
        self._uses = FileUses(reader.terms)
        self._group_uses: dict[PendingNode, str] = {}
        for section in source.root.iterfind(f"{METS}fileSec"):
            self._read_group(section, None, ())
        for group, word in self._group_uses.items():
            group.add(MG.use, self._uses.of_group(word))

    def _read_group(self, element: Element, outer: PendingNode | None, uses: tuple[str, ...]) -> None:
        own_use, has_files = element.get("USE", "").strip(), element.find(f"{METS}file") is not None
        uses, draft = (own_use, *uses) if own_use else uses, None
        if not self.reader.exact and (has_files or element.tag == f"{METS}fileGrp"):
            draft = PendingNode(self.package.below("groups", len(self.groups) + 1))
            self.groups.append(draft)
            draft.add(RDF.type, MG.FileGroup)
            draft.add(MG.order, literal(len(self.groups)))
            draft.add(MG.outerGroup, outer and outer.iri)
            if uses:
                self._group_uses[draft] = uses[0]
            xml = self.reader.open(element, deep=False)
            self.reader.take(xml, "USE")
            self.remainder.element(xml, draft)
        group = _Group(draft, element.get("ID", ""), uses)
        for child in element.iterchildren(f"{METS}file", f"{METS}fileGrp"):
            if child.tag == f"{METS}file":
                self._read_file(child, group, None)
            else:  # METS lets a group hold files or groups, and not both
                self._read_group(child, outer if has_files else draft, uses)

    def _read_file(self, element: Element, group: _Group, main: PendingNode | None) -> None:
        reader, children = self.reader, list(element.iterchildren("*"))
        locations = [child for child in children if child.tag == f"{METS}FLocat"]
        href = locations[0].get(XLINK_HREF, "").strip() if locations else ""
        name, iri = self._name_file(element, locations)
        draft = PendingNode(iri, line=element.sourceline)
        self.files.append(draft)
        draft.add(RDF.type, PREMIS.File)
        draft.add(MG.order, literal(len(self.files)))
        draft.add(MG.fileName if name else MG.location, literal(name or href or None))
        draft.add(MG.fileGroup, group.node and group.node.iri)
        draft.add(REL.isp, main and main.iri)

        xml = reader.open(element, deep=False)
        reader.read(mets.FILE_FACTS if reader.exact else mets.FILE_FACTS_BUT_USE, xml, draft)
        self._checksums[draft] = reader.read(mets.FIXITY, xml, PendingNode(row=_FIXITY, line=element.sourceline))
        if not reader.exact:
            words = [word for word in (reader.take(xml, "USE"), *group.uses[:1]) if word]
            folder = (name or href).rpartition("/")[0].rpartition("/")[2]
            draft.add(MG.use, self._uses.of_file(words, [*group.uses[1:], folder], find_media_type(draft), group.id))
        mapped = [f"{METS}file", f"{METS}stream"]
        if len(locations) == 1 and self._read_location(locations[0], draft, name):
            mapped.append(f"{METS}FLocat")
        self.remainder.element(xml, draft, [child for child in children if child.tag not in mapped])
        self._note_sections(element, draft)
        self.by_id.setdefault(element.get("ID", "").strip(), draft)
        known_as = {element.get("ID"), element.get("OWNERID"), href, name, (name or href).rpartition("/")[2]}
        for key in filter(None, known_as):
            self.objects.by_name[key] = None if key in self.objects.by_name else draft
        if len(children) > len(locations):
            self._read_parts(element, group, draft)

    def _read_parts(self, element: Element, group: _Group, draft: PendingNode) -> None:
        for number, stream in enumerate(element.iterchildren(f"{METS}stream"), 1):
            draft.add(REL.inc, self._read_stream(stream, draft, number))
        for child in element.iterchildren(f"{METS}file"):
            self._read_file(child, group, draft)

    def _name_file(self, element: Element, locations: list[Element]) -> tuple[str | None, str]:
        """Its name in the package, if it has one of its own, and its IRI."""
        name = next(filter(None, map(path_in_package, locations)), None)
        wanted = nfc(name or element.get("ID") or "file")
        iri = self.package.below("files", wanted)
        if name and iri in self._iris:
            finding = violation("file-name-twice", "Two files have this name.", self.reader.place(element))
            self.reader.findings.append(finding)
            return self._name_file(element, [])
        if iri in self._iris:
            iri = self.package.below("files", f"{wanted}~{len(self.files)}")
        self._iris.add(iri)
        return name, self.package.below("files", name) if name and name != wanted else iri

    def _read_location(self, location: Element, file: PendingNode, name: str | None) -> bool:
        """Whether the graph now has all that it says. Any other FLocat is carried, which costs far more."""
        href, kind = location.get(XLINK_HREF, ""), location.get("LOCTYPE")
        if name and (self.reader.exact or (href.strip(), kind) == (f"file:{quote(name)}", "URL")):
            return True
        is_plain = _PLAIN_ATTRIBUTES.issuperset(location.keys()) and kind in _LOCATION_TYPES and not len(location)
        if self.reader.exact or not is_plain or not _PLAIN_ADDRESS.fullmatch(href):
            return False
        file.add(MG.locationType, Literal(f"{kind} {location.get('OTHERLOCTYPE', '')}".strip()))
        if name and href != name:
            file.add(MG.href, Literal(href))
        return True

    def _read_stream(self, stream: Element, file: PendingNode, number: int) -> PendingNode:
        part = PendingNode(f"{file.iri}/streams/{number}", line=stream.sourceline)
        part.add(RDF.type, PREMIS.Bitstream)
        part.add(MG.order, literal(number))
        self.remainder.element(self.reader.open(stream, deep=False), part, link=MG.carried)
        part.values.pop(MG.xmlId, None)
        self._note_sections(stream, part)
        return part

    def _note_sections(self, element: Element, draft: PendingNode) -> None:
        self.referred[draft] = self.source.referred(element)
        for section in self.referred[draft]:
            self.objects.owners.setdefault(section, []).append(draft)

    def merge_checksums(self) -> None:
        """After PREMIS has been read. The one that METS gives is the newest, unless PREMIS has it last already."""
        for draft, stated in self._checksums.items():
            others, value = draft.drafts(PREMIS.fixity), stated.text(RDF.value)
            if value:
                kind = stated.text(RDF.type)
                alike = [other for other in others if kind in (None, other.text(RDF.type))]
                same = [other for other in others if other.text(RDF.value) == value and other in alike][-1:]
                if (alike and not same and kind) or (self.reader.exact and others and same != others[-1:]):
                    message = "The file's CHECKSUM and CHECKSUMTYPE are not those of its newest checksum in PREMIS."
                    self.reader.findings.append(
                        violation("values-disagree", message, Place(self.reader.file, line=draft.line))
                    )
                draft.values[PREMIS.fixity] = [*(other for other in others if other not in same), *(same or [stated])]
            for fixity in draft.drafts(PREMIS.fixity):
                fixity.values.setdefault(RDF.type, [terms.UNKNOWN_HASH])
            if draft.values.get(MG.fileName):
                _drop_plain_identifier(draft)


def _drop_plain_identifier(file: PendingNode) -> None:
    """A filepath that is the file's name says nothing more, and is written again by itself."""
    stated = file.drafts(PREMIS.identifier)
    if len(stated) == 1 and stated[0].values == {
        MG.identifierType: [terms.FILE_PATH],
        RDF.value: [Literal(file.text(MG.fileName) or "")],
    }:
        del file.values[PREMIS.identifier]
