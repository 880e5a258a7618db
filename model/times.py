"""Times in the one form that KB takes: `YYYY-MM-DDTHH:MM:SS+01:00`, never in the machine's zone."""

import re
from datetime import UTC, datetime, timedelta, tzinfo

_EXIF_DATE = re.compile(r"^(\d{4}):(\d\d):(\d\d)")


def parse_time(text: str | None) -> datetime | None:
    """An ISO 8601 or Exif time. A bare date is midnight; `0000:00:00` and other nonsense is no time."""
    try:
        return datetime.fromisoformat(_EXIF_DATE.sub(r"\1-\2-\3", (text or "").strip()))
    except ValueError:
        return None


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
