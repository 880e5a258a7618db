"""Reading a file of whatever format. What cannot be read is still preserved, so nothing here is a violation."""

import re
from collections.abc import Callable
from functools import partial
from typing import BinaryIO

from ..base.findings import softened, warning
from ..model import Place
from .audiovisual import read_container, read_dpx
from .facts import FileFacts, Format
from .jp2 import read_jp2
from .stills import read_jpeg, read_tiff

# By how a file begins: its name and media type where PRONOM has none, and what reads it.
_READERS: list[tuple[bytes, str, str, Callable[[BinaryIO, FileFacts], object]]] = [
    (rb"\0\0\0\x0cjP  ", "JPEG 2000", "image/jp2", read_jp2),
    (rb"II[*+]\0|MM\0[*+]", "TIFF", "image/tiff", read_tiff),
    (rb"\xff\xd8\xff", "JPEG", "image/jpeg", read_jpeg),
    (rb"SDPX|XPDS", "DPX", "image/x-dpx", read_dpx),
    (rb"(RIFF|RF64|BW64)....WAVE", "WAVE", "audio/x-wav", partial(read_container, kind="WAV")),
    (rb"\x06\x0e\x2b\x34\x02\x05\x01\x01\x0d\x01\x02", "MXF", "application/mxf", partial(read_container, kind="MXF")),
]
_UNKNOWN = Format(None, "unknown", None, "application/octet-stream")


def read_any(stream: BinaryIO, file: FileFacts) -> None:
    stream.seek(0)
    head, place, identified = stream.read(16), Place(file.name), file.format
    for signature, name, media_type, read in _READERS:
        if re.match(signature, head, re.DOTALL):
            known = identified or Format(None, name, None, media_type)
            file.format = known._replace(media_type=known.media_type or media_type)
            try:
                read(stream, file)
            except Exception as error:  # the parsers raise whatever a broken file leads them to
                cause = error if type(error) is ValueError else "its header makes no sense"
                message = f"This is not a whole {name} file: {cause}. It is kept without its technical properties."
                file.findings.append(warning("file-damaged", message, place))
    file.findings = softened(finding for finding in file.findings if finding.code != "jp2-parameters")
    if not identified:
        what = "The file is empty, so it has no format" if not file.size else "PRONOM knows no signature in the file"
        listed = f"It is listed as {file.format.name}, without a key." if file.format else "It is listed as unknown."
        file.findings.append(warning("format-unknown", f"{what}. {listed}", place))
        file.format = file.format or _UNKNOWN
