"""A scheme as a spreadsheet: a row for each term, and a column for each property in each language."""

import re
from collections.abc import Iterator
from urllib.parse import quote

from pyoxigraph import NamedNode

from ..base.findings import warning
from ..base.sheets import Row, Sheet, Unreadable
from ..base.text import did_you_mean, folded, nearest, slug, trimmed
from ..model import Graph, InputError, Literal, NotFoundError, Place, Term
from ..model.graph import lexical
from ..model.namespaces import DCT, MG, OWL, PREFIXES, RDF, SKOS, STORED_BASE, XSD, compact
from .merging import Slots, graph_of, slots, untagged
from .reading import LANGUAGE_TAG, LOCAL, Incoming, checked_name
from .vocabulary import Vocabulary, last_part

Column = tuple[str, str, str | None]  # property, language, and datatype; a link has none

_TEXTS = ("prefLabel", "altLabel", "hiddenLabel", "definition", "scopeNote", "note", "example")
_LINKS = ("broader", "narrower", "related", "exactMatch", "closeMatch", "broadMatch", "narrowMatch", "relatedMatch")
_NAMED: dict[str, tuple[str, str | None]] = {
    "notation": (SKOS.notation, XSD.string),
    "standardName": (MG.standardName, XSD.string),
    **{name: (f"{SKOS}{name}", XSD.string) for name in _TEXTS},
    **{name: (f"{SKOS}{name}", None) for name in _LINKS},
    "deprecated": (OWL.deprecated, XSD.boolean),
    "replacedBy": (DCT.isReplacedBy, None),
    "type": (RDF.type, None),
}
_ALIASES = {"code": "notation", "label": "preflabel", "uri": "iri", "successor": "replacedby"}
_WITHIN = (SKOS.broader, SKOS.narrower, SKOS.related, DCT.isReplacedBy)  # these name terms by notation
_ALWAYS = ("notation", "prefLabel@en", "prefLabel@sv", "definition@en", "definition@sv", "broader", "deprecated")
_TRUTH = {"true": "true", "yes": "true", "ja": "true", "sant": "true", "x": "true", "1": "true"}
_FALSEHOOD = ("false", "no", "nej", "falskt", "0")

WANTED_HEADER = "the columns notation and prefLabel, as `metsgraph vocab export SCHEME --format csv` writes it"


def is_header(cells: list[str]) -> bool:
    names = {_ALIASES.get(cell, cell) for cell in cells}
    return bool(names & {"notation", "iri"}) and len(names - {""}) > 1


def _header(column: Column) -> str:
    predicate, language, datatype = column
    name = next((name for name, meaning in _NAMED.items() if meaning == (predicate, datatype)), None)
    header = (name or compact(predicate)) + (f"@{language}" if language else "")
    if name or datatype == XSD.string:
        return header
    return f"{header} as {compact(datatype) if datatype else 'link'}"


def _expanded(name: str) -> str:
    prefix, _, local = name.partition(":")
    return NamedNode(PREFIXES[prefix] + local if prefix in PREFIXES else name).value


def _column(header: str, language: str | None) -> Column | None:
    rest, _, kind = header.partition(" as ")
    found = re.fullmatch(rf"(.*?)(?:\s*[@(]\s*({LANGUAGE_TAG.pattern})\)?)?", rest, re.DOTALL)
    name, tag = (found[1], (found[2] or "").lower()) if found else (rest, "")
    key = _ALIASES.get(folded(name), re.sub(r"^skos:|[ _]", "", folded(name)))
    if not kind and (known := next((known for known in _NAMED if known.lower() == key), None)):
        return _NAMED[known][0], tag or (language or "").lower() * (known in _TEXTS), _NAMED[known][1]
    try:
        return _expanded(name), tag, None if kind == "link" else _expanded(kind or XSD.string)
    except ValueError:
        if meant := nearest(name, _NAMED, cutoff=0.8):
            raise InputError(f"The column '{header}' is not known. Did you mean '{meant[0]}'?") from None
        return None


def _column_of(predicate: str, value: Term) -> Column:
    if isinstance(value, str):
        return predicate, "", None
    return predicate, value.language, XSD.string if value.language else value.datatype


class Table:
    """One scheme, cell by cell."""

    def __init__(self, vocabulary: Vocabulary, name: str, base: str, iri: str | None = None) -> None:
        self.vocabulary, self.name, self.base = vocabulary, name, base
        self.is_new = name not in vocabulary.schemes
        self.iri = (iri or LOCAL + checked_name(name)) if self.is_new else vocabulary.scheme_iri(name)
        self.graph = Graph() if self.is_new else vocabulary.scheme(name)
        self.concepts = set[str]() if self.is_new else set(vocabulary.concepts(name))

    def _cells(self, subject: str) -> dict[Column, str]:
        texts: dict[Column, list[str]] = {}
        for _, predicate, value in self.graph.about(subject):
            if (predicate, value) not in ((SKOS.inScheme, self.iri), (RDF.type, SKOS.Concept)):
                by_notation = predicate in _WITHIN and value in self.concepts
                text = self.vocabulary.notation(lexical(value)) if by_notation else None
                shown = text or (compact(self._public(value)) if isinstance(value, str) else value.text)
                texts.setdefault(_column_of(predicate, value), []).append(shown.replace("|", "\\|"))
        return {column: " | ".join(sorted(values)) for column, values in texts.items()}

    def _public(self, iri: str) -> str:
        return iri.replace(STORED_BASE, self.base, 1)

    def rows(self) -> Iterator[list[str]]:
        """The scheme's own row comes first. Its presence says that the sheet is the whole scheme."""
        subjects = sorted(self.graph.all_subjects(), key=lambda s: (s != self.iri, s not in self.concepts, s))
        cells = {subject: self._cells(subject) for subject in subjects}
        order = [predicate for predicate, _ in _NAMED.values()]
        columns = {
            *(c for row in cells.values() for c in row),
            *filter(None, (_column(h, None) for h in (*_ALWAYS, "replacedBy"))),
        }
        ranked = sorted(columns, key=lambda c: (order.index(c[0]) if c[0] in order else len(order), _header(c)))
        yield [*map(_header, ranked), "scheme", "iri"]
        for subject, row in cells.items():
            scheme = self.name if subject in self.concepts or subject == self.iri else "-"
            yield [*(row.get(column, "") for column in ranked), scheme, self._public(subject)]

    def edited(self, rows: list[Row], columns: dict[str, Column], file: str, replace: bool | None) -> Incoming:
        """A cell that is as `rows` wrote it changes nothing, and nor does a column that the sheet lacks."""
        notation = next((header for header, column in columns.items() if column[0] == SKOS.notation), "")
        subjects: dict[str, Row] = {}
        for row in rows:
            subject = self._subject(row, row.cells.get(notation, ""), f"{file} row {row.number}", subjects)
            subjects[subject] = row
        typed = {folded(row.cells.get(notation, "")): subject for subject, row in subjects.items()}
        is_whole = self.iri in subjects if replace is None else replace
        filled: Slots = {k: v for k, v in slots(self.graph).items() if not is_whole or k[0] in (self.iri, *subjects)}
        for subject, row in subjects.items():
            before = self._cells(subject)
            for header, column in columns.items():
                if (text := row.cells[header]) != trimmed(before.get(column, "")):
                    slot, where = (subject, *column[:2]), f"{file} row {row.number}, column {header}"
                    others = (value for value in filled.get(slot, ()) if _column_of(column[0], value) != column)
                    typed_in = frozenset(self._values(text, column, typed, where))
                    filled[slot] = frozenset(others) | typed_in - untagged(self.graph, subject, column[0])
        graph = graph_of(filled)
        graph.describe(self.iri, {RDF.type: SKOS.ConceptScheme})
        for subject in (s for s, row in subjects.items() if s != self.iri and row.cells.get("scheme") != "-"):
            is_held_elsewhere = subject in self.vocabulary.graph and not self.graph.has(subject, RDF.type, SKOS.Concept)
            graph.describe(subject, {RDF.type: None if is_held_elsewhere else SKOS.Concept, SKOS.inScheme: self.iri})
        return Incoming(self.name, graph, True)

    def _subject(self, row: Row, notation: str, where: str, earlier: dict[str, Row]) -> str:
        if not (stated := row.cells.get("iri")) and not notation:
            raise InputError(f"{where} has neither a notation nor an iri.")
        found = None if self.is_new else self.vocabulary.find(self.name, notation)
        subject = self._link(stated, where) if stated else found
        subject = subject or new_iri(self.name, notation, {*self.vocabulary.graph.all_subjects(), *earlier})
        if subject in earlier:
            cure = "Keep one, or leave the iri of a new term empty."
            raise InputError(f"{where} is the same term as row {earlier[subject].number}. {cure}")
        return subject

    def _link(self, text: str, where: str) -> str:
        try:
            iri = _expanded(text)
        except ValueError:
            raise InputError(f"{where}: '{text}' is neither a term of {self.name} nor a whole address.") from None
        return STORED_BASE + iri.removeprefix(self.base) if iri.startswith(self.base) else iri

    def _values(self, cell: str, column: Column, typed: dict[str, str], where: str) -> Iterator[Term]:
        predicate, language, datatype = column
        if isinstance(cell, Unreadable):
            raise InputError(f"{where} holds {cell}, which is no value. Type the text, or calculate the sheet.")
        for text in filter(None, (trimmed(part).replace("\\|", "|") for part in re.split(r"(?<!\\)\|", cell))):
            if datatype is None:
                found = typed.get(folded(text)) or (None if self.is_new else self.vocabulary.find(self.name, text))
                yield found if found and predicate in _WITHIN else self._link(text, where)
            elif datatype != XSD.boolean:
                yield Literal(text, RDF.langString, language) if language else Literal(text, datatype)
            elif folded(text) in _TRUTH:
                yield Literal("true", XSD.boolean)
            elif folded(text) not in _FALSEHOOD:
                raise InputError(f"{where}: expected true or false. Found '{text}'.")


def new_iri(scheme: str, notation: str, taken: set[str]) -> str:
    first = f"{LOCAL}{scheme}/{quote(slug(notation) or 'term')}"
    return next(iri for n in range(1, len(taken) + 2) if (iri := f"{first}-{n}" if n > 1 else first) not in taken)


def schemes_in_sheet(
    sheet: Sheet,
    file: str,
    vocabulary: Vocabulary,
    base: str,
    name: str | None,
    language: str | None,
    replace: bool | None,
) -> list[Incoming]:
    own = {h: key for h in sheet.headers if (key := _ALIASES.get(folded(h), folded(h))) in ("scheme", "iri")}
    columns = {h: column for h in sheet.headers if h not in own and (column := _column(h, language))}
    for header in (header for header in sheet.headers if header not in own and header not in columns):
        message = f"The column '{header}' is not read. Those that are include {', '.join(_ALWAYS)} and note@en."
        sheet.findings.append(warning("sheet-column", message, Place(file)))
    known = {folded(last_part(vocabulary.scheme_iri(s))): s for s in vocabulary.schemes} | {
        s: s for s in vocabulary.schemes
    }
    rows = [Row(row.number, {own.get(h, h): text for h, text in row.cells.items()}) for row in sheet.rows]
    stated = {folded(row.cells.get("scheme", "")) for row in rows} - {"", "-"}
    groups: dict[str, list[Row]] = {}
    for row in rows:
        word = folded(row.cells.get("scheme", "")).strip("-") or (next(iter(stated)) if len(stated) == 1 else "")
        if not (name or word):
            raise InputError(f"{file} row {row.number} names no scheme. Add a column scheme, or give --scheme NAME.")
        groups.setdefault(name or known.get(word) or word, []).append(row)
    if not groups:
        raise InputError(f"{file} has no terms below its header.")
    incoming: list[Incoming] = []
    for scheme, members in groups.items():
        head = next((row for row in members if "skos:ConceptScheme" in row.cells.get("type", "")), None)
        if (
            scheme not in vocabulary.schemes
            and not (name or head)
            and (hint := did_you_mean(scheme, vocabulary.schemes))
        ):
            cure = f"To make a new one, give --scheme {scheme}."
            raise NotFoundError(f"{file} row {members[0].number}: there is no vocabulary '{scheme}'.{hint} {cure}")
        iri = head and head.cells.get("iri", "").replace(base, STORED_BASE, 1)
        incoming.append(Table(vocabulary, scheme, base, iri).edited(members, columns, file, replace))
    return incoming
