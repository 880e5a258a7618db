"""From a file's name or a URL to the one record that is meant."""

import re
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote

from ...base.disk import read_bytes, typed_path
from ...base.limits import MAX_RECORD_BYTES
from ...base.text import folded
from ...model import InputError, LimitError, TooLargeError
from .fetching import fetch
from .recognition import FORMATS, entries
from .record import Entry, Record
from .tidying import Relator, addresses, standard_number, tidied

MAX_LISTED = 20

_NO_BASE = "https://record.invalid/"  # for relative IRIs in a file, which then give no address


def read_record(source: str, folder: Path, choice: str | None, relator: Relator) -> Record:
    """Read `source`, a URL or a path from `folder`. Among several books, `choice` is a control number, URI or ISBN.

    A finding's place has as its key the field of `Record` that the finding is about.
    """
    source = source.strip()
    if "\0" in source:
        raise InputError(f"{source!r} is neither a file's name nor a URL. Correct record in the description.")
    url = source.partition("#")[0] if re.match("https?://", source, re.IGNORECASE) else None
    path = folder if url else typed_path(source, folder)
    name = re.sub(r"(?<=://)[^/]*@", "", url, count=1) if url else str(path)  # a password stays out of messages
    data = b"" if url else read_bytes(path, MAX_RECORD_BYTES)
    try:
        data = fetch(url, MAX_RECORD_BYTES) if url else data
        found, findings = entries(data, name, quote(name, safe=":/?&=[]") if url else _NO_BASE)
        asked_for = [entry for entry in found if url and not choice and _matches(entry, url)]
        entry = _chosen(asked_for or found, (choice or "").strip(), relator)
    except (InputError, LimitError) as error:
        kind = TooLargeError if isinstance(error, TooLargeError) else InputError
        raise kind(str(error) if str(error).startswith(name) else f"{name}: {error}") from None
    record = tidied(entry, name if url else path.name, relator)
    # A search is not the address of what it finds.
    address = name if url and len(found) == 1 and "?" not in url else None
    return replace(record, uri=record.uri or address, findings=(*findings, *record.findings))


def _chosen(found: list[Entry], choice: str, relator: Relator) -> Entry:
    if not found:
        problem = "There is no record of a book or a serial in it; holdings and authority records are passed over"
        raise InputError(f"{problem}. Export the bibliographic record as {FORMATS}.")
    books = list({repr(entry): entry for entry in found}.values())
    matching = [book for book in books if not choice or _matches(book, choice)]
    if len(matching) == 1:
        return matching[0]
    listed = matching or books
    records = [tidied(book, "", relator) for book in listed[:MAX_LISTED]]
    lines = [f"{r.id or r.uri or r.isbn or 'no id'} ({r.title or 'no title'})" for r in records]
    lines += [f"and {len(listed) - MAX_LISTED} more"] * (len(listed) > MAX_LISTED)
    problem = f"{len(matching) or 'No'} records match '{choice}'" if choice else f"It holds {len(books)} records"
    raise InputError(f"{problem}. Set record_id in the description to one of these: {'; '.join(lines)}.")


def _matches(book: Entry, choice: str) -> bool:
    names = (*book.ids, *book.uris, *addresses(book), book.lccn, book.libris_number)
    number = standard_number(choice)
    numbers = {_isbn_core(standard_number(text)) for text in book.isbns + book.issns}
    return _key(choice) in map(_key, filter(None, names)) or bool(number and _isbn_core(number) in numbers)


def _key(text: str) -> str:
    return re.sub(r"^https?://|#it$", "", folded(text))


def _isbn_core(number: str) -> str:
    """The part that an ISBN of ten digits shares with its form of thirteen."""
    return number[-10:-1] if len(number) == 10 or re.fullmatch("978.{10}", number) else number
