"""Formats whose properties are not read, but which tell where they should end."""

import os
import re
from collections.abc import Callable
from typing import BinaryIO

_OGG_HEADER = 27  # RFC 3533, section 6
_OGG_LAST_PAGE = 4
_UNKNOWN_LENGTH = 2**63 - 1  # as it is written to a pipe
_PADDING = 4096  # of zeros, as a copy in whole blocks leaves


def _states_length(start: int, width: int, uncounted: int) -> Callable[[BinaryIO, int], bool]:
    def is_whole(stream: BinaryIO, size: int) -> bool:
        stream.seek(start)
        stated = int.from_bytes(stream.read(width), "little")
        return stated + uncounted <= size or stated >= _UNKNOWN_LENGTH

    return is_whole


def _ends_with(mark: bytes) -> Callable[[BinaryIO, int], bool]:
    def is_whole(stream: BinaryIO, size: int) -> bool:
        stream.seek(max(0, size - _PADDING))
        return stream.read().rstrip(b"\0\r\n\x1a").endswith(mark)

    return is_whole


def _has_last_ogg_page(stream: BinaryIO, size: int) -> bool:
    stream.seek(0)
    flags = 0
    while len(header := stream.read(_OGG_HEADER)) == _OGG_HEADER and header.startswith(b"OggS"):
        flags, segments = header[5], stream.read(header[-1])
        if len(segments) < header[-1] or stream.seek(sum(segments), os.SEEK_CUR) > size:
            return False
    return bool(flags & _OGG_LAST_PAGE)


_BY_SIGNATURE = {
    rb"OggS\0": ("Ogg", _has_last_ogg_page),
    rb"riff\x2e\x91\xcf\x11": ("Wave64", _states_length(16, 8, 0)),
    rb"RIFF....WEBP": ("WebP", _states_length(4, 4, 8)),
    rb"BM....\0{4}...\0[\x0c\x28\x6c\x7c]\0\0\0": ("BMP", _states_length(2, 4, 0)),
    rb"GIF8[79]a": ("GIF", _ends_with(b"\0;")),
    rb"\xff\x4f\xff\x51": ("JPEG 2000", _ends_with(b"\xff\xd9")),
}


def find_cut_format(stream: BinaryIO) -> str | None:
    """The format's name, if the file is of one of these and ends too early."""
    size = stream.seek(0, os.SEEK_END)
    stream.seek(0)
    head = stream.read(32)
    for signature, (name, is_whole) in _BY_SIGNATURE.items():
        if re.match(signature, head, re.DOTALL) and not is_whole(stream, size):
            return name
    return None
