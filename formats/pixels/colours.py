"""Any decoded pixels as the eight-bit grey or sRGB that a browser shows."""

import io
from functools import lru_cache
from typing import Any

from PIL import Image, ImageCms


def reduce_to_eight_bits(image: Image.Image) -> Image.Image:
    """In a mode that can be scaled smoothly, with white behind whatever is transparent."""
    if image.mode.startswith("I"):  # converting would clip all but the darkest to white
        return image.convert("I").point(lambda value: value / 257).convert("L")  # pyright: ignore[reportUnknownMemberType]
    if image.mode == "F":
        return image.point(lambda value: value * 255).convert("L")  # pyright: ignore[reportUnknownMemberType]
    plain = "L" if image.mode in ("1", "L", "LA") else "RGB"
    if image.has_transparency_data:
        clear = image.convert(f"{plain}A")
        white = Image.new(plain, image.size, "white")
        white.paste(clear, mask=clear)
        return white
    return image if image.mode in ("L", "RGB", "CMYK", "LAB") else image.convert(plain)


def convert_to_srgb(image: Image.Image, profile: bytes | None) -> Image.Image:
    """A profile that is damaged, or is for other channels, is left out."""
    transform = _build_transform(profile, image.mode) if profile else None
    converted = ImageCms.applyTransform(image, transform) if transform else None
    mode = "L" if image.mode == "L" else "RGB"
    result = converted or image
    return result if result.mode == mode else result.convert(mode)


@lru_cache(maxsize=8)
def _build_transform(profile: bytes, mode: str) -> ImageCms.ImageCmsTransform | None:
    cms: Any = ImageCms  # its profiles are not typed
    try:
        return cms.buildTransform(io.BytesIO(profile), cms.createProfile("sRGB"), mode, "RGB")
    except ImageCms.PyCMSError:
        return None
