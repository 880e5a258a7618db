"""What a catalogue or another producer says of a work, whichever format it came in."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeVar

from ..base.text import folded

_T = TypeVar("_T")


class TitlePart(NamedTuple):
    text: str
    is_number: bool


@dataclass(frozen=True)
class Title:
    main: str | None  # with the words that are not sorted on
    subtitle: str | None = None
    parts: tuple[TitlePart, ...] = ()

    @property
    def with_parts(self) -> str:
        text = self.main or ""
        for part in self.parts:
            text = f"{text.removesuffix('.')}. {part.text}" if text else part.text
        return text


@dataclass(frozen=True)
class Name:
    kind: Literal["person", "organisation"] | None  # None if the record does not tell
    whole: str | None = None  # where the record does not give the name in parts
    family: str | None = None
    given: str | None = None
    roles: tuple[str, ...] = ()  # MARC relator codes, or the record's own word where there is none
    uri: str | None = None

    @property
    def label(self) -> str:
        return self.whole or ", ".join(filter(None, (self.family, self.given)))


@dataclass(frozen=True)
class Date:
    value: str | None  # a year, a month or a day by ISO 8601; None if the text names no single one
    text: str = ""  # as it was written
    qualifier: str | None = None  # approximate, inferred or questionable
    end: str | None = None
    is_of_issue: bool = True  # and not only of making, copyright or deposit

    @property
    def is_day(self) -> bool:
        return len(self.value or "") == len("1901-05-03")


class Identifier(NamedTuple):
    kind: str  # a notation of the scheme identifier-type, or the record's own word
    value: str


class Heading(NamedTuple):
    """A subject or a condition of access: words, the address of a term, or both."""

    label: str | None
    uri: str | None = None


class Gap(NamedTuple):
    """Something that the record says and that could not be used, or not for certain."""

    field: str
    problem: str


@dataclass(frozen=True)
class Record:
    title: Title | None = None
    creators: tuple[Name, ...] = ()
    date: Date | None = None
    languages: tuple[str, ...] = ()  # codes or names, as written
    subjects: tuple[Heading, ...] = ()
    identifiers: tuple[Identifier, ...] = ()
    publishers: tuple[str, ...] = ()
    places: tuple[str, ...] = ()
    access: tuple[Heading, ...] = ()
    genres: tuple[str, ...] = ()
    edition: str | None = None
    edition_number: str | None = None  # among one day's editions
    volume: str | None = None
    number: str | None = None  # of an issue
    is_serial: bool = False
    host: "Record | None" = None  # what it is a part of
    original: "Record | None" = None  # what it reproduces
    contents: tuple["Record", ...] = ()
    id: str | None = None  # by which it is chosen among several
    uri: str | None = None  # in its catalogue
    libris_number: str | None = None
    gaps: tuple[Gap, ...] = ()

    def values_of(self, kind: str) -> list[str]:
        return [identifier.value for identifier in self.identifiers if identifier.kind.lower() == kind]


def merge_records(records: Iterable[Record]) -> Record:
    """Several records of one thing add up. Where it can have only one value, the first record's counts."""
    merged, *others = [*records] or [Record()]
    for other in others:
        merged = _merge_two(merged, other)
    return merged


def _merge_two(first: Record, second: Record) -> Record:
    date, disagreement = _merge_dates(first.date, second.date)
    return Record(
        title=_merge_titles(first.title, second.title),
        creators=merge_names((*first.creators, *second.creators)),
        date=date,
        languages=_distinct((*first.languages, *second.languages), folded),
        subjects=_distinct((*first.subjects, *second.subjects), lambda s: folded(s.label or s.uri or "")),
        identifiers=_distinct((*first.identifiers, *second.identifiers), _identifier_key),
        publishers=_distinct((*first.publishers, *second.publishers), folded),
        places=_distinct((*first.places, *second.places), folded),
        access=_distinct((*first.access, *second.access), lambda a: folded(a.label or a.uri or "")),
        genres=_distinct((*first.genres, *second.genres), folded),
        edition=first.edition or second.edition,
        edition_number=first.edition_number or second.edition_number,
        volume=first.volume or second.volume,
        number=first.number or second.number,
        is_serial=first.is_serial or second.is_serial,
        host=_merge_two(first.host, second.host) if first.host and second.host else first.host or second.host,
        original=first.original or second.original,
        contents=first.contents or second.contents,
        id=first.id or second.id,
        uri=first.uri or second.uri,
        libris_number=first.libris_number or second.libris_number,
        gaps=tuple(dict.fromkeys((*first.gaps, *second.gaps, *disagreement))),
    )


def merge_names(names: Iterable[Name]) -> tuple[Name, ...]:
    """Each name once, with all its roles."""
    merged: dict[str, Name] = {}
    for name in names:
        key = folded(f"{name.family}, {name.given}" if name.family and name.given else name.label).strip(" .,")
        earlier = merged.setdefault(key or name.uri or "", name)
        roles = tuple(dict.fromkeys((*earlier.roles, *name.roles)))
        if earlier.roles:  # Dublin Core's two roles say less than any other
            roles = tuple(role for role in roles if role in earlier.roles or role not in ("cre", "ctb"))
        merged[key or name.uri or ""] = replace(earlier, roles=roles, kind=earlier.kind or name.kind)
    return tuple(merged.values())


def _merge_titles(first: Title | None, second: Title | None) -> Title | None:
    if first and second and not first.main:
        return Title(second.main, first.subtitle or second.subtitle, first.parts or second.parts)
    return first or second


def _merge_dates(first: Date | None, second: Date | None) -> tuple[Date | None, list[Gap]]:
    if not (first and second):
        return first or second, []
    if first.is_of_issue != second.is_of_issue:
        return (first if first.is_of_issue else second), []
    if not first.value or (second.value and second.value != first.value and second.value.startswith(first.value)):
        return second, []
    if second.value and first.is_of_issue and not first.value.startswith(second.value):
        return first, [Gap("date", f"The dates '{first.text}' and '{second.text}' disagree, and the first was taken.")]
    return first, []


def _identifier_key(identifier: Identifier) -> str:
    """Dublin Core has no types, so producers put them before the value."""
    return folded(identifier.value).removeprefix(f"{folded(identifier.kind)}:")


def _distinct(values: Iterable[_T], key: Callable[[_T], Hashable]) -> tuple[_T, ...]:
    firsts: dict[Hashable, _T] = {}
    for value in values:
        firsts.setdefault(key(value), value)
    return tuple(firsts.values())
