"""A scheme as a spreadsheet: a row for each term, and a column for each property in each language."""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass
from itertools import count
from urllib.parse import quote

from ..base.findings import Remedy, warning
from ..base.sheets import Row, Sheet, Unreadable
from ..base.text import did_you_mean, folded, slug, trimmed
from ..model import Finding, Graph, InputError, Literal, NotFoundError, Place, Term
from ..model.graph import lexical
from ..model.namespaces import DCT, RDF, SKOS, STORED_BASE, XSD, compact
from . import marks
from .columns import MARK_HEADER, USUAL_HEADERS, Column, column_of, expand, plain_header, read_header
from .large import redescribe
from .merging import Slots, graph_of, slots, untagged
from .reading import LOCAL, checked_name
from .vocabulary import Vocabulary, last_part

_WITHIN = (SKOS.broader, SKOS.narrower, SKOS.related, DCT.isReplacedBy)  # these name terms by notation
_TRUTH = ("true", "yes", "ja", "sant", "x", "1")
_FALSEHOOD = ("false", "no", "nej", "falskt", "0")
_MARK = MARK_HEADER.lower()
_NO_TERM = "-"  # under `scheme`, in the row of a collection or a note


@dataclass(frozen=True)
class SchemeRows:
    """The rows of a sheet that are about one scheme."""

    name: str
    iri: str | None  # in the scheme's own row
    rows: list[Row]
    columns: dict[str, Column]  # by header
    file: str

    @property
    def mark(self) -> str:
        return marks.only_mark(self.name, {marks.from_cell(row.cells.get(_MARK, "")) for row in self.rows} - {""})


class Table:
    """One scheme, cell by cell. `graph` is the scheme as the sheet shows it, which may be an earlier state."""

    def __init__(self, vocabulary: Vocabulary, name: str, graph: Graph, base: str, iri: str | None = None) -> None:
        self.name, self.graph, self.base = name, graph, base
        self.is_new = name not in vocabulary.schemes
        self.iri = (iri or LOCAL + checked_name(name)) if self.is_new else vocabulary.scheme_iri(name)
        self.now = vocabulary
        self.then = vocabulary if self.is_new else vocabulary.with_schemes({name: graph})

    def rows(self, mark: str) -> Iterator[list[str]]:
        """The scheme's own row comes first. Its presence says that the sheet is the whole scheme."""
        subjects = sorted(self.graph.all_subjects(), key=lambda s: (s != self.iri, not self._is_term(s), s))
        cells = {subject: self._cells(subject) for subject in subjects}
        columns = {column for row in cells.values() for column in row}
        columns.update(filter(None, map(read_header, (*USUAL_HEADERS, "replacedBy"))))
        ranked = sorted(columns, key=lambda column: column.place)
        yield [*(column.header for column in ranked), MARK_HEADER, "scheme", "iri"]
        for subject, row in cells.items():
            scheme = self.name if subject == self.iri or self._is_term(subject) else _NO_TERM
            yield [*(row.get(column, "") for column in ranked), marks.as_cell(mark), scheme, self._public(subject)]

    def read(self, sheet: SchemeRows, is_whole: bool | None) -> Graph:
        """The scheme as the sheet would have it. A cell that is as `rows` wrote it changes nothing."""
        notation = next((header for header, column in sheet.columns.items() if column.predicate == SKOS.notation), "")
        rows: dict[str, Row] = {}
        for row in sheet.rows:
            subject = self._find_subject(row, row.cells.get(notation, ""), f"{sheet.file} row {row.number}", rows)
            rows[subject] = row
        by_notation = {folded(row.cells.get(notation, "")): subject for subject, row in rows.items()}
        edited = Graph(self.graph.about(self.iri) if self.iri not in rows else ())
        changed = {self.iri}
        for subject, row in rows.items():
            description = self._read_row(subject, row, sheet, by_notation)
            if description is not None:
                changed.add(subject)
                edited.update(description)
        edited.describe(self.iri, {RDF.type: SKOS.ConceptScheme})
        if self.iri in rows if is_whole is None else is_whole:
            changed.update(subject for subject in self.graph.all_subjects() if subject not in rows)
        return redescribe(self.graph, changed, edited)

    def _is_term(self, subject: Term) -> bool:
        return isinstance(subject, str) and not self.is_new and self.then.is_term(self.name, subject)

    def _cells(self, subject: str) -> dict[Column, str]:
        implied = ((SKOS.inScheme, self.iri), (RDF.type, SKOS.Concept)) if self._is_term(subject) else ()
        texts: dict[Column, list[str]] = {}
        for _, predicate, value in self.graph.about(subject):
            if (predicate, value) not in implied:
                texts.setdefault(column_of(predicate, value), []).append(
                    self._show(predicate, value).replace("|", "\\|")
                )
        return {column: " | ".join(sorted(values)) for column, values in texts.items()}

    def _show(self, predicate: str, value: Term) -> str:
        if predicate in _WITHIN and self._is_term(value) and (notation := self.then.notation(lexical(value))):
            return notation
        return compact(self._public(value)) if isinstance(value, str) else value.text

    def _public(self, iri: str) -> str:
        return iri.replace(STORED_BASE, self.base, 1)

    def _find(self, notation: str) -> str | None:
        return None if self.is_new else self.then.find(self.name, notation) or self.now.find(self.name, notation)

    def _find_subject(self, row: Row, notation: str, where: str, earlier: dict[str, Row]) -> str:
        if stated := row.cells.get("iri"):
            subject = self._read_link(stated, where)
        elif notation:
            subject = self._find(notation) or new_iri(self.name, notation, self.now.graph, self.graph, earlier)
        else:
            raise InputError(f"{where} has neither a notation nor an iri.")
        if subject in earlier:
            cure = "Keep one, or leave the iri of a new term empty."
            raise InputError(f"{where} is the same term as row {earlier[subject].number}. {cure}")
        return subject

    def _read_row(self, subject: str, row: Row, sheet: SchemeRows, by_notation: dict[str, str]) -> Graph | None:
        """All that is then said of the subject; nothing if the row is a term's, and as it was."""
        before = self._cells(subject)
        changed = {h: column for h, column in sheet.columns.items() if row.cells[h] != trimmed(before.get(column, ""))}
        if not changed and self._is_term(subject):
            return None
        filled: Slots = slots(self.graph.about(subject))
        for header, column in changed.items():
            slot, where = (
                (subject, column.predicate, column.language),
                f"{sheet.file} row {row.number}, column {header}",
            )
            others = (value for value in filled.get(slot, ()) if column_of(column.predicate, value) != column)
            typed = frozenset(self._read_cell(row.cells[header], column, by_notation, where))
            filled[slot] = frozenset(others) | (typed - untagged(self.graph, subject, column.predicate))
        description = graph_of(filled)
        if subject != self.iri and row.cells.get("scheme") != _NO_TERM:
            description.describe(subject, {RDF.type: SKOS.Concept, SKOS.inScheme: self.iri})
        return description

    def _read_link(self, text: str, where: str) -> str:
        try:
            iri = expand(text)
        except ValueError:
            raise InputError(f"{where}: '{text}' is neither a term of {self.name} nor a whole address.") from None
        return STORED_BASE + iri.removeprefix(self.base) if iri.startswith(self.base) else iri

    def _read_cell(self, cell: str, column: Column, by_notation: dict[str, str], where: str) -> Iterator[Term]:
        predicate, language, datatype = column
        if isinstance(cell, Unreadable):
            raise InputError(f"{where} holds {cell}, which is no value. Type the text, or calculate the sheet.")
        for text in filter(None, (trimmed(part).replace("\\|", "|") for part in re.split(r"(?<!\\)\|", cell))):
            if datatype is None:
                found = by_notation.get(folded(text)) or self._find(text) if predicate in _WITHIN else None
                yield found or self._read_link(text, where)
            elif datatype != XSD.boolean:
                yield Literal(text, RDF.langString, language) if language else Literal(text, datatype)
            elif folded(text) in _TRUTH:
                yield Literal("true", XSD.boolean)
            elif folded(text) not in _FALSEHOOD:
                raise InputError(f"{where}: expected true or false. Found '{text}'.")


def new_iri(scheme: str, notation: str, *taken: Container[str]) -> str:
    first = f"{LOCAL}{scheme}/{quote(slug(notation) or 'term')}"
    candidates = (f"{first}-{number}" if number > 1 else first for number in count(1))
    return next(iri for iri in candidates if not any(iri in iris for iris in taken))


def divide_sheet(
    sheet: Sheet, file: str, vocabulary: Vocabulary, base: str, name: str | None, language: str | None
) -> tuple[list[SchemeRows], list[Finding]]:
    """`name` is the scheme that everything goes into, when the sheet does not tell or should be overruled."""
    ours = {
        header: plain_header(header) for header in sheet.headers if plain_header(header) in ("scheme", "iri", _MARK)
    }
    meanings = {header: read_header(header, language) for header in sheet.headers if header not in ours}
    columns = {header: column for header, column in meanings.items() if column}
    hint = f"Those that are include {', '.join(USUAL_HEADERS)} and note@en."
    unread = [header for header in meanings if header not in columns]
    findings = [warning("sheet-column", f"The column '{header}' is not read. {hint}", Place(file)) for header in unread]
    rows = [
        Row(row.number, {ours.get(header, header): text for header, text in row.cells.items()}) for row in sheet.rows
    ]
    if not rows:
        raise InputError(f"{file} has no terms below its header.")
    parts: list[SchemeRows] = []
    for scheme, members in ({name: rows} if name else _group_rows(rows, file, vocabulary)).items():
        head = next((row for row in members if "skos:ConceptScheme" in row.cells.get("type", "")), None)
        if not (name or head or scheme in vocabulary.schemes) and (meant := did_you_mean(scheme, vocabulary.schemes)):
            remedy = Remedy("--scheme NEW", f"To make a new one, give --scheme {scheme}.")
            raise NotFoundError(
                f"{file} row {members[0].number}: there is no vocabulary '{scheme}'.{meant}", remedy=remedy
            )
        iri = head.cells.get("iri", "").replace(base, STORED_BASE, 1) if head else None
        owner = next((other for other in vocabulary.schemes if vocabulary.scheme_iri(other) == iri), scheme)
        if head and owner != scheme:
            cure = f"To put its terms into {scheme} as well, delete that row."
            raise InputError(f"{file} row {head.number} describes the scheme {owner}, and not {scheme}. {cure}")
        parts.append(SchemeRows(scheme, iri, members, columns, file))
    return parts, findings


def _group_rows(rows: list[Row], file: str, vocabulary: Vocabulary) -> dict[str, list[Row]]:
    """By the scheme's name. Where the sheet names only one, a row need not."""
    names = {folded(last_part(vocabulary.scheme_iri(name))): name for name in vocabulary.schemes}
    names.update({name: name for name in vocabulary.schemes})
    stated = {folded(row.cells.get("scheme", "")) for row in rows} - {"", _NO_TERM}
    default = next(iter(stated)) if len(stated) == 1 else ""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        word = folded(row.cells.get("scheme", "")).strip(_NO_TERM) or default
        if not word:
            remedy = Remedy("--scheme", "Or give --scheme NAME.")
            raise InputError(f"{file} row {row.number} names no scheme. Add a column scheme.", remedy=remedy)
        groups.setdefault(names.get(word, word), []).append(row)
    return groups
