"""A file's own account of its capture, in the description's terms."""

import re
from collections.abc import Mapping
from datetime import datetime
from decimal import Context, Decimal
from fractions import Fraction

from ...base.times import parse_time
from ...formats.exif import TIME_TAGS
from ...formats.facts import ImageFacts
from ...model import Literal
from ...model.namespaces import MG, XSD
from ...vocab import Vocabulary
from .keys import Camera, Capture

_SIX_DIGITS = Context(prec=6)


def embedded_capture(tags: Mapping[str, str], vocabulary: Vocabulary) -> Capture | None:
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
        date=next(filter(None, (_time(tags.get(time), tags.get(offset)) for time, offset in TIME_TAGS)), None),
        device=term("capture-device", "FileSource"),
        orientation=term("orientation", "Orientation"),
        manufacturer=tags.get("Make"),
        model=tags.get("Model"),
        serial=tags.get("BodySerialNumber") if names_equipment else None,
        software=tags.get("Software") or tags.get("CreatorTool") if names_equipment else None,
        camera=camera if any(value is not None for _, value in camera) else None,
    )


def shows_camera(image: ImageFacts) -> bool:
    """By its sensor, its lens or its exposure. Some scanners write one of the last two tags, but hardly both."""
    has = {tag for tag, text in image.embedded.items() if _number(text)}
    has_lens = bool(has & {"FNumber", "ApertureValue", "FocalLength"})
    return image.is_camera_raw or has_lens or has >= {"ExposureTime", "ISOSpeedRatings"}


def _time(text: str | None, offset: str | None) -> datetime | None:
    with_offset = parse_time(text + offset) if text and offset else None
    return with_offset or parse_time(text)


def _number(text: str | None) -> Decimal | None:
    if not re.fullmatch(r"[+-]?[0-9]{1,12}(\.[0-9]{1,24})?(/0*[1-9][0-9]{0,11}|e-[0-9]{1,2})?", text or ""):
        return None
    numerator, _, denominator = (text or "").partition("/")
    exact = Fraction(numerator) / int(denominator or 1)
    return round(_SIX_DIGITS.divide(exact.numerator, exact.denominator), 12)
