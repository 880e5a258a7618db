"""From a file's name or a URL to the one record that is meant."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from ...base.disk import read_bytes, typed_path
from ...base.limits import MAX_RECORD_BYTES
from ...base.text import folded
from ...model import Finding, InputError, LimitError, TooLargeError
from ...model.record import Record
from .entry import Entry
from .fetching import fetch
from .names import Relator
from .punctuation import drop_punctuation, standard_number
from .recognition import FORMATS, read_entries
from .tidying import list_addresses, tidy_entry

MAX_LISTED = 20

_NO_BASE = "https://record.invalid/"  # for relative IRIs in a file, which then give no address


class Found(NamedTuple):
    record: Record
    name: str  # of its file or address, for messages
    findings: list[Finding]  # about the file


def look_up_record(source: str, folder: Path, choice: str | None, relator: Relator) -> Found:
    """Read `source`, a URL or a path from `folder`. Among several books, `choice` is a control number, URI or ISBN."""
    source = source.strip()
    if "\0" in source:
        raise InputError(f"{source!r} is neither a file's name nor a URL. Correct record in the description.")
    url = source.partition("#")[0] if re.match("https?://", source, re.IGNORECASE) else None
    path = folder if url else typed_path(source, folder)
    name = re.sub(r"(?<=://)[^/]*@", "", url, count=1) if url else str(path)  # a password stays out of messages
    data = b"" if url else read_bytes(path, MAX_RECORD_BYTES)
    try:
        data = fetch(url, MAX_RECORD_BYTES) if url else data
        found, findings = read_entries(data, name, quote(name, safe=":/?&=[]") if url else _NO_BASE)
        asked_for = [entry for entry in found if url and not choice and _matches(entry, url)]
        entry = _choose(asked_for or found, (choice or "").strip(), relator)
    except (InputError, LimitError) as error:
        kind = TooLargeError if isinstance(error, TooLargeError) else InputError
        raise kind(str(error) if str(error).startswith(name) else f"{name}: {error}") from None
    record = tidy_entry(entry, relator)
    # A search is not the address of what it finds.
    address = name if url and len(found) == 1 and "?" not in url else None
    return Found(replace(record, uri=record.uri or address), name if url else path.name, findings)


def _choose(found: list[Entry], choice: str, relator: Relator) -> Entry:
    if not found:
        problem = "There is no record of a book or a serial in it; holdings and authority records are passed over"
        raise InputError(f"{problem}. Export the bibliographic record as {FORMATS}.")
    books = list({repr(entry): entry for entry in found}.values())
    matching = [book for book in books if not choice or _matches(book, choice)]
    if len(matching) == 1:
        return matching[0]
    listed = matching or books
    lines = [_name_choice(tidy_entry(book, relator)) for book in listed[:MAX_LISTED]]
    if len(listed) > MAX_LISTED:
        lines.append(f"and {len(listed) - MAX_LISTED} more")
    problem = f"{len(matching) or 'No'} records match '{choice}'" if choice else f"It holds {len(books)} records"
    raise InputError(f"{problem}. Set record_id in the description to one of these: {'; '.join(lines)}.")


def _name_choice(record: Record) -> str:
    isbn = next(map(standard_number, record.values_of("isbn")), None)
    title = drop_punctuation(record.title.with_parts) if record.title else None
    return f"{record.id or record.uri or isbn or 'no id'} ({title or 'no title'})"


def _matches(book: Entry, choice: str) -> bool:
    names = (*book.ids, *book.uris, *list_addresses(book), *book.values_of("lccn"), book.libris_number)
    number = standard_number(choice)
    numbers = {_isbn_core(standard_number(text)) for text in book.values_of("isbn", "issn")}
    return _key(choice) in map(_key, filter(None, names)) or bool(number and _isbn_core(number) in numbers)


def _key(text: str) -> str:
    return re.sub(r"^https?://|#it$", "", folded(text))


def _isbn_core(number: str) -> str:
    """The part that an ISBN of ten digits shares with its form of thirteen."""
    return number[-10:-1] if len(number) == 10 or re.fullmatch("978.{10}", number) else number
