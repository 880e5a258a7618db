"""A package's chapters and articles as a tree, each with its canvases."""

from collections.abc import Iterator
from typing import NamedTuple

from ...model.namespaces import MG
from ..views.canvases import Canvas
from ..views.contents import find_parent, name_parts
from ..views.table_of_contents import describe_division, list_divisions
from ..views.viewing import View

_DEEPEST = 20  # what lies deeper is listed at this depth


class Range(NamedTuple):
    number: int  # from 1, in the order of the table of contents
    title: str
    creators: list[str]
    canvases: list[int]  # with those of its parts
    parts: list["Range"]


def list_ranges(view: View, canvases: list[Canvas]) -> list[Range]:
    """Without chapters or articles, the physical parts, such as supplements. What has no pages is left out."""
    return _drop_empty(_list_logical_parts(view, canvases)) or _list_physical_parts(view, canvases)


def flatten(ranges: list[Range], depth: int = 0) -> Iterator[tuple[int, Range]]:
    for each in ranges:
        yield depth, each
        yield from flatten(each.parts, depth + 1)


def _list_logical_parts(view: View, canvases: list[Canvas]) -> list[Range]:
    numbers = {canvas.page: canvas.number for canvas in canvases}
    levels: list[list[Range]] = [[]]
    for number, (depth, division) in enumerate(list_divisions(view), 1):
        entry = describe_division(view, depth, division)
        covered = sorted(numbers[page] for page in view.package.graph.nodes(division, MG.covers) if page in numbers)
        part = Range(number, entry.title or entry.kind, entry.creators, covered, [])
        del levels[min(depth, _DEEPEST) + 1 :]
        levels[-1].append(part)
        levels.append(part.parts)
    return levels[0]


def _drop_empty(ranges: list[Range]) -> list[Range]:
    kept: list[Range] = []
    for each in ranges:
        parts = _drop_empty(each.parts)
        if canvases := sorted(set(each.canvases).union(*(part.canvases for part in parts))):
            kept.append(each._replace(canvases=canvases, parts=parts))
    return kept


def _list_physical_parts(view: View, canvases: list[Canvas]) -> list[Range]:
    headings = name_parts(view, [canvas.page for canvas in canvases])
    parts: dict[str | None, Range] = {}
    for canvas in canvases:
        parent = find_parent(view, canvas.page)
        if parent in headings:
            parts.setdefault(parent, Range(len(parts) + 1, headings[parent], [], [], [])).canvases.append(canvas.number)
    return list(parts.values())
