"""The brief form of a record: persons only, years only, and a finding for all that this leaves unclear."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ...base.findings import warning
from ...base.text import folded
from ...formats.records import look_up_record
from ...formats.records.lookup import Found
from ...formats.records.names import Relator
from ...formats.records.punctuation import drop_punctuation, standard_number
from ...model import Finding, Place
from ...model import record as full
from ...model.graph import lexical
from ...model.namespaces import SKOS
from ...model.record import Gap
from ...vocab import shipped

# For each of a record's gaps, the field that it is about here, and what to do. Any other is about nothing here.
_ADVICE = {
    "encoding": ("title", " If letters are wrong, export it as UTF-8."),
    "title": ("title", " Set title in the description."),
    "creators": ("creators", " To name the creators yourself, set [[creators]] in the description."),
    "date": ("year", " Set it in the description."),
    "undated": ("year", " Set it in the description."),
    "end": ("end_year", " Set it in the description."),
    "isbn": ("isbn", " Set isbn in the description."),
    "issn": ("issn", " Set issn in the description."),
    "languages": ("languages", " Set it in the description."),
    "uri": ("uri", ""),
}


@dataclass(frozen=True)
class Creator:
    family: str | None
    given: str | None
    roles: tuple[str, ...]  # MARC relator codes; empty when the record states none


@dataclass(frozen=True)
class Record:
    id: str | None
    uri: str | None
    title: str | None
    subtitle: str | None
    creators: tuple[Creator, ...]
    year: str | None  # for a serial, the first
    end_year: str | None
    isbn: str | None  # without hyphens, as in a description; so is the ISSN
    issn: str | None
    languages: tuple[str, ...]  # ISO 639-2/B
    is_serial: bool
    libris_number: str | None
    findings: tuple[Finding, ...]


def read_record(source: str, folder: Path, choice: str | None, relator: Relator) -> Record:
    """Read `source`, a URL or a path from `folder`. Among several books, `choice` is a control number, URI or ISBN.

    A finding's place has as its key the field of `Record` that the finding is about.
    """
    return abridge(look_up_record(source, folder, choice, relator), relator)


def abridge(found: Found, relator: Relator) -> Record:
    record = found.record
    original = record.original or record
    dated = original if original.date else record
    gaps = [gap for gap in record.gaps if gap.field not in ("date", "undated") or dated is record]
    if dated is not record:
        gaps += dated.gaps
    if not record.is_serial:
        gaps = [gap for gap in gaps if gap.field != "end"]
    title = record.title or full.Title(None)
    main = ". ".join(filter(None, map(drop_punctuation, (title.main or "", *(part.text for part in title.parts)))))
    if not main:
        gaps.append(Gap("title", "The record has no title."))
    return Record(
        id=record.id,
        uri=record.uri,
        title=main or None,
        subtitle=drop_punctuation(title.subtitle or "") or None,
        creators=tuple(_list_persons(record, relator, gaps)),
        year=_take_year(dated.date, gaps),
        end_year=dated.date.end[:4] if record.is_serial and dated.date and dated.date.end else None,
        isbn=_take_number("isbn", original.values_of("isbn") or record.values_of("isbn"), (10, 13), gaps),
        issn=_take_number("issn", record.values_of("issn"), (8,), gaps),
        languages=tuple(dict.fromkeys(_list_languages(record, gaps))),
        is_serial=record.is_serial,
        libris_number=record.libris_number,
        findings=(*found.findings, *_report(gaps, found.name)),
    )


def _report(gaps: list[Gap], name: str) -> Iterator[Finding]:
    for field, problem in dict.fromkeys(gaps):
        if field in _ADVICE:
            key, advice = _ADVICE[field]
            yield warning("record-incomplete", problem + advice, Place(name, key=key))


def _take_year(date: full.Date | None, gaps: list[Gap]) -> str | None:
    if not (date and date.value):
        return None
    if date.qualifier in ("approximate", "questionable"):
        gaps.append(Gap("date", f"The date '{date.text}' is uncertain, and was read as {date.value[:4]}."))
    return date.value[:4]


def _take_number(kind: str, texts: list[str], lengths: tuple[int, ...], gaps: list[Gap]) -> str | None:
    found = next((number for number in map(standard_number, texts) if len(number) in lengths), None)
    if texts and not found:
        gaps.append(Gap(kind, f"'{texts[0]}' is not an {kind.upper()}."))
    return found


def _list_persons(record: full.Record, relator: Relator, gaps: list[Gap]) -> Iterator[Creator]:
    for name in record.creators:
        if problem := _refuse(name):
            gaps.append(Gap("creators", f"{problem}. It was left out."))
            continue
        unknown = [role for role in name.roles if not re.fullmatch("[a-z]{3}", role) or not _is_code(role, relator)]
        gaps += (Gap("creators", f"The role '{role}' of {name.label} is unknown.") for role in unknown)
        family = name.family if name.family or name.given else re.sub(r"\([^()]*\)|\b[0-9]{3,4}\b.*", "", name.label)
        roles = tuple(role for role in name.roles if role not in unknown)
        yield Creator(drop_punctuation(family or "") or None, drop_punctuation(name.given or "") or None, roles)


def _is_code(role: str, relator: Relator) -> bool:
    return bool(shipped().find("relator", role) or relator(role))


def _refuse(name: full.Name) -> str | None:
    if not name.label:
        return "A creator has no name in the record" + (f", only the link {name.uri}" if name.uri else "")
    if name.kind == "organisation":
        return f"The creator '{name.label}' is not a person, and the profile has only personal names"
    if name.kind is None:
        return f"The record does not tell whether the creator '{name.label}' is a person"
    return None


@cache
def _index_languages() -> dict[str, str]:
    """Codes by the names and the other codes of their languages. Where `ga` is both, the code wins."""
    vocabulary = shipped()
    return {
        folded(lexical(word)): vocabulary.name(concept)
        for kind in (SKOS.prefLabel, SKOS.altLabel, SKOS.hiddenLabel, SKOS.notation)
        for concept in vocabulary.concepts("language")
        for word in vocabulary.graph.objects(concept, kind)
    }


def _list_languages(record: full.Record, gaps: list[Gap]) -> Iterator[str]:
    for word in record.languages:
        start = re.split("[-_]", folded(word))[0]
        code = _index_languages().get(folded(word)) or _index_languages().get(start, start)
        if re.fullmatch("[a-z]{3}", code):
            yield code
        else:
            gaps.append(Gap("languages", f"The language '{word}' has no code of ISO 639-2."))
