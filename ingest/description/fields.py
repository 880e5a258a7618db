"""The kinds of value in a description. Each takes what people really type, or says what it wants instead."""

import re
from datetime import date, datetime
from decimal import Decimal, InvalidOperation
from typing import Annotated, TypeVar, cast
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import BeforeValidator, PlainValidator
from pyoxigraph import NamedNode

from ...base import sheets
from ...base.dates import read_day, read_moment
from ...base.limits import MAX_PAGES, MAX_PLACEHOLDER_SIDE
from ...base.text import NOT_XML, did_you_mean, folded, plain_spaces, trimmed
from ...base.times import is_edtf

_TRUTH = {
    **dict.fromkeys(("true", "yes", "y", "ja", "j", "sant", "x", "1"), True),
    **dict.fromkeys(("false", "no", "n", "nej", "falskt", "0"), False),
}
_AS_TEXT = "Format the column as text, and type it again"


def _text(value: object) -> str | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, str | int | Decimal | date):
        raise ValueError("Expected a text in quotes")
    if bad := NOT_XML.search(str(value)):
        raise ValueError(f"The text holds the character U+{ord(bad[0]):04X}, which XML cannot. Remove it")
    return plain_spaces(trimmed(str(value))) or None


def _code(value: object) -> str | None:
    """A number that names something. A spreadsheet may have taken it for a quantity or a date."""
    text = _text(value)
    if isinstance(value, sheets.Date):
        raise ValueError(f"The spreadsheet has made a date of this. {_AS_TEXT}")
    shortened = re.fullmatch(r"([0-9])(?:[.,]([0-9]+))?[eE]\+([0-9]{1,2})", text or "")
    if shortened and len(shortened[2] or "") == int(shortened[3]):
        return shortened[1] + (shortened[2] or "")
    if shortened or (isinstance(value, sheets.Number) and len(value.lstrip("0")) > 15):
        raise ValueError(f"A spreadsheet has rounded this, so digits are lost. {_AS_TEXT}")
    return text and re.sub(r"^([0-9]+)[.,]0$", r"\1", text)


def _matching(value: object, pattern: str, wanted: str) -> str | None:
    text = _text(value) if isinstance(value, str | int | Decimal | date) and not isinstance(value, bool) else "?"
    if text is not None and not re.fullmatch(pattern, text):
        raise ValueError(f"Expected {wanted}")
    return text


def _year(value: object) -> str | None:
    text = _matching(value, r"[12][ ,]?[0-9]{3}([.,]00?)?", "a year of four digits, such as 1974")
    return text and re.sub("[ ,]", "", text)[:4]


def _typed_date(value: object) -> str | None:
    text = _matching(value, r"(?s).+(?<!^\?)", "a date as year-month-day, such as 1876-02-03")
    return value if isinstance(value, sheets.Number) else text  # which knows its epoch


def _day(value: object) -> str | None:
    return (text := _typed_date(value)) and read_day(text).isoformat()


def _day_or_year(value: object) -> str | None:
    text = _typed_date(value)
    found = re.fullmatch(r"([0-9]{4})(-0[1-9]|-1[0-2]|[.,]0)?", text or "")
    return (
        found[1] + (found[2] or "").removesuffix(".0").removesuffix(",0")
        if found and found[1] <= "2200"
        else _day(value)
    )


def _moment(value: object) -> datetime | None:
    return read_moment(text) if (text := _typed_date(value)) else None


def _edtf(value: object) -> str | None:
    text = _text(value.isoformat() if isinstance(value, datetime) else value)
    try:
        return text if not text or is_edtf(text) else _day(value)
    except ValueError as error:
        raise ValueError(f"{error}; or as 2016, '1961?' (uncertain), '196X' or '..' (open)") from None


def _size(value: object) -> int | None:
    text = _matching(_ungroup_digits(value), r"[0-9]{1,18}", "a number of bytes")
    return int(text) if text else None


def _uri(value: object) -> str | None:
    wanted = "a whole address without spaces, such as https://libris.kb.se/0h98x84b3dk2gdx"
    text = _matching(value, r"[A-Za-z][A-Za-z0-9+.-]+:\S+", wanted)
    try:
        return text and NamedNode(text).value
    except ValueError:
        raise ValueError(f"Expected {wanted}") from None


def _standard_number(value: object) -> str | None:
    text = _code(value)
    return text and re.sub(r"^IS[BS]N:?|[\s,\u2010-\u2015-]", "", text.upper())


def read_standard_number(value: object, length: int) -> str | None:
    """A number has lost its leading zeros if its check digit is right with them, which they do not change."""
    text = _standard_number(value)
    is_short = text and re.fullmatch(f"[0-9]{{{length - 3},{length - 1}}}", text)
    is_right = is_short and sum(int(digit) * weight for weight, digit in enumerate(reversed(text or ""), 1)) % 11 == 0
    return text.zfill(length) if text and is_right else text


def _libris(value: object) -> str | None:
    text = _matching(
        _code(value), r"[0-9A-Za-z]+", "the record's number in Libris, such as 4112678; an address goes in uri"
    )
    return text and re.sub(r"^bib(?=[0-9]+$)", "", text)


def _ungroup_digits(value: object) -> object:
    """`1 200`, `1.200,25` and `1,200.25` can each mean only one number."""
    by_spaces = r"( )[0-9]{3}(?: [0-9]{3})*(?:[.,][0-9]+)?"
    by_marks = r"([.,])[0-9]{3}(?:\2[0-9]{3})*(?!\2)[.,][0-9]+"
    pattern = f"[1-9][0-9]{{0,2}}(?:{by_spaces}|{by_marks})"
    found = re.fullmatch(pattern, plain_spaces(trimmed(value))) if isinstance(value, str) else None
    return found[0].replace(found[1] or found[2], "").replace(",", ".") if found else value


def _number(value: object) -> Decimal | None:
    pattern = r"[+-]?[0-9.,]+(/[1-9][0-9]*|[eE][+-]0?[0-9])?"
    text = _matching(_ungroup_digits(value), pattern, "a number, such as 5.6 or '1/60'")
    if text is None:
        return None
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text):
        raise ValueError("The comma may mark decimals or thousands. Write the number with a point, or with neither")
    shortened = re.search(r"(?:[.,]([0-9]+))?[eE]\+([0-9]+)", text)
    if shortened and len(shortened[1] or "") < int(shortened[2]):
        raise ValueError(f"A spreadsheet has rounded this, so digits are lost. {_AS_TEXT}")
    numerator, _, denominator = text.replace(",", ".").partition("/")
    try:
        return round(Decimal(numerator) / Decimal(denominator or 1), 8)
    except InvalidOperation:
        raise ValueError("Expected a number, such as 5.6 or '1/60'") from None


def _count(value: object) -> int | None:
    text = _matching(_ungroup_digits(value), r"0*[1-9][0-9]{0,8}([.,]00?)?", "a whole number above zero")
    return int(re.split("[.,]", text)[0]) if text else None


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


def _agent_kind(value: object) -> str | None:
    kind = folded(_text(value) or "").replace("organization", "organisation")
    if kind not in ("", "person", "organisation", "unknown"):
        raise ValueError("Expected 'person' or 'organisation'")
    return kind or None


def _zone(value: object) -> ZoneInfo:
    name = _text(value) or ""
    try:
        if name != "localtime":  # the machine's own zone, which must change nothing
            return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        pass
    raise ValueError(f"Expected a time zone such as Europe/Stockholm.{did_you_mean(name, available_timezones())}")


def as_list(value: object) -> list[object]:
    return cast("list[object]", value) if isinstance(value, list) else [value]


def _texts(value: object) -> tuple[str, ...]:
    return tuple(text for item in as_list(value) if (text := _text(item)))


def _terms(value: object) -> tuple[str, ...]:
    """Several may stand in one text, as they do in a spreadsheet's cell."""
    return _texts(
        [part for text in _texts(value) for part in re.split("[;,|\n]" if isinstance(value, str) else "\n", text)]
    )


def page_numbers(value: object) -> tuple[int, ...]:
    pages: set[int] = set()
    if isinstance(value, sheets.Date) or (isinstance(value, sheets.Number) and "." in value):
        raise ValueError(f"The spreadsheet has made a date or a decimal number of the pages. {_AS_TEXT}")
    for run in re.split("[,;]", ",".join(_texts(value))):
        ends = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:[\u2010-\u2015\u2212-]\s*([0-9]{1,9})\s*)?", run)
        first, last = (int(ends[1]), int(ends[2] or ends[1])) if ends else (0, 0)
        if not 1 <= first <= last <= MAX_PAGES:
            raise ValueError(f"Expected image numbers from 1 to {MAX_PAGES} in rising order, such as '1-4, 7'")
        pages.update(range(first, last + 1))
    return tuple(sorted(pages))


_Item = TypeVar("_Item")

Text = Annotated[str | None, PlainValidator(_text)]
Texts = Annotated[tuple[str, ...], PlainValidator(_texts)]
Terms = Annotated[tuple[str, ...], PlainValidator(_terms)]
Code = Annotated[str | None, PlainValidator(_code)]
Year = Annotated[str | None, PlainValidator(_year)]
Day = Annotated[str | None, PlainValidator(_day)]
DayOrYear = Annotated[str | None, PlainValidator(_day_or_year)]
Moment = Annotated[datetime | None, PlainValidator(_moment)]
Edtf = Annotated[str | None, PlainValidator(_edtf)]
Size = Annotated[int | None, PlainValidator(_size)]
Uri = Annotated[str | None, PlainValidator(_uri)]
Isbn = Annotated[str | None, PlainValidator(lambda value: read_standard_number(value, 10))]
Issn = Annotated[str | None, PlainValidator(lambda value: read_standard_number(value, 8))]
LibrisNumber = Annotated[str | None, PlainValidator(_libris)]
Number = Annotated[Decimal | None, PlainValidator(_number)]
Count = Annotated[int | None, PlainValidator(_count)]
Side = Annotated[int | None, PlainValidator(_side)]
Flag = Annotated[bool, PlainValidator(_flag)]
AgentKind = Annotated[str | None, PlainValidator(_agent_kind)]
Zone = Annotated[ZoneInfo, PlainValidator(_zone)]
Pages = Annotated[tuple[int, ...], PlainValidator(page_numbers)]
Entries = Annotated[tuple[_Item, ...], BeforeValidator(as_list)]  # `[originals]` counts as one `[[originals]]`
