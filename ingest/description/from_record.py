"""Filling a description in from the catalogue record that it names. What the description says wins."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from ...base.findings import info, violation
from ...formats.records import look_up_record
from ...model import Finding, Place
from ...model.record import Name, Record
from ...vocab import Vocabulary
from ..catalogue import brief
from .keys import Deposit, Digitised, Issue, Model, Monograph, Newspaper, Original, Table

_Book = TypeVar("_Book", bound=Monograph | Digitised | Deposit)


def fill_from_record(
    described: Model, folder: Path, vocabulary: Vocabulary, findings: list[Finding]
) -> tuple[Model, Record]:
    """The description with the keys that the record gives, and what more the record says of the work."""

    def find_relator(text: str) -> str | None:
        return vocabulary.notation(vocabulary.find("relator", text))

    found = look_up_record(described.record or "", folder, described.record_id, find_relator)
    record, is_kbs = found.record, isinstance(described, Monograph | Issue)
    persons = tuple(name for name in record.creators if name.kind == "person" or not name.label)
    short = brief.abridge(found._replace(record=replace(record, creators=persons)), find_relator)
    if is_kbs and short.is_serial != isinstance(described, Issue):
        kind, wanted = ("a serial", "book") if short.is_serial else ("a book", "newspaper")
        message = f"The record is of {kind}, '{short.title}'. Name the {wanted}'s record."
        findings.append(violation("record-kind", message, Place(key="record")))

    if isinstance(described, Issue) or (isinstance(described, Digitised) and short.is_serial):
        filled, unneeded = _fill_issue(described, short)
        rest = Record(host=replace(record, is_serial=True))
    else:
        filled, unneeded = _fill_book(described, short, record)
        rest = _pick_rest(record, short, vocabulary)
        if not isinstance(described, Monograph):
            rest = _add_numbering(rest, record, described)
            unneeded |= {"year"} if described.date else set[str]()
        elif not described.creators:
            rest = replace(rest, creators=tuple(_list_kb_creators(rest, short)))
            findings += _report_assumed_roles(short)
    findings += (
        replace(finding, places=tuple(place._replace(key=place.key and "record") for place in finding.places))
        for finding in short.findings
        if not any(place.key in unneeded for place in finding.places)
    )
    return filled, rest


def _pick_lacking(table: Table, facts: dict[str, object]) -> dict[str, object]:
    return {key: fact for key, fact in facts.items() if fact and not getattr(table, key)}


def _fill_book(book: _Book, short: brief.Record, record: Record) -> tuple[_Book, set[str]]:
    """The book, and the record's fields that are not needed."""
    first, *others = book.originals or (Original.model_construct(),)
    printed = record.original or record
    of_the_print: dict[str, object] = {
        "uri": short.uri,
        "year": short.year,
        "isbn": short.isbn,
        "place": printed.places or record.places,
        "publisher": printed.publishers or record.publishers,
    }
    # Another title's subtitle would describe no real book.
    facts: dict[str, object] = {"title": short.title, "subtitle": None if book.title else short.subtitle}
    stated = {key for key in ("title", "creators", "languages") if getattr(book, key)}
    stated |= {key for key in of_the_print if getattr(first, key)}
    if not isinstance(book, Monograph) and record.date and not (first.year or record.original):
        facts |= {"date": record.date.value}
        if isinstance(book, Digitised) and not book.date:
            facts |= {"date_inferred": record.date.qualifier == "inferred"}
    lacking, update = _pick_lacking(first, of_the_print), _pick_lacking(book, facts)
    if lacking or isinstance(book, Monograph):
        update["originals"] = (first.model_copy(update=lacking), *others)
    if isinstance(book, Digitised) and record.host and record.host.is_serial and record.host.title:
        paper = Newspaper.model_construct(
            title=record.host.title.main, issn=next(iter(record.host.values_of("issn")), None)
        )
        update["newspaper"] = book.newspaper or paper
    return book.model_copy(update=update), stated | {"issn"}


def _fill_issue(issue: Issue | Digitised, record: brief.Record) -> tuple[Issue | Digitised, set[str]]:
    paper = issue.newspaper or Newspaper.model_construct()
    facts: dict[str, object] = {
        "title": record.title,
        "issn": record.issn,
        "start": record.year,
        "end": record.end_year,
        "languages": record.languages,
    }
    stated = {{"start": "year", "end": "end_year"}.get(key, key) for key in facts if getattr(paper, key)}
    if not (paper.libris or paper.uri):  # the two name one record, and give the id
        facts |= {"libris": record.libris_number, "uri": None if record.libris_number else record.uri}
    filled = issue.model_copy(update={"newspaper": paper.model_copy(update=_pick_lacking(paper, facts))})
    return filled, stated | {"creators", "isbn"}


def _pick_rest(record: Record, short: brief.Record, vocabulary: Vocabulary) -> Record:
    """What has no key of its own to be filled in."""
    return Record(
        creators=_keep_known_roles(record.creators, vocabulary),
        languages=tuple(code for code in short.languages if vocabulary.find("language", code)),
        subjects=record.subjects,
        identifiers=record.identifiers,
        access=record.access,
        contents=_pick_contents(record, vocabulary),
    )


def _pick_contents(record: Record, vocabulary: Vocabulary) -> tuple[Record, ...]:
    return tuple(
        Record(part.title, _keep_known_roles(part.creators, vocabulary), contents=_pick_contents(part, vocabulary))
        for part in record.contents
    )


def _keep_known_roles(names: tuple[Name, ...], vocabulary: Vocabulary) -> tuple[Name, ...]:
    return tuple(
        replace(name, roles=tuple(role for role in name.roles if vocabulary.find("relator", role)))
        for name in names
        if name.label
    )


def _add_numbering(rest: Record, record: Record, described: Digitised | Deposit) -> Record:
    """And the set that it is a volume of."""
    is_in_set = record.host and not record.host.is_serial and not getattr(described, "newspaper", None)
    host = Record(title=record.host.title) if record.host and record.host.title and is_in_set else None
    return replace(rest, edition=record.edition, volume=record.volume, number=record.number, host=host)


def _list_kb_creators(rest: Record, short: brief.Record) -> Iterator[Name]:
    """KB wants every person's name in parts, and a role."""
    persons = enumerate(short.creators)
    for name in rest.creators:
        if name.kind == "person":
            index, person = next(persons)
            yield Name("person", None, person.family, person.given, person.roles or ("ctb" if index else "aut",))
        else:
            yield name


def _report_assumed_roles(record: brief.Record) -> Iterator[Finding]:
    for index, creator in enumerate(record.creators):
        if not creator.roles:
            message = (
                f"The record gives no role for {creator.family or creator.given}, who is listed as "
                f"{'a contributor' if index else 'the author'}. If that is wrong, write out [[creators]]."
            )
            yield info("record-role", message, Place(key="record"))
