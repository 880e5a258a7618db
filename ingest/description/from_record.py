"""Filling a description in from the catalogue record that it names. What the description says wins."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ...base.findings import info, violation
from ...model import Finding, Place
from ...vocab import Vocabulary
from ..catalogue import Record, read_record
from .keys import Creator, Issue, Monograph, Original, Table


def with_record(
    described: Monograph | Issue, folder: Path, vocabulary: Vocabulary, findings: list[Finding]
) -> Monograph | Issue:
    record = read_record(
        described.record or "",
        folder,
        described.record_id,
        lambda text: vocabulary.notation(vocabulary.find("relator", text)),
    )
    if record.is_serial != isinstance(described, Issue):
        kind, wanted = ("a serial", "book") if record.is_serial else ("a book", "newspaper")
        message = f"The record is of {kind}, '{record.title}'. Name the {wanted}'s record."
        findings.append(violation("record-kind", message, Place(key="record")))
    if isinstance(described, Issue):
        filled, overridden = _fill_issue(described, record)
    else:
        filled, overridden = _fill_book(described, record)
        if not described.creators:
            findings += _report_assumed_roles(record)
    findings += (
        replace(finding, places=tuple(place._replace(key=place.key and "record") for place in finding.places))
        for finding in record.findings
        if not any(place.key in overridden for place in finding.places)
    )
    return filled


def _pick_lacking(table: Table, facts: dict[str, object]) -> dict[str, object]:
    return {key: fact for key, fact in facts.items() if fact and not getattr(table, key)}


def _fill_book(book: Monograph, record: Record) -> tuple[Monograph, set[str]]:
    """The book, and the record's fields that are not needed."""
    first, *others = book.originals or (Original.model_construct(),)
    creators = tuple(
        Creator.model_construct(family=c.family, given=c.given, role=c.roles or ("ctb" if index else "aut",))
        for index, c in enumerate(record.creators)
    )
    printed: dict[str, object] = {"uri": record.uri, "year": record.year, "isbn": record.isbn}
    # Another title's subtitle would describe no real book.
    facts: dict[str, object] = {
        "title": record.title,
        "subtitle": None if book.title else record.subtitle,
        "creators": creators,
    }
    originals = (first.model_copy(update=_pick_lacking(first, printed)), *others)
    stated = {key for key in facts if getattr(book, key)} | {key for key in printed if getattr(first, key)}
    return book.model_copy(update={**_pick_lacking(book, facts), "originals": originals}), stated | {
        "languages",
        "issn",
    }


def _fill_issue(issue: Issue, record: Record) -> tuple[Issue, set[str]]:
    paper = issue.newspaper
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


def _report_assumed_roles(record: Record) -> Iterator[Finding]:
    for index, creator in enumerate(record.creators):
        if not creator.roles:
            message = (
                f"The record gives no role for {creator.family or creator.given}, who is listed as "
                f"{'a contributor' if index else 'the author'}. If that is wrong, write out [[creators]]."
            )
            yield info("record-role", message, Place(key="record"))
