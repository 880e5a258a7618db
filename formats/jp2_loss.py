"""Whether a codestream with the reversible 5-3 wavelet is lossless. It is not if the encoder was given a rate."""

import re
import struct
from collections.abc import Iterator, Sequence
from typing import BinaryIO

from ..base.limits import MIB
from .jp2_boxes import Box
from .jp2_packets import Coding, Component, Rectangle, UnknownCodingError, lacks_passes

SCAN_RATIO = 4  # a scan's noise seldom lets it be compressed further without loss

_SIZ, _COD, _COC, _QCD, _QCC, _SOT, _SOD = 0xFF51, 0xFF52, 0xFF53, 0xFF5C, 0xFF5D, 0xFF90, 0xFF93  # table A.2
_NOT_FOLLOWED = {0xFF50, 0xFF5E, 0xFF5F, 0xFF60, 0xFF61}  # CAP, RGN, POC, PPM and PPT
_MAX_TILE_BYTES = 64 * MIB
_KAKADU_LAYER = re.compile(r"^ *(-?[0-9]+\.[0-9]+), +[0-9.e+]+ *$", re.MULTILINE)
_NO_THRESHOLD = -192  # the slope that Kakadu states for a layer that takes every pass; -256 in older versions

_Markers = list[tuple[int, bytes]]


def is_lossy_by_comment(comments: Sequence[str], layers: int) -> bool | None:
    """Kakadu lists the slope at which it ended each layer. Layers may have been dropped since."""
    for comment in comments:
        slopes = _KAKADU_LAYER.findall(comment) if comment.startswith("Kdu-Layer-Info") else []
        if len(slopes) >= layers:
            return float(slopes[layers - 1]) > _NO_THRESHOLD
    return None


def is_lossy_by_packets(stream: BinaryIO, codestream: Box) -> bool | None:
    """Judged by the largest tile, which is the first to meet a rate. None if that cannot be told."""
    try:
        stream.seek(codestream.start + 2)
        main = _read_markers(stream, _SOT)
        tiles: dict[int, list[range]] = {}
        for number, part in _find_tile_parts(stream, stream.tell() - 2, codestream.end):
            tiles.setdefault(number, []).append(part)
        number = max(tiles, key=lambda tile: sum(map(len, tiles[tile])))
        own, data = _read_tile(stream, tiles[number])
        return lacks_passes(data, _tile_area(dict(main)[_SIZ], number), _coding_of(main, own))
    except (ValueError, LookupError, struct.error):
        return None


def _read_markers(stream: BinaryIO, last: int) -> _Markers:
    markers: _Markers = []
    while (marker := int.from_bytes(stream.read(2))) != last:
        length = int.from_bytes(stream.read(2))
        if marker in _NOT_FOLLOWED or length < 2:
            raise UnknownCodingError
        markers.append((marker, stream.read(length - 2)))
    return markers


def _find_tile_parts(stream: BinaryIO, start: int, end: int) -> Iterator[tuple[int, range]]:
    """Each one's tile, and its bytes after the SOT segment (A.4.2)."""
    while start + 12 < end:
        stream.seek(start)
        marker, _, tile, length = struct.unpack(">HHHI", stream.read(10))
        if marker != _SOT:
            return
        after = start + length if length else end - 2
        yield tile, range(start + 12, after)
        start = after


def _read_tile(stream: BinaryIO, parts: list[range]) -> tuple[_Markers, bytes]:
    if sum(map(len, parts)) > _MAX_TILE_BYTES:
        raise UnknownCodingError
    markers, pieces = _Markers(), list[bytes]()
    for part in parts:
        stream.seek(part.start)
        markers += _read_markers(stream, _SOD)
        pieces.append(stream.read(max(0, part.stop - stream.tell())))
    return markers, b"".join(pieces)


def _tile_area(size: bytes, number: int) -> Rectangle:
    """B.3."""
    right, bottom, left, top, width, height, grid_left, grid_top = struct.unpack_from(">8I", size, 2)
    row, column = divmod(number, -(-(right - grid_left) // width))
    x, y = grid_left + column * width, grid_top + row * height
    return Rectangle(max(x, left), max(y, top), min(x + width, right), min(y + height, bottom))


def _coding_of(main: _Markers, own: _Markers) -> Coding:
    """A.6.1. A tile's own markers override those of the main header."""
    markers = dict(main + own)
    if any(marker == _COC and data[2:] != markers[_COD][5:] for marker, data in main + own):
        raise UnknownCodingError  # a component that is coded in a way of its own
    progression, layers, _, levels, width, height, style = struct.unpack_from(">BHBBBBB", markers[_COD], 1)
    precincts = [(byte & 15, byte >> 4) for byte in markers[_COD][10:]] or [(15, 15)] * (levels + 1)
    steps = list(zip(markers[_SIZ][37::3], markers[_SIZ][38::3], strict=True))
    if len(steps) > 256:  # QCC would number them with two bytes
        raise UnknownCodingError
    components = [Component(step, _planes(main, own, number)) for number, step in enumerate(steps)]
    return Coding(progression, layers, levels, (width + 2, height + 2), style, precincts, components)


def _planes(main: _Markers, own: _Markers, component: int) -> list[int]:
    """A.6.4 and A.6.5, in their order of precedence; then equation E-2."""
    stated: list[bytes] = []
    for markers in (own, main):
        stated += [data[1:] for marker, data in markers if marker == _QCC and data[0] == component]
        stated += [data for marker, data in markers if marker == _QCD]
    style, *exponents = stated[0]
    if style & 0x1F:
        raise UnknownCodingError
    return [(style >> 5) + (exponent >> 3) - 1 for exponent in exponents]
