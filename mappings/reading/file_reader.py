"""Reading a fileSec."""

import re
from pathlib import PurePosixPath
from urllib.parse import quote, unquote

from ...base.findings import violation
from ...base.text import NOT_XML, nfc
from ...base.xml import Element
from ...model import Literal, Place, terms
from ...model.graph import literal
from ...model.namespaces import MG, PREMIS, RDF, REL
from ..carried import METS, XLINK_HREF
from ..engine.kinds import notation
from ..engine.rows import Node
from ..engine.table_reader import PendingNode, Reader
from ..namespaces import local_name
from ..tables import mets
from .mets_source import Section, Source
from .premis_reader import Objects
from .remainder import Remainder

_FIXITY = Node(".", PREMIS.fixity, PREMIS.Fixity, (), "fixity/{n}")


def path_in_package(location: Element) -> str | None:
    """Nothing for an address, or for a path that leads out of the package."""
    href = location.get(XLINK_HREF, "").strip()
    is_url = location.get("LOCTYPE", "URL") == "URL" or href.startswith("file:")
    path = re.sub(r"^file:(//(?=[^/])|/+(?=\./))?", "", href)
    path = PurePosixPath(
        (unquote(path) if is_url else path).replace("\\", "/") if not href.startswith("file:") else unquote(path)
    )
    is_elsewhere = path.is_absolute() or ".." in path.parts or re.match(r"(?!file:)[A-Za-z][A-Za-z0-9+.-]*:", href)
    return None if is_elsewhere or not path.parts or NOT_XML.search(str(path)) else str(path)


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
        for section in source.root.iterfind(f"{METS}fileSec"):
            self._group(section, None)

    def _group(self, element: Element, use: str | None) -> None:
        use, group = element.get("USE", "").strip() or use, None
        has_files = element.find(f"{METS}file") is not None
        if not self.reader.exact and (has_files or (element.get("ID") and local_name(element.tag) == "fileGrp")):
            xml, group = (
                self.reader.open(element, deep=False),
                PendingNode(self.package.below("groups", len(self.groups) + 1)),
            )
            self.groups.append(group)
            self.reader.take(xml, "USE")
            group.add(RDF.type, MG.FileGroup)
            group.add(MG.order, literal(len(self.groups)))
            group.add(MG.use, use and notation("file-use").read(use, self.reader.terms))
            self.remainder.element(xml, group)
        for child in element.iterchildren(f"{METS}file", f"{METS}fileGrp"):
            if local_name(child.tag) == "file":
                self._file(child, group, None)
            else:
                self._group(child, use)

    def _file(self, element: Element, group: PendingNode | None, main: PendingNode | None) -> None:
        reader, children = self.reader, list(element.iterchildren("*"))
        locations = [child for child in children if child.tag == f"{METS}FLocat"]
        href = locations[0].get(XLINK_HREF, "").strip() if locations else ""
        name = next(filter(None, map(path_in_package, locations)), None)
        if name and self.package.below("files", nfc(name)) in self._iris:
            reader.findings.append(violation("file-name-twice", "Two files have this name.", reader.place(element)))
            name = None
        wanted = nfc(name or element.get("ID") or "file")
        iri = self.package.below(
            "files", wanted if self.package.below("files", wanted) not in self._iris else f"{wanted}~{len(self.files)}"
        )
        self._iris.add(iri)
        draft = PendingNode(self.package.below("files", name) if name else iri, line=element.sourceline)
        self.files.append(draft)
        draft.add(RDF.type, PREMIS.File)
        draft.add(MG.order, literal(len(self.files)))
        draft.add(MG.fileName if name else MG.location, literal(name or href or None))
        draft.add(MG.fileGroup, group and group.iri)
        draft.add(REL.isp, main and main.iri)

        xml = reader.open(element, deep=False)
        reader.read(mets.FILE_FACTS, xml, draft)
        self._checksums[draft] = reader.read(mets.FIXITY, xml, PendingNode(row=_FIXITY, line=element.sourceline))
        if group and MG.use not in draft.values:
            draft.add(MG.use, *group.values.get(MG.use, ()))
        is_ours = (
            len(locations) == 1
            and name
            and (reader.exact or (href, locations[0].get("LOCTYPE")) == (f"file:{quote(name)}", "URL"))
        )
        mapped = ("file", "stream", *["FLocat"] * bool(is_ours))
        self.remainder.element(xml, draft, (child for child in children if local_name(child.tag) not in mapped))
        self._own(element, draft)
        self.by_id.setdefault(element.get("ID", "").strip(), draft)
        known_as = {element.get("ID"), element.get("OWNERID"), href, name, (name or href).rpartition("/")[2]}
        for key in filter(None, known_as):
            self.objects.by_name[key] = None if key in self.objects.by_name else draft
        for number, stream in enumerate(element.iterchildren(f"{METS}stream"), 1):
            part = PendingNode(f"{draft.iri}/streams/{number}", line=stream.sourceline)
            part.add(RDF.type, PREMIS.Bitstream)
            part.add(MG.order, literal(number))
            self.remainder.element(reader.open(stream, deep=False), part, link=MG.carried)
            part.values.pop(MG.xmlId, None)
            self._own(stream, part)
            draft.add(REL.inc, part)
        for child in element.iterchildren(f"{METS}file"):
            self._file(child, group, draft)

    def _own(self, element: Element, draft: PendingNode) -> None:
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
