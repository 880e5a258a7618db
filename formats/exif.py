"""Capture facts inside an image. Exif and XMP are read to the same form: texts under Exif's tag names."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Any

from PIL import ExifTags, Image

from ..base.findings import warning
from ..base.text import cleaned
from ..base.xml import BadXmlError, parse_xml
from ..model import Place
from ..model.namespaces import RDF
from .facts import FileFacts, ImageFacts, Maker, header_text
from .icc import add_profile

TIME_TAGS = (
    ("DateTimeOriginal", "OffsetTimeOriginal"),
    ("DateTimeDigitized", "OffsetTimeDigitized"),
    ("DateTime", "OffsetTime"),
)
_TAGS = {
    *(tag for pair in TIME_TAGS for tag in pair),
    *("Make", "Model", "BodySerialNumber", "Software", "Orientation", "FileSource", "ExifVersion"),
    *("FNumber", "ExposureTime", "ISOSpeedRatings", "ExposureBiasValue", "LightSource", "FocalLength"),
    "ApertureValue",
}
_XMP_NAMES = {
    **{f"{{http://ns.adobe.com/{space}/1.0/}}{tag}": tag for space in ("tiff", "exif") for tag in _TAGS},
    "{http://ns.adobe.com/xap/1.0/}CreateDate": "DateTimeDigitized",
    "{http://ns.adobe.com/xap/1.0/}CreatorTool": "CreatorTool",
    "{http://ns.adobe.com/exif/1.0/aux/}SerialNumber": "BodySerialNumber",
    "{http://cipa.jp/exif/1.0/}BodySerialNumber": "BodySerialNumber",
    "{http://cipa.jp/exif/1.0/}PhotographicSensitivity": "ISOSpeedRatings",
}
_PER_INCH = {"inch": Decimal(1), "cm": Decimal("2.54"), "metre": Decimal("0.0254")}


class UnreadableMetadataError(ValueError):
    pass


def read_exif(data: bytes) -> dict[str, Any]:
    """Every tag of the main image, by name."""
    exif = Image.Exif()
    try:
        with warnings.catch_warnings(action="ignore"):
            exif.load(data)
            tags: dict[int, object] = {**exif, **exif.get_ifd(ExifTags.IFD.Exif)}
    except Exception as error:  # Pillow has no one exception for a damaged block
        raise UnreadableMetadataError("Exif block") from error
    return {ExifTags.TAGS.get(number, ""): value for number, value in tags.items()}


def read_exif_or_warn(file: FileFacts, data: bytes) -> dict[str, Any]:
    try:
        return read_exif(data) if data else {}
    except UnreadableMetadataError:
        message = "The file's Exif block cannot be read, so its capture facts are not used. The image itself is whole."
        file.findings.append(warning("exif-damaged", message, Place(file.name)))
        return {}


def capture_tags(tags: Mapping[str, object]) -> dict[str, str]:
    return {name: text for name, value in tags.items() if name in _TAGS and (text := _exif_text(value))}


def add_metadata(
    file: FileFacts, image: ImageFacts, tags: Mapping[str, object], profile: bytes | None, xmp: bytes | None
) -> None:
    image.embedded = capture_tags(tags)
    if profile:
        add_profile(file, image, profile)
    if xmp:
        with suppress(UnreadableMetadataError):  # XMP only repeats the tags
            image.embedded = read_xmp(xmp) | image.embedded


def named_software(image: ImageFacts) -> Maker:
    return Maker(image.embedded.get("Software") or image.embedded.get("CreatorTool"))


def stated_resolution(tags: Mapping[str, Any]) -> tuple[Decimal, Decimal] | None:
    """By TIFF's tags, whose unit is the inch unless another is named."""
    unit = {2: "inch", 3: "cm"}.get(tags.get("ResolutionUnit", 2))
    return pixels_per_inch(tags.get("XResolution"), tags.get("YResolution"), unit)


def pixels_per_inch(across: Any, down: Any, unit: str | None) -> tuple[Decimal, Decimal] | None:
    if unit is None:
        return None
    x, y = (round(_as_decimal(side) * _PER_INCH[unit], 2) for side in (across, down))
    return (x, y) if x > 0 and y > 0 else None


def _as_decimal(rational: Any) -> Decimal:
    """Zero for what is no number. tifffile gives a pair, and Pillow an object."""
    try:
        parts = (rational.numerator, rational.denominator) if hasattr(rational, "numerator") else rational
        numerator, denominator = parts
        return Decimal(int(numerator)) / int(denominator)
    except (TypeError, ValueError, ArithmeticError):
        return Decimal(0)


def _exif_text(value: object) -> str | None:
    if isinstance(value, tuple):
        return _exif_text(value[0]) if value else None  # pyright: ignore[reportUnknownArgumentType]
    if isinstance(value, bytes):
        return str(value[0]) if len(value) == 1 else header_text(value)
    try:  # Pillow reads as Latin-1 what many programs write as UTF-8
        return header_text(str(value).encode("latin-1"))
    except UnicodeError:
        return header_text(str(value))


def read_xmp(data: bytes) -> dict[str, str]:
    try:
        root = parse_xml(data.strip(b"\0 \r\n\t"))
    except BadXmlError as error:
        raise UnreadableMetadataError("XMP packet") from error
    found: dict[str, str] = {}
    # Only the top descriptions: nested ones speak of other files, such as those in the edit history.
    for top in root.iter(f"{{{RDF}}}RDF"):
        for description in top:
            children = ((str(child.tag), next(filter(str.strip, child.itertext()), "")) for child in description)
            for name, value in (*description.attrib.items(), *children):
                if name in _XMP_NAMES and (text := cleaned(value)):
                    found.setdefault(_XMP_NAMES[name], text)
    return found
