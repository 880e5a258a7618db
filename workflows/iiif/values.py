"""What manifests and collections share (IIIF Presentation API 3.0, sections 3 and 4)."""

import html
import re
from collections.abc import Callable
from typing import Any

from ...base.times import is_time

CONTEXT = "http://iiif.io/api/presentation/3/context.json"
UNDATED = "undated"

Json = dict[str, Any]
Address = Callable[..., str]  # makes an absolute address from a path's segments and a query


def label(text: str, language: str = "none") -> Json:
    return {language: [text]}


def pair(name: str, texts: list[str]) -> Json:
    """An entry of `metadata`. Viewers read its values as HTML, so text that looks like a tag is escaped."""
    values = [f"<span>{html.escape(text)}</span>" if re.search(r"<[A-Za-z/!?]|^<", text) else text for text in texts]
    return {"label": label(name, "en"), "value": {"none": values}}


def nav_date(date: str | None) -> str | None:
    """Only for a day: a year is not its first of January."""
    day = (date or "")[:10]
    return f"{day}T00:00:00Z" if len(day) == 10 and is_time(day) and "/" not in (date or "") else None


def drop_empty(properties: Json) -> Json:
    """But for `items`, which a list must have."""
    return {name: value for name, value in properties.items() if value or name == "items"}


def find_year(date: str | None) -> str:
    """The collection that an issue of this date is in."""
    return date[:4] if date and re.match(r"[0-9]{4}", date) else UNDATED
