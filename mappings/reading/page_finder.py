"""Which divisions of another producer's structural maps are pages."""

from collections.abc import Mapping, Sequence

from ...base.xml import Element
from ...model.namespaces import MG, VOCAB
from ..carried import METS
from ..crosswalk import Crosswalk, word_key
from ..engine.table_reader import PendingNode
from .file_uses import find_media_type

DIV = f"{METS}div"
POINTERS = (f"{METS}fptr", f"{METS}area")
_PAGE, _TRACK = VOCAB + "div-type/page", VOCAB + "div-type/track"
_PHYSICAL, _OTHER, _LOGICAL = range(3)


def list_files(elements: Sequence[Element], files: Mapping[str, PendingNode]) -> list[PendingNode]:
    """Those that are pointed at in these elements or below them, each once."""
    named = (pointer.get("FILEID", "").strip() for element in elements for pointer in element.iter(*POINTERS))
    return list(dict.fromkeys(files[name] for name in named if name and name in files))


class PageFinder:
    def __init__(self, crosswalk: Crosswalk, files: Mapping[str, PendingNode]) -> None:
        self.crosswalk, self.files = crosswalk, files

    def find(self, maps: Sequence[Element]) -> list[Element]:
        """The pages of one map, so that none counts twice: a physical one if any has pages, and a logical one last."""
        for structure in sorted(maps, key=_rank):
            is_logical = _rank(structure) == _LOGICAL
            pages = self._pages_in(structure, is_logical)
            # A logical map that only points at a title page or a cover is no list of the pages.
            if pages and (not is_logical or any(self._match(page) == _PAGE for page in pages)):
                return pages
        return []

    def _pages_in(self, parent: Element, is_logical: bool) -> list[Element]:
        pages: list[Element] = []
        for division in parent.iterchildren(DIV):
            inner = self._pages_in(division, is_logical)
            is_page = not self._is_around(division, inner) and self._is_page(division, is_logical)
            pages += [division] if is_page else inner
        return pages

    def _match(self, division: Element) -> str | None:
        return self.crosswalk.match("div-type", division.get("TYPE", ""))

    def _is_around(self, division: Element, inner: list[Element]) -> bool:
        """Whether it holds pages, as a cover or a double page may, and not the pieces of one."""
        if any(self._names_page(page.get("TYPE", "")) for page in inner):
            return True
        return len(inner) > 1 and division.find(f"{METS}fptr") is None and self._match(division) != _PAGE

    def _names_page(self, word: str) -> bool:
        match = self.crosswalk.match("div-type", word)
        is_page_type = self.crosswalk.vocabulary.graph.text(match, MG.pageType) == "true"
        return (is_page_type and word != "undefined") or word_key(word).endswith(("page", "cover"))

    def _is_page(self, division: Element, is_logical: bool) -> bool:
        word = division.get("TYPE", "")
        is_named = self._names_page(word)
        if not is_named and (is_logical or "ORDER" not in division.attrib or division.find(DIV) is not None):
            return False
        media_types = [find_media_type(file) for file in list_files([division], self.files)]
        kinds = {media_type and media_type.partition("/")[0] for media_type in media_types}
        if not kinds:  # a page that was not scanned is still a page
            return not is_logical and self._match(division) == _PAGE
        is_timed = not kinds.isdisjoint(("audio", "video"))
        if is_named:
            return "image" in kinds or not is_timed
        return not (is_timed or kinds.isdisjoint(("image", None)) or self._match(division) == _TRACK)


def _rank(structure: Element) -> int:
    kind = structure.get("TYPE", "").strip().lower()
    if "physical" in kind:
        return _PHYSICAL
    return _LOGICAL if kind == "logical" else _OTHER
