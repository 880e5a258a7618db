"""A spreadsheet with a row for each folder, and the description's keys as its columns."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ...base.disk import read_bytes, typed_path
from ...base.findings import violation
from ...base.limits import MAX_SHEET_BYTES
from ...base.sheets import Row, Unreadable, read_sheet
from ...base.text import did_you_mean, folded
from ...model import Finding, InputError, Place
from .keys import MODELS
from .toml_file import Data, Numbered

FOLDER = "folder"
_SHARED = "profile id script digitised originals.1.form"
_CAPTURE = "capture.date capture.device capture.manufacturer capture.model capture.serial"
_FULLER = "languages subjects identifiers"
_TEMPLATES = {
    "digitised": (
        "profile id title subtitle creators.1.family creators.1.given creators.1.name creators.1.role date "
        f"{_FULLER} originals.1.place originals.1.publisher record newspaper.title number "
        "contents.1.title contents.1.pages"
    ),
    "kb-monograph": (
        f"title subtitle creators.1.family creators.1.given creators.1.role record {_SHARED} originals.1.uri "
        f"originals.1.year originals.1.isbn originals.1.shelf {_CAPTURE}"
    ),
    "kb-newspaper": (
        "date edition number missing newspaper.title newspaper.libris newspaper.start newspaper.languages "
        f"project.title project.uri {_SHARED} originals.1.identifier {_CAPTURE}"
    ),
    "preservation": "profile id title date checksums rights.1.basis rights.1.acts rights.1.start rights.1.note",
}
_ENTRIES = ("creators", "originals", "parts", "processing", "rights", "representations", "contents", "subjects")


def template_columns(profile: str) -> list[str]:
    if profile not in MODELS:
        raise InputError(
            f"The profile is one of {', '.join(MODELS)}. Found '{profile}'.{did_you_mean(profile, MODELS)}"
        )
    return [FOLDER, *_TEMPLATES[profile].split()]


@dataclass
class BatchRow:
    sheet: str
    number: int
    folder: Path | None
    data: Data = field(default_factory=dict[str, Any])
    findings: list[Finding] = field(default_factory=list[Finding])
    columns: Mapping[str, str] = field(default_factory=dict[str, str])  # every header of the sheet, by its key
    filled: list[str] = field(default_factory=list[str])  # the keys that have a value in this row
    values: Mapping[str, str] = field(default_factory=dict[str, str])  # by those keys

    def place(self, key: str | None = None) -> Place:
        return Place(self.sheet, row=self.number, column=key and self._column(key))

    def _column(self, key: str) -> str:
        """Empty entries are closed up, so the first creator may be in the columns of the second."""
        if found := re.match(r"(\w+)\.([0-9]+)(.*)", key):
            numbers = sorted({int(m[1]) for k in self.filled if (m := re.match(rf"{found[1]}\.([0-9]+)", k))})
            if found[1] in _ENTRIES and key not in self.filled and int(found[2]) <= len(numbers):
                key = f"{found[1]}.{numbers[int(found[2]) - 1]}{found[3]}"
        beneath = (self.columns[other] for other in self.filled if other.startswith(f"{key}."))
        return self.columns.get(key) or next(beneath, key)

    def placed(self, finding: Finding) -> Finding:
        """With its row, and with columns in place of keys."""
        keys = dict.fromkeys(place.key for place in finding.places if place.key)
        others = (p._replace(key=None) for p in finding.places if (p.file and p.file != self.sheet) or p.page or p.node)
        if finding.code == "description-key" and any(place.file == self.sheet for place in finding.places):
            finding = replace(finding, message=f"{finding.message} A column of your own notes begins with #.")
        return replace(finding, places=(*map(self.place, keys or [None]), *others))


def read_batch(path: Path) -> tuple[list[BatchRow], list[Finding]]:
    data = read_bytes(path, MAX_SHEET_BYTES)
    sheet = read_sheet(data, str(path), _is_header, f"a column named {FOLDER}", tolerant=True)
    columns: dict[str, str] = {}
    for header in (header for header in sheet.headers if not header.startswith("#")):
        if (first := columns.setdefault(_key(header), header)) != header:
            raise InputError(f"{path}: the columns '{first}' and '{header}' are the same key. Keep one.")
    if not sheet.rows:
        raise InputError(f"{path} has no rows below its header. Add one for each folder.")
    rows, firsts = [_row(path, row, columns) for row in sheet.rows], dict[Path, int]()
    for row in rows:
        if row.folder and (first := firsts.setdefault(row.folder.resolve(), row.number)) != row.number:
            row.findings.append(violation("batch-folder", f"Row {first} already has this folder.", row.place(FOLDER)))
    return rows, sheet.findings


def _is_header(cells: list[str]) -> bool:
    return FOLDER in cells


def _key(header: str) -> str:
    if found := re.fullmatch(r"(?i)files\.(.+?)\.((?:(?:capture|encoding|application|source)\.)?\w+)", header):
        return f"files.{found[1]}.{found[2].lower()}"
    key = ".".join(step.strip().replace(" ", "_") for step in folded(header).split("."))
    if key.startswith("contents."):
        return re.sub(r"\b(contents|creators)\.(?![0-9])", r"\1.1.", key)
    return re.sub(rf"^({'|'.join(_ENTRIES)})\.(?![0-9])", r"\1.1.", key)


def _steps(key: str) -> Iterator[str | int]:
    if found := re.fullmatch(r"files\.(.+?)\.((?:(?:capture|encoding|application|source)\.)?\w+)", key):
        yield from ("files", found[1], *found[2].split("."))
        return
    for index, step in enumerate(key.split(".")):
        is_page = index == 1 and key.startswith("pages.")
        yield int(step) if index and re.fullmatch("[0-9]{1,6}", step) and not is_page else step


def _row(path: Path, cells: Row, columns: Mapping[str, str]) -> BatchRow:
    values = {key: cells.cells[header] for key, header in columns.items() if cells.cells[header]}
    folder = values.pop(FOLDER, "")
    row = BatchRow(path.name, cells.number, typed_path(folder, path.parent) if folder else None)
    row.columns, row.filled, row.values = columns, list(values), values
    if cells.fault:
        row.findings.append(violation("batch-cell", cells.fault, row.place()))
    if not (row.folder and row.folder.is_dir()):
        found = f"There is no folder {row.folder}." if row.folder else "The row names no folder."
        row.findings.append(
            violation("batch-folder", f"{found} Give its path from the sheet's own.", row.place(FOLDER))
        )
    for key, value in values.items():
        if isinstance(value, Unreadable):
            message = f"The cell holds '{value}': an error, or a formula that was never calculated. Give its value."
            row.findings.append(violation("batch-cell", message, row.place(key)))
        elif not _put(row.data, list(_steps(key)), value):
            message = "Another column gives this key a value, or keys beneath it. Keep one."
            row.findings.append(violation("batch-cell", message, row.place(key)))
    return row


def row_from_values(sheet: str, number: int, folder: Path, values: Mapping[str, str]) -> BatchRow:
    """A row that was read earlier, and had no faults."""
    row = BatchRow(sheet, number, folder, values=values)
    for key, value in values.items():
        _put(row.data, list(_steps(key)), value)
    return row


def _put(table: Any, steps: list[str | int], value: str) -> bool:
    step, *rest = steps
    if not isinstance(table, dict) or isinstance(table, Numbered) != isinstance(step, int):
        return False
    holder: Any = table  # pyright: ignore[reportUnknownVariableType]
    if not rest:
        return holder.setdefault(step, value) is value
    return _put(holder.setdefault(step, Numbered() if isinstance(rest[0], int) else {}), rest, value)
