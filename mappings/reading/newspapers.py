"""Telling a newspaper's issue by what its document says, and finding its newspaper, day and number."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from ...base.xml import Element
from ...formats.records.dates import find_day
from ...model.record import Date, Gap, Record, Title
from .whole import DAYS, ISSUES, SERIALS, VOLUMES, YEARS, Whole

_LONGEST_NAME = 400  # with its number and date
_NEWSPAPER = re.compile("newspaper|zeitung|tidning", re.IGNORECASE)
_PERIODICAL = re.compile("periodical|serial|magazine", re.IGNORECASE)
_EXCERPT = re.compile("article|artikel|clipping|cutting|ausschnitt", re.IGNORECASE)
# What follows the newspaper's name in the title of an issue.
_NUMBERING = re.compile(
    r"(?<![^\W\d])(no|nr|nro|n[°º]|n:o|č|číslo|num|number|nummer|vol|volume|jg|jahrgang|roč|issue|ausgabe|heft)"
    r"[.:]? ?\[?[0-9]",
    re.IGNORECASE,
)
_BEFORE_THE_DATE = re.compile(
    r"([\s,:;(\[/\u2013\u2014-]|\b(vom|den|of|for|du))*"
    r"(,? ?(?<=[,.(] )(\w+day|\w+tag|mittwoch|sonnabend|\w+dag(en)?)\b[\s,]*(den\b\s*)?)?$",
    re.IGNORECASE,
)
_NO_NAME = re.compile(
    r"\W*(([0-9]+\W*)?(\w*-?ausgabe|issue|edition|číslo|nummer|physical|logical)\b.*|[\W0-9]*)", re.IGNORECASE
)


def complete_issue(record: Record, whole: Whole, root: Element) -> Record:
    """The record with its serial as its host, if the package is an issue. Otherwise as it is."""
    host = record.host or Record()
    kinds = [level.kind for level in whole.levels]
    words = " ".join((root.get("TYPE", ""), root.get("PROFILE", ""), *kinds, *record.genres, *host.genres))
    is_newspaper = bool(_NEWSPAPER.search(words))
    is_serial = is_newspaper or host.is_serial or bool(_PERIODICAL.search(words) or SERIALS.intersection(kinds))
    is_issue = bool(ISSUES.intersection(kinds)) or "issue" in map(str.lower, record.genres)
    if not (is_issue or is_serial) or _EXCERPT.search(" ".join((*kinds, *record.genres))):
        return _with_plain_host(record)
    date = _find_date(record, whole, root)
    has_day = date is not None and date.is_day and not (date.end and record.is_serial)
    is_run = is_newspaper and bool(record.host or VOLUMES.intersection(kinds))  # such as a year's issues in one
    if not (is_issue or has_day or is_run):
        return _with_plain_host(record)

    name = next(filter(None, _list_names(record, whole, root, date)), None)
    serial = replace(
        host,
        title=host.title if host.title and host.title.main else Title(name) if name else None,
        identifiers=(*host.identifiers, *(each for each in record.identifiers if each.kind.lower() == "issn")),
        genres=("newspaper",) if is_newspaper else (),
        is_serial=True,
    )
    gaps = list(record.gaps)
    if not name and (is_newspaper or has_day):
        gaps.append(Gap("newspaper", "This is an issue, but the document does not name its newspaper."))
    if is_issue and is_newspaper and not has_day:
        gaps.append(Gap("newspaper", "The document does not give the issue's day, so no calendar shows it."))
    numbers = [part.text for part in record.title.parts if part.is_number] if record.title and is_issue else []
    return replace(
        record,
        title=_name_issue(record, whole, root, name, date),
        date=date,
        number=record.number or next(iter(numbers), None),
        languages=record.languages or host.languages,
        genres=record.genres or (("issue",) if is_issue or has_day else ()),
        is_serial=False,
        host=serial if serial.title or serial.identifiers else None,
        gaps=tuple(gaps),
    )


def add_language_of_parts(record: Record, parts: Iterable[Record]) -> Record:
    """The British Library gives a language for each article, and none for the issue. Only one that all share counts."""
    stated = {part.languages for part in parts if part.languages}
    if record.languages or len(stated) != 1 or not (record.host and record.host.is_serial):
        return record
    return replace(record, languages=stated.pop())


def _with_plain_host(record: Record) -> Record:
    """An article or a volume may be part of a serial too, but it is no issue of it."""
    return replace(record, host=record.host and replace(record.host, is_serial=False))


def _list_labels(whole: Whole, root: Element) -> list[str]:
    """Those that are about the issue."""
    own = [level for level in whole.levels if level.kind in ISSUES | DAYS or level.element in whole.divisions]
    return [*(label for level in own for label in level.labels), " ".join(root.get("LABEL", "").split())]


def _find_date(record: Record, whole: Whole, root: Element) -> Date | None:
    """Where the description has no day, a label often has."""
    date = record.date
    stated = ""
    if date and date.is_of_issue and not (record.is_serial and date.end):  # the latter is the serial's run
        if date.is_day:
            return date
        stated = date.value or ""
    texts = [*_list_labels(whole, root), record.title.with_parts if record.title else ""]
    for text in texts:
        if (day := find_day(text)) and day[0].startswith(stated):
            return Date(day[0], text)
    years = (label for level in whole.levels if level.kind in YEARS for label in level.labels)
    return date or next((Date(year, year) for year in years if re.fullmatch("[12][0-9]{3}", year)), None)


def _list_names(record: Record, whole: Whole, root: Element, date: Date | None) -> Iterator[str | None]:
    """What may be the newspaper's name, the surest first."""
    if record.host and record.host.title:
        yield record.host.title.main
    serials = [level for level in whole.levels if level.kind in SERIALS]
    texts = [
        *(label for level in serials if level.lies_elsewhere for label in level.labels[:1]),
        (record.title and record.title.main) or "",
        *(label for level in serials for label in level.labels[:1]),
        *reversed(_list_labels(whole, root)),
    ]
    yield from (_cut_numbering(text, date) for text in texts if len(text) <= _LONGEST_NAME)


def _cut_numbering(text: str, date: Date | None) -> str | None:
    day, number = find_day(text), _NUMBERING.search(text)
    year = re.search(rf"(?<=[ (]){date.value[:4]}\)?$", text) if date and date.value else None
    ends = [found.start() for found in (number, year) if found]
    if day:
        ends.append(day[1])
    # A catalogue tells like-named papers apart in brackets, with a year among other things: (Paris : 1881).
    ends = [end for end in ends if not re.search(r"\([^()]*\w[^()]*: *$", text[:end])]
    name = _BEFORE_THE_DATE.sub("", text[: min(ends)], count=1) if ends else text
    return None if _NO_NAME.fullmatch(name) else name


def _name_issue(record: Record, whole: Whole, root: Element, newspaper: str | None, date: Date | None) -> Title | None:
    if record.title and record.title.main:
        return record.title
    labels = [label for label in _list_labels(whole, root) if label]
    naming = (label for label in labels if newspaper and newspaper in label)
    made = newspaper and " ".join(filter(None, (newspaper, date and date.value)))
    main = next(naming, None) or made or next(iter(labels), None)
    return replace(record.title or Title(None), main=main) if main else record.title
