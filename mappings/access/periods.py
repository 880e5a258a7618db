"""Access as periods of days, whichever standard stated it."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from enum import IntEnum
from typing import NamedTuple

FIRST_DAY, LAST_DAY = "0000-00-00", "9999-99-99"
_OPEN_ENDS = ("", "..", "open")
_DATE = re.compile(r"([0-9X]{4})(?:-?([01X][0-9X])(?:-?([0-3X][0-9X]))?)?(?:[?~%]|T.*|Z)?")

Dates = tuple[str | None, str | None]  # a start and an end, as they were written


class Access(IntEnum):
    NOTHING = 0  # no image, text or snippet. The description is still shown
    PREVIEW = 1  # the text, and reduced images
    FULL = 2


IN_WORDS = {Access.NOTHING: "nothing", Access.PREVIEW: "previews and the text", Access.FULL: "the full images"}


class Weight(IntEnum):
    """Where a preview and the full images are both in force, the heavier period wins. Nothing wins over both."""

    RESERVED = 0  # as by copyright, which a permission lifts
    USUAL = 1
    LIMITED = 2  # by a restriction, or a prohibition of another use
    UNCLEAR = 3
    OURS = 4  # a permission that was given here, and not by another producer


class Period(NamedTuple):
    """What one rule gives, from its first day to its last. The days compare as text with `YYYY-MM-DD`."""

    access: Access
    first: str = FIRST_DAY
    last: str = LAST_DAY
    weight: Weight = Weight.USUAL
    reason: str | None = None  # the words that give it, where those are not a PREMIS rule that is understood

    @property
    def doubt(self) -> str | None:
        """What was not understood, if that is why it gives only a preview."""
        return self.reason if self.weight is Weight.UNCLEAR else None


def today() -> str:
    return datetime.now(UTC).date().isoformat()


def decide_access(periods: Sequence[Period], *, is_open: bool = False, day: str | None = None) -> Access:
    """For someone without a token. `is_open` counts only on a day about which no rule says anything."""
    day = day or today()
    in_force = [period for period in periods if period.first <= day <= period.last]
    if not in_force:
        return Access.FULL if is_open else Access.PREVIEW
    return max(in_force, key=lambda period: (period.access is Access.NOTHING, period.weight)).access


def describe_access(periods: Sequence[Period]) -> str:
    """What a visitor without a token gets today."""
    usual, widest = (IN_WORDS[decide_access(periods, is_open=is_open)] for is_open in (False, True))
    return usual if usual == widest else f"{usual}, or {widest} where the service is open"


class Opening(NamedTuple):
    before: Access
    after: Access
    is_now: bool  # or only on a later day
    needs_open: bool  # it is so only where the service gives full size by default


def find_opening(before: Sequence[Period], after: Sequence[Period]) -> Opening | None:
    """The first way in which the public gets more, today or on any later day."""
    now = today()
    # With `~` after it, a last day sorts between itself and the next.
    turns = {day for period in (*before, *after) for day in (period.first, f"{period.last}~") if now < day < LAST_DAY}
    for is_open in (False, True):
        for day in (now, *sorted(turns)):
            old, new = (decide_access(periods, is_open=is_open, day=day) for periods in (before, after))
            if new > old:
                return Opening(old, new, day == now, is_open)
    return None


def find_widest_days(start: str | None, end: str | None) -> tuple[str, str]:
    """All the days that the dates could mean. Dates that are in the wrong order could mean any."""
    first, last = _read_days(start or "")[0], _read_days(end or "")[1]
    return (first, last) if first <= last else (FIRST_DAY, LAST_DAY)


def find_certain_days(*spans: Dates) -> tuple[str, str]:
    """The days that are within all the spans, however a vague date is meant."""
    first, last = FIRST_DAY, LAST_DAY
    for start, end in spans:
        if start and start.lower() not in _OPEN_ENDS:
            first = max(first, _read_days(start)[0 if _is_definite(start) else 1])
        if end and end.lower() not in _OPEN_ENDS:
            last = min(last, _read_days(end)[1 if _is_definite(end) else 0])
    return first, last


def _is_definite(text: str) -> bool:
    """From 2016 means from its first day, and until 2016 until its last. 201X could be any of ten years."""
    return bool(_DATE.fullmatch(text)) and not set(text) & set("X?~%")


def _read_days(text: str) -> tuple[str, str]:
    """The first and last day that an EDTF date could mean. What is no date could mean any."""
    start, end = _DATE.fullmatch(text.partition("/")[0]), _DATE.fullmatch(text.rpartition("/")[2])
    first = "-".join(start.groups("XX")).replace("X", "0") if start else FIRST_DAY
    last = "-".join(end.groups("XX")).replace("X", "9") if end else LAST_DAY
    return first, last
