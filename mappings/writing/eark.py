"""The documents of an E-ARK SIP: the package's METS, its metadata files, and the METS of its one representation."""

import uuid
from collections.abc import Generator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.metadata import version

from ...base.times import now
from ...model import Package
from ...model.namespaces import DCT, MG, RDFS
from ...vocab import Vocabulary
from .. import schemas
from ..engine.xml_text import Output, attributes, declarations
from ..namespaces import NAMESPACES
from ..tables.eark import CSIP, INNER, MODS_PATH, PREMIS_PATH, PROFILES, REPRESENTATION, SOFTWARE, projection_id
from .documents import mods_document
from .eark_metadata import describe_document
from .eark_representation import PackedFile, representation_documents

_GROUP = f"Representations/{REPRESENTATION}"
_NAMESPACES = {**{prefix: NAMESPACES[prefix] for prefix in ("mets", "xlink", "xsi")}, "csip": CSIP}


@dataclass(frozen=True)
class Party:
    name: str
    code: str | None = None  # that identifies it
    is_person: bool = False


@dataclass(frozen=True)
class Submission:
    version: str
    submitter: Party
    archivist: Party | None = None
    agreement: str | None = None
    created: str = field(default_factory=now)


def eark_documents(
    package: Package,
    vocabulary: Vocabulary,
    base: str,
    aip: bytes,
    files: Mapping[str, PackedFile],
    submission: Submission,
) -> dict[str, bytes]:
    """By their paths in the package. `files` are by their names in the graph."""
    frame = _Frame(submission, _choose_category(package))
    documents = {
        MODS_PATH: mods_document(package, vocabulary, base),
        **representation_documents(aip, frame.write_representation(), files, submission.created),
    }
    return {**documents, "METS.xml": frame.write_package(package, documents)}


def _choose_category(package: Package) -> str:
    """Of the content categories that both versions have."""
    if package.profile.delivery or (package.pages() and package.profile.name != "preservation"):
        return "Textual works – Print"  # noqa: RUF001
    kinds = {(package.graph.text(file, DCT.format, MG.mediaType) or "").partition("/")[0] for file in package.files()}
    if kinds == {"audio"}:
        return "Audio – Media-independent (digital)"  # noqa: RUF001
    return "Video – File-based and Physical Media" if kinds == {"video"} else "Mixed"  # noqa: RUF001


class _Frame:
    """What CSIP asks of each METS document."""

    def __init__(self, submission: Submission, category: str) -> None:
        self.submission, self.category = submission, category

    def write_package(self, package: Package, documents: Mapping[str, bytes]) -> bytes:
        out, group = Output(), _new_id()
        described, preserved = projection_id(documents[MODS_PATH]), _new_id()
        with self._write_document(out, package.id, package.graph.text(package.iri, RDFS.label)):
            self._write_section(out, "dmdSec", described, "MODS", MODS_PATH, documents[MODS_PATH])
            with out.element("mets:amdSec", {"ID": _new_id()}):
                self._write_section(out, "digiprovMD", preserved, "PREMIS", PREMIS_PATH, documents[PREMIS_PATH])
            with (
                out.element("mets:fileSec", {"ID": _new_id()}),
                out.element("mets:fileGrp", {"ID": group, "USE": _GROUP, "csip:CONTENTINFORMATIONTYPE": "MIXED"}),
                out.element("mets:file", {"ID": _new_id(), **self._describe(documents[INNER])}),
            ):
                out.leaf("mets:FLocat", "", attributes(_link(INNER)))
            with _write_map(out, package.id, {"DMDID": described, "ADMID": preserved}, _GROUP):
                out.leaf("mets:mptr", "", attributes({**_link(INNER), "xlink:title": group}))
        return out.document()

    def write_representation(self) -> bytes:
        """Without its sections and files."""
        out = Output()
        with self._write_document(out, REPRESENTATION, None), _write_map(out, REPRESENTATION, {}, "Data"):
            pass
        return out.document()

    @contextmanager
    def _write_document(self, out: Output, name: str, label: str | None) -> Generator[None]:
        values = {
            **declarations(_NAMESPACES),
            "OBJID": name,
            "LABEL": label,
            "TYPE": self.category,
            "csip:CONTENTINFORMATIONTYPE": "MIXED",
            "PROFILE": PROFILES[self.submission.version],
            "xsi:schemaLocation": schemas.locations("mets"),
        }
        with out.element("mets:mets", values):
            self._write_header(out)
            yield

    def _write_header(self, out: Output) -> None:
        submission = self.submission
        dates = {"CREATEDATE": submission.created, "LASTMODDATE": submission.created}
        with out.element("mets:metsHdr", {**dates, "csip:OAISPACKAGETYPE": "SIP"}):
            with out.element("mets:agent", {"ROLE": "CREATOR", "TYPE": "OTHER", "OTHERTYPE": "SOFTWARE"}):
                out.leaf("mets:name", SOFTWARE)
                out.leaf("mets:note", version("metsgraph"), ' csip:NOTETYPE="SOFTWARE VERSION"')
            _write_party(out, "CREATOR", submission.submitter)
            if submission.archivist:
                _write_party(out, "ARCHIVIST", submission.archivist)
            if submission.agreement:
                out.leaf("mets:altRecordID", submission.agreement, ' TYPE="SUBMISSIONAGREEMENT"')

    def _write_section(self, out: Output, tag: str, name: str, kind: str, path: str, document: bytes) -> None:
        values = {"ID": name, "CREATED": self.submission.created, "STATUS": "CURRENT"}
        with out.element(f"mets:{tag}", values):
            out.leaf("mets:mdRef", "", attributes({**_link(path), "MDTYPE": kind, **self._describe(document)}))

    def _describe(self, document: bytes) -> dict[str, str]:
        return describe_document(document, self.submission.created)


def _write_party(out: Output, role: str, party: Party) -> None:
    with out.element("mets:agent", {"ROLE": role, "TYPE": "INDIVIDUAL" if party.is_person else "ORGANIZATION"}):
        out.leaf("mets:name", party.name)
        if party.code:
            out.leaf("mets:note", party.code, ' csip:NOTETYPE="IDENTIFICATIONCODE"')


@contextmanager
def _write_map(out: Output, name: str, references: Mapping[str, str], content: str) -> Generator[None]:
    with (
        out.element("mets:structMap", {"ID": _new_id(), "TYPE": "PHYSICAL", "LABEL": "CSIP"}),
        out.element("mets:div", {"ID": _new_id(), "LABEL": name}),
    ):
        out.leaf("mets:div", "", attributes({"ID": _new_id(), "LABEL": "Metadata", **references}))
        with out.element("mets:div", {"ID": _new_id(), "LABEL": content}):
            yield


def _link(path: str) -> dict[str, str]:
    return {"LOCTYPE": "URL", "xlink:type": "simple", "xlink:href": path}


def _new_id() -> str:
    return f"uuid-{uuid.uuid4()}"
