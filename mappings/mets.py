"""KB's METS: the tables for its own elements, and the numbered sections that tie the others together."""

from collections.abc import Container, Generator, Iterator
from contextlib import contextmanager

from ..model import Package
from ..model.namespaces import BF, DCT, MG, PREMIS, RDF, RDFS, SCHEMA
from ..model.profiles import METS_SUFFIX
from ..vocab import Vocabulary
from . import mods, premis
from .kinds import CHECKSUM, CHECKSUM_TYPE, FILE_URL, INTEGER, TIME, URI, UTC_TIME, Terms, notation
from .namespaces import NAMESPACES
from .output import declarations
from .rows import NEWEST, Embedded, Fixed, Node, Table, Value
from .writer import Writer

_KB = "http://www.kb.se/namespace"
KB_PROFILE = f"{_KB}/mets/kbse_mets_profile_001.xml"
KB_SCHEMAS = {
    "mets": f"{_KB}/mets/kbse_mets_001.xsd",
    "mods": f"{_KB}/mods/kbse_mods_001.xsd",
    "premis": f"{_KB}/premis/kbse_premis_001.xsd",
    "mix": f"{_KB}/mix/kbse_mix20_001.xsd",
}

NAMES = Table("mets", [Value("@OBJID", DCT.identifier), Value("@LABEL", RDFS.label)])
KB_ROOT = Table("mets", [*NAMES.rows, Fixed("@TYPE", "SIP"), Fixed("@PROFILE", KB_PROFILE)])

STATE = Table(
    "mets",
    [Value("@CREATEDATE", DCT.created, TIME), Value("@RECORDSTATUS", MG.recordStatus, notation("record-status"))],
)
HEADER = Table(
    "mets",
    [
        *STATE.rows,
        Node(
            "agent+",
            MG.participant,
            MG.Participant,
            [
                Value("@ROLE", MG.agentRole, notation("agent-role"), default="OTHER"),
                Fixed("@TYPE", "ORGANIZATION"),
                Node(
                    ".",
                    BF.agent,
                    BF.Organization,
                    [Value("name", RDFS.label), Value("note", SCHEMA.sameAs, URI)],
                    "agent",
                ),
            ],
            "participants/{n}",
            needs=BF.agent,
        ),
    ],
)

# Archivematica's reader takes CREATEDATE for UTC whatever its offset, and refuses what then lies in the future.
ARCHIVAL_HEADER = Table("mets", [Value("@CREATEDATE", DCT.created, UTC_TIME), *HEADER.rows[1:]])
FIXITY = Table("mets", [Value("@CHECKSUM", RDF.value, CHECKSUM), Value("@CHECKSUMTYPE", RDF.type, CHECKSUM_TYPE)])
FILE_FACTS = Table(
    "mets",
    [
        Value("@USE", MG.use, notation("file-use")),
        Node(".", DCT.format, DCT.FileFormat, [Value("@MIMETYPE", MG.mediaType)], "#formats"),
        Value("@SIZE", PREMIS.size, INTEGER),
        Value("@CREATED", DCT.created, TIME),
    ],
)
FILE = Table("mets", [*FILE_FACTS.rows, Node(".", PREMIS.fixity, PREMIS.Fixity, FIXITY.rows, "fixity", take=NEWEST)])
LOCATION = Table("mets", [Value("FLocat[@LOCTYPE='URL'][@xlink:type='simple']/@xlink:href", MG.fileName, FILE_URL)])

STRUCT_MAP = Table("mets", [Value("@TYPE", MG.structMapType, notation("structmap-type")), Value("@LABEL", RDFS.label)])

_PLACE = [
    Value("@TYPE", MG.divisionType, notation("div-type")),
    Value("@ORDER", MG.orderNumber, INTEGER),
    Value("@ORDERLABEL", MG.orderLabel),
]
DIV = Table("mets", [*_PLACE, Value("@LABEL", MG.divisionLabel, notation("div-label"))])
TITLED_DIV = Table("mets", [*_PLACE, Value("@LABEL", RDFS.label)])


_LINKS = (("DMDID", "dmdSec", MG.describedBy), ("ADMID", "techMD", MG.representation))
_OBJECT = "mdWrap[@MDTYPE='PREMIS:OBJECT']/xmlData/premis:object"
_REPRESENTATION = Table("mets", [Embedded(_OBJECT, premis.KB_REPRESENTATION, PREMIS.Representation)])
_LISTED = Table("mets", [*FILE.rows, *LOCATION.rows])
_FILE = Table("mets", [Embedded(_OBJECT, premis.KB_FILE, PREMIS.File)])


def mets_document(package: Package, vocabulary: Vocabulary) -> bytes:
    return _Delivery(Terms(package, vocabulary)).build()


def primary_table(package: Package) -> Table:
    return mods.PRIMARY.get(package.profile.name, mods.GENERAL)


def files_by_use(package: Package) -> dict[str | None, list[str]]:
    groups: dict[str | None, list[str]] = {}
    for file in package.files():
        groups.setdefault(package.graph.node(file, MG.use), []).append(file)
    return groups


class Document:
    """What KB's METS and the archival one have in common."""

    def __init__(self, terms: Terms, taken: Container[str] = ()) -> None:
        self.terms, self.package, self.graph = terms, terms.package, terms.package.graph
        self.writer = Writer(terms)
        self.out = self.writer.out
        self.ids: dict[tuple[str, str | None], str] = {}  # by the kind of section and the node that it is about
        self._counts, self._taken = dict[str, int](), taken

    def new_id(self, name: str, about: str | None = None, digits: int = 3) -> str:
        while True:
            number = self._counts[name] = self._counts.get(name, 0) + 1
            if (found := name + str(number).zfill(digits)) not in self._taken:
                self.ids[name, about] = found
                return found

    @contextmanager
    def wrapped(self, name: str, section_id: str, kind: str, label: str | None = None) -> Generator[None]:
        self.out.start(f"mets:{name}", f' ID="{section_id}"')
        self.out.start("mets:mdWrap", f' MDTYPE="{kind}"' + (f' LABEL="{label}"' if label else ""))
        self.out.start("mets:xmlData")
        yield
        for _ in range(3):
            self.out.end()

    def descriptions(self) -> None:
        package, writer = self.package, self.writer
        with self.wrapped("dmdSec", self.new_id("dmdSec", package.work), "MODS", "Primary"):
            writer.element("mods:mods", primary_table(package), package.instance)
        if package.profile.delivery:
            with self.wrapped("dmdSec", self.new_id("dmdSec"), "MODS", "Local"):
                writer.element("mods:mods", mods.LOCAL, package.instance)
            for part in self._described_parts(package.iri, MG.structMap):
                if ("dmdSec", part) not in self.ids:
                    with self.wrapped("dmdSec", self.new_id("dmdSec", part), "MODS"), self.out.element("mods:mods"):
                        writer.element("mods:relatedItem", mods.PART, part, {"type": "constituent"})

    def _described_parts(self, parent: str, link: str) -> Iterator[str]:
        for division in self.graph.nodes(parent, link):
            yield from self.graph.nodes(division, MG.describedBy)
            yield from self._described_parts(division, MG.division)


class _Delivery(Document):
    def build(self) -> bytes:
        package, writer, out = self.package, self.writer, self.out
        with out.element("mets:mets", {**declarations(NAMESPACES), "ID": package.id + METS_SUFFIX}):
            writer.fill(KB_ROOT, package.iri)
            out.set("xsi:schemaLocation", " ".join(f"{NAMESPACES[prefix]} {url}" for prefix, url in KB_SCHEMAS.items()))
            with out.element("mets:metsHdr"):
                writer.fill(HEADER, package.iri)
                out.leaf("mets:metsDocumentID", package.id + METS_SUFFIX)
            self.descriptions()
            groups = files_by_use(package)
            with out.element("mets:amdSec", {"ID": self.new_id("amdSec")}):
                self._object(_REPRESENTATION, package.representation)
                for file in (file for files in groups.values() for file in files):
                    self._object(_FILE, file)
            with out.element("mets:fileSec", {"ID": self.new_id("fileSec")}):
                for use, files in groups.items():
                    with out.element("mets:fileGrp", {"ID": self.new_id("fileGrp"), "USE": self.terms.notation(use)}):
                        for file in files:
                            self._file(file)
            for structure in self.graph.nodes(package.iri, MG.structMap):
                with out.element("mets:structMap", {"ID": self.new_id("structMap")}):
                    writer.fill(STRUCT_MAP, structure)
                    self._divisions(structure)
        return out.document()

    def _object(self, table: Table, node: str | None) -> None:
        self.out.start("mets:techMD", f' ID="{self.new_id("techMD", node)}"')
        self.writer.fill(table, node)
        self.out.end()

    def _file(self, file: str) -> None:
        self.out.start("mets:file", f' ID="{self.new_id("file", file, digits=1)}"')
        self.writer.fill(_LISTED, file)
        self.out.set("ADMID", self.ids["techMD", file])
        self.out.end()

    def _divisions(self, node: str) -> None:
        for division in self.graph.nodes(node, MG.division):
            self.out.start("mets:div", f' ID="{self.new_id("div")}"')
            self.writer.fill(DIV, division)
            properties = self.graph.properties(division)
            for name, section, link in _LINKS:
                if link in properties and (target := self.graph.node(division, link)):
                    self.out.set(name, self.ids[section, target])
            for file in self.graph.nodes(division, MG.file):
                self.out.leaf("mets:fptr", "", f' FILEID="{self.ids["file", file]}"')
            if MG.division in properties:
                self._divisions(division)
            self.out.end()
