"""A small picture of an image file, and the text of an ALTO file."""

import io
import warnings
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from PIL import Image, ImageOps

from ...base.limits import MAX_XML_BYTES
from ...base.xml import BadXmlError, Element, parse_xml
from .guard import RecordedFile

_FORMATS = ("JPEG2000", "TIFF", "JPEG", "PNG")
_UNREADABLE = (OSError, ValueError, SyntaxError, EOFError, MemoryError)


def scaled_jpeg(file: RecordedFile, folder: Path, side: int) -> bytes | None:
    """At most `side` pixels each way. Meant for a worker: the decoder holds the interpreter, and has no pixel limit."""
    Image.MAX_IMAGE_PIXELS = None
    with suppress(*_UNREADABLE), warnings.catch_warnings(action="ignore"), file.opened(folder) as stream:
        image = _eight_bit(ImageOps.exif_transpose(_decoded(stream, side)))
        image.thumbnail((side, side), Image.Resampling.LANCZOS)
        output = io.BytesIO()
        image.save(output, "JPEG", quality=82)
        return output.getvalue()
    return None


def _decoded(stream: IO[bytes], side: int) -> Image.Image:
    """JPEG 2000 is read at the lowest resolution level that is large enough, among those that the file has."""
    image = Image.open(stream, formats=_FORMATS)
    halvings = (max(image.size) // side).bit_length() - 1 if image.format == "JPEG2000" else 0
    for level in range(halvings, 0, -1):
        reduced: Any = Image.open(stream, formats=_FORMATS)
        reduced.reduce = level
        # Pillow rounds the reduced size to the nearest pixel and OpenJPEG rounds it up. Decoding fails if they differ.
        reduced._size = tuple(-(-length >> level) << level for length in image.size)
        with suppress(*_UNREADABLE):
            reduced.load()
            return reduced.copy()
    image.draft(None, (side, side))
    return image


def _eight_bit(image: Image.Image) -> Image.Image:
    if image.mode.startswith("I"):  # converting would clip all but the darkest to white
        image = image.convert("I").point(lambda value: value / 257)  # pyright: ignore[reportUnknownMemberType]
    return image.convert("RGB")


def ocr_text(file: RecordedFile, folder: Path) -> list[str] | None:
    """A text for each block, with its lines as they were printed. Nothing if the file cannot be read."""
    if file.size > MAX_XML_BYTES:
        return None
    try:
        with file.opened(folder) as stream:
            root = parse_xml(stream.read())
    except (OSError, BadXmlError):
        return None
    blocks = ("\n".join(map(_line_text, block.iterfind("{*}TextLine"))) for block in root.iterfind(".//{*}TextBlock"))
    return [block for block in blocks if block.strip()]


def _line_text(line: Element) -> str:
    text = " ".join(word.get("CONTENT", "") for word in line.iterfind("{*}String"))
    return text if line.find("{*}HYP") is None else f"{text}-"
