"""Joining the structural maps of several METS documents.

Parts, such as volumes, follow one another. Representations show the same pages, so theirs are merged.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from urllib.parse import unquote

from lxml import etree

from ...base.findings import Finding, Place, info
from ...base.xml import Element
from ..carried import METS, XLINK_HREF
from ..namespaces import qualified

_DIV, _MAP = f"{METS}div", f"{METS}structMap"
_VOLUME = re.compile(r"(?<![a-z])(?:vol|volume|volym|band|bd|tome|part|del)[ ._-]*0*([0-9]+)", re.IGNORECASE)


@dataclass
class Part:
    """An inner document."""

    pointers: list[Element]  # the outer document's, to it
    maps: list[Element]  # that have no place in the outer document yet
    descriptions: list[str]  # the IDs of its dmdSecs


def join_maps(root: Element, parts: Sequence[Part]) -> list[Finding]:
    findings = _merge_pages(root, [part for part in parts if _is_representation(part.pointers[0])])
    for part in parts:
        _describe_part(part)
        for pointer in part.pointers:
            _graft(pointer, part)
    _add_other_maps(root, [structure for part in parts for structure in part.maps])
    return findings


def describe_whole(root: Element) -> None:
    """E-ARK lists the whole's descriptions in a division named Metadata, and has its pages in another map."""
    for structure in filter(_is_csip, root.findall(_MAP)):
        for listing in structure.iterfind(f"{_DIV}/{_DIV}[@LABEL='Metadata']"):
            _refer(next(listing.iterancestors(_DIV)), _descriptions(listing))
        if not _pages([structure]) and _pages(root.findall(_MAP)):
            root.append(structure)


def _is_csip(structure: Element) -> bool:
    label = structure.get("LABEL", "").upper()
    return label.startswith("CSIP") or "COMMON SPECIFICATION" in label


def _is_representation(pointer: Element) -> bool:
    division = next(pointer.iterancestors(_DIV), pointer)
    words = (division.get("TYPE", ""), division.get("LABEL", ""), pointer.get(XLINK_HREF, ""))
    is_named = any(word.lower().startswith("representation") for word in words)
    return is_named or any(map(_is_csip, pointer.iterancestors(_MAP)))


def _refer(division: Element, ids: Iterable[str], attribute: str = "DMDID") -> None:
    if words := dict.fromkeys([*division.get(attribute, "").split(), *ids]):
        division.set(attribute, " ".join(words))


def _kind(structure: Element) -> tuple[str, bool]:
    return structure.get("TYPE", "").lower(), _is_csip(structure)


def _pages(maps: Iterable[Element]) -> dict[tuple[str, int], Element]:
    """Of the first map that has any: by their ORDER or else their position, and how often that has come before."""
    for structure in maps:
        found = [div for div in structure.iter(_DIV) if div.get("TYPE", "").lower() == "page"]
        if found and structure.get("TYPE", "").lower() != "logical":
            pages, seen = dict[tuple[str, int], Element](), Counter[str]()
            for position, page in enumerate(found, 1):
                order = page.get("ORDER", "").strip().lstrip("0") or str(position)
                seen[order] += 1
                pages[order, seen[order]] = page
            return pages
    return {}


def _merge_pages(root: Element, representations: Sequence[Part]) -> list[Finding]:
    """Into the longest sequence. A page that it lacks stays where it is."""
    paged = [part for part in representations if _pages(part.maps)]
    places = [Place(unquote(part.pointers[0].get(XLINK_HREF, ""))) for part in paged]
    if _are_volumes(root, paged):
        message = "These representations are taken for different volumes, so their pages follow one another."
        return [info("pages-joined", message, *places)]
    sequences = [_pages(root.findall(_MAP)), *(_pages(part.maps) for part in paged)]
    longest = max(sequences, key=len)
    renamed: dict[str, str] = {}
    for sequence in sequences:
        for key, page in sequence.items():
            if sequence is not longest and key in longest:
                _merge_page(page, longest[key])
                renamed[page.get("ID", "")] = longest[key].get("ID", "")
    for link in root.iterfind(f"{METS}structLink//*"):
        if target := renamed.get(link.get(qualified("xlink:to"), "?")):
            link.set(qualified("xlink:to"), target)
        if target := renamed.get(link.get(XLINK_HREF, "?").removeprefix("#")):
            link.set(XLINK_HREF, f"#{target}")
    if not renamed:
        return []
    message = "These representations are taken to show the same pages, so pages with the same ORDER are one page."
    return [info("pages-joined", message, *places)]


def _are_volumes(root: Element, representations: Sequence[Part]) -> bool:
    """By their numbered names, or by files of one kind and use that do not cover the same pages."""
    if len(representations) < 2:
        return False
    names = [_VOLUME.search(_name_part(part)) for part in representations]
    if all(names):
        return len({name[1] for name in names if name}) == len(names)
    files = {file.get("ID"): file for file in root.iter(f"{METS}file")}
    pages = [_pages(part.maps) for part in representations]
    kinds = [
        {_kind_of_file(files.get(p.get("FILEID"))) for page in each.values() for p in page.iter(f"{METS}fptr")}
        for each in pages
    ]
    return all(kind == kinds[0] for kind in kinds) and any(each.keys() != pages[0].keys() for each in pages)


def _name_part(part: Part) -> str:
    tops = (top for structure in part.maps for top in structure.iterchildren(_DIV))
    divisions = (*tops, *islice(part.pointers[0].iterancestors(_DIV), 1))
    return " ".join([*(division.get("LABEL", "") for division in divisions), part.pointers[0].get(XLINK_HREF, "")])


def _kind_of_file(file: Element | None) -> tuple[str, str]:
    """Its media type and use. E-ARK names a group by its folder, which says nothing of the use."""
    if file is None:
        return "", ""
    use = file.get("USE") or next(file.iterancestors()).get("USE", "")
    return file.get("MIMETYPE", ""), "" if use.lower().startswith("representation") else use


def _merge_page(page: Element, into: Element) -> None:
    for name, value in page.items():
        if name in ("DMDID", "ADMID"):
            _refer(into, value.split(), name)
        elif name not in into.attrib:
            into.set(name, value)
    into.extend(list(page))
    into[:] = sorted(into, key=lambda child: child.tag == _DIV)  # pointers come first
    if (parent := page.getparent()) is not None:
        parent.remove(page)


def _describe_part(part: Part) -> None:
    """A description that no division claims is the part's, and must not pass for that of the whole."""
    claimed = {word for each in part.maps for div in each.iter(_DIV) for word in _descriptions(div)}
    if (division := part.pointers[0].getparent()) is not None:
        _refer(division, (section for section in part.descriptions if section not in claimed))


def _graft(pointer: Element, part: Part) -> None:
    """The inner map of the same kind as the pointer's own, or the only one, takes the pointer's place."""
    division, outer = pointer.getparent(), next(pointer.iterancestors(_MAP), None)
    if division is None or outer is None:
        return
    alike = [structure for structure in part.maps if _kind(structure) == _kind(outer)]
    if not alike and len(part.maps) == len(part.pointers) == 1 and _kind(outer)[0] != "logical":
        alike = part.maps[:]
    division.remove(pointer)
    if alike:
        part.maps.remove(alike[0])
        division.extend(alike[0].findall(_DIV))


def _add_other_maps(root: Element, maps: Sequence[Element]) -> None:
    """One of each kind. A new top division keeps a part's description from being that of the whole."""
    by_kind: dict[tuple[str, bool], list[Element]] = {}
    for structure in maps:
        has_content = structure.find(f".//{METS}fptr") is not None or structure.find(f"{_DIV}/{_DIV}") is not None
        if has_content or structure.find(f"{_DIV}[@DMDID]") is not None:  # else its pages were merged away
            by_kind.setdefault(_kind(structure), []).append(structure)
    whole = [word for top in root.iterfind(f"{_MAP}/{_DIV}") for word in _descriptions(top)]
    whole += [word for div in root.iterfind(f"{_MAP}/{_DIV}/{_DIV}[@LABEL='Metadata']") for word in _descriptions(div)]
    for first, *others in by_kind.values():
        tops = [top for structure in (first, *others) for top in structure.findall(_DIV)]
        if others or (whole and any(map(_descriptions, tops))):
            wrapper = etree.SubElement(first, _DIV)
            wrapper.extend(tops)
            _refer(wrapper, whole)
        root.append(first)


def _descriptions(division: Element) -> list[str]:
    return division.get("DMDID", "").split()
