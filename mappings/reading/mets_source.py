"""A METS document that is about to be read: what kind it is, and its sections by ID."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from lxml import etree

from ...base.findings import violation
from ...base.text import nfc
from ...base.xml import XML_ID, BadXmlError, Element, parse_xml
from ...model import PROFILES, Finding, InputError, Place, Profile
from ...model.profiles import METS_SUFFIX, STORABLE_ID
from ..carried import METS, REFERENCES, XLINK_HREF
from ..engine.table_reader import PendingNode
from ..namespaces import NAMESPACES, local_name, qualified
from ..tables.mets import KB_PROFILE, KB_SCHEMAS
from ..tables.mets2 import SECTION_USES
from .mets2_reader import METS_2, convert_to_version_1

_EARLY_HREF = "{http://www.w3.org/TR/xlink}href"  # as older docWorks writes it
# METS leaves STATUS open. E-ARK says SUPERSEDED, and Archivematica original-superseded and deleted.
_OUTDATED = re.compile("super[sc]eded|deleted|obsolete|deprecated|replaced|outdated")
_UPDATES = ("update", "updated")


@dataclass(eq=False)
class Section:
    id: str
    element: Element
    contents: list[Element]
    node: str | None = None  # in the graph, once some of it is carried
    is_mapped: bool = False
    is_superseded: bool = False  # it is history: carried, and not read
    images: list[PendingNode] = field(default_factory=list[PendingNode])  # of the pages that refer to it
    entities: list[str] = field(default_factory=list[str])  # the nodes that were read from it

    @property
    def tag(self) -> str:
        return local_name(self.element.tag)

    @property
    def status(self) -> str:
        return self.element.get("STATUS", "").strip().lower()

    @property
    def kind(self) -> str | None:
        """Of its metadata, such as MODS."""
        return next((child.get("OTHERMDTYPE") or child.get("MDTYPE") for child in self.element.iterchildren("*")), None)


def parse_mets(data: bytes, name: str) -> Element:
    try:
        root = parse_xml(data)
    except BadXmlError as error:
        raise InputError(f"{name} line {error.line} cannot be read as XML: {error}.") from error
    if root.tag not in (f"{METS}mets", f"{METS_2}mets"):
        wrapped = list(root.iter(f"{METS}mets", f"{METS_2}mets"))  # as OAI-PMH delivers it
        if len(wrapped) != 1:
            raise InputError(f"{name} is not one METS document: its root element is {root.tag}.")
        return wrapped[0]
    return root


def recognise_profile(root: Element) -> Profile:
    """A delivery with one wrong attribute is still a delivery, so that its fault is found."""
    signs = (
        root.get("TYPE") == "SIP",
        root.get("ID", "").endswith(METS_SUFFIX),
        KB_SCHEMAS["mets"] in root.get(qualified("xsi:schemaLocation"), ""),
        root.find(f"{METS}dmdSec/{METS}mdWrap[@LABEL='Primary']") is not None,
    )
    if root.get("PROFILE") != KB_PROFILE and (root.get("TYPE") == "AIP" or sum(signs) < 3):
        return PROFILES["core"]
    paths = (
        "mets:dmdSec[1]/*/*/mods:mods/mods:genre[. = 'issue']",
        "mets:structMap/mets:div/mets:div[@TYPE = 'issue']",
    )
    return PROFILES["kb-newspaper" if root.xpath(" | ".join(paths), namespaces=NAMESPACES) else "kb-monograph"]


def id_of(root: Element) -> str:
    """The OBJID; where that cannot be an id as it stands, one that the same document always gets."""
    stated = nfc(root.get("OBJID", "").strip())
    if STORABLE_ID.fullmatch(stated):
        return stated
    if stated:
        digest = hashlib.sha256(stated.encode()).hexdigest()[:8]
        return f"{re.sub(r'[^0-9A-Za-z_.:-]+', '-', stated).strip('-')[:150]}-{digest}"
    parts = (f"{e.tag}{sorted(e.items())}{(e.text or '').strip()}" for e in root.iter("*"))
    return f"mets-{hashlib.sha256(''.join(parts).encode()).hexdigest()[:16]}"


def _list_wrapped(section: Element) -> list[Element]:
    holders = (data for wrap in section for data in wrap if data.tag == f"{METS}xmlData")
    return [child for data in holders for child in data if isinstance(child.tag, str)]


class Source:
    def __init__(self, root: Element, name: str) -> None:
        if root.tag == f"{METS_2}mets":
            convert_to_version_1(root)
        for pointer in root.iter(f"{METS}FLocat", f"{METS}mdRef", f"{METS}mptr"):
            if _EARLY_HREF in pointer.attrib and XLINK_HREF not in pointer.attrib:
                pointer.set(XLINK_HREF, pointer.attrib.pop(_EARLY_HREF))
        self.root, self.name = root, name
        self.sections: list[Section] = []
        self._by_id: dict[str, list[Section]] = {}  # an amdSec's ID stands for all that is in it
        self._index(root, [])
        self._mark_superseded()

    def _index(self, parent: Element, groups: list[str]) -> None:
        for element in parent.iterchildren(f"{METS}*"):
            name, stated = local_name(element.tag), element.get("ID", "").strip()
            if name in ("amdSec", "mdSec"):
                self._index(element, [*groups, stated])
            elif name in SECTION_USES:
                is_usable = XML_ID.fullmatch(stated) and stated not in self._by_id
                wrapped = _list_wrapped(element)
                self.sections.append(
                    Section(stated if is_usable else f"section-{len(self.sections) + 1}", element, wrapped)
                )
                for key in filter(None, (stated, *groups)):
                    self._by_id.setdefault(key, []).append(self.sections[-1])

    def _mark_superseded(self) -> None:
        """By their own STATUS, or by a later one of their kind for the same division that calls itself an update."""
        for section in self.sections:
            section.is_superseded = bool(_OUTDATED.search(section.status))
        if not any(section.status in _UPDATES for section in self.sections):
            return
        for division in self.root.iter(f"{METS}div"):
            versions: dict[tuple[str, str | None], list[Section]] = {}
            for section in self.referred(division):
                if section.status in ("original", *_UPDATES):
                    versions.setdefault((section.tag, section.kind), []).append(section)
            for alike in versions.values():
                alike.sort(key=lambda section: (section.status in _UPDATES, section.element.get("CREATED", "")))
                for section in alike[:-1]:
                    section.is_superseded = alike[-1].status in _UPDATES

    def referred(self, element: Element) -> list[Section]:
        words = f"{element.get('DMDID', '')} {element.get('ADMID', '')}".split()
        return list(dict.fromkeys(section for word in words for section in self._by_id.get(word, ())))

    def structures(self) -> list[Element]:
        return [*self.root.iterfind(f"{METS}structMap"), *self.root.iterfind(f"{METS}structSec/{METS}structMap")]

    def check_references(self) -> Iterator[Finding]:
        """lxml's validator does not."""
        ids = Counter(element.get("ID") for element in self.root.iter(f"{METS}*"))
        inner: set[str] | None = None  # of embedded metadata, which is rarely pointed at
        for element in self.root.iter(f"{METS}*"):
            for name, value in element.items():
                if name == "ID" and ids[value] > 1:
                    yield violation("id-twice", f"The ID '{value}' is used more than once.", self._place(element))
                elif name == "FILEID" or name in REFERENCES:
                    for word in value.split():
                        if word in ids:
                            continue
                        inner = inner or set(etree.XPath("//@ID | //@xmlID")(self.root))
                        if word not in inner:
                            message = f"{name} '{word}' points at nothing."
                            yield violation("reference-dangling", message, self._place(element))

    def _place(self, element: Element) -> Place:
        return Place(self.name, line=element.sourceline)
