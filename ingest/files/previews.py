"""A small picture of a recorded image, and a recorded ALTO file with its text."""

import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from ...base.errors import InputError
from ...base.limits import MAX_XML_BYTES
from ...base.xml import BadXmlError, Element, parse_xml
from ...formats.pixels.geometry import Rendering, fit_within
from .guard import RecordedFile


def scaled_jpeg(file: RecordedFile, folder: Path, side: int) -> bytes | None:
    """At most `side` pixels each way. Meant for a worker: the decoder has no limit on time or pixels."""
    from ...formats.pixels.headers import read_header
    from ...formats.pixels.rendering import render

    with suppress(OSError, InputError), file.opened(folder) as stream, tempfile.TemporaryDirectory() as scratch:
        if header := read_header(stream):
            stream.seek(0)
            with (path := Path(scratch, "image")).open("wb") as copy:
                shutil.copyfileobj(stream, copy)
            return render(path, header, Rendering((0, 0, *header.size), fit_within(header.size, side)))
    return None


def read_alto_bytes(file: RecordedFile, folder: Path) -> bytes | None:
    """Nothing if the file is gone, has changed or is too large."""
    if file.size > MAX_XML_BYTES:
        return None
    try:
        with file.opened(folder) as stream:
            return stream.read()
    except OSError:
        return None


def read_alto(file: RecordedFile, folder: Path) -> Element | None:
    data = read_alto_bytes(file, folder)
    try:
        return parse_xml(data) if data else None
    except BadXmlError:
        return None


def ocr_text(file: RecordedFile, folder: Path) -> list[str] | None:
    """A text for each block, with its lines as they were printed. Nothing if the file cannot be read."""
    root = read_alto(file, folder)
    if root is None:
        return None
    blocks = ("\n".join(map(_join_words, block.iterfind("{*}TextLine"))) for block in root.iterfind(".//{*}TextBlock"))
    return [block for block in blocks if block.strip()]


def _join_words(line: Element) -> str:
    text = " ".join(word.get("CONTENT", "") for word in line.iterfind("{*}String"))
    return text if line.find("{*}HYP") is None else f"{text}-"
