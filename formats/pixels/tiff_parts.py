"""A region of a TIFF file.

Pillow decodes every compression but only whole images, and tifffile finds the strips but decodes few compressions.
So the strips or tiles that the region touches are put into a small TIFF file of their own, for Pillow.
"""

import io
import math
import struct
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import tifffile
from PIL import Image, TiffImagePlugin

from .geometry import Box
from .part import Part

_WIDTH, _LENGTH, _ROWS_PER_STRIP, _JPEG_TABLES, _ICC_PROFILE = 256, 257, 278, 347, 34675
_STRIP_TAGS, _TILE_TAGS = (273, 279), (324, 325)  # the offsets, and the lengths
# What says how samples are coded (TIFF 6.0), by each tag's type: 3 is SHORT, 4 LONG, 5 RATIONAL and 7 UNDEFINED.
_CODING_TAGS = {
    **dict.fromkeys((258, 259, 262, 266, 277, 284, 317, 320, 332, 338, 339, 530, 531), 3),
    **dict.fromkeys((292, 293, 322, 323), 4),
    **dict.fromkeys((529, 532), 5),
    _JPEG_TABLES: 7,
}
_UNCOMPRESSED, _OLD_JPEG, _YCBCR = 1, 6, 6
_TILE_SIDE = 512


class _Grid(NamedTuple):
    """The strips or tiles of an image, row by row and then plane by plane."""

    width: int
    height: int
    spans: list[tuple[int, int]]  # each one's offset and length in the file


def decode_tiff(path: Path, box: Box, halvings: int) -> Part:
    with tifffile.TiffFile(path) as tiff:
        first: Any = tiff.pages[0]
        profile = first.tags.valueof(_ICC_PROFILE)
        if first.compression == _OLD_JPEG:  # its tables lie outside the strips
            return Part(_decode_whole(path), box, profile)
        page = _choose_level(tiff, halvings)
        across, down = page.imagewidth / first.imagewidth, page.imagelength / first.imagelength
        left, top, right, bottom = box[0] * across, box[1] * down, box[2] * across, box[3] * down
        grid = _read_grid(page)
        columns = range(int(left // grid.width), math.ceil(min(right, page.imagewidth) / grid.width))
        rows = range(int(top // grid.height), math.ceil(min(bottom, page.imagelength) / grid.height))
        image = TiffImagePlugin.TiffImageFile(io.BytesIO(_write_excerpt(tiff, page, grid, columns, rows)))
    x, y = columns.start * grid.width, rows.start * grid.height
    return Part(image, (left - x, top - y, right - x, bottom - y), profile)


def write_pyramid(image: Image.Image, path: Path) -> None:
    """Uncompressed tiles, at each halving of the size."""
    with tifffile.TiffWriter(path, bigtiff=True) as writer:
        is_reduced = False
        while True:
            writer.write(np.asarray(image), tile=(_TILE_SIDE, _TILE_SIDE), subfiletype=int(is_reduced), metadata=None)
            if max(image.size) <= _TILE_SIDE:
                return
            image, is_reduced = image.reduce(2), True


def _decode_whole(path: Path) -> Image.Image:
    image = TiffImagePlugin.TiffImageFile(io.BytesIO(path.read_bytes()))
    image.getexif().pop(274, None)  # or Pillow would turn it, which the caller does
    return image


def _choose_level(tiff: Any, halvings: int) -> Any:
    """The smallest of a pyramid's images that is large enough."""
    first = tiff.pages[0]
    levels = [level.keyframe for level in tiff.series[0].levels] if halvings else []
    large_enough = [page for page in levels if page.imagewidth >= first.imagewidth >> halvings]
    return min([first, *large_enough], key=lambda page: page.imagewidth)


def _read_grid(page: Any) -> _Grid:
    spans = list(zip(page.dataoffsets, page.databytecounts, strict=True))
    if page.is_tiled:
        return _Grid(page.tilewidth, page.tilelength, spans)
    if page.compression == _UNCOMPRESSED and page.photometric != _YCBCR and len(spans) == 1:
        row = math.ceil(page.imagewidth * page.samplesperpixel * page.bitspersample / 8)
        return _Grid(page.imagewidth, 1, [(spans[0][0] + number * row, row) for number in range(page.imagelength)])
    return _Grid(page.imagewidth, min(page.rowsperstrip, page.imagelength), spans)


def _write_excerpt(tiff: Any, page: Any, grid: _Grid, columns: range, rows: range) -> bytes:
    across, down = math.ceil(int(page.imagewidth) / grid.width), math.ceil(int(page.imagelength) / grid.height)
    planes = range(len(grid.spans) // (across * down))
    spans = [
        grid.spans[(plane * down + row) * across + column] for plane in planes for row in rows for column in columns
    ]
    data, offsets = bytearray(8), list[int]()
    for offset, length in spans:
        offsets.append(len(data))
        tiff.filehandle.seek(offset)
        data += tiff.filehandle.read(length)
    tags = {
        code: (kind, _list_values(page.tags[code].value)) for code, kind in _CODING_TAGS.items() if code in page.tags
    }
    tags[_WIDTH] = 4, [min(page.imagewidth, columns.stop * grid.width) - columns.start * grid.width]
    tags[_LENGTH] = 4, [min(page.imagelength, rows.stop * grid.height) - rows.start * grid.height]
    if not page.is_tiled:
        tags[_ROWS_PER_STRIP] = 4, [grid.height]
    offsets_tag, lengths_tag = _TILE_TAGS if page.is_tiled else _STRIP_TAGS
    tags[offsets_tag], tags[lengths_tag] = (4, offsets), (4, [length for _, length in spans])
    _append_directory(data, tags, tiff.byteorder)
    return bytes(data)


def _list_values(value: Any) -> list[int]:
    return list(value) if isinstance(value, bytes) else [int(each) for each in np.ravel(value)]


def _append_directory(data: bytearray, tags: dict[int, tuple[int, list[int]]], order: str) -> None:
    """And fill in the header, for which the data's first eight bytes are kept."""
    entries = bytearray()
    data += bytes(len(data) % 2)
    for code, (kind, values) in sorted(tags.items()):
        packed = struct.pack(f"{order}{len(values)}{ {3: 'H', 4: 'I', 5: 'I', 7: 'B'}[kind] }", *values)
        entries += struct.pack(f"{order}HHI", code, kind, len(values) // 2 if kind == 5 else len(values))
        if len(packed) <= 4:
            entries += packed.ljust(4, b"\0")
        else:
            entries += struct.pack(f"{order}I", len(data))
            data += packed + bytes(len(packed) % 2)
    data[:8] = struct.pack(f"{order}2sHI", b"II" if order == "<" else b"MM", 42, len(data))
    data += struct.pack(f"{order}H", len(tags)) + entries + bytes(4)
