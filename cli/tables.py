"""Tables as lines of text: whole for a pipe, and fitted to a terminal without breaking what people copy."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from rich.cells import cell_len, chop_cells

_GAP = "  "
_INDENT = "    "  # of the columns that go on under a row
_NARROWEST = 24  # for a column of running text
_MOST_LINES = 4  # of one cell
_COPIED = ("id", "name", "checksum", "key", "notation", "word")  # these stay on one line, even with spaces in them


class Fitted(NamedTuple):
    lines: list[str]
    is_cut: bool


class _Column(NamedTuple):
    cells: Sequence[str]  # the heading first
    widest: int
    narrowest: int


def lay_out_whole(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """One line a row. The first row is the heading."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in (rows[0], ["-" * width for width in widths], *rows[1:]):
        yield _GAP.join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()


def fit(rows: Sequence[Sequence[str]], width: int) -> Fitted:
    """Running text is wrapped, and cut if it is long. Columns that still find no room go on in an indented line."""
    columns = [_measure(cells, width - len(_INDENT)) for cells in zip(*rows, strict=True) if any(cells[1:] or cells)]
    bands = _divide_into_bands(columns, width)
    indents = ["" if number == 0 else _INDENT for number in range(len(bands))]
    widths = [_share_room(band, width - len(indent)) for band, indent in zip(bands, indents, strict=True)]
    lines, is_cut = list[str](), False
    for row in range(len(rows)):
        for band, indent, rooms in zip(bands, indents, widths, strict=True):
            cells = [_wrap(column.cells[row], room) for column, room in zip(band, rooms, strict=True)]
            is_cut = is_cut or any(len(cell) > _MOST_LINES for cell in cells)
            for parts in zip_longest(*map(_cut, cells, rooms), fillvalue=""):
                padded = (part + " " * (room - cell_len(part)) for part, room in zip(parts, rooms, strict=True))
                lines.append((indent + _GAP.join(padded)).rstrip())
        if row == 0 and len(bands) == 1:
            lines.append(_GAP.join("-" * room for room in widths[0])[:width])
        elif row == 0:
            lines.append("-" * width)
    return Fitted(lines, is_cut)


def _is_copied(word: str) -> bool:
    """An id, checksum, path or IRI. A script that is written without spaces has wide characters."""
    return cell_len(word) <= len(word) and any(letter.isdigit() or letter in "/_:" for letter in word)


def _measure(cells: Sequence[str], room: int) -> _Column:
    widest = max(map(cell_len, cells))
    if cells[0] in _COPIED or widest <= _NARROWEST:
        return _Column(cells, widest, widest)
    words = (word for cell in cells for word in cell.split())
    longest = max((cell_len(word) for word in words if _is_copied(word) or len(word) < 2 * _NARROWEST), default=0)
    return _Column(cells, widest, max(min(longest, room), _NARROWEST))


def _divide_into_bands(columns: list[_Column], width: int) -> list[list[_Column]]:
    bands, used = list[list[_Column]](), 0
    for column in columns:
        if bands and used + len(_GAP) + column.narrowest <= width:
            bands[-1].append(column)
            used += len(_GAP) + column.narrowest
        else:
            used = column.narrowest + (len(_INDENT) if bands else 0)
            bands.append([column])
    return bands


def _share_room(band: list[_Column], width: int) -> list[int]:
    """The widest column gives way first."""
    widths = [max(min(column.widest, width), column.narrowest) for column in band]
    for _ in range(sum(widths) + len(_GAP) * (len(band) - 1) - width):
        yielding = [number for number, column in enumerate(band) if widths[number] > column.narrowest]
        if yielding:
            widths[max(yielding, key=widths.__getitem__)] -= 1
    return widths


def _wrap(text: str, width: int) -> list[str]:
    if cell_len(text) <= width:
        return [text] if text else []
    lines: list[str] = []
    for word in text.split():
        if lines and cell_len(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines += [word] if _is_copied(word) else chop_cells(word, width)
    return lines


def _cut(lines: list[str], width: int) -> list[str]:
    if len(lines) <= _MOST_LINES:
        return lines
    *kept, last = lines[:_MOST_LINES]
    if cell_len(last) + 2 > width:
        last = last.rpartition(" ")[0]
    return [*kept, f"{last} …".lstrip()]
