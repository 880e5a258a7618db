"""Sound in chunks: WAVE with its large forms RF64 and BW64, the `bext` of Broadcast Wave, and AIFF."""

import io
import re
import struct
from typing import Any, BinaryIO, Literal, cast

from ...base.limits import MAX_TEXT_BYTES
from ...base.times import is_time
from ...model.namespaces import MG
from ..facts import CUT_SHORT, DamageError, FileFacts, header_text
from .tracks import read_sound

_NOT_STATED = 0xFFFFFFFF  # the size is in ds64, or the file was written to a pipe
_SIZE_SLACK = 8  # some programs count the outer header too, or leave out a last pad byte
_BEXT = struct.Struct("<256s32s32s10s8sQH64s190x")  # EBU Tech 3285; the coding history follows


def read_wave(stream: BinaryIO, file: FileFacts) -> None:
    chunks = _find_chunks(stream, file.size, "little", b"data")
    media = read_sound(cast(BinaryIO, _AsRf64(stream)), file)
    if bext := chunks.get(b"bext"):
        stream.seek(bext.start)
        media.characteristics.update(_read_bext(stream.read(min(len(bext), MAX_TEXT_BYTES))))


def read_aiff(stream: BinaryIO, file: FileFacts) -> None:
    _find_chunks(stream, file.size, "big", b"SSND")
    read_sound(stream, file)


def _find_chunks(stream: BinaryIO, size: int, order: Literal["little", "big"], sound: bytes) -> dict[bytes, range]:
    """Where the first chunk of each name lies. MediaInfo's verdict is not used, as it takes BW64 for cut short."""
    stream.seek(0)
    head = stream.read(36)
    outer, sound_size = int.from_bytes(head[4:8], order), None
    if head[12:16] == b"ds64":
        outer, sound_size = struct.unpack_from("<QQ", head, 20)
    is_stated = outer not in (0, _NOT_STATED)
    if is_stated and 8 + outer > size + _SIZE_SLACK:
        raise DamageError(CUT_SHORT)
    chunks: dict[bytes, range] = {}
    position, end = 12, min(size, 8 + outer) if is_stated else size
    while position + 8 <= end:
        stream.seek(position)
        name, length = stream.read(4), int.from_bytes(stream.read(4), order)
        if not re.fullmatch(rb"[ -~]{4}", name):  # padding, or a chunk before it lacked its pad byte
            return chunks
        if length == _NOT_STATED:
            length = sound_size if name == sound and sound_size else size - position - 8
        if position + 8 + length > size:
            if sound in chunks and not is_stated:
                return chunks  # the sound of a file without sizes may look like a chunk
            raise DamageError(CUT_SHORT)
        chunks.setdefault(name, range(position + 8, position + 8 + length))
        position += 8 + length + length % 2
    return chunks


class _AsRf64:
    """Shows a BW64 file under its older name, for which alone MediaInfo takes the sizes from ds64."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream

    def read(self, count: int = -1) -> bytes:
        is_at_start = self._stream.tell() == 0
        data = self._stream.read(count)
        return b"RF64" + data[4:] if is_at_start and data.startswith(b"BW64") else data

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._stream.seek(offset, whence)

    def tell(self) -> int:
        return self._stream.tell()


def _read_bext(data: bytes) -> dict[str, Any]:
    fixed = data[: _BEXT.size].ljust(_BEXT.size, b"\0")
    description, originator, reference, date, time, samples, version, umid = _BEXT.unpack(fixed)
    history = data[_BEXT.size :].partition(b"\0")[0].splitlines()
    return {
        MG.bextDescription: header_text(description),
        MG.bextOriginator: header_text(originator),
        MG.bextReference: header_text(reference),
        MG.bextTime: _origination(date, time),
        MG.timeReference: samples,
        MG.umid: _umid_of(umid) if version else None,
        MG.codingHistory: "\n".join(filter(None, map(header_text, history))) or None,
    }


def _origination(date: bytes, time: bytes) -> str | None:
    """The standard allows any of five separators."""
    day = re.sub("[_:. ]", "-", header_text(date) or "")
    clock = re.sub("[-_. ]", ":", header_text(time) or "")
    return next((text for text in (f"{day}T{clock}", day) if is_time(text)), None)


def _umid_of(field: bytes) -> str | None:
    """A basic one fills the first half."""
    if not any(field):
        return None
    return (field if any(field[32:]) else field[:32]).hex().upper()
