"""Capture facts inside an image. Exif and XMP are read to the same form: texts under Exif's tag names."""

import warnings
from collections.abc import Mapping
from functools import lru_cache

from PIL import ExifTags, Image, ImageCms

from ..base.text import cleaned
from ..base.xml import BadXmlError, parse_xml
from ..model.namespaces import RDF

TIME_TAGS = (
    ("DateTimeOriginal", "OffsetTimeOriginal"),
    ("DateTimeDigitized", "OffsetTimeDigitized"),
    ("DateTime", "OffsetTime"),
)
_TAGS = {
    *(tag for pair in TIME_TAGS for tag in pair),
    *("Make", "Model", "BodySerialNumber", "Software", "Orientation", "FileSource", "ExifVersion"),
    *("FNumber", "ExposureTime", "ISOSpeedRatings", "ExposureBiasValue", "LightSource", "FocalLength"),
}
_XMP_NAMES = {
    **{f"{{http://ns.adobe.com/{space}/1.0/}}{tag}": tag for space in ("tiff", "exif") for tag in _TAGS},
    "{http://ns.adobe.com/xap/1.0/}CreateDate": "DateTimeDigitized",
    "{http://ns.adobe.com/xap/1.0/}CreatorTool": "CreatorTool",
    "{http://ns.adobe.com/exif/1.0/aux/}SerialNumber": "BodySerialNumber",
    "{http://cipa.jp/exif/1.0/}BodySerialNumber": "BodySerialNumber",
    "{http://cipa.jp/exif/1.0/}PhotographicSensitivity": "ISOSpeedRatings",
}


class UnreadableMetadataError(ValueError):
    pass


def read_exif(data: bytes) -> dict[str, str]:
    exif = Image.Exif()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            exif.load(data)
            tags: dict[int, object] = {**exif, **exif.get_ifd(ExifTags.IFD.Exif)}
    except Exception as error:  # Pillow has no one exception for a damaged block
        raise UnreadableMetadataError("Exif block") from error
    return capture_tags({ExifTags.TAGS.get(number, ""): value for number, value in tags.items()})


def capture_tags(tags: Mapping[str, object]) -> dict[str, str]:
    return {name: text for name, value in tags.items() if name in _TAGS and (text := _exif_text(value))}


@lru_cache(maxsize=4)
def read_icc(profile: bytes) -> tuple[str | None, str | None]:
    """Its name and version."""
    version = f"{profile[8]}.{profile[9] >> 4}.{profile[9] & 15}" if len(profile) > 9 else None
    try:
        return cleaned(ImageCms.core.profile_frombytes(profile).profile_description), version
    except OSError:
        return None, version


def _exif_text(value: object) -> str | None:
    if isinstance(value, tuple):
        return _exif_text(value[0]) if value else None  # pyright: ignore[reportUnknownArgumentType]
    if isinstance(value, bytes):
        return str(value[0]) if len(value) == 1 else cleaned(value.decode("latin-1"))
    try:  # Pillow reads as Latin-1 what many programs write as UTF-8
        return cleaned(str(value).encode("latin-1").decode())
    except UnicodeError:
        return cleaned(str(value))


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
