"""An image's format, size and orientation, without decoding it."""

from typing import IO, Any

import tifffile
from PIL import Image, Jpeg2KImagePlugin, JpegImagePlugin, PngImagePlugin

from .geometry import Header

ORIENTATION_TAG = 274
_LARGEST_PART = 4_000_000  # pixels in one strip or tile of a TIFF file


def read_header(stream: IO[bytes]) -> Header | None:
    """Nothing unless it is JPEG 2000, TIFF, JPEG or PNG."""
    try:
        header = _read_any_header(stream)
    except Exception:  # two libraries, each with errors of its own for damaged data
        return None
    return header if min(header.size) > 0 else None


def _read_any_header(stream: IO[bytes]) -> Header:
    start = stream.read(2)
    stream.seek(0)
    if start in (b"II", b"MM"):
        return _read_tiff_header(stream)
    image = open_image(stream)
    exif = Image.Exif()
    if "exif" in image.info:  # `getexif` would decode a PNG file
        exif.load(image.info["exif"])
    return Header(
        image.format or "", image.size, _as_orientation(exif.get(ORIENTATION_TAG)), image.format == "JPEG2000"
    )


def open_image(stream: IO[bytes]) -> Image.Image:
    """Not by `Image.open`, whose limit on pixels is the whole process's, and too low for a map."""
    start = stream.read(2)
    stream.seek(0)
    if start == b"\xff\xd8":
        return JpegImagePlugin.JpegImageFile(stream)
    if start == b"\x89P":
        return PngImagePlugin.PngImageFile(stream)
    return Jpeg2KImagePlugin.Jpeg2KImageFile(stream)


def _read_tiff_header(stream: Any) -> Header:
    with tifffile.TiffFile(stream, name="image") as tiff:
        page: Any = tiff.pages[0]
        size = int(page.imagewidth), int(page.imagelength)
        is_in_small_parts = size[0] * size[1] <= _LARGEST_PART * len(page.dataoffsets)
        orientation = _as_orientation(page.tags.valueof(ORIENTATION_TAG))
        return Header("TIFF", size, orientation, is_in_small_parts or page.compression == 1)


def _as_orientation(stated: object) -> int:
    return int(stated) if isinstance(stated, int) and 1 <= stated <= 8 else 1
