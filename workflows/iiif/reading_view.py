"""What our own viewer shows of one canvas: the image to zoom, the hits on it, and the table of contents."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from ...formats.ocr.layout import Rectangle
from ...formats.pixels.geometry import Size
from ...model import NotFoundError
from ..searching.in_package import count_hits_by_page
from ..searching.matching import find_boxes
from ..views.access import Access
from ..views.canvases import Canvas, list_canvases
from ..views.viewing import View
from .image_service import TILE_SIDE, list_scale_factors
from .ranges import flatten, list_ranges

_ENTRIES = 1000
_MARKS = 2000
_PAGES_WITH_HITS = 200


class Zoom(NamedTuple):
    checksum: str
    size: Size  # as the image service gives it to this reader
    tile: int
    levels: int  # of halving
    is_reduced: bool


class Heading(NamedTuple):
    depth: int
    title: str
    first: Canvas
    is_here: bool


class PageWithHits(NamedTuple):
    canvas: Canvas
    hits: int


@dataclass(frozen=True)
class Reading:
    canvas: Canvas
    zoom: Zoom | None
    is_searchable: bool
    marks: list[Rectangle]  # in the canvas's pixels
    pages_with_hits: list[PageWithHits]
    more_pages: int
    contents: list[Heading]


def open_reading(view: View, page: str, words: str = "") -> Reading | None:
    """Nothing if the node is on no canvas."""
    canvases = list_canvases(view)
    canvas = next((canvas for canvas in canvases if canvas.page == page), None)
    if canvas is None:
        return None
    is_searchable = view.is_current and not view.is_withheld and any(each.alto for each in canvases)
    counts = count_hits_by_page(view.store, view.package.id, words) if is_searchable and words.strip() else {}
    with_hits = [PageWithHits(each, counts[each.number]) for each in canvases if each.number in counts]
    contents = [
        Heading(depth, part.title, canvases[part.canvases[0] - 1], canvas.number in part.canvases)
        for depth, part in islice(flatten(list_ranges(view, canvases)), _ENTRIES)
    ]
    return Reading(
        canvas=canvas,
        zoom=_find_zoom(canvas),
        is_searchable=is_searchable,
        marks=_place_hits(canvas, words)[:_MARKS],
        pages_with_hits=with_hits[:_PAGES_WITH_HITS],
        more_pages=len(with_hits[_PAGES_WITH_HITS:]),
        contents=contents,
    )


def _find_zoom(canvas: Canvas) -> Zoom | None:
    if canvas.view.is_current and canvas.image:
        with suppress(NotFoundError):
            size = canvas.image.measure(canvas.view.access)
            is_reduced = size != canvas.image.measure(Access.FULL)
            return Zoom(canvas.image.file.checksum, size, TILE_SIDE, len(list_scale_factors(size)) - 1, is_reduced)
    return None


def _place_hits(canvas: Canvas, words: str) -> list[Rectangle]:
    found = canvas.read_layout() if words.strip() else None
    if not (found and found[1]):
        return []
    layout, scale = found[0], found[1]
    return list(filter(None, map(scale.place, find_boxes(layout.words, words))))
