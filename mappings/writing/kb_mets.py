"""KB's METS: the numbered sections that tie the tables together."""

from ...model import Package
from ...model.fuller_facts import as_delivered
from ...model.namespaces import MG, PREMIS
from ...model.profiles import METS_SUFFIX
from ...vocab import Vocabulary
from ..engine.kinds import Terms
from ..engine.rows import Embedded, Table
from ..engine.xml_text import declarations
from ..namespaces import NAMESPACES
from ..tables import premis
from ..tables.mets import DIV, FILE, HEADER, KB_ROOT, KB_SCHEMAS, LOCATION, STRUCT_MAP
from .sections import Document

_LINKS = (("DMDID", "dmdSec", MG.describedBy), ("ADMID", "techMD", MG.representation))
_OBJECT = "mdWrap[@MDTYPE='PREMIS:OBJECT']/xmlData/premis:object"
_REPRESENTATION = Table("mets", [Embedded(_OBJECT, premis.KB_REPRESENTATION, PREMIS.Representation)])
_LISTED = Table("mets", [*FILE.rows, *LOCATION.rows])
_FILE = Table("mets", [Embedded(_OBJECT, premis.KB_FILE, PREMIS.File)])


def mets_document(package: Package, vocabulary: Vocabulary) -> bytes:
    return _KbDocument(Terms(as_delivered(package), vocabulary)).build()


def files_by_use(package: Package) -> dict[str | None, list[str]]:
    groups: dict[str | None, list[str]] = {}
    for file in package.files():
        groups.setdefault(package.graph.node(file, MG.use), []).append(file)
    return groups


class _KbDocument(Document):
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
