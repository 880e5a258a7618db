"""Times in the one form that KB takes: `YYYY-MM-DDTHH:MM:SS+01:00`, never in the machine's zone."""

import re
from datetime import UTC, datetime, timedelta, tzinfo

_XML_TIME = re.compile(
    r"\d{4}(-\d\d(-\d\d(T\d\d:\d\d:\d\d(\.\d+)?(Z|[+-](0\d|1[0-3]):[0-5]\d|[+-]14:00)?)?)?)?", re.ASCII
)
_EDTF_DATE = r"[0-9]{2}[0-9X]{2}(-(0[1-9]|1[0-2]|2[1-4]|XX)(-(0[1-9]|[12][0-9]|3[01]|XX))?)?[?~%]?"
_EDTF = re.compile(rf"{_EDTF_DATE}|({_EDTF_DATE}|\.\.)?/({_EDTF_DATE}|\.\.)?|\.\.|OPEN|UNKNOWN")
_EXIF_DATE = re.compile(r"^(\d{4}):(\d\d):(\d\d)")


def parse_time(text: str | None) -> datetime | None:
    """An ISO 8601 or Exif time. A bare date is midnight; `0000:00:00` and other nonsense is no time."""
    try:
        return datetime.fromisoformat(_EXIF_DATE.sub(r"\1-\2-\3", (text or "").strip()))
    except ValueError:
        return None


def is_time(text: str) -> bool:
    """Whether XML Schema takes it as a year, month, day or time."""
    return bool(_XML_TIME.fullmatch(text) and parse_time(text if len(text) > 7 else f"{text}-01-01"[:10]))


def is_edtf(text: str) -> bool:
    """A date that may be uncertain (1961?), vague (196X), a span (1961/1963) or open (..)."""
    days = re.findall(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", text)
    return is_time(text) or bool(text != "/" and _EDTF.fullmatch(text) and all(map(is_time, days)))


def now() -> str:
    return format_time(datetime.now(UTC))


def format_time(moment: datetime, zone: tzinfo = UTC) -> str:
    """A time with an offset keeps it; one without takes `zone`."""
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
    offset = moment.utcoffset() or timedelta()
    # Local mean time has seconds in its offset, which XML Schema cannot write.
    if (offset.seconds % 60 or abs(offset) > timedelta(hours=14)) and 1 < moment.year < 9999:
        moment = moment.astimezone(UTC)
    return moment.isoformat(timespec="seconds")
