"""Which pages a chapter or an article covers: by smLink, by smLinkGrp, or by pointing into the pages' files."""

from collections.abc import Container, Iterator, Sequence
from urllib.parse import unquote

from ...base.xml import Element
from ..carried import METS, XLINK_HREF
from ..namespaces import qualified
from .page_finder import DIV, POINTERS

_FROM, _TO, _LABEL = (qualified(f"xlink:{name}") for name in ("from", "to", "label"))


class PageLinks:
    def __init__(self, root: Element, maps: Sequence[Element], pages: Sequence[Element]) -> None:
        """There is at least one page, and all are in one of the maps."""
        self.root, self.maps, self.pages = root, maps, set(pages)
        self.page_map = next(pages[0].iterancestors(f"{METS}structMap"))
        self.dangling: list[tuple[str, Element]] = []  # ends of links that name no division

    def find_covered(self, contents: Container[Element]) -> dict[Element, set[Element]]:
        """For each division of the other maps, and for those in `contents` among the divisions around the pages."""
        covered: dict[Element, set[Element]] = {}
        for division, pages in (*self._follow_links(), *self._follow_pointers()):
            for holder in (division, *division.iterancestors(DIV)):
                covered.setdefault(holder, set()).update(pages)
        for division in self.page_map.iter(DIV):
            if division in contents and division not in self.pages:
                covered[division] = self._pages_at(division)
        return covered

    def _pages_at(self, division: Element) -> set[Element]:
        """A division of the pages' own map is a page, a part of one, or several."""
        around = self.pages.intersection((division, *division.iterancestors(DIV)))
        return around or self.pages.intersection(division.iter(DIV))

    def _follow_links(self) -> Iterator[tuple[Element, set[Element]]]:
        sections = self.root.findall(f"{METS}structLink")
        if not sections:
            return
        divisions = [division for structure in self.maps for division in structure.iter(DIV)]
        named = {division.get(key, "").strip(): division for key in (_LABEL, "ID") for division in divisions}
        named.pop("", None)
        physical = set(self.page_map.iter(DIV))
        for first, second, link in (ends for section in sections for ends in _list_links(section)):
            self.dangling += [(name, link) for name in (first, second) if name not in named]
            if first in named and second in named and (named[first] in physical) != (named[second] in physical):
                logical, target = (second, first) if named[first] in physical else (first, second)
                yield named[logical], self._pages_at(named[target])

    def _follow_pointers(self) -> Iterator[tuple[Element, set[Element]]]:
        pointers = [each for other in self.maps if other is not self.page_map for each in other.iter(*POINTERS)]
        if not pointers:
            return
        by_file: dict[str, set[Element]] = {}
        by_place: dict[tuple[str, str], set[Element]] = {}
        for page in self.pages:
            for pointer in page.iter(*POINTERS):
                file, begin = _read_place(pointer)
                by_file.setdefault(file, set()).add(page)
                by_place.setdefault((file, begin), set()).add(page)
        for pointer in pointers:
            file, begin = _read_place(pointer)
            pages = by_file.get(file, set[Element]())
            if len(pages) > 1 and pointer.tag == f"{METS}area":  # somewhere in one file for the whole book
                pages = by_place.get((file, begin), set[Element]()) if begin else set[Element]()
            division = next(pointer.iterancestors(DIV), None)
            if file and division is not None:
                yield division, pages


def _read_place(pointer: Element) -> tuple[str, str]:
    return pointer.get("FILEID", "").strip(), pointer.get("BEGIN", "").strip()


def _read_name(reference: str) -> str:
    return unquote(reference.strip().rpartition("#")[2])


def _list_links(section: Element) -> Iterator[tuple[str, str, Element]]:
    """The names of the two divisions that each link joins."""
    for link in section.iterchildren(f"{METS}smLink"):
        yield _read_name(link.get(_FROM) or link.get("from", "")), _read_name(link.get(_TO) or link.get("to", "")), link
    for group in section.iterchildren(f"{METS}smLinkGrp"):
        labelled: dict[str | None, list[str]] = {None: []}  # XLink 5.1.3: an arc without an end means every locator
        for locator in group.iterchildren(f"{METS}smLocatorLink"):
            for label in {None, locator.get(_LABEL)}:
                labelled.setdefault(label, []).append(_read_name(locator.get(XLINK_HREF, "")))
        for arc in group.findall(f"{METS}smArcLink") or [group]:
            firsts, seconds = (labelled.get(arc.get(end), [arc.get(end, "")]) for end in (_FROM, _TO))
            yield from ((first, second, arc) for first in firsts for second in seconds)
