"""KB's METS: the tables for its own elements, and the numbered sections that tie the others together."""

from collections.abc import Iterator
from itertools import count

from lxml import etree

from ..model import InputError, Package
from ..model.namespaces import BF, DCT, MG, PREMIS, RDF, RDFS, SCHEMA
from ..model.profiles import METS_SUFFIX
from ..model.xml import Element
from ..vocab import Vocabulary
from . import mods
from .namespaces import NAMESPACES, qualified
from .premis import write_object
from .rows import CHECKSUM, FILE_URL, INTEGER, NEWEST, TIME, URI, Fixed, Node, Value, notation, standard_name
from .writer import Table, Writer, serialised

_KB = "http://www.kb.se/namespace"
_KB_SCHEMAS = {
    "mets": f"{_KB}/mets/kbse_mets_001.xsd",
    "mods": f"{_KB}/mods/kbse_mods_001.xsd",
    "premis": f"{_KB}/premis/kbse_premis_001.xsd",
    "mix": f"{_KB}/mix/kbse_mix20_001.xsd",
}

ROOT = Table(
    "mets",
    [
        Value("@OBJID", DCT.identifier),
        Value("@LABEL", RDFS.label),
        Fixed("@TYPE", "SIP"),
        Fixed("@PROFILE", f"{_KB}/mets/kbse_mets_profile_001.xml"),
        Fixed("@xsi:schemaLocation", " ".join(f"{NAMESPACES[prefix]} {url}" for prefix, url in _KB_SCHEMAS.items())),
        Value("metsHdr/@CREATEDATE", DCT.created, TIME),
        Value("metsHdr/@RECORDSTATUS", MG.recordStatus, notation("record-status")),
        Node(
            "metsHdr/agent",
            MG.participant,
            MG.Participant,
            [
                Value("@ROLE", MG.agentRole, notation("agent-role")),
                Fixed("@TYPE", "ORGANIZATION"),
                Node(".", BF.agent, BF.Organization, [Value("name", RDFS.label), Value("note", SCHEMA.sameAs, URI)]),
            ],
        ),
    ],
)

FILE = Table(
    "mets",
    [
        Value("@USE", MG.use, notation("file-use")),
        Node(".", DCT.format, DCT.FileFormat, [Value("@MIMETYPE", MG.mediaType)]),
        Value("@SIZE", PREMIS.size, INTEGER),
        Value("@CREATED", DCT.created, TIME),
        Node(
            ".",
            PREMIS.fixity,
            PREMIS.Fixity,
            [
                Value("@CHECKSUM", RDF.value, CHECKSUM),
                Value("@CHECKSUMTYPE", RDF.type, standard_name("hash-algorithm")),
            ],
            take=NEWEST,
        ),
        Value("FLocat[@LOCTYPE='URL'][@xlink:type='simple']/@xlink:href", MG.fileName, FILE_URL),
    ],
)

STRUCT_MAP = Table("mets", [Value("@TYPE", MG.structMapType, notation("structmap-type"))])

DIV = Table(
    "mets",
    [
        Value("@TYPE", MG.divisionType, notation("div-type")),
        Value("@ORDER", MG.orderNumber, INTEGER),
        Value("@ORDERLABEL", MG.orderLabel),
        Value("@LABEL", MG.divisionLabel, notation("div-label")),
    ],
)


def mets_document(package: Package, vocabulary: Vocabulary) -> bytes:
    return serialised(_Document(package, vocabulary).build())


def primary_table(package: Package) -> Table:
    if table := mods.PRIMARY.get(package.profile.name):
        return table
    raise InputError(f"The profile {package.profile.name} has no XML form. Export the package as turtle instead.")


def files_by_use(package: Package) -> dict[str | None, list[str]]:
    groups: dict[str | None, list[str]] = {}
    for file in package.files():
        groups.setdefault(package.graph.node(file, MG.use), []).append(file)
    return groups


def _child(parent: Element, name: str, **attributes: str) -> Element:
    return etree.SubElement(parent, qualified(name, "mets"), attributes)


class _Document:
    """The state of one export, so that two at once cannot touch each other's numbering."""

    def __init__(self, package: Package, vocabulary: Vocabulary) -> None:
        self.package, self.graph, self.vocabulary = package, package.graph, vocabulary
        self.writer = Writer(package.graph, vocabulary)
        self.root = etree.Element(qualified("mets:mets"), {"ID": package.id + METS_SUFFIX}, nsmap=NAMESPACES)
        self.counters: dict[str, Iterator[int]] = {}
        self.ids: dict[tuple[str, str | None], str] = {}  # by the kind of section and the node that it is about

    def build(self) -> Element:
        package = self.package
        self.writer.fill(self.root, ROOT, package.iri)
        _child(self.root[0], "metsDocumentID").text = package.id + METS_SUFFIX

        self.writer.fill(self._mods(package.work, LABEL="Primary"), primary_table(package), package.instance)
        self.writer.fill(self._mods(None, LABEL="Local"), mods.LOCAL, package.instance)
        for part in self._described_parts(package.iri, MG.structMap):
            if ("dmdSec", part) not in self.ids:
                self.writer.fill(_child(self._mods(part), "mods:relatedItem", type="constituent"), mods.PART, part)

        groups = files_by_use(package)
        administrative = self._section(self.root, "amdSec")
        for node in filter(None, (package.representation, *(file for files in groups.values() for file in files))):
            wrap = _child(self._section(administrative, "techMD", node), "mdWrap", MDTYPE="PREMIS:OBJECT")
            write_object(self.writer, _child(wrap, "xmlData"), node)

        file_section = self._section(self.root, "fileSec")
        for use, files in groups.items():
            group = self._section(file_section, "fileGrp")
            group.set("USE", self.vocabulary.notation(use) or "")
            for file in files:
                element = self.writer.fill(self._section(group, "file", file, digits=1), FILE, file)
                element.set("ADMID", self.ids["techMD", file])

        for structure in self.graph.nodes(package.iri, MG.structMap):
            self._divisions(self.writer.fill(self._section(self.root, "structMap"), STRUCT_MAP, structure), structure)
        return self.root

    def _section(self, parent: Element, name: str, about: str | None = None, digits: int = 3) -> Element:
        self.ids[name, about] = f"{name}{next(self.counters.setdefault(name, count(1))):0{digits}}"
        return _child(parent, name, ID=self.ids[name, about])

    def _mods(self, about: str | None, **label: str) -> Element:
        wrap = _child(self._section(self.root, "dmdSec", about), "mdWrap", MDTYPE="MODS", **label)
        return _child(_child(wrap, "xmlData"), "mods:mods")

    def _described_parts(self, parent: str, link: str) -> Iterator[str]:
        for division in self.graph.nodes(parent, link):
            yield from self.graph.nodes(division, MG.describedBy)
            yield from self._described_parts(division, MG.division)

    def _divisions(self, parent: Element, node: str) -> None:
        for division in self.graph.nodes(node, MG.division):
            element = self.writer.fill(self._section(parent, "div"), DIV, division)
            for attribute, section, link in (
                ("DMDID", "dmdSec", MG.describedBy),
                ("ADMID", "techMD", MG.representation),
            ):
                if target := self.graph.node(division, link):
                    element.set(attribute, self.ids[section, target])
            for file in self.graph.nodes(division, MG.file):
                _child(element, "fptr", FILEID=self.ids["file", file])
            self._divisions(element, division)
