"""A region of a JPEG 2000 file at one of its resolution levels, through OpenJPEG."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from ...base.limits import MIB
from ..openjpeg import can_decode, load_glymur
from .geometry import Box
from .headers import open_image
from .part import Part

_CMYK, _SYCC = 12, 18  # enumerated colour spaces (ISO/IEC 15444-2, table M.25)
_PLAIN = (None, 16, 17)  # by a profile, sRGB and grey


def decode_jp2(path: Path, box: Box, halvings: int) -> Part:
    _keep_freed_memory()
    file = load_glymur().Jp2kr(path)
    segments = {segment.marker_id: segment for segment in file.codestream.segment}
    siz, level = segments["SIZ"], min(halvings, segments["COD"].num_res)
    header = {each.box_id: each for outer in file.box if outer.box_id == "jp2h" for each in reversed(outer.box)}
    profile = _read_profile(path, header.get("colr"))
    if not can_decode():
        return _decode_whole(path, box, level, profile)
    step = 1 << level
    # The codestream counts from the corner of its grid, where the image need not start.
    left, top, right, bottom = box[0] + siz.xosiz, box[1] + siz.yosiz, box[2] + siz.xosiz, box[3] + siz.yosiz
    area = max(siz.yosiz, top - top % step), max(siz.xosiz, left - left % step), bottom, right
    decoded = file.read_bands(rlevel=level, area=area)
    depths = header["pclr"].bits_per_component if "pclr" in header else siz.bitdepth
    image = _merge_bands(decoded, depths, getattr(header.get("colr"), "colorspace", None))
    if level == 0 or (left % step, top % step) == (0, 0):
        return Part(image, (0, 0, *image.size), profile)
    return Part(image, (left % step / step, top % step / step, *image.size), profile)


@cache
def _keep_freed_memory() -> None:
    """glibc hands large blocks back to the system until it has seen one freed (mallopt(3), M_MMAP_THRESHOLD).

    Getting OpenJPEG's buffers anew for each tile would add half to its time.
    """
    bytes(30 * MIB)


def _read_profile(path: Path, colour: Any) -> bytes | None:
    if colour is None or colour.method not in (2, 3):
        return None
    with path.open("rb") as stream:
        stream.seek(colour.offset + 11)  # past the box's length and type, and its three one-byte fields
        return stream.read(colour.length - 11)


def _merge_bands(decoded: Any, depths: Any, colour_space: int | None) -> Image.Image:
    """glymur gives one array, or a list of them if they differ in size."""
    is_array = hasattr(decoded, "dtype")
    if is_array and decoded.dtype == np.uint8 and set(depths) == {8} and colour_space in _PLAIN and len(depths) <= 4:
        return Image.fromarray(decoded)
    bands = np.moveaxis(np.atleast_3d(decoded), 2, 0) if is_array else decoded
    channels = [_scale_band(band, int(depth)) for band, depth in zip(bands, depths, strict=False)][:4]
    size = channels[0].size
    channels = [channel if channel.size == size else channel.resize(size) for channel in channels]  # subsampled
    if colour_space == _SYCC and len(channels) >= 3:
        return Image.merge("YCbCr", channels[:3])
    modes = ("L", "LA", "RGB", "CMYK" if colour_space == _CMYK else "RGBA")
    return Image.merge(modes[len(channels) - 1], channels)


def _scale_band(band: Any, depth: int) -> Image.Image:
    if band.dtype.kind == "i":
        band = band.astype(np.int32) + (1 << depth - 1)
    if depth != 8:
        band = band.astype(np.float32) * (255 / ((1 << depth) - 1)) + 0.5
    return Image.fromarray(np.ascontiguousarray(band, np.uint8))


def _decode_whole(path: Path, box: Box, level: int, profile: bytes | None) -> Part:
    """Pillow decodes a level but no region. Its wheel for Windows has no OpenJPEG that glymur could load."""
    with path.open("rb") as stream:
        image: Any = open_image(stream)
        image.reduce = level
        # Pillow rounds the reduced size to the nearest pixel and OpenJPEG rounds it up. Decoding fails if they differ.
        image._size = tuple(-(-length >> level) << level for length in image.size)
        image.load()
    left, top, right, bottom = (edge / (1 << level) for edge in box)
    return Part(image.copy(), (left, top, right, bottom), profile)
