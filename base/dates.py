"""Dates and times as people type them and as spreadsheets keep them. What could mean two days is refused."""

import re
from datetime import date, datetime, timedelta

from .sheets import Number
from .text import folded
from .times import parse_time

_MONTHS = (
    "january januari",
    "february februari",
    "march mars",
    "april",
    "may maj",
    "june juni",
    "july juli",
    "august augusti",
    "september",
    "october oktober",
    "november",
    "december",
)
_TIME_OF_DAY = re.compile(
    r"(?P<day>.+?)(?:T|,? (?:kl\.? )?)(?P<hour>\d\d?)(?P<mark>[:.])(?P<minute>\d\d)(?:(?P=mark)(?P<second>\d\d))?"
    r"(?: ?(?P<half>am|pm))?",
    re.ASCII | re.IGNORECASE,
)
_ISO_OR_EXIF = re.compile(r"[0-9]{4}([-:][0-9]{2}[-:][0-9]{2}|[0-9]{4})($|[T ][0-9]{2}(?!\.))")
_WRITE = "Write it as year-month-day, such as 1876-02-03"


def read_day(text: str) -> date:
    """Raises `ValueError`, with a message for the user."""
    moment = read_moment(text)
    if moment.time() != datetime.min.time():
        raise ValueError(f"Expected a date without a time. {_WRITE}")
    return moment.date()


def read_moment(text: str) -> datetime:
    plain = re.sub(r"[\u2010-\u2015\u2212]", "-", " ".join(text.split()))
    if re.fullmatch(r"-?[0-9]{1,6}([.,][0-9]+)?", plain):
        return _read_serial_number(float(plain.replace(",", ".")), isinstance(text, Number) and text.epoch_1904)
    moment = parse_time(plain) if _ISO_OR_EXIF.match(plain) else None
    if moment:
        return moment
    timed = _TIME_OF_DAY.fullmatch(plain)
    hour, minute, second = _read_time_of_day(timed) if timed else (0, 0, 0)
    year, month, day = _read_year_month_day(folded(timed["day"] if timed else plain))
    try:
        return datetime(year, month, day, hour, minute, second)
    except ValueError:
        raise ValueError(f"There is no such day or time. {_WRITE}") from None


def _read_time_of_day(timed: re.Match[str]) -> tuple[int, int, int]:
    hour = int(timed["hour"])
    if timed["half"]:
        hour %= 12
        if timed["half"].lower() == "pm":
            hour += 12
    return hour, int(timed["minute"]), int(timed["second"] or 0)


def _read_year_month_day(text: str) -> tuple[int, int, int]:
    if found := re.fullmatch(
        r"([0-9]{4})([-/.: ])([0-9]{1,2})\2([0-9]{1,2})\.?|([0-9]{4})()([0-9]{2})([0-9]{2})", text
    ):
        year, month, day = map(int, (part for part in found.groups() if part and part.isdecimal()))
        return year, month, day
    if found := re.fullmatch(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})[-/. ] ?([0-9]{4})", text):
        first, second, year = int(found[1]), int(found[3]), int(found[4])
        if found[2] != "." and first != second and max(first, second) <= 12:  # with points, the day always comes first
            raise ValueError(f"The date is ambiguous: its day and month could stand in either order. {_WRITE}")
        return (year, first, second) if second > 12 and found[2] != "." else (year, second, first)
    words, numbers = re.findall(r"(?<![0-9a-z:])[a-z]{3,}", text), re.findall(r"[0-9]+", text)
    months = [n for word in words for n, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]
    if len(months) == 1 and sorted(map(len, numbers)) in ([1, 4], [2, 4]):
        day, year = map(int, sorted(numbers, key=len))
        return year, months[0], day
    raise ValueError(f"Expected a date with its year in four digits. {_WRITE}")


def _read_serial_number(days: float, is_1904: bool) -> datetime:
    """Days before the epoch are negative. Excel and LibreOffice disagree on the first sixty of 1900."""
    if 1400 <= days <= 2200 or (0 <= days < 61 and not is_1904) or not -200_000 < days < 80_000:
        raise ValueError(f"The number is ambiguous: it could be a spreadsheet's count of days, or not. {_WRITE}")
    return (datetime(1904, 1, 1) if is_1904 else datetime(1899, 12, 30)) + timedelta(seconds=round(days * 86400))
