"""Importing a file of terms, and merging it with what others have done since it was exported."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path

from ...base import sheets
from ...base.disk import read_bytes
from ...base.findings import Remedy, info, some, violation, warning
from ...base.limits import MAX_VOCABULARY_BYTES
from ...base.memory import uncollected
from ...base.text import decode
from ...base.users import current_user
from ...model import Finding, Graph, Place
from ...model.graph import lexical
from ...model.namespaces import STORED_BASE
from ...model.rdf import read_large_rdf, syntax_of
from ...store import Store
from ...store.records import Kind
from ...vocab import Vocabulary, columns
from ...vocab.large import differing_subjects
from ...vocab.marks import find_marks
from ...vocab.merging import Clash, Values, differing_slots, merge, overlay, slot_name
from ...vocab.reading import Incoming, checked_name, schemes_in
from ...vocab.repairs import repair_scheme
from ...vocab.sharing import with_borrowed, without_borrowed
from ...vocab.tabular import SchemeRows, Table, divide_sheet
from .exported_state import ExportedState, find_exported_state
from .review import EditOptions, EditResult, Outcome, apply

_MANY_TERMS = 50  # to remove more than these, or than a third of a scheme, must be asked for


@dataclass(frozen=True)
class _Part:
    """What a file says of one scheme."""

    name: str
    mark: str  # empty unless it was exported
    # Given a state of the scheme, and whether the file is all of it (none: as the file says), the scheme it would be.
    read: Callable[[Graph, bool | None], Graph]
    statements: Graph | None = None  # unless it is a sheet


_Divide = Callable[[Vocabulary], tuple[list[_Part], list[Finding]]]


@uncollected()
def import_scheme(
    store: Store,
    source: str | PathLike[str],
    data: bytes | None = None,
    *,
    scheme: str | None = None,
    language: str | None = None,
    replace: bool | None = None,
    whole: bool = False,
    repair: bool = False,
    options: EditOptions | None = None,
) -> EditResult:
    """Read SKOS, MADS or a spreadsheet from the file `source`, or from `data` under that name.

    A file that describes the scheme itself, or is said to be `whole`, removes the terms that it lacks; any other adds.
    An export is merged with what has been stored since. With `replace` the file wins over all that, and may remove
    much; with `replace=False` no term is removed. `repair` mends the breaches of SKOS that have one obvious cure.
    """
    name, options = Path(source).name, options or EditOptions()
    path = str(Path(source).resolve()) if data is None else None
    data = read_bytes(Path(source), MAX_VOCABULARY_BYTES) if data is None else data
    is_sheet = data.startswith(b"PK") or name.lower().endswith(sheets.SUFFIXES)
    divide = (_read_sheet if is_sheet else _read_document)(data, name, store.base, scheme, language)

    def proposal(vocabulary: Vocabulary) -> Outcome:
        parts, findings = divide(vocabulary)
        graphs: dict[str, Graph] = {}
        for part in parts:
            if part.name in vocabulary.schemes:
                importing = _Import(store, vocabulary, part, path, options.author or current_user())
                graph = importing.combine(replace, whole)
                findings += importing.findings
            else:
                graph = part.read(Graph(), True)
            if repair:
                graph, repairs = repair_scheme(part.name, graph)
                findings += repairs
            graphs[part.name], left_out = without_borrowed(graph, vocabulary.without_scheme(part.name))
            findings += left_out
        return graphs, findings

    return apply(store, proposal, f"Imported {name}", options, path)


def _read_sheet(data: bytes, file: str, base: str, scheme: str | None, language: str | None) -> _Divide:
    sheet = sheets.read_sheet(data, file, columns.is_header, columns.WANTED_HEADER)

    def divide(vocabulary: Vocabulary) -> tuple[list[_Part], list[Finding]]:
        def read(rows: SchemeRows, state: Graph, is_whole: bool | None) -> Graph:
            return Table(vocabulary, rows.name, state, base, rows.iri).read(rows, is_whole)

        found, findings = divide_sheet(sheet, file, vocabulary, base, scheme, language)
        return [_Part(rows.name, rows.mark, partial(read, rows)) for rows in found], [*sheet.findings, *findings]

    return divide


def _read_document(data: bytes, file: str, base: str, scheme: str | None, language: str | None) -> _Divide:
    syntax = syntax_of(file, data)
    if syntax == "rdfxml":  # it states its own encoding, and a mark is ASCII in any of them
        text, noticed = data.replace(b"\0", b"").decode("latin-1"), list[Finding]()
    else:
        text, noticed = decode(data, file)
    marks = find_marks(text)
    folder = f"{base}vocab/{checked_name(scheme)}/" if scheme else f"{base}vocab/"
    graph = read_large_rdf(data, syntax, folder)
    if any(isinstance(node, str) and node.startswith(base) for node in (*graph.all_subjects(), *graph.values())):
        graph = graph.renamed(lambda iri: iri.removesuffix("/") if scheme and iri == folder else iri)
        graph = graph.rebased(base, STORED_BASE)

    def read(incoming: Incoming, state: Graph, is_whole: bool | None) -> Graph:
        is_whole = incoming.is_whole if is_whole is None else is_whole
        return incoming.graph if is_whole else overlay(state, incoming.graph)

    def divide(vocabulary: Vocabulary) -> tuple[list[_Part], list[Finding]]:
        found = schemes_in(graph, vocabulary, scheme, language)
        parts = [_Part(each.name, marks.get(each.name, ""), partial(read, each), each.graph) for each in found]
        return parts, [*noticed, *(finding for each in found for finding in each.findings)]

    return divide


class _Import:
    """Of one part of a file, into a scheme that the store has."""

    def __init__(self, store: Store, vocabulary: Vocabulary, part: _Part, path: str | None, author: str) -> None:
        self.vocabulary, self.part, self.name = vocabulary, part, part.name
        self.now = with_borrowed(vocabulary, part.name)
        self.findings: list[Finding] = []
        self.exported = find_exported_state(store, part.name, part.mark, path, author) if part.mark else None
        if part.mark and not self.exported and store.ledger.history(part.name, Kind.VOCABULARY):
            message = "The file was not exported from this store's scheme, so it cannot be merged with the edits here."
            self.findings.append(warning("vocab-other-origin", f"{message} Where they differ, it wins.", self._place()))

    def combine(self, replace: bool | None, whole: bool) -> Graph:
        if whole and replace is None and not self.part.mark:
            replace = True
        is_whole = True if whole and replace is None else replace
        if self.exported and not replace:
            graph = self._merge(self.exported, is_whole)
        else:
            graph = self.part.read(self.now, is_whole)
            self.findings += self._tell_kept(graph)
        if self.exported and replace:
            self.findings += self._tell_overwritten(self.exported, graph)
        if not replace:
            self.findings += self._guard_removals(graph)
        return graph

    def _merge(self, exported: ExportedState, is_whole: bool | None) -> Graph:
        base = with_borrowed(self.vocabulary.with_schemes({self.name: exported.graph}), self.name)
        theirs = self.part.read(base, is_whole)
        graph, clashes = merge(base, self.now, theirs)
        self.findings += [self._tell_clash(clash, exported) for clash in clashes]
        if kept := differing_subjects(base, self.now):
            message = f"The file is from revision {exported.revision}. What has changed since is kept."
            self.findings.append(info("vocab-merged", message, *map(self._place, kept)))
        return graph

    def _tell_kept(self, graph: Graph) -> Iterator[Finding]:
        stated = self.part.statements
        if stated and any(term in graph and term not in stated for term in self.vocabulary.concepts(self.name)):
            remedy = Remedy("no --merge", "With --replace they would be removed.")
            yield info("vocab-merged", "Terms that the file lacks are kept.", self._place(), remedy=remedy)

    def _tell_clash(self, clash: Clash, exported: ExportedState) -> Finding:
        subject, predicate, language = clash.slot
        message = (
            f"The {slot_name(predicate, language)} is {self._show(clash.theirs)} in the file, but has become"
            f" {self._show(clash.ours)} in the store since the export{_by_whom(exported)}. Make the two agree, or put"
            " the file's back as it was."
        )
        remedy = Remedy("--replace", "--replace lets the file win everywhere.")
        return violation("vocab-clash", message, self._place(subject), remedy=remedy)

    def _tell_overwritten(self, exported: ExportedState, graph: Graph) -> Iterator[Finding]:
        own = self.vocabulary.scheme(self.name)
        undone: list[str] = []
        for subject in differing_subjects(exported.graph, own):
            theirs = {slot for slot, _, _ in differing_slots(exported.graph, own, subject)}
            if any(slot in theirs for slot, _, _ in differing_slots(self.now, graph, subject)):
                undone.append(subject)
        if undone:
            message = f"This undoes what was changed after the file was exported{_by_whom(exported)}."
            yield warning("vocab-overwritten", message, *map(self._place, undone))

    def _guard_removals(self, graph: Graph) -> Iterator[Finding]:
        gone = [subject for subject in differing_subjects(self.now, graph) if subject not in graph]
        removed = [subject for subject in gone if self.vocabulary.is_term(self.name, subject)]
        if len(removed) < 2:
            return
        total = len(self.vocabulary.concepts(self.name))
        if len(removed) > min(_MANY_TERMS, total / 3):
            message = (
                f"The file lacks {len(removed)} of the {total} terms, such as"
                f" {some(map(self.vocabulary.name, removed[:3]), 3)}. Was it filtered or cut short?"
            )
            remedy = Remedy("--merge", "Import it with --merge to keep them, or with --replace to remove them.")
            yield violation("vocab-removes-much", message, self._place(), remedy=remedy)

    def _show(self, values: Values) -> str:
        texts = (self.vocabulary.name(value) if isinstance(value, str) else lexical(value) for value in values)
        return ", ".join(f"'{text[:200]}'" for text in sorted(texts)) or "removed"

    def _place(self, subject: str | None = None) -> Place:
        return Place(node=f"{self.name}/{self.vocabulary.name(subject)}" if subject else self.name)


def _by_whom(exported: ExportedState) -> str:
    edits = [f"revision {each.number} by {each.author} on {each.time[:10]}" for each in reversed(exported.later)]
    return f" ({some(edits, 3)})" if edits else ""
