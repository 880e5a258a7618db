"""The MIX facts of TIFF and JPEG files, from their headers alone."""

import logging
import warnings
from contextlib import suppress
from decimal import Decimal
from importlib import import_module
from typing import Any, BinaryIO

from PIL import ExifTags, JpegImagePlugin

from ..base.limits import MAX_PAGES
from .exif import UnreadableMetadataError, capture_tags, read_icc, read_xmp
from .facts import FileFacts, ImageFacts, Maker
from .tiff_tags import TIFF_COLOR_SPACES, TIFF_COMPRESSIONS

_PER_INCH = {2: Decimal(1), 3: Decimal("2.54")}  # by TIFF's ResolutionUnit
_FRACTIONS = ("FNumber", "ExposureTime", "ExposureBiasValue", "FocalLength")


def _ppi(across: Any, down: Any, unit: Any) -> tuple[Decimal, Decimal] | None:
    def one(value: Any) -> Decimal:
        numerator, denominator = (value.numerator, value.denominator) if hasattr(value, "numerator") else value
        return round(Decimal(numerator) / denominator * _PER_INCH[unit], 2) if denominator else Decimal(0)

    found = (one(across), one(down)) if across and down and unit in _PER_INCH else (Decimal(0), Decimal(0))
    return found if all(side > 0 for side in found) else None


def _add_metadata(image: ImageFacts, tags: dict[str, Any], icc: bytes | None, xmp: bytes | str | None) -> ImageFacts:
    image.embedded = capture_tags(tags)
    if icc:
        image.icc_name, image.icc_version = read_icc(bytes(icc))
    with suppress(UnreadableMetadataError):  # XMP only repeats the tags
        image.embedded = (read_xmp(xmp.encode() if isinstance(xmp, str) else xmp) if xmp else {}) | image.embedded
    return image


def _note_maker(file: FileFacts, image: ImageFacts) -> None:
    file.image, file.maker = image, Maker(image.embedded.get("Software") or image.embedded.get("CreatorTool"))


def read_tiff(stream: BinaryIO, file: FileFacts) -> None:
    logging.getLogger("tifffile").setLevel(logging.CRITICAL)
    stream.seek(0)
    with import_module("tifffile").TiffFile(stream) as tiff:
        pages: list[Any] = [page for page, _ in zip(tiff.pages, range(MAX_PAGES), strict=False)]
        if any(
            o + n > file.size for page in pages for o, n in zip(page.dataoffsets, page.databytecounts, strict=False)
        ):
            raise ValueError("it is cut short")
        first, *others = map(_tiff_page, [page for page in pages if not page.is_reduced] or pages)
    _note_maker(file, first)
    file.more_images = others


def _tiff_page(page: Any) -> ImageFacts:
    tags: dict[str, Any] = {tag.name: tag.value for tag in page.tags}
    tags |= tags.get("ExifTag") or {}
    tags |= {name: "/".join(map(str, tags[name])) for name in _FRACTIONS if isinstance(tags.get(name), tuple)}
    tags |= {"Orientation": int(tags["Orientation"])} if "Orientation" in tags else {}
    depths: Any = page.bitspersample
    image = ImageFacts(
        width=page.imagewidth,
        height=page.imagelength,
        depths=(depths,) * page.samplesperpixel if isinstance(depths, int) else depths,
        color_space=TIFF_COLOR_SPACES.get(str(int(page.photometric)), "Other"),
        compression=TIFF_COMPRESSIONS.get(str(int(page.compression)), "Other"),
        is_float=page.sampleformat == 3,
        ppi=_ppi(tags.get("XResolution"), tags.get("YResolution"), int(tags.get("ResolutionUnit", 2))),
    )
    return _add_metadata(image, tags, tags.get("InterColorProfile"), tags.get("XMP"))


def read_jpeg(stream: BinaryIO, file: FileFacts) -> None:
    stream.seek(0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        jpeg: Any = JpegImagePlugin.JpegImageFile(stream)  # `Image.open` refuses large images, though none is decoded
        exif = jpeg.getexif()
        numbered: dict[int, Any] = {**exif, **exif.get_ifd(ExifTags.IFD.Exif)}
    tags, about = {ExifTags.TAGS.get(number, ""): value for number, value in numbered.items()}, jpeg.info
    across, down = about.get("jfif_density", (0, 0))
    by_jfif = _ppi(across, down, about.get("jfif_unit", 0) + 1)
    colour = "RGB" if about.get("adobe_transform") == 0 else "YCbCr"
    image = ImageFacts(
        width=jpeg.width,
        height=jpeg.height,
        depths=(jpeg.bits,) * jpeg.layers,
        color_space={1: "BlackIsZero", 3: colour, 4: "CMYK"}[jpeg.layers],
        compression="JPEG Progressive" if about.get("progressive") else "JPEG Baseline sequential",
        ppi=_ppi(tags.get("XResolution"), tags.get("YResolution"), tags.get("ResolutionUnit", 2)) or by_jfif,
    )
    _note_maker(file, _add_metadata(image, tags, about.get("icc_profile"), about.get("xmp")))
