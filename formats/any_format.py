"""Reading a file of whatever format. What cannot be read is still preserved, so nothing here is a violation."""

import errno
import re
from collections.abc import Callable
from typing import BinaryIO, NamedTuple

from ..base.findings import soften, warning
from ..model import Place
from .audiovisual.dpx import read_dpx
from .audiovisual.endings import find_cut_format
from .audiovisual.flac import read_flac
from .audiovisual.matroska import read_matroska
from .audiovisual.mp3 import is_mp3, read_mp3
from .audiovisual.mxf import read_mxf
from .audiovisual.tags import find_start
from .audiovisual.tracks import read_container
from .audiovisual.wave import read_aiff, read_wave
from .facts import DamageError, FileFacts, Format
from .identification import identify_text
from .jp2 import read_jp2
from .jpeg import read_jpeg
from .pdf import read_pdf
from .png import read_png
from .tiff import read_tiff


class _Reader(NamedTuple):
    name: str  # this and the media type are used where PRONOM has none
    media_type: str
    read: Callable[[BinaryIO, FileFacts], object]


_FLAC, _MP3 = _Reader("FLAC", "audio/flac", read_flac), _Reader("MPEG audio", "audio/mpeg", read_mp3)
_STILL_BRANDS = rb"hei[cxms]|hev[cx]|mif1|msf1|avi[fs]|crx |jp[2xm] "  # pictures in the boxes of MP4
_BY_SIGNATURE = {
    rb"\0\0\0\x0cjP  .{8}ftypmj(p2|2s)": _Reader("Motion JPEG 2000", "video/mj2", read_container),
    rb"\0\0\0\x0cjP  ": _Reader("JPEG 2000", "image/jp2", read_jp2),
    rb"II[*+]\0|MM\0[*+]": _Reader("TIFF", "image/tiff", read_tiff),
    rb"IIR[OS]|MMOR": _Reader("Olympus raw", "image/x-olympus-orf", read_tiff),
    rb"IIU\0": _Reader("Panasonic raw", "image/x-panasonic-rw2", read_tiff),
    rb"\xff\xd8\xff": _Reader("JPEG", "image/jpeg", read_jpeg),
    rb"\x89PNG\r\n\x1a\n": _Reader("PNG", "image/png", read_png),
    rb"%PDF-": _Reader("PDF", "application/pdf", read_pdf),
    rb"SDPX|XPDS": _Reader("DPX", "image/x-dpx", read_dpx),
    rb"(RIFF|RF64|BW64)....WAVE": _Reader("WAVE", "audio/x-wav", read_wave),
    rb"FORM....AIF[FC]": _Reader("AIFF", "audio/x-aiff", read_aiff),
    rb"\x06\x0e\x2b\x34\x02\x05\x01\x01\x0d\x01\x02": _Reader("MXF", "application/mxf", read_mxf),
    rb"\x1a\x45\xdf\xa3": _Reader("Matroska", "video/x-matroska", read_matroska),
    rb"RIFF....AVI ": _Reader("AVI", "video/x-msvideo", read_container),
    rb"\0...(ftypqt  |moov|wide)|....mdat.{0,7}\0": _Reader("QuickTime", "video/quicktime", read_container),
    rb"\0...ftyp(?!%s)" % _STILL_BRANDS: _Reader("MP4", "video/mp4", read_container),
}
_UNKNOWN = Format(None, "unknown", None, "application/octet-stream")


def read_any(stream: BinaryIO, file: FileFacts) -> None:
    reader = _find_reader(stream)
    if not (file.format or reader) and file.size:
        file.format = identify_text(file.path)
    if not file.format:
        _list_as_unidentified(file, reader)
    elif reader and not file.format.media_type:
        file.format = file.format._replace(media_type=reader.media_type)
    if reader:
        _read_or_warn(reader, stream, file)
    elif name := find_cut_format(stream):
        message = f"This is not a whole {name} file: it is cut short."
        file.findings.append(warning("file-damaged", message, Place(file.name)))
    file.findings = soften(file.findings)


def _find_reader(stream: BinaryIO) -> _Reader | None:
    stream.seek(0)
    head = stream.read(32)
    for signature, reader in _BY_SIGNATURE.items():
        if re.match(signature, head, re.DOTALL):
            return reader
    start = stream.seek(find_start(stream))
    head = stream.read(4)
    if head == b"fLaC":
        return _FLAC
    if start and not head:  # cut short within its ID3 tag
        return _MP3
    return _MP3 if is_mp3(stream) else None


def _list_as_unidentified(file: FileFacts, reader: _Reader | None) -> None:
    file.format = Format(None, reader.name, None, reader.media_type) if reader else _UNKNOWN
    what = "PRONOM knows no signature in the file" if file.size else "The file is empty, so it has no format"
    listed = f"It is listed as {reader.name}, without a key." if reader else "It is listed as unknown."
    file.findings.append(warning("format-unknown", f"{what}. {listed}", Place(file.name)))


def _read_or_warn(reader: _Reader, stream: BinaryIO, file: FileFacts) -> None:
    try:
        reader.read(stream, file)
    except Exception as error:  # the parsers raise whatever a broken file leads them to
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL, errno.EOVERFLOW):
            raise  # the disk's fault, and not an impossible offset in the file
        cause = error if isinstance(error, DamageError) else "its header makes no sense"
        read = "Only some of its" if file.image else "None of its"
        message = f"This is not a whole {reader.name} file: {cause}. {read} technical properties could be read."
        file.findings.append(warning("file-damaged", message, Place(file.name)))
