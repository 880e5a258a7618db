"""Matroska (RFC 9559). MediaInfo takes one that was written to a pipe for cut short, so its elements are walked."""

from typing import BinaryIO

from ..facts import CUT_SHORT, DamageError, FileFacts
from .tracks import read_tracks

_SEGMENT = b"\x18\x53\x80\x67"


def read_matroska(stream: BinaryIO, file: FileFacts) -> None:
    if not _is_whole(stream, file.size):
        raise DamageError(CUT_SHORT)
    _, file.media = read_tracks(stream, file)


def _is_whole(stream: BinaryIO, size: int) -> bool:
    """A segment that states its size settles it. An element that does not is stepped into (RFC 8794, 6.2)."""
    position = 0
    while position < size:
        stream.seek(position)
        head = stream.read(16).ljust(16, b"\xff")
        id_width = _width(head[0])
        size_width = _width(head[id_width])
        if id_width > 4 or size_width > 8:  # no element, but padding
            return True
        unknown = (1 << 7 * size_width) - 1
        length = int.from_bytes(head[id_width : id_width + size_width]) & unknown
        position += id_width + size_width
        if length != unknown:
            position += length
            if head.startswith(_SEGMENT):
                break
    return position <= size


def _width(first_byte: int) -> int:
    """Of a number whose leading zeros count its further bytes."""
    return 9 - first_byte.bit_length()
