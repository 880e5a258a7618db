"""The sections of an aip as E-ARK wants them: PREMIS in one file, and the other metadata in a file each."""

import hashlib
import uuid
from collections.abc import Container, Iterable

from lxml import etree

from ...base.xml import Element
from .. import schemas
from ..carried import METS, XLINK_HREF, as_text
from ..engine.xml_text import Output, declarations
from ..namespaces import ARCHIVAL, local_name, qualified
from ..tables.eark import DISPLACED, PREMIS_ENTITIES, WHOLE_SECTION

_PREMIS = f"{{{ARCHIVAL['premis']}}}"
_FOLDERS = {"dmdSec": "descriptive", "digiprovMD": "preservation"}


def describe_document(document: bytes, created: str) -> dict[str, str]:
    return {
        "MIMETYPE": "application/xml",
        "SIZE": str(len(document)),
        "CREATED": created,
        "CHECKSUM": hashlib.sha256(document).hexdigest(),
        "CHECKSUMTYPE": "SHA-256",
    }


def displace(element: Element, name: str, value: str) -> None:
    if element.get(name) != value:
        element.set(DISPLACED + name, element.get(name, ""))
        element.set(name, value)


def move_premis_out(root: Element) -> bytes:
    """Each entity has the ID of its section as its xmlID, by which an import puts it back."""
    entities: dict[str, list[Element]] = {name: [] for name in PREMIS_ENTITIES}
    moved: set[str] = set()
    for section in root.findall(f"{METS}amdSec/*"):
        if (entity := _find_entity(section)) is not None:
            entity.set("xmlID", section.get("ID", ""))
            entities[local_name(entity.tag)].append(entity)
            moved.add(section.get("ID", ""))
    out, namespaces = Output(), {prefix: ARCHIVAL[prefix] for prefix in ("premis", "xsi")}
    values = {**declarations(namespaces), "xsi:schemaLocation": schemas.locations("premis3", "mix"), "version": "3.0"}
    with out.element("premis:premis", values):
        for entity in (entity for listed in entities.values() for entity in listed):
            out.splice(as_text(entity))
    for group in root.findall(f"{METS}amdSec"):
        group[:] = [section for section in group if section.get("ID") not in moved]
        if not len(group):
            root.remove(group)
    for element in root.iterfind(f".//{METS}*[@ADMID]"):
        _drop_references(element, moved)
    return out.document()


def _drop_references(element: Element, moved: Container[str]) -> None:
    stated = element.get("ADMID", "")
    kept = " ".join(word for word in stated.split() if word not in moved)
    if kept == stated:
        return
    if element.tag == f"{METS}file":
        element.set(f"{DISPLACED}ADMID", stated)
    else:  # METS allows no foreign attribute on a div or a stream
        element.set("ID", element.get("ID") or f"uuid-{uuid.uuid4()}")
        holder = next(element.iterancestors(f"{METS}file", f"{METS}structMap", f"{METS}mets"))
        holder.set(f"{DISPLACED}ADMID.{element.get('ID')}", stated)
    if kept:
        element.set("ADMID", kept)
    else:
        del element.attrib["ADMID"]


def _find_entity(section: Element) -> Element | None:
    """Of a section that holds one PREMIS 3 entity, and says nothing itself."""
    contents = section.findall(f"{METS}mdWrap/{METS}xmlData/*")
    is_plain = section.keys() == ["ID"] and section.get("ID", "").startswith(local_name(section.tag))
    if not is_plain or len(section) != 1 or len(contents) != 1 or "xmlID" in contents[0].attrib:
        return None
    return contents[0] if contents[0].tag in [_PREMIS + name for name in PREMIS_ENTITIES] else None


def move_sections_out(sections: Iterable[Element], created: str) -> dict[str, bytes]:
    """Returns the files by their paths in the representation."""
    documents: dict[str, bytes] = {}
    for number, section in enumerate(sections, 1):
        content, kind = _find_content(section)
        path = f"metadata/{_FOLDERS.get(local_name(section.tag), 'other')}/{local_name(section.tag)}-{number}.xml"
        documents[path] = f'<?xml version="1.0" encoding="UTF-8"?>\n{as_text(content)}\n'.encode()
        link = {"LOCTYPE": "URL", qualified("xlink:type"): "simple", XLINK_HREF: path}
        del section[:]
        etree.SubElement(section, f"{METS}mdRef", {**link, **kind, **describe_document(documents[path], created)})
    return documents


def _find_content(section: Element) -> tuple[Element, dict[str, str]]:
    """And its type. What is not one XML document, such as a pointer to a catalogue, keeps its section around it."""
    contents = section.findall(f"{METS}mdWrap/{METS}xmlData/*")
    if len(section) != 1 or len(contents) != 1 or len(next(contents[0].iterancestors())) != 1:
        return section, {"MDTYPE": "OTHER", "OTHERMDTYPE": WHOLE_SECTION}
    kept = ("ID", "MDTYPE", "OTHERMDTYPE", "MDTYPEVERSION", "LABEL")
    return contents[0], {name: value for name, value in section[0].items() if name in kept}
