"""FLAC (RFC 9639). It states no length in bytes, so its last frame shows whether it is whole."""

import re
from functools import cache
from typing import BinaryIO

from ..facts import CUT_SHORT, DamageError, FileFacts
from .tags import find_end, find_start
from .tracks import read_sound

_SYNC = re.compile(rb"\xff(?=[\xf8\xf9])")
_CRC_8, _CRC_16 = (0x07, 8), (0x8005, 16)  # polynomial and width, 9.1.8 and 9.3
_MAX_HEADER_BYTES = 16
_MAX_CANDIDATES = 8  # sound may look like a frame header by chance, but not often


def read_flac(stream: BinaryIO, file: FileFacts) -> None:
    stream.seek(find_start(stream) + 8)
    info = stream.read(18)  # STREAMINFO, 8.2
    if len(info) < 18:
        raise DamageError(CUT_SHORT)
    block_size, packed = int.from_bytes(info[2:4]), int.from_bytes(info[10:])
    channels, depth, samples = (packed >> 41 & 7) + 1, (packed >> 36 & 31) + 1, packed & (1 << 36) - 1
    largest_frame = max(int.from_bytes(info[7:10]), block_size * channels * (depth + 8) // 8) + 1024
    end = find_end(stream, file.size)
    stream.seek(max(0, end - largest_frame))
    if not _ends_with_last_frame(stream.read(end - stream.tell()), block_size, samples):
        raise DamageError("it is cut short, or its last frame is damaged")
    read_sound(stream, file)


def _ends_with_last_frame(tail: bytes, block_size: int, samples: int) -> bool:
    """`samples` is zero in a file that was written to a pipe. Any whole frame will then do."""
    starts: list[int] = []
    for sync in _SYNC.finditer(tail):
        reached = _samples_through(tail[sync.start() : sync.start() + _MAX_HEADER_BYTES], block_size)
        if reached and reached >= samples:
            starts.append(sync.start())
    return any(_crc(tail[start:], *_CRC_16) == 0 for start in reversed(starts[-_MAX_CANDIDATES:]))


def _samples_through(header: bytes, block_size: int) -> int | None:
    """How many samples the stream has up to the end of this frame, if it is a frame's header (9.1)."""
    header = header.ljust(_MAX_HEADER_BYTES, b"\0")
    size_code, rate_code = divmod(header[2], 16)
    ones = 8 - (header[4] ^ 0xFF).bit_length()  # its number is coded as in UTF-8
    number, at = header[4] & 0x7F >> ones, 4 + max(1, ones)
    for byte in header[5:at]:
        number = number << 6 | byte & 0x3F
    if size_code in (6, 7):
        width = size_code - 5
        own = int.from_bytes(header[at : at + width]) + 1
        at += width
    elif size_code == 1:
        own = 192
    else:
        own = 144 << size_code if size_code < 6 else 1 << size_code
    at += {12: 1, 13: 2, 14: 2}.get(rate_code, 0)
    if not size_code or _crc(header[: at + 1], *_CRC_8):
        return None
    counts_samples = header[1] & 1
    return own + (number if counts_samples else number * block_size)


def _crc(data: bytes, polynomial: int, width: int) -> int:
    """Zero for data that ends with its own CRC."""
    table, mask, crc = _crc_table(polynomial, width), (1 << width) - 1, 0
    for byte in data:
        crc = table[crc >> width - 8 ^ byte] ^ crc << 8 & mask
    return crc


@cache
def _crc_table(polynomial: int, width: int) -> list[int]:
    table: list[int] = []
    for byte in range(256):
        crc = byte << width - 8
        for _ in range(8):
            crc <<= 1
            if crc >> width:
                crc ^= polynomial | 1 << width
        table.append(crc)
    return table
