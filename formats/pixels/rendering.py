"""A region of an image file as an upright sRGB picture. Meant for a worker: a decoder may crash, or take any memory."""

import io
import math
import warnings
from collections.abc import Generator
from contextlib import contextmanager
from pathlib import Path

from PIL import Image

from ...base.errors import InputError
from .colours import convert_to_srgb, reduce_to_eight_bits
from .geometry import Box, Header, Rendering, Size, count_halvings, find_stored_box, turn_size
from .headers import open_image
from .jp2_parts import decode_jp2
from .part import Part
from .tiff_parts import decode_tiff, write_pyramid

_TO_UPRIGHT = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
_JPEG_QUALITY = 85


def render(path: Path, header: Header, rendering: Rendering) -> bytes:
    """Raises `InputError` if the file cannot be decoded."""
    image = _read_upright(path, header, rendering.box, rendering.size)
    if rendering.is_mirrored:
        image = image.transpose(Image.Transpose.FLIP_LEFT_RIGHT)
    if rendering.degrees:
        image = image.rotate(-rendering.degrees, expand=True)
    if rendering.quality == "color":
        image = image.convert("RGB")
    elif rendering.quality == "gray":
        image = image.convert("L")
    elif rendering.quality == "bitonal":
        image = image.convert("L").convert("1", dither=Image.Dither.NONE)
    image.info.clear()  # the file's own profile and orientation no longer apply
    output = io.BytesIO()
    image.save(output, rendering.format, quality=_JPEG_QUALITY, compress_level=3)
    return output.getvalue()


def write_working_copy(path: Path, header: Header, size: Size, target: Path) -> None:
    """The whole picture at this size, as a TIFF file from which any region is quickly read."""
    write_pyramid(_read_upright(path, header, (0, 0, *header.size), size), target)


def _read_upright(path: Path, header: Header, box: Box, size: Size) -> Image.Image:
    stored_box, stored_size = find_stored_box(box, header), turn_size(size, header.orientation)
    with _decoding():
        part = _decode(path, header, stored_box, count_halvings(stored_box, stored_size))
        image = convert_to_srgb(_cut_and_scale(part, stored_size), part.profile)
    return image.transpose(_TO_UPRIGHT[header.orientation]) if header.orientation in _TO_UPRIGHT else image


@contextmanager
def _decoding() -> Generator[None]:
    Image.MAX_IMAGE_PIXELS = None  # the worker's memory is limited instead
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:  # three libraries, each with errors of its own for damaged data
        raise InputError(f"The image cannot be decoded ({type(error).__name__}).") from None


def _decode(path: Path, header: Header, box: Box, halvings: int) -> Part:
    if header.format == "JPEG2000":
        return decode_jp2(path, box, halvings)
    if header.format == "TIFF":
        return decode_tiff(path, box, halvings)
    with path.open("rb") as stream:
        image = open_image(stream)
        width, height = image.size
        drafted = image.draft(None, (max(1, width >> halvings), max(1, height >> halvings)))  # only JPEG has levels
        image.load()
    scale = drafted[1][2] / width if drafted else 1
    return Part(image, (box[0] * scale, box[1] * scale, box[2] * scale, box[3] * scale), image.info.get("icc_profile"))


def _cut_and_scale(part: Part, size: Size) -> Image.Image:
    if part.image.size == size and part.box == (0, 0, *size):
        part.image.load()
        return reduce_to_eight_bits(part.image)
    left, top = int(part.box[0]), int(part.box[1])
    right, bottom = min(part.box[2], part.image.width), min(part.box[3], part.image.height)
    image = reduce_to_eight_bits(part.image.crop((left, top, math.ceil(right), math.ceil(bottom))))
    box = part.box[0] - left, part.box[1] - top, right - left, bottom - top
    return image.resize(size, Image.Resampling.LANCZOS, box, reducing_gap=3)  # pyright: ignore[reportUnknownMemberType]
