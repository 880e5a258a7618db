"""Spreadsheets as people keep them, in and out: CSV, TSV and XLSX. Every cell is text."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

from .errors import InputError, TooLargeError
from .findings import Finding, some
from .limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_TEXT_BYTES, MAX_UNPACKED_BYTES, MIB
from .text import NOT_XML, decode, folded, trimmed

SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")

_FORMULA = re.compile(r"(?![+-]?[0-9.]+(E[+-]?[0-9]+)?$)'*[=+\-@\t\r]")
# As Excel and LibreOffice save them in CSV, in English and Swedish.
_ERROR_VALUE = re.compile(
    r"#(N/A|NAME\?|NAMN\?|(DIV/0|DIVISION/0|VALUE|VÄRDEFEL|REF|REFERENS|NUM|OGILTIGT|NULL|SKÄRNING|SPILL|SAKNAS)!)"
    r"|#SAKNAS|#{4,}|(Err|Fel):5[0-9]{2}"
)
_HEADER_WITHIN = 30  # rows
_LONGEST_CELL = 32_767  # Excel's limit


class Number(str):
    """A cell that the spreadsheet holds as a number, which may once have been a date or had leading zeros."""

    epoch_1904 = False


class Date(str):
    """A cell that the spreadsheet holds as a date, which may once have been typed as `1-4` or `3/4`."""


class Unreadable(str):
    """A cell with an error value, or with a formula that was never calculated."""


class Row(NamedTuple):
    number: int  # as the spreadsheet shows it
    cells: dict[str, str]  # by header
    fault: str | None = None


class Sheet(NamedTuple):
    headers: list[str]
    rows: list[Row]
    findings: list[Finding]


def guard_formula(text: str) -> str:
    """In CSV, a text that a spreadsheet would run as a formula gets an apostrophe in front."""
    return f"'{text}" if _FORMULA.match(text) else text


def _remove_guard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text[1:]) else text


def read_sheet(
    data: bytes, name: str, is_header: Callable[[list[str]], bool], wanted: str, *, tolerant: bool = False
) -> Sheet:
    """The header is the first row that `is_header` accepts, given folded cells. `wanted` says what that takes.

    A cell beyond the header is an error, or with `tolerant` the fault of its row alone.
    """
    findings: list[Finding] = []
    if data.startswith(b"PK"):
        tables = _read_workbook(data, name)
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is in Excel's old format or has a password. Save it as XLSX or CSV.")
    else:
        text, findings = decode(data, name)
        tables = (_read_delimited(text, delimiter, name) for delimiter in ";\t,|")
    widest: list[str] = []
    for table in tables:
        for number, cells in enumerate(islice(table, _HEADER_WITHIN), 1):
            if is_header([folded(trimmed(cell)) for cell in cells]):
                headers = [trimmed(cell) for cell in cells]
                rows = list(_read_rows(table, headers, number, name))
                if faulty := next((row for row in rows if row.fault and not tolerant), None):
                    raise InputError(f"{name} row {faulty.number}: {faulty.fault}")
                return Sheet(list(filter(None, headers)), rows, findings)
            widest = max(widest, [trimmed(cell)[:40] for cell in cells if trimmed(cell)], key=len)
    found = f"Found the columns {some(widest, 6)}." if widest else "It is empty."
    raise InputError(f"{name} has no header row with {wanted}. {found}")


def _read_rows(table: Iterator[list[str]], headers: list[str], header_row: int, name: str) -> Iterator[Row]:
    named = [folded(header) for header in headers if header]
    if twice := next((header for header in named if named.count(header) > 1), None):
        raise InputError(f"{name} row {header_row}: the column '{twice}' is there twice. Keep one.")
    count = 0
    for number, cells in enumerate(table, header_row + 1):
        if not any(cells):  # Excel may save a million of these
            continue
        count += 1
        if count > MAX_ROWS or count * len(named) > MAX_CELLS:
            raise TooLargeError(
                f"{name} has more than the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. Split it."
            )
        row, fault = dict.fromkeys(filter(None, headers), ""), None
        for index, cell in enumerate(cells):
            text = cell if isinstance(cell, Number | Date | Unreadable) else trimmed(cell)
            if index < len(headers) and headers[index]:
                row[headers[index]] = text
            elif text:
                cure = "Give the column a header, or put a text with the separator in it between quotes."
                fault = f"'{text[:40]}' in column {index + 1} has no header. {cure}"
        is_header_again = [folded(text) for text in row.values()] == named
        if (fault or any(row.values())) and not is_header_again:
            yield Row(number, row, fault)


def _read_delimited(text: str, delimiter: str, name: str) -> Iterator[list[str]]:
    csv.field_size_limit(MAX_TEXT_BYTES)
    reader, start = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t"), 1
    for cells in reader:
        if len(cells) > MAX_COLUMNS:
            raise TooLargeError(f"{name} has more than the limit of {MAX_COLUMNS:,} columns.")
        if any(cell.count(delimiter) >= max(2, len(cells) - 1) and "\n" in cell and cell[-1] == "\n" for cell in cells):
            raise InputError(f"{name} line {start}: a quotation mark is never closed.")
        start = reader.line_num + 1
        yield [Unreadable(cell) if _ERROR_VALUE.fullmatch(cell) else _remove_guard(cell) for cell in cells]


def _read_workbook(data: bytes, name: str) -> Iterator[Iterator[list[str]]]:
    import openpyxl

    def damaged(error: Exception) -> InputError:
        return InputError(f"{name} cannot be read as an XLSX file ({type(error).__name__}). Save it as XLSX or CSV.")

    def table(values: Any, formulas: Any, is_1904: bool) -> Iterator[list[str]]:
        values.reset_dimensions()  # some programs state a wrong size
        formulas.reset_dimensions()
        try:
            for row, typed in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
                yield [
                    _read_cell(cell, source, is_1904) for cell, source in zip(row[:MAX_COLUMNS], typed, strict=False)
                ]
        except Exception as error:
            raise damaged(error) from error

    warnings.filterwarnings("ignore", module="openpyxl")  # of styles and extensions that it does not read
    try:
        unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise TooLargeError(f"{name} unpacks to more than the limit of {MAX_UNPACKED_BYTES // MIB} MiB.")
        books = [openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)]
    except TooLargeError:
        raise
    except Exception as error:  # openpyxl has no one exception for a damaged file
        raise damaged(error) from error
    for values, formulas in zip(books[0].worksheets, books[1].worksheets, strict=True):
        yield table(values, formulas, books[0].epoch.year == 1904)


def _read_cell(cell: Any, source: Any, is_1904: bool) -> str:
    value = cell.value
    if cell.data_type == "e" or (value is None and source.data_type == "f" and cell.data_type == "n"):
        return Unreadable(value or source.value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        digits = f"{Decimal(f'{value:.15g}'):f}"
        number = Number(digits.zfill(len(cell.number_format)) if set(cell.number_format) == {"0"} else digits)
        number.epoch_1904 = is_1904
        return number
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, date | time):
        return Date(value.isoformat())
    return "" if value is None else str(value)


def write_sheet(rows: Iterable[Sequence[str]], format: str) -> bytes:
    """The first row is the header. No cell becomes a formula."""
    if format == "xlsx":
        return _write_xlsx(rows)
    output = io.StringIO()
    csv.writer(output, delimiter="\t" if format == "tsv" else ",").writerows(map(guard_formula, row) for row in rows)
    return output.getvalue().encode("utf-8-sig")  # without the mark, Excel misreads å


def _write_xlsx(rows: Iterable[Sequence[str]]) -> bytes:
    import openpyxl
    from openpyxl.styles import Font

    book, output = openpyxl.Workbook(), io.BytesIO()
    sheet: Any = book.active
    for number, row in enumerate(rows, 1):
        for column, text in enumerate(row, 1):
            if len(text) > _LONGEST_CELL:
                raise InputError(f"Row {number} has a text too long for an XLSX cell. Use another format.")
            cell = sheet.cell(number, column, NOT_XML.sub("\ufffd", text) or None)
            cell.data_type, cell.number_format = "s", "@"
            layout = sheet.column_dimensions[cell.column_letter]
            layout.width, layout.number_format = min(50, max(layout.width, len(text) + 2)), "@"
            if number == 1:
                cell.font = Font(bold=True)
    sheet.freeze_panes = "A2"
    book.save(output)
    return output.getvalue()
