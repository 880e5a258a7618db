"""MXF (SMPTE 377): whether it has an index table, and whether it has its end."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from ...model.namespaces import MG
from ..facts import CUT_SHORT, DamageError, FileFacts
from .tracks import read_container

_KEY = b"\x06\x0e\x2b\x34"
_INDEX_TABLE = re.compile(re.escape(_KEY) + rb"\x02.\x01.\x0d\x01\x02\x01\x01\x10\x01\x00", re.DOTALL)


def read_mxf(stream: BinaryIO, file: FileFacts) -> None:
    _, header = next(_walk(stream, 0, file.size))
    stream.seek(header.start + 24)
    footer = int.from_bytes(stream.read(8))  # zero if the header was left open, and then all is walked
    if footer >= file.size or any(value.stop > file.size for _, value in _walk(stream, footer, file.size)):
        raise DamageError(CUT_SHORT)
    has_index = any(_INDEX_TABLE.match(key) for key, _ in _walk(stream, 0, file.size))
    read_container(stream, file).characteristics[MG.indexTable] = has_index


def _walk(stream: BinaryIO, position: int, size: int) -> Iterator[tuple[bytes, range]]:
    """Each key, and where its value lies. The essence is not read."""
    while position < size:
        stream.seek(position)
        head = stream.read(25)
        if not _KEY.startswith(head[:4]):
            return
        start, length = position + 17, int.from_bytes(head[16:17])
        if length >= 0x80:  # the length's own length comes first
            width = length & 0x7F
            start, length = start + width, int.from_bytes(head[17 : 17 + width])
        yield head[:16], range(start, start + length)
        position = start + length
