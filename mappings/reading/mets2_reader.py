"""Turning METS 2 into the METS 1 that the readers know. It is done in place, so that the line numbers stay."""

from lxml import etree

from ...base.xml import Element
from ..carried import METS, XLINK_HREF
from ..namespaces import OTHER_VERSIONS, local_name
from ..tables.mets2 import FROM_LINKS, LISTED, OUTER_USES, RETIRED_SECTIONS, SECTION_USES

METS_2 = f"{{{OTHER_VERSIONS['mets2']}}}"
_SECTIONS = {use: name for name, use in SECTION_USES.items()}


def convert_to_version_1(root: Element) -> None:
    elements = list(root.iter(f"{METS_2}*"))
    for element in elements:
        _rename(element)
    descriptive = _list_descriptive_ids(root)
    for element in elements:
        _convert_attributes(element, descriptive)
    _unwrap_retired_sections(root)
    _nest_groups(root)


def _rename(element: Element) -> None:
    name, parent = local_name(element.tag), element.getparent()
    if name == "md":
        use = element.attrib.pop("USE", None) or (None if parent is None else parent.get("USE"))
        name = _SECTIONS.get((use or "").upper(), "digiprovMD")
    element.tag = METS + {"mdGrp": "amdSec"}.get(name, name)


def _list_descriptive_ids(root: Element) -> set[str | None]:
    """With those inside the records, since a division may point at one article in an issue's MODS."""
    return {element.get("ID") for section in root.iter(f"{METS}dmdSec") for element in section.iter("*")}


def _convert_attributes(element: Element, descriptive: set[str | None]) -> None:
    name = local_name(element.tag)
    for word in element.attrib.pop("MDID", "").split():
        key = "DMDID" if word in descriptive and name in ("div", "file", "stream") else "ADMID"
        element.set(key, f"{element.get(key, '')} {word}".lstrip())
    if "LOCREF" in element.attrib:
        element.set(XLINK_HREF, element.attrib.pop("LOCREF"))
    for key, listed in LISTED.items():
        value = element.get(key)
        if value and value not in listed.split() and (key != "TYPE" or name == "agent"):
            element.set(key, "OTHER")
            element.set(f"OTHER{key}", value)


def _unwrap_retired_sections(root: Element) -> None:
    for name in RETIRED_SECTIONS:
        for section in root.findall(f"{METS}mdSec/*/*/{METS}mdWrap/{METS}xmlData/{METS}{name}"):
            wrapper = next(section.iterancestors(*(METS + each for each in SECTION_USES)), None)
            if wrapper is not None:
                root.append(section)
                _remove(wrapper)
    if root.find(f"{METS}structLink") is not None:
        for pointer in [each for each in root.iter(f"{METS}fptr") if each.get(FROM_LINKS)]:
            _remove(pointer)


def _nest_groups(root: Element) -> None:
    """A group named JP2 holds masters because of the group that was around it."""
    made: dict[tuple[str, ...], Element] = {}
    for section in root.iterfind(f"{METS}fileSec"):
        for group in list(section):
            uses = group.attrib.pop(OUTER_USES, "").split(" | ") if group.get(OUTER_USES) else []
            if not uses:
                made.clear()  # so that the files keep their order
                continue
            holder, path = section, tuple[str, ...]()
            for use in reversed(uses):
                path += (use,)
                if path not in made:
                    made[path] = etree.SubElement(holder, f"{METS}fileGrp", {"USE": use})
                    if holder is section:
                        group.addprevious(made[path])
                holder = made[path]
            holder.append(group)


def _remove(element: Element) -> None:
    if (parent := element.getparent()) is not None:
        parent.remove(element)
