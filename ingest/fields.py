"""The kinds of value in a description. Each takes what people really type, or says what it wants instead."""

import re
from datetime import date, datetime, time
from decimal import Decimal, InvalidOperation
from typing import Annotated, TypeVar, cast
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import BeforeValidator, PlainValidator
from pyoxigraph import NamedNode

from ..model.limits import MAX_PAGES, MAX_PLACEHOLDER_SIDE
from ..model.text import NOT_XML, did_you_mean, folded, trimmed
from ..model.times import is_edtf, parse_time

_TRUTH = {"true": True, "yes": True, "ja": True, "false": False, "no": False, "nej": False}


def _text(value: object) -> str | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, str | int | Decimal | date):
        raise ValueError("Expected a text in quotes")
    if bad := NOT_XML.search(str(value)):
        raise ValueError(f"The text holds the character U+{ord(bad[0]):04X}, which XML cannot. Remove it")
    return trimmed(str(value)) or None


def _matching(value: object, pattern: str, wanted: str) -> str | None:
    text = _text(value) if isinstance(value, str | int | Decimal | date) and not isinstance(value, bool) else "?"
    if text is not None and not re.fullmatch(pattern, text):
        raise ValueError(f"Expected {wanted}")
    return text


def _year(value: object) -> str | None:
    return _matching(value, r"[12][0-9]{3}", "a year of four digits, such as 1974")


def _day(value: object) -> str | None:
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    text = _matching(value, r"[0-9]{4}-[0-9]{2}-[0-9]{2}", "a date as year-month-day, such as 1876-02-03")
    if text and not parse_time(text):
        raise ValueError("There is no such day. Expected year-month-day")
    return text


def _day_or_year(value: object) -> str | None:
    text = _matching(value, r"[0-9]{4}(-(0[1-9]|1[0-2])(-[0-9]{2})?)?", "a year or a date, such as 1830 or 1830-12-06")
    return _day(text) if text and text.count("-") == 2 else text


def _moment(value: object) -> datetime | None:
    wanted = "a date or a time, such as 2020-03-02 or 2020-03-02T10:15:00"
    text = _matching(value, r"[0-9]{4}[-:][0-9]{2}[-:][0-9]{2}.*", wanted)
    moment = parse_time(text)
    if text and not moment:
        raise ValueError(f"Expected {wanted}")
    return moment


def _edtf(value: object) -> str | None:
    text = _text(value.isoformat() if isinstance(value, datetime) else value)
    if text and not is_edtf(text):
        raise ValueError("Expected a date such as 2016, 2016-05-01, '1961?' (uncertain), '196X' or '..' (open)")
    return text


def _size(value: object) -> int | None:
    text = _matching(value, r"[0-9]{1,18}", "a number of bytes")
    return int(text) if text else None


def _uri(value: object) -> str | None:
    wanted = "a whole address without spaces, such as https://libris.kb.se/0h98x84b3dk2gdx"
    text = _matching(value, r"[A-Za-z][A-Za-z0-9+.-]+:\S+", wanted)
    try:
        return text and NamedNode(text).value
    except ValueError:
        raise ValueError(f"Expected {wanted}") from None


def _standard_number(value: object) -> str | None:
    text = _text(value)
    return text and re.sub(r"^IS[BS]N:?|[\s\u2010-\u2015-]", "", text.upper())


def _libris(value: object) -> str | None:
    text = _matching(value, r"[0-9A-Za-z]+", "the record's number in Libris, such as 4112678; an address goes in uri")
    return text and re.sub(r"^bib(?=[0-9]+$)", "", text)


def _number(value: object) -> Decimal | None:
    text = _matching(value, r"[+-]?[0-9.,]+(/[1-9][0-9]*)?|[0-9.]+E-[0-9]", "a number, such as 5.6 or '1/60'")
    if text is None:
        return None
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text):
        raise ValueError("The comma may mark decimals or thousands. Write the number with a point, or with neither")
    numerator, _, denominator = text.replace(",", ".").partition("/")
    try:
        return round(Decimal(numerator) / Decimal(denominator or 1), 8)
    except InvalidOperation:
        raise ValueError("Expected a number, such as 5.6 or '1/60'") from None


def _count(value: object) -> int | None:
    text = _matching(value, r"0*[1-9][0-9]{0,8}(\.0+)?", "a whole number above zero")
    return int(Decimal(text)) if text else None


def _side(value: object) -> int | None:
    pixels = _count(value)
    if pixels and not 200 <= pixels <= MAX_PLACEHOLDER_SIDE:
        raise ValueError(f"Expected from 200 to {MAX_PLACEHOLDER_SIDE} pixels")
    return pixels


def _flag(value: object) -> bool:
    truth = _TRUTH.get(folded(str(value)))
    if truth is None:
        raise ValueError("Expected true or false")
    return truth


def _zone(value: object) -> ZoneInfo:
    name = _text(value) or ""
    try:
        if name != "localtime":  # the machine's own zone, which must change nothing
            return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        pass
    raise ValueError(f"Expected a time zone such as Europe/Stockholm.{did_you_mean(name, available_timezones())}")


def _listed(value: object) -> list[object]:
    return cast("list[object]", value) if isinstance(value, list) else [value]


def _texts(value: object) -> tuple[str, ...]:
    return tuple(text for item in _listed(value) if (text := _text(item)))


def page_numbers(value: object) -> tuple[int, ...]:
    pages: set[int] = set()
    for run in ",".join(_texts(value)).split(","):
        ends = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:[\u2010-\u2015\u2212-]\s*([0-9]{1,9})\s*)?", run)
        first, last = (int(ends[1]), int(ends[2] or ends[1])) if ends else (0, 0)
        if not 1 <= first <= last <= MAX_PAGES:
            raise ValueError(f"Expected image numbers from 1 to {MAX_PAGES} in rising order, such as '1-4, 7'")
        pages.update(range(first, last + 1))
    return tuple(sorted(pages))


_Item = TypeVar("_Item")

Text = Annotated[str | None, PlainValidator(_text)]
Texts = Annotated[tuple[str, ...], PlainValidator(_texts)]
Year = Annotated[str | None, PlainValidator(_year)]
Day = Annotated[str | None, PlainValidator(_day)]
DayOrYear = Annotated[str | None, PlainValidator(_day_or_year)]
Moment = Annotated[datetime | None, PlainValidator(_moment)]
Edtf = Annotated[str | None, PlainValidator(_edtf)]
Size = Annotated[int | None, PlainValidator(_size)]
Uri = Annotated[str | None, PlainValidator(_uri)]
StandardNumber = Annotated[str | None, PlainValidator(_standard_number)]
LibrisNumber = Annotated[str | None, PlainValidator(_libris)]
Number = Annotated[Decimal | None, PlainValidator(_number)]
Count = Annotated[int | None, PlainValidator(_count)]
Side = Annotated[int | None, PlainValidator(_side)]
Flag = Annotated[bool, PlainValidator(_flag)]
Zone = Annotated[ZoneInfo, PlainValidator(_zone)]
Pages = Annotated[tuple[int, ...], PlainValidator(page_numbers)]
Entries = Annotated[tuple[_Item, ...], BeforeValidator(_listed)]  # `[originals]` counts as one `[[originals]]`
