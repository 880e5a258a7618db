"""Lists whose entries may each be a plain text or a table: creators, subjects and identifiers."""

import re
from typing import cast

from .fields import as_list


def _list_entries(value: object, marks: str = "[;|\n]") -> list[object]:
    """Several may stand in one text, as they do in a spreadsheet's cell."""
    if isinstance(value, str) and re.search(marks, value):
        return [piece for piece in re.split(marks, value) if piece.strip()]
    return [entry for entry in as_list(value) if not isinstance(entry, str) or entry.strip()]


def list_creators(value: object) -> list[object]:
    return [_read_name(entry) if isinstance(entry, str) else entry for entry in _list_entries(value)]


def _read_name(text: str) -> dict[str, str]:
    """Only an inverted name shows that it is a person's."""
    if text.count(",") == 1:
        family, _, given = text.partition(",")
        return {"family": family, "given": given}
    return {"name": text, "type": "unknown"}


def list_subjects(value: object) -> list[object]:
    return [entry if isinstance(entry, dict) else {"text": entry} for entry in _list_entries(value)]


def list_identifiers(value: object) -> list[object]:
    if isinstance(value, dict):
        return _read_identifiers(cast("object", value))
    # A DOI may hold a semicolon, but no space.
    entries = _list_entries(value, r"; |[|\n]|;(?=[A-Za-z]+:)")
    return [identifier for entry in entries for identifier in _read_identifiers(entry)]


def _read_identifiers(entry: object) -> list[object]:
    """A table may also have the types as its keys."""
    if not isinstance(entry, dict):
        return [{"value": entry}]
    table = cast("dict[str, object]", entry)
    if table.keys() & {"type", "value"}:
        return [table]
    return [{"type": kind, "value": each} for kind, values in table.items() for each in _list_entries(values)]


def as_level(value: object) -> object:
    return cast("object", value) if isinstance(value, dict) else {"value": value}
