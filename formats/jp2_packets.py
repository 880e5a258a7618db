"""Counting a JPEG 2000 tile's coding passes from its packet headers (ISO/IEC 15444-1, B.5 to B.12).

A reversible codestream is lossless only if each code-block has all its passes. Nothing is decoded.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

_MAX_STEPS = 60_000  # code-blocks and packets to visit, which bounds the time at some tenths of a second
_BYPASS, _TERMINATE_ALL = 0x01, 0x04  # table A.19
_PASSES_PER_PLANE = 3


class UnknownCodingError(ValueError):
    """The packets cannot be followed, or there are too many."""


class Rectangle(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int

    def divided(self, across: int, down: int) -> "Rectangle":
        return Rectangle(
            -(-self.left // across), -(-self.top // down), -(-self.right // across), -(-self.bottom // down)
        )

    def cells(self, width_log: int, height_log: int) -> tuple[range, range]:
        """The columns and rows that it touches, in a grid that starts at zero."""
        if self.left >= self.right or self.top >= self.bottom:
            return range(0), range(0)
        return (
            range(self.left >> width_log, ((self.right - 1) >> width_log) + 1),
            range(self.top >> height_log, ((self.bottom - 1) >> height_log) + 1),
        )


class Component(NamedTuple):
    steps: tuple[int, int]  # its subsampling
    planes: list[int]  # of each subband, in the codestream's order (E.1)


class Coding(NamedTuple):
    progression: int
    layers: int
    levels: int
    block_logs: tuple[int, int]
    style: int
    precinct_logs: list[tuple[int, int]]  # for each resolution
    components: list[Component]


class _Bits:
    """B.10.1: a byte that follows 0xFF has seven bits."""

    def __init__(self, data: bytes) -> None:
        self.data, self.position = data, 0
        self._byte = self._held = self._left = 0  # the last byte; the bits taken from the data, and how many are unread

    def read(self, count: int) -> int:
        while self._left < count:
            width = 7 if self._byte == 0xFF else 8
            self._byte = self.data[self.position]
            self._held = self._held << width | self._byte % (1 << width)
            self._left += width
            self.position += 1
        self._left -= count
        value = self._held >> self._left
        self._held -= value << self._left
        return value

    def end_header(self) -> None:
        if self._byte == 0xFF:
            self.position += 1
        self._byte = self._held = self._left = 0

    def skip_marker(self, marker: bytes, length: int) -> None:
        if self.data.startswith(marker, self.position):
            self.position += length


class _TagTree:
    """B.10.2."""

    def __init__(self, columns: int, rows: int) -> None:
        self._height = (max(columns, rows) - 1).bit_length()
        self._known: dict[tuple[int, int, int], int] = {}  # by level, column and row
        self._least: dict[tuple[int, int, int], int] = {}

    def read(self, bits: _Bits, column: int, row: int, limit: int, level: int = 0) -> int:
        """The node's value, or `limit` if it is no less. No node is less than its parent."""
        key = level, column, row
        if key in self._known:
            return self._known[key]
        value = self._least.get(key, 0)
        if value < limit and level < self._height:
            value = max(value, self.read(bits, column >> 1, row >> 1, limit, level + 1))
        while value < limit:
            if bits.read(1):
                self._known[key] = value
                return value
            value += 1
        self._least[key] = value
        return value


@dataclass(slots=True)
class _Block:
    wanted: int  # passes
    passes: int = 0
    length_bits: int = 3


@dataclass
class _Band:
    """One subband's part of a precinct."""

    columns: int
    rows: int
    planes: int
    blocks: dict[tuple[int, int], _Block] = field(default_factory=dict[tuple[int, int], _Block])

    def __post_init__(self) -> None:
        self.inclusion, self.zero_planes = _TagTree(self.columns, self.rows), _TagTree(self.columns, self.rows)


class _Precinct(NamedTuple):
    component: int
    resolution: int
    y: int  # on the reference grid
    x: int
    bands: list[_Band]


def lacks_passes(data: bytes, tile: Rectangle, coding: Coding) -> bool:
    """Whether a code-block lacks a whole bit-plane. An encoder may leave out a last pass or two that add nothing."""
    bits, steps = _Bits(data), 0
    for precinct, layer in _packet_order(tile, coding):
        try:
            steps += _read_packet(bits, precinct, layer, coding.style)
        except IndexError:
            raise UnknownCodingError from None
        if bits.position > len(data) or steps > _MAX_STEPS:
            raise UnknownCodingError
        blocks = (block for band in precinct.bands for block in band.blocks.values())
        if layer == coding.layers - 1 and any(b.wanted - b.passes >= _PASSES_PER_PLANE for b in blocks):
            return True
    if bits.position != len(data):
        raise UnknownCodingError
    return False


def _packet_order(tile: Rectangle, coding: Coding) -> list[tuple[_Precinct, int]]:
    """B.12.1."""
    precincts: list[_Precinct] = []
    for precinct in _precincts(tile, coding):
        precincts.append(precinct)
        if len(precincts) * coding.layers > _MAX_STEPS:
            raise UnknownCodingError

    def key(packet: tuple[_Precinct, int]) -> tuple[int, ...]:
        (component, resolution, y, x, _), layer = packet
        return (
            (layer, resolution, component, y, x),
            (resolution, layer, component, y, x),
            (resolution, y, x, component, layer),
            (y, x, component, resolution, layer),
            (component, y, x, resolution, layer),
        )[coding.progression]

    return sorted(product(precincts, range(coding.layers)), key=key)


def _precincts(tile: Rectangle, coding: Coding) -> Iterator[_Precinct]:
    for (number, component), resolution in product(enumerate(coding.components), range(coding.levels + 1)):
        across, down = (step << coding.levels - resolution for step in component.steps)
        area, (width_log, height_log) = tile.divided(across, down), coding.precinct_logs[resolution]
        columns, rows = area.cells(width_log, height_log)
        if len(columns) * len(rows) > _MAX_STEPS:
            raise UnknownCodingError
        for row, column in product(rows, columns):
            left, top = column << width_log, row << height_log
            right, bottom = min(area.right, left + (1 << width_log)), min(area.bottom, top + (1 << height_log))
            part = Rectangle(max(area.left, left), max(area.top, top), right, bottom)
            bands = list(_bands(part, resolution, component, coding))
            yield _Precinct(number, resolution, max(tile.top, top * down), max(tile.left, left * across), bands)


def _bands(part: Rectangle, resolution: int, component: Component, coding: Coding) -> Iterator[_Band]:
    """LL alone in the lowest resolution, and else HL, LH and HH, each of half the size (B.5, B.7)."""
    areas, first = [part], 0
    if resolution:
        first = 3 * resolution - 2
        areas = [
            Rectangle(part.left - x, part.top - y, part.right - x, part.bottom - y).divided(2, 2)
            for x, y in ((1, 0), (0, 1), (1, 1))
        ]
    for number, area in enumerate(areas, first):
        columns, rows = area.cells(*coding.block_logs)
        if len(columns) * len(rows) > _MAX_STEPS:
            raise UnknownCodingError
        yield _Band(len(columns), len(rows), component.planes[number])


def _read_packet(bits: _Bits, precinct: _Precinct, layer: int, style: int) -> int:
    """B.10.8. Returns the steps that it took."""
    bits.skip_marker(b"\xff\x91", 6)
    length, steps = 0, 1
    if bits.read(1):
        for band in precinct.bands:
            steps += band.columns * band.rows
            for row, column in product(range(band.rows), range(band.columns)):
                if block := _read_inclusion(bits, band, column, row, layer):
                    length += _read_contribution(bits, block, style)
    bits.end_header()
    bits.skip_marker(b"\xff\x92", 2)
    bits.position += length
    return steps


def _read_inclusion(bits: _Bits, band: _Band, column: int, row: int, layer: int) -> _Block | None:
    if block := band.blocks.get((column, row)):
        return block if bits.read(1) else None
    if band.inclusion.read(bits, column, row, layer + 1) > layer:
        return None
    planes = band.planes - band.zero_planes.read(bits, column, row, band.planes + 1)
    block = band.blocks[column, row] = _Block(_PASSES_PER_PLANE * planes - 2)  # the first plane has one pass
    return block


def _read_contribution(bits: _Bits, block: _Block, style: int) -> int:
    """Its length in bytes, which is stated for each run of passes that ends in a termination (B.10.7)."""
    end = block.passes + _read_pass_count(bits)
    if end > block.wanted:
        raise UnknownCodingError
    while bits.read(1):
        block.length_bits += 1
    if not style & (_BYPASS | _TERMINATE_ALL):
        return _read_length(bits, block, end)
    ends = [done for done in range(block.passes + 1, end + 1) if done == end or _is_terminated(done, style)]
    return sum(_read_length(bits, block, done) for done in ends)


def _read_length(bits: _Bits, block: _Block, end: int) -> int:
    added, block.passes = end - block.passes, end
    return bits.read(block.length_bits + added.bit_length() - 1)


def _is_terminated(passes: int, style: int) -> bool:
    """Table D.9: with bypass, from the tenth pass on, all but each significance pass."""
    return bool(style & _TERMINATE_ALL) or (passes >= 10 and passes % 3 != 2)


def _read_pass_count(bits: _Bits) -> int:
    """Table B.4: a code of all ones leads on to a longer one."""
    count = 1
    for width in (1, 1, 2, 5):
        code = bits.read(width)
        count += code
        if code != (1 << width) - 1:
            return count
    return count + bits.read(7)
