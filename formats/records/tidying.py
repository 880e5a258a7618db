"""From what cataloguers write to a plain record, with a gap for each value that cannot be used."""

import re
from collections.abc import Callable, Iterable, Iterator

from ...base.text import cleaned
from ...model.record import Heading, Identifier, Record, Title, merge_names
from .dates import read_date
from .entry import Entry
from .names import Relator, read_name
from .punctuation import as_address, drop_punctuation, drop_sorting_marks, is_placeholder

UNSPECIFIED = "unspecified"

_ADDRESS = re.compile(r'https?://([\w.-]+)(:\d+)?(/[^\s<>"{}|\\^`]*)?')
_PLACEHOLDER_HOST = re.compile(r"(^|\.)(example(\.\w+)?|invalid|test|localhost)$|^bibframe\.org$")
_UNKNOWN = re.compile(r"\W*(s\.? ?[ln]|o\.? ?o|.* not identified)\W*", re.IGNORECASE)  # of a place or a publisher
# What an identifier without a type says of itself.
_KINDS = {
    "doi": r"doi:|https?://(dx\.)?doi\.org/|10\.[0-9]{4,}/",
    "hdl": r"hdl:|https?://hdl\.handle\.net/",
    "isbn": r"(urn:)?isbn",
    "issn": r"(urn:)?issn",
    "uuid": r"(urn:)?uuid:|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$",
    "urn": "urn:",
    "ark": "ark:",
    "uri": "https?://",
}

_Tidy = Callable[[str], str]


def tidy_entry(entry: Entry, relator: Relator) -> Record:
    gaps = list(entry.gaps)
    tidy = drop_punctuation if entry.is_punctuated else drop_sorting_marks
    contents = (tidy_entry(part, relator) for part in entry.contents)
    return Record(
        title=_tidy_title(entry, tidy),
        creators=merge_names(read_name(agent, entry.is_punctuated, relator) for agent in entry.agents),
        date=read_date(entry, gaps),
        languages=tuple(dict.fromkeys(word for text in entry.languages for word in _split_languages(text))),
        subjects=_tidy_headings(entry.subjects, tidy),
        identifiers=tuple(dict.fromkeys(_tidy_identifiers(entry.identifiers))),
        publishers=_tidy_imprint(entry.publishers),
        places=_tidy_imprint(entry.places),
        access=_tidy_headings(entry.access, drop_sorting_marks),
        genres=tuple(filter(None, map(tidy, entry.genres))),
        edition=cleaned(entry.edition.rstrip(" /=")),
        edition_number=cleaned(entry.edition_number),
        volume=cleaned(entry.volume),
        number=cleaned(entry.number),
        is_serial=entry.is_serial,
        host=_tidy_related(entry.host, relator),
        original=_tidy_related(entry.original, relator),
        contents=tuple(part for part in contents if part != Record()),
        id=next(filter(None, map(cleaned, entry.ids)), None),
        uri=next(filter(as_address, list_addresses(entry)), None),
        libris_number=entry.libris_number or None,
        gaps=tuple(dict.fromkeys(gaps)),
    )


def list_addresses(entry: Entry) -> Iterator[str]:
    for uri in entry.uris:
        if (found := _ADDRESS.fullmatch(uri)) and not _PLACEHOLDER_HOST.search(found[1].lower()):
            yield uri.removesuffix("#it")
    if entry.libris_number:
        folder = "bib/" if entry.libris_number.isdigit() else ""
        yield f"https://libris.kb.se/{folder}{entry.libris_number}"
    for number in entry.values_of("lccn")[:1]:
        # As the Library of Congress normalises it: no blanks or revision marks, and a serial number of six digits.
        if lccn := re.fullmatch(r"([a-z]{0,3}[0-9]{2,4})(?:-([0-9]{1,6})|([0-9]{6}))(/.*)?", number.replace(" ", "")):
            yield f"https://lccn.loc.gov/{lccn[1]}{(lccn[2] or lccn[3]).zfill(6)}"


def _tidy_related(entry: Entry | None, relator: Relator) -> Record | None:
    record = tidy_entry(entry, relator) if entry else None
    return None if record == Record() else record


def _tidy_title(entry: Entry, tidy: _Tidy) -> Title | None:
    main, subtitle = (None if is_placeholder(text) else tidy(text) or None for text in (entry.title, entry.subtitle))
    parts = tuple(part._replace(text=tidy(part.text)) for part in entry.parts if not is_placeholder(part.text))
    return Title(main, subtitle, parts) if main or subtitle or parts else None


def _split_languages(text: str) -> list[str]:
    if "://" in text:
        text = text.rstrip("/ ").rpartition("/")[2]
    words = (cleaned(text) or "").strip(" |#")
    if words.lower() in ("n/a", "other", "none"):
        return []
    is_list_of_codes = re.fullmatch(r"[a-z]{2,3}([,/ ]+[a-z]{2,3})+", words)
    return [word.strip() for word in re.split("[,/ ]" if is_list_of_codes else ";", words) if word.strip()]


def _tidy_headings(headings: Iterable[Heading], tidy: _Tidy) -> tuple[Heading, ...]:
    tidied = (Heading(tidy(label or "") or None, as_address(uri)) for label, uri in headings)
    return tuple(dict.fromkeys(heading for heading in tidied if any(heading)))


def _tidy_imprint(texts: Iterable[str]) -> tuple[str, ...]:
    names = (drop_sorting_marks(text).rstrip(" :;,") for text in texts if not _UNKNOWN.fullmatch(text))
    return tuple(dict.fromkeys(name for name in names if not is_placeholder(name)))


def _tidy_identifiers(identifiers: Iterable[Identifier]) -> Iterator[Identifier]:
    for kind, text in identifiers:
        if value := cleaned(text):
            yield Identifier(cleaned(kind) or guess_kind(value), value)


def guess_kind(identifier: str) -> str:
    return next((name for name, start in _KINDS.items() if re.match(start, identifier, re.IGNORECASE)), UNSPECIFIED)
