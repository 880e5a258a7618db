"""The MIX facts of a JPEG file (ITU-T T.81), from its marker segments."""

import io
import re
import struct
from collections.abc import Iterator
from decimal import Decimal
from typing import BinaryIO, NamedTuple

from .exif import add_metadata, named_software, pixels_per_inch, read_exif_or_warn, stated_resolution
from .facts import CUT_SHORT, DamageError, FileFacts, ImageFacts

# Table B.1, by the frame's marker. Arithmetic coding is the same process; the hierarchical ones have no term.
_PROCESSES = {
    0xC0: "JPEG Baseline sequential",
    **dict.fromkeys((0xC1, 0xC9), "JPEG Extended sequential"),
    **dict.fromkeys((0xC2, 0xCA), "JPEG Progressive"),
    **dict.fromkeys((0xC3, 0xCB), "JPEG Lossless"),
    **dict.fromkeys((0xC5, 0xC6, 0xC7, 0xCD, 0xCE, 0xCF, 0xDE), "JPEG"),
    0xF7: "JPEG-LS",  # T.87
}
_START_OF_IMAGE, _END_OF_IMAGE, _START_OF_SCAN, _NUMBER_OF_LINES = 0xD8, 0xD9, 0xDA, 0xDC
_JFIF, _EXIF = (0xE0, b"JFIF\0"), (0xE1, b"Exif\0\0")
_XMP, _ICC, _ADOBE = (0xE1, b"http://ns.adobe.com/xap/1.0/\0"), (0xE2, b"ICC_PROFILE\0"), (0xEE, b"Adobe")
_MARKER = re.compile(rb"\xff[\xc0-\xcf\xd8-\xfe]")  # all but the restarts, which lie within a scan
_CHUNK_BYTES = 8192


class _Segment(NamedTuple):
    marker: int
    data: bytes


class Frame(NamedTuple):
    process: str
    width: int
    height: int  # zero if it is given after the first scan
    depths: tuple[int, ...]
    components: bytes  # their identifiers
    is_subsampled: bool


def read_jpeg(stream: BinaryIO, file: FileFacts) -> None:
    stream.seek(0)
    header = _read_header(stream)
    frame, scan_start = _frame_of(header), stream.tell()
    height = frame.height
    stream.seek(-2, io.SEEK_END)
    if not height or stream.read(2) != b"\xff\xd9":  # which spares most files the search for their end
        stream.seek(scan_start)
        lines = [segment.data for segment in _read_segments(stream) if segment.marker == _NUMBER_OF_LINES]
        height = height or int.from_bytes(lines[0] if lines else b"")
    if not (frame.width and height and frame.depths and frame.depths[0]):
        raise DamageError("its frame has no size")
    tags = read_exif_or_warn(file, b"".join(_contents(header, _EXIF)))
    image = ImageFacts(frame.width, height, frame.depths, _color_space(header, frame), frame.process)
    image.ppi = stated_resolution(tags) or _jfif_resolution(header)
    profile = b"".join(part[2:] for part in sorted(_contents(header, _ICC)))  # each starts with its number
    add_metadata(file, image, tags, profile, next(iter(_contents(header, _XMP)), None))
    file.image, file.maker = image, named_software(image)


def read_frame(stream: BinaryIO, start: int) -> Frame:
    """Of a JPEG that lies within another file."""
    stream.seek(start)
    return _frame_of(_read_header(stream))


def _read_header(stream: BinaryIO) -> list[_Segment]:
    header: list[_Segment] = []
    for segment in _read_segments(stream):
        if segment.marker == _START_OF_SCAN:
            return header
        header.append(segment)
    raise DamageError("it has no image data")


def _read_segments(stream: BinaryIO) -> Iterator[_Segment]:
    while (marker := _find_marker(stream)) != _END_OF_IMAGE:
        if marker != _START_OF_IMAGE:
            length = max(0, int.from_bytes(stream.read(2)) - 2)
            yield _Segment(marker, stream.read(length))


def _find_marker(stream: BinaryIO) -> int:
    while len(chunk := stream.read(_CHUNK_BYTES)) > 1:
        if found := _MARKER.search(chunk):
            stream.seek(found.end() - len(chunk), io.SEEK_CUR)
            return found[0][1]
        stream.seek(-1, io.SEEK_CUR)  # a marker may lie across two chunks
    raise DamageError(CUT_SHORT)


def _frame_of(header: list[_Segment]) -> Frame:
    """B.2.2."""
    segment = next((segment for segment in header if segment.marker in _PROCESSES), None)
    if segment is None:
        raise DamageError("it has no frame header")
    depth, height, width, count = struct.unpack_from(">BHHB", segment.data)
    identifiers, samplings = segment.data[6::3], segment.data[7::3]
    return Frame(_PROCESSES[segment.marker], width, height, (depth,) * count, identifiers, len(set(samplings)) > 1)


def _contents(header: list[_Segment], kind: tuple[int, bytes]) -> list[bytes]:
    wanted, name = kind
    return [data.removeprefix(name) for marker, data in header if marker == wanted and data.startswith(name)]


def _color_space(header: list[_Segment], frame: Frame) -> str:
    if len(frame.depths) != 3:
        return {1: "BlackIsZero", 4: "CMYK"}.get(len(frame.depths), "Other")
    if adobe := _contents(header, _ADOBE):
        return "RGB" if adobe[0][6:7] == b"\0" else "YCbCr"
    if frame.components == b"RGB":
        return "RGB"
    # The lossless processes have no customary colours, whatever a JFIF segment implies.
    return "Other" if frame.process in ("JPEG Lossless", "JPEG-LS") else "YCbCr"


def _jfif_resolution(header: list[_Segment]) -> tuple[Decimal, Decimal] | None:
    jfif = next((data for data in _contents(header, _JFIF) if len(data) >= 7), None)
    if jfif is None:
        return None
    unit, across, down = struct.unpack_from(">BHH", jfif, 2)
    return pixels_per_inch(across, down, {1: "inch", 2: "cm"}.get(unit))
