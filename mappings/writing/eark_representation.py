"""The METS of an E-ARK representation: the aip, changed only where CSIP demands it."""

import mimetypes
import uuid
from collections.abc import Mapping
from typing import NamedTuple
from urllib.parse import quote

from lxml import etree

from ...base.text import nfc
from ...base.xml import Element, parse_xml
from ..carried import METS, XLINK_HREF
from ..namespaces import qualified
from ..reading.file_reader import path_in_package
from ..reading.mets_source import Section, Source
from ..tables.eark import CSIP, FOLDER, INNER, PREMIS_PATH, REPRESENTATION
from .eark_metadata import displace, move_premis_out, move_sections_out

_CHECKSUM_TYPES = ("MD5", "SHA-1", "SHA-256", "SHA-384", "SHA-512")
# Validators refuse a type that their copy of IANA's list lacks, as it does those of WAVE and FLAC.
_REGISTERED = {
    "application": "xml pdf json zip gzip mxf msword rtf epub+zip postscript warc marc xhtml+xml rdf+xml mets+xml "
    "mods+xml marcxml+xml tei+xml vnd.ms-excel vnd.ms-powerpoint vnd.oasis.opendocument.text "
    "vnd.oasis.opendocument.spreadsheet vnd.oasis.opendocument.presentation "
    "vnd.openxmlformats-officedocument.wordprocessingml.document "
    "vnd.openxmlformats-officedocument.spreadsheetml.sheet "
    "vnd.openxmlformats-officedocument.presentationml.presentation octet-stream",
    "image": "tiff jp2 jpx jpm jpeg png gif bmp svg+xml heic heif avif vnd.djvu vnd.adobe.photoshop",
    "audio": "mpeg mp4 ogg aac opus",
    "video": "mp4 mpeg quicktime ogg mj2 x-matroska",
    "text": "xml plain csv html markdown turtle tab-separated-values vtt",
}


class PackedFile(NamedTuple):
    path: str  # below the folder of data
    size: int
    sha256: str


def representation_documents(
    aip: bytes, frame: bytes, files: Mapping[str, PackedFile], created: str
) -> dict[str, bytes]:
    """By their paths in the package. `frame` has the root's attributes, the header and the map that CSIP asks for."""
    root = parse_xml(aip.replace(b"<mets:mets ", f'<mets:mets xmlns:csip="{CSIP}" '.encode(), 1), huge=True)
    given = parse_xml(frame)
    header, own_map = given
    root.attrib.clear()
    root.attrib.update(given.items())
    root.replace(root[0], header)
    documents = {PREMIS_PATH: move_premis_out(root)}
    sections = Source(root, "").sections
    for section in sections:
        _adapt_section(section, files, created)
    for path, document in move_sections_out([section.element for section in sections], created).items():
        documents[FOLDER + path] = document
    groups = _adapt_files(root, files, created)
    for structure in root.iterchildren(f"{METS}structMap"):
        if structure.get("LABEL", "CSIP").upper() == "CSIP":
            displace(structure, "LABEL", structure.get("TYPE", "Structure").capitalize())
    listing, content = own_map[0]
    for name, path in (("DMDID", f"{METS}dmdSec"), ("ADMID", f"{METS}amdSec/*")):
        if ids := [section.get("ID", "") for section in root.iterfind(path) if section.get("STATUS") == "CURRENT"]:
            listing.set(name, " ".join(ids))
    for group in groups:
        etree.SubElement(content, f"{METS}fptr", FILEID=group.get("ID", ""))
    next(root.iterchildren(f"{METS}structMap")).addprevious(own_map)
    etree.indent(root)
    return {**documents, INNER: etree.tostring(root, encoding="UTF-8", xml_declaration=True) + b"\n"}


def _adapt_section(read: Section, files: Mapping[str, PackedFile], created: str) -> None:
    section = read.element
    if section.tag == f"{METS}dmdSec" and "CREATED" not in section.attrib:
        displace(section, "CREATED", created)
    displace(section, "STATUS", "SUPERSEDED" if read.is_superseded else "CURRENT")
    for reference in section.findall(f"{METS}mdRef"):
        if packed := files.get(nfc(path_in_package(reference) or "")):
            _point_at(reference, packed)


def _point_at(pointer: Element, packed: PackedFile) -> None:
    pointer.attrib.pop("OTHERLOCTYPE", "")
    pointer.attrib.update(
        {"LOCTYPE": "URL", qualified("xlink:type"): "simple", XLINK_HREF: quote(f"data/{packed.path}")}
    )


def _adapt_files(root: Element, files: Mapping[str, PackedFile], created: str) -> list[Element]:
    """Returns the groups, which CSIP wants side by side, none empty, and named by their folder."""
    section = next(root.iterchildren(f"{METS}fileSec"))
    section.set("ID", f"uuid-{uuid.uuid4()}")
    _list_other_files(section, files)
    groups = [group for group in section.iter(f"{METS}fileGrp") if group.find(f"{METS}file") is not None]
    for group in groups:
        displace(group, "USE", f"Representations/{REPRESENTATION}/data")
        group.attrib.update({f"{{{CSIP}}}CONTENTINFORMATIONTYPE": "MIXED"})
        for file in group.iterchildren(f"{METS}file"):
            _adapt_file(file, files, created)
    kept = {group.get("ID") for group in groups}
    gone = {group.get("ID") for group in section.iter(f"{METS}fileGrp")} - kept
    for pointer in [pointer for pointer in root.iter(f"{METS}fptr") if pointer.get("FILEID", "") in gone]:
        next(pointer.iterancestors()).remove(pointer)
    section[:] = groups
    return groups


def _list_other_files(section: Element, files: Mapping[str, PackedFile]) -> None:
    """CSIP allows no file that is not listed, such as one that only an mdRef of the aip points at."""
    listed = {nfc(path_in_package(location) or "") for location in section.iter(f"{METS}FLocat")}
    group = etree.SubElement(section, f"{METS}fileGrp", ID=f"uuid-{uuid.uuid4()}", USE="Metadata")
    for name in (name for name in files if name not in listed):
        file = etree.SubElement(group, f"{METS}file", ID=f"uuid-{uuid.uuid4()}")
        etree.SubElement(file, f"{METS}FLocat", {"LOCTYPE": "URL", XLINK_HREF: quote(name)})


def _adapt_file(file: Element, files: Mapping[str, PackedFile], created: str) -> None:
    locations = file.findall(f"{METS}FLocat")
    packed = files[nfc(next(filter(None, map(path_in_package, locations))))]
    for other in locations[1:]:
        file.remove(other)
    _point_at(locations[0], packed)
    file.set("SIZE", str(packed.size))
    if file.get("CHECKSUMTYPE") not in _CHECKSUM_TYPES or not file.get("CHECKSUM"):
        file.attrib.update({"CHECKSUM": packed.sha256, "CHECKSUMTYPE": "SHA-256"})
    displace(file, "CREATED", file.get("CREATED") or created)
    displace(file, "MIMETYPE", _choose_media_type(file.get("MIMETYPE"), packed.path))


def _choose_media_type(stated: str | None, name: str) -> str:
    candidates = [text.partition(";")[0].strip().lower() for text in (stated, mimetypes.guess_type(name)[0]) if text]
    for candidate in candidates:
        kind, _, subtype = candidate.partition("/")
        if subtype in _REGISTERED.get(kind, "").split():
            return candidate
    return "application/xml" if any(each.endswith("+xml") for each in candidates) else "application/octet-stream"
