"""Every match in one package, in reading order and placed on its canvases. The caller checks the package's rights."""

from dataclasses import dataclass
from typing import NamedTuple

from ...formats.ocr.layout import Rectangle
from ...model import InputError, LimitError
from ...store import Store
from ...store.text.lookup import FoundPage, Lookup, Scope
from ...store.text.terms import Phrase
from ..views.canvases import Canvas, list_canvases
from ..views.viewing import open_package
from .finding import catch_up, read_question
from .hits import join_words, list_boxes, place_boxes
from .matching import find_spans

_WAIT, _TIMEOUT = 5, 30  # seconds
_CONTEXT = 8  # words on each side
_MOST_COUNTED = 200  # pages


class Match(NamedTuple):
    canvas: int
    name: str  # tells it from the canvas's other matches
    before: str
    text: str
    after: str
    boxes: list[Rectangle]  # one for each line that it stands on


@dataclass(frozen=True)
class Matches:
    items: list[Match]
    pages: int  # that have any, also outside this stretch
    is_whole: bool  # false if some of its ALTO files could not be read


def find_matches(store: Store, package_id: str, words: str, *, offset: int = 0, limit: int = 50) -> Matches:
    """`offset` and `limit` count pages. Raises `LimitError` while the package is still being indexed."""
    package_id, phrases = store.revision(package_id).id, read_question(words)
    pages, total, is_whole = _look_up(store, package_id, phrases, offset, limit)
    canvases = list_canvases(open_package(store, package_id)) if pages else []
    items: list[Match] = []
    for number, page in enumerate(pages, offset):
        if 0 < page.canvas <= len(canvases):
            items += _list_matches(page, number, canvases[page.canvas - 1], phrases)
    return Matches(items, total, is_whole)


def count_hits_by_page(store: Store, package_id: str, words: str) -> dict[int, int]:
    """By canvas, for the first pages that have any. Nothing while the package is being indexed."""
    try:
        phrases = read_question(words)
        pages, _, _ = _look_up(store, package_id, phrases, 0, _MOST_COUNTED)
    except (InputError, LimitError):
        return {}
    return {page.canvas: len(find_spans(page.words.texts, phrases)) for page in pages if page.canvas}


def _look_up(
    store: Store, package_id: str, phrases: list[Phrase], offset: int, limit: int
) -> tuple[list[FoundPage], int, bool]:
    index = catch_up(store, package_id, _WAIT)
    with index.engine.reading(_TIMEOUT) as execute:
        lookup = Lookup(index.engine, execute, phrases, Scope(package=package_id))
        coverage = lookup.measure_coverage()
        if coverage.waiting:
            raise LimitError(f"The text of {package_id} is still being indexed. Try again in a moment.")
        return lookup.fetch(offset, limit, ranked=False), sum(lookup.count_by_year().values()), not coverage.unread


def _list_matches(page: FoundPage, number: int, canvas: Canvas, phrases: list[Phrase]) -> list[Match]:
    texts = page.words.texts
    return [
        Match(
            canvas=canvas.number,
            name=f"{number}-{span.start}-{span.stop}",
            before=join_words(texts[max(0, span.start - _CONTEXT) : span.start]),
            text=join_words(texts[span.start : span.stop]),
            after=join_words(texts[span.stop : span.stop + _CONTEXT]),
            boxes=_join_neighbours(place_boxes(list_boxes(page, span), page.words.frame, canvas.size, canvas.ppi)),
        )
        for span in find_spans(texts, phrases)
    ]


def _join_neighbours(boxes: list[Rectangle]) -> list[Rectangle]:
    joined: list[Rectangle] = []
    for box in boxes:
        last = joined[-1] if joined else None
        if last and last.x < box.x and last.y <= box.y + box.height // 2 <= last.y + last.height:
            top, bottom = min(last.y, box.y), max(last.y + last.height, box.y + box.height)
            joined[-1] = Rectangle(last.x, top, max(last.width, box.x + box.width - last.x), bottom - top)
        else:
            joined.append(box)
    return joined
