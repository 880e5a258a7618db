"""A page that was found, as its reader sees it: each match in its context, and its place on the image."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...formats.ocr.layout import Box, Frame, Rectangle
from ...model import NotFoundError
from ...store import Store
from ...store.text.lookup import FoundPage
from ...store.text.terms import Phrase, split_terms
from .matching import Span, find_spans

_BEFORE, _SNIPPET = 10, 32  # words
_LONGEST_WORD = 100  # characters shown
_MOST_MATCHES = 500  # that are placed on one page


class Piece(NamedTuple):
    text: str
    is_match: bool


@dataclass(frozen=True)
class Hit:
    """One page."""

    package: str
    label: str
    profile: str
    date: str | None
    newspaper: str | None
    page: int | None  # its position in the reading order, from 1; none for an ALTO file that belongs to no page
    node: str  # the page's IRI as it is stored, or else the file's
    file: str  # the ALTO file's name
    matches: int
    pieces: list[Piece]  # of the snippet
    boxes: list[Rectangle]  # in the image's pixels

    @property
    def snippet(self) -> str:
        return "".join(piece.text for piece in self.pieces)

    def as_json(self) -> dict[str, Any]:
        plain = ("package", "label", "profile", "date", "newspaper", "page", "file", "matches", "snippet")
        marks: list[list[int]] = []
        start = 0
        for text, is_match in self.pieces:
            if is_match:
                marks.append([start, start + len(text)])
            start += len(text)
        boxes = [box._asdict() for box in self.boxes]
        return {**{name: getattr(self, name) for name in plain}, "marks": marks, "boxes": boxes}


def describe_hit(store: Store, found: FoundPage, phrases: Sequence[Phrase]) -> Hit:
    spans = find_spans(found.words.texts, phrases)
    boxes = [box for span in spans[:_MOST_MATCHES] for box in list_boxes(found, span)]
    return Hit(
        package=found.package,
        label=found.label,
        profile=found.profile,
        date=found.date,
        newspaper=found.newspaper,
        page=found.canvas or None,
        node=found.place.node,
        file=found.place.file,
        matches=len(spans),
        pieces=_cut_snippet(found.words.texts, spans),
        boxes=place_boxes(boxes, found.words.frame, _find_image_size(store, found), found.place.ppi),
    )


def list_boxes(found: FoundPage, span: Span) -> list[Box]:
    return [box for word in range(*span) for box in found.words.boxes_of(word)]


def place_boxes(
    boxes: list[Box], frame: Frame, size: tuple[int, int] | None, ppi: tuple[float, float] | None
) -> list[Rectangle]:
    scale = frame.scale_to(size, ppi)
    return list(filter(None, map(scale.place, boxes))) if scale else []


def _find_image_size(store: Store, found: FoundPage) -> tuple[int, int] | None:
    """An image that was out of reach when its page was indexed may be back."""
    if found.place.is_unmeasured:
        from ..views.canvases import find_canvas
        from ..views.viewing import open_package

        with suppress(NotFoundError):
            return find_canvas(open_package(store, found.package), found.canvas).image_size
    return found.place.size


def join_words(texts: Sequence[str]) -> str:
    return " ".join(text if len(text) <= _LONGEST_WORD else f"{text[:_LONGEST_WORD]}…" for text in texts)


def _cut_snippet(texts: list[str], spans: list[Span]) -> list[Piece]:
    """Around the first match that has the most different ones close after it."""

    def count_near(number: int) -> int:
        near = (
            span for span in spans[number : number + _SNIPPET] if span.start < spans[number].start + _SNIPPET - _BEFORE
        )
        return len({split_terms(" ".join(texts[span.start : span.stop])) for span in near})

    best = spans[max(range(min(len(spans), _MOST_MATCHES)), key=count_near)] if spans else Span(0, 0)
    start = max(0, best.start - _BEFORE)
    stop = min(len(texts), start + _SNIPPET)
    runs: list[Piece] = [Piece("…", False)] if start else []
    position = start
    for span in spans:
        if span.stop > start and span.start < stop:
            runs.append(Piece(join_words(texts[position : max(position, span.start)]), False))
            position = min(span.stop, stop)
            runs.append(Piece(join_words(texts[max(span.start, start) : position]), True))
    runs.append(Piece(join_words(texts[position:stop]), False))
    if stop < len(texts):
        runs.append(Piece("…", False))
    pieces = [piece for run in runs if run.text for piece in (Piece(" ", False), run)]
    return pieces[1:]
