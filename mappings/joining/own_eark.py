"""Taking the aip back out of an E-ARK package that `pack` wrote: nothing is read twice or counts as content."""

import hashlib
from collections.abc import Mapping

from lxml import etree

from ...base.xml import Element
from ..carried import METS, XLINK_HREF
from ..namespaces import local_name
from ..tables.eark import CSIP, DISPLACED, INNER, PROFILES, SOFTWARE, projection_id
from .maps import Part


def is_own_eark(root: Element) -> bool:
    """As it was written: no other program has added a representation, documentation or a map."""
    makers = root.iterfind(f"{METS}metsHdr/{METS}agent[@OTHERTYPE='SOFTWARE']/{METS}name")
    if root.get("PROFILE") not in PROFILES.values() or [maker.text for maker in makers] != [SOFTWARE]:
        return False
    targets = [pointer.get(XLINK_HREF) for pointer in root.iter(f"{METS}FLocat", f"{METS}mptr")]
    return targets == [INNER, INNER] and len(root.findall(f"{METS}structMap")) == 1


def restore_aip(inner: Element, premis: Element | None) -> None:
    """Undo what CSIP demanded of the representation's METS."""
    by_id = {element.get("ID"): element for element in inner.iter(f"{METS}*")}
    for element in inner.iter(f"{METS}*"):
        for key in [key for key in element.keys() if key.startswith(DISPLACED)]:  # noqa: SIM118 (not a dict)
            name, _, other = key.removeprefix(DISPLACED).partition(".")
            owner, value = by_id.get(other) if other else element, element.attrib.pop(key, "")
            if owner is not None and value:
                owner.set(name, value)
            elif owner is not None:
                owner.attrib.pop(name, "")
    for group in inner.iter(f"{METS}fileGrp"):
        group.attrib.pop(f"{{{CSIP}}}CONTENTINFORMATIONTYPE", "")
    if premis is not None:
        _restore_premis(inner, premis)


def _restore_premis(inner: Element, premis: Element) -> None:
    """An entity that another program has added gets a section too."""
    group = inner.find(f"{METS}amdSec")
    if group is None:
        group = etree.SubElement(inner, f"{METS}amdSec")
    for number, entity in enumerate(list(premis.iterchildren("*")), 1):
        name = entity.attrib.pop("xmlID", "") or f"added-{number}"
        tag = next((tag for tag in ("techMD", "rightsMD", "sourceMD") if name.startswith(tag)), "digiprovMD")
        section = etree.SubElement(group, METS + tag, ID=name)
        wrap = etree.SubElement(section, f"{METS}mdWrap", MDTYPE=f"PREMIS:{local_name(entity.tag).upper()}")
        etree.SubElement(wrap, f"{METS}xmlData").append(entity)


def is_projection(reference: Element, document: bytes) -> bool:
    return next(reference.iterancestors()).get("ID") == projection_id(document)


def has_checksum(document: bytes, facts: Mapping[str, str]) -> bool:
    algorithm = facts.get("CHECKSUMTYPE", "").lower().replace("-", "")
    if algorithm not in ("md5", "sha1", "sha256", "sha384", "sha512"):
        return False
    return hashlib.new(algorithm, document, usedforsecurity=False).hexdigest() == facts.get("CHECKSUM", "").lower()


def drop_frame(root: Element, part: Part, absorbed: Mapping[str, Element]) -> None:
    """The representation's maps become the package's. `absorbed` are sections that it has too, by their IDs."""
    for section in absorbed.values():
        next(section.iterancestors()).remove(section)
    for group in root.findall(f"{METS}fileSec/{METS}fileGrp/{METS}file/{METS}FLocat[@{XLINK_HREF}='{INNER}']/../.."):
        next(group.iterancestors()).remove(group)
    frame = next(root.iterchildren(f"{METS}structMap"))
    listing = frame.find(f"{METS}div/{METS}div[@LABEL='Metadata']")
    edited = [] if listing is None else [each for each in listing.get("DMDID", "").split() if each not in absorbed]
    if edited and listing is not None:  # so it counts before the representation's description
        listing.attrib.pop("ADMID", "")
        listing.set("DMDID", " ".join(edited))
        next(listing.iterancestors())[:] = [listing]
        _move_primary_label(root, edited[0])
    else:
        root.remove(frame)
    root.extend(part.maps[1:])


def _move_primary_label(root: Element, section_id: str) -> None:
    wraps = root.findall(f"{METS}dmdSec/{METS}mdWrap")
    primary = next((wrap for wrap in wraps if wrap.get("LABEL") == "Primary"), None)
    edited = next((wrap for wrap in wraps if next(wrap.iterancestors()).get("ID") == section_id), None)
    if primary is not None and edited is not None:
        edited.set("LABEL", primary.attrib.pop("LABEL", ""))
