"""Capture facts inside an image. Exif and XMP are read to the same form: texts under Exif's tag names."""

import re
import warnings
from collections.abc import Mapping
from datetime import datetime
from decimal import Context, Decimal
from fractions import Fraction

from PIL import ExifTags, Image

from ..model import Literal
from ..model.namespaces import MG, RDF, XSD
from ..model.text import cleaned
from ..model.times import parse_time
from ..model.xml import BadXmlError, parse_xml
from ..vocab import Vocabulary
from .description import Camera, Capture

_TIMES = (
    ("DateTimeOriginal", "OffsetTimeOriginal"),
    ("DateTimeDigitized", "OffsetTimeDigitized"),
    ("DateTime", "OffsetTime"),
)
_TAGS = {
    *(tag for pair in _TIMES for tag in pair),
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
_SIX_DIGITS = Context(prec=6)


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
    named = ((ExifTags.TAGS.get(number), value) for number, value in tags.items())
    return {name: text for name, value in named if name in _TAGS and (text := _exif_text(value))}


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


def embedded_capture(tags: Mapping[str, str], vocabulary: Vocabulary) -> Capture | None:
    """The file's own account, in the description's terms."""
    if not tags:
        return None

    def term(scheme: str, tag: str) -> str | None:
        return vocabulary.notation(vocabulary.having(scheme, MG.exifValue, Literal(tags.get(tag, ""), XSD.integer)))

    focal_length, iso = _number(tags.get("FocalLength")), _number(tags.get("ISOSpeedRatings"))
    version = tags.get("ExifVersion", "")
    camera = Camera.model_construct(
        f_number=_number(tags.get("FNumber")) or None,  # a camera writes 0 for what it does not know
        exposure_time=_number(tags.get("ExposureTime")) or None,
        iso=int(iso or 0) or None,
        exif_version=version if re.fullmatch(r"[0-9]{4}", version) else None,
        exposure_bias=_number(tags.get("ExposureBiasValue")),
        light_source=term("light-source", "LightSource"),
        focal_length=focal_length / 1000 if focal_length else None,
    )
    # A file that names only software names its editor or encoder, not what ran the scanner.
    names_equipment = "Make" in tags or "Model" in tags
    return Capture.model_construct(
        date=next(filter(None, (_time(tags.get(time), tags.get(offset)) for time, offset in _TIMES)), None),
        device=term("capture-device", "FileSource"),
        orientation=term("orientation", "Orientation"),
        manufacturer=tags.get("Make"),
        model=tags.get("Model"),
        serial=tags.get("BodySerialNumber") if names_equipment else None,
        software=tags.get("Software") or tags.get("CreatorTool") if names_equipment else None,
        camera=camera if any(value is not None for _, value in camera) else None,
    )


def _time(text: str | None, offset: str | None) -> datetime | None:
    return (parse_time(text + offset) if text and offset else None) or parse_time(text)


def _number(text: str | None) -> Decimal | None:
    if not re.fullmatch(r"[+-]?[0-9]{1,12}(\.[0-9]{1,24})?(/0*[1-9][0-9]{0,11}|e-[0-9]{1,2})?", text or ""):
        return None
    numerator, _, denominator = (text or "").partition("/")
    exact = Fraction(numerator) / int(denominator or 1)
    return round(_SIX_DIGITS.divide(exact.numerator, exact.denominator), 12)
