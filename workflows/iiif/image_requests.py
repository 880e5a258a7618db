"""The parameters of an image request (IIIF Image API 3.0, section 4)."""

import math
import re
from typing import NamedTuple

from ...formats.pixels.geometry import Box, Rendering, Size
from ...model import InputError

FORMATS = {"jpg": "JPEG", "png": "PNG"}
QUALITIES = ("default", "color", "gray", "bitonal")

_WHOLE, _DECIMAL = r"([0-9]{1,9})", r"([0-9]{1,9}(?:\.[0-9]{1,30})?|\.[0-9]{1,30})"


class Bounds(NamedTuple):
    """On the size of an answer, in pixels."""

    side: int
    area: int


class ImageRequest(NamedTuple):
    region: str
    size: str
    rotation: str
    quality: str
    format: str


def read_request(request: ImageRequest, image: Size, bounds: Bounds) -> Rendering:
    if request.quality not in QUALITIES:
        raise InputError(f"The quality must be one of {', '.join(QUALITIES)}.")
    if request.format not in FORMATS:
        raise InputError("The format must be jpg or png.")
    box = _read_region(request.region, image)
    size = _read_size(request.size, (box[2] - box[0], box[3] - box[1]), bounds)
    return Rendering(box, size, *_read_rotation(request.rotation), request.quality, FORMATS[request.format])


def find_largest_size(region: Size, bounds: Bounds, *, may_enlarge: bool = False) -> Size:
    width, height = region
    scale = min(bounds.side / max(region), math.sqrt(bounds.area / (width * height)))
    if scale >= 1 and not may_enlarge:
        return region
    return max(1, int(width * scale + 1e-9)), max(1, int(height * scale + 1e-9))


def _read_region(text: str, image: Size) -> Box:
    width, height = image
    if text == "full":
        return 0, 0, width, height
    if text == "square":
        side = min(image)
        left, top = (width - side) // 2, (height - side) // 2
        return left, top, left + side, top + side
    if found := re.fullmatch(",".join([_WHOLE] * 4), text):
        x, y, w, h = map(int, found.groups())
    elif found := re.fullmatch("pct:" + ",".join([_DECIMAL] * 4), text):
        x, y, w, h = (round(float(part) * whole / 100) for part, whole in zip(found.groups(), image * 2, strict=True))
    else:
        raise InputError("The region must be full, square, x,y,w,h or pct:x,y,w,h.")
    if w == 0 or h == 0 or x >= width or y >= height:
        raise InputError(f"The region is empty, or lies outside the image, which is {width} by {height} pixels.")
    return x, y, min(x + w, width), min(y + h, height)


def _read_size(text: str, region: Size, bounds: Bounds) -> Size:
    may_enlarge, form = text.startswith("^"), text.removeprefix("^")
    largest = find_largest_size(region, bounds, may_enlarge=may_enlarge)
    if form == "max":
        return largest
    if found := re.fullmatch(f"!{_WHOLE},{_WHOLE}", form):
        scale = min(int(found[1]) / region[0], int(found[2]) / region[1])
        width, height = _scale(region, scale)
        size = min(width, largest[0]), min(height, largest[1])
    else:
        size = _read_exact_size(form, region)
    if min(size) < 1:
        raise InputError("The size is less than one pixel.")
    is_percent_over = form.startswith("pct:") and float(form[4:]) > 100
    if not may_enlarge and (size[0] > region[0] or size[1] > region[1] or is_percent_over):
        raise InputError(f"The region is only {region[0]} by {region[1]} pixels. To enlarge it, begin the size with ^.")
    if max(size) > bounds.side or size[0] * size[1] > bounds.area:
        raise InputError(f"An answer has at most {bounds.side:,} pixels a side and {bounds.area:,} in all.")
    return size


def _read_exact_size(form: str, region: Size) -> Size:
    if found := re.fullmatch(f"{_WHOLE},{_WHOLE}", form):
        return int(found[1]), int(found[2])
    if found := re.fullmatch(f"{_WHOLE},", form):
        return _scale(region, int(found[1]) / region[0])
    if found := re.fullmatch(f",{_WHOLE}", form):
        return _scale(region, int(found[1]) / region[1])
    if found := re.fullmatch(f"pct:{_DECIMAL}", form):
        return _scale(region, float(found[1]) / 100)
    raise InputError("The size must be max, w, or ,h or w,h or !w,h or pct:n, perhaps after a ^.")


def _scale(region: Size, scale: float) -> Size:
    """A thin strip at the image's edge keeps one pixel."""
    width, height = round(region[0] * scale), round(region[1] * scale)
    return (max(1, width), max(1, height)) if width or height else (0, 0)


def _read_rotation(text: str) -> tuple[bool, int]:
    found = re.fullmatch(f"(!?){_DECIMAL}", text)
    if not found or float(found[2]) not in (0, 90, 180, 270, 360):
        raise InputError("The rotation must be 0, 90, 180 or 270, after a ! to mirror the image first.")
    return bool(found[1]), int(float(found[2])) % 360
