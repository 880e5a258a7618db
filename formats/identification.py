"""Telling a file's format, by PRONOM's signatures."""

import re
from pathlib import Path
from typing import BinaryIO

from .facts import Format

# Stored packages carry this name and this media type, so they stay, though PRONOM words both otherwise.
JP2 = Format("x-fmt/392", "JPEG2000", None, "image/jp2")
XML = Format("fmt/101", "Extensible Markup Language", "1.0", "text/xml")
# Nearly every file is a JP2 or ALTO. Their two PRONOM signatures are matched here, in a hundredth of Siegfried's time.
_JP2_SIGNATURE = re.compile(rb"\0\0\0\x0cjP  \r\n\x87\n....ftypjp2 ", re.DOTALL)
_ALTO_SIGNATURE = re.compile(rb"(\xef\xbb\xbf)?<\?xml version=(\"1\.0\"|'1\.0')[^>]*>\s*<alto[\s>]")


def identify(stream: BinaryIO, path: Path) -> Format | None:
    """The format by its signature. A match on the name's ending alone does not count."""
    stream.seek(0)
    head = stream.read(256)
    if _JP2_SIGNATURE.match(head):
        return JP2
    if _ALTO_SIGNATURE.match(head):
        return XML
    return _match(path, ("byte match", "container", "xml match"))


def identify_text(path: Path) -> Format | None:
    """Text has no signature. It is known by its characters, and its kind by the name's ending."""
    return _match(path, ("text match",))


def _match(path: Path, grounds: tuple[str, ...]) -> Format | None:
    import pygfried

    for match in pygfried.identify(str(path), detailed=True)["files"][0]["matches"]:
        if any(ground in match["basis"] for ground in grounds):
            return Format(match["id"], match["format"], match["version"] or None, match["mime"].split(",")[0])
    return None
