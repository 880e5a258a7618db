"""MPEG audio, layers II and III (ISO/IEC 11172-3 and 13818-3). Its frames are counted to see that it is whole."""

import re
from functools import lru_cache
from typing import BinaryIO

from ..facts import CUT_SHORT, DamageError, FileFacts
from .tags import find_end, find_start
from .tracks import read_sound

_MPEG_1, _LAYER_III, _LAYER_II = 3, 1, 2  # as a header codes them
_KILOBITS = {
    _LAYER_III: (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    _LAYER_II: (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
}
_LOW_KILOBITS = (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160)  # MPEG-2 and 2.5
_SAMPLE_RATES = {3: (44100, 48000, 32000), 2: (22050, 24000, 16000), 0: (11025, 12000, 8000)}
_FRAME_COUNT = re.compile(rb"(?:(?:Xing|Info)\0\0\0[\x01\x03\x05\x07\x09\x0b\x0d\x0f]|VBRI.{10})(.{4})", re.DOTALL)
_MAX_PADDING = 65536


def is_mp3(stream: BinaryIO) -> bool:
    """Its eleven bits of signature are too few, so a second frame must follow the first."""
    start = _find_first_frame(stream)
    length = _frame_length_at(stream, start)
    return bool(length and _frame_length_at(stream, start + length))


def read_mp3(stream: BinaryIO, file: FileFacts) -> None:
    position, end, frames = _find_first_frame(stream), find_end(stream, file.size), 0
    stream.seek(position)
    stated = _FRAME_COUNT.search(stream.read(64))  # an encoder may put it in a first, silent frame
    while position < end and (length := _frame_length_at(stream, position)):
        position += length
        frames += 1
    stream.seek(position)
    ends_in_header = 0 < end - position < 3 and stream.read(1) == b"\xff"
    lacks_frames = position == end and stated and frames < int.from_bytes(stated[1])
    if position > file.size or ends_in_header or lacks_frames:
        raise DamageError(CUT_SHORT)
    read_sound(stream, file)


def _find_first_frame(stream: BinaryIO) -> int:
    """Zeros may follow a tag."""
    start = find_start(stream)
    if not start:
        return 0
    stream.seek(start)
    head = stream.read(_MAX_PADDING)
    return start + len(head) - len(head.lstrip(b"\0"))


def _frame_length_at(stream: BinaryIO, position: int) -> int | None:
    stream.seek(position)
    return _frame_length(stream.read(3))


@lru_cache(maxsize=256)
def _frame_length(header: bytes) -> int | None:
    if len(header) < 3 or header[0] != 0xFF or header[1] < 0xE0:
        return None
    version, layer = header[1] >> 3 & 3, header[1] >> 1 & 3
    bit_rate, sample_rate, padding = header[2] >> 4, header[2] >> 2 & 3, header[2] >> 1 & 1
    if version not in _SAMPLE_RATES or layer not in _KILOBITS or bit_rate in (0, 15) or sample_rate == 3:
        return None
    kilobits = (_KILOBITS[layer] if version == _MPEG_1 else _LOW_KILOBITS)[bit_rate - 1]
    samples = 576 if layer == _LAYER_III and version != _MPEG_1 else 1152
    return samples * kilobits * 125 // _SAMPLE_RATES[version][sample_rate] + padding
