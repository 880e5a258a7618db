"""A package's events as they concern one revision's files. The ledger keeps each as it was recorded."""

from itertools import pairwise

from ..model import Graph, Package
from ..model.comparison import FileChanges, compare_files, file_states
from ..model.coverage import follow_changes
from ..model.namespaces import MG
from ..model.package import package_iri
from .ledger import Ledger
from .records import Revision

_MARK = f"<{MG.comparedWith}>".encode()


def events_at(ledger: Ledger, revision: Revision, *, in_hindsight: bool = False) -> bytes:
    """From the beginning up to the package's next revision, as N-Triples.

    A revision that was stored in format 1 did not record its changes, and must go on exporting the same bytes. So
    its changes are followed only `in_hindsight`.
    """
    records = ledger.event_records(revision)
    marked = {sequence - 1 for sequence, document in records if _MARK in document}  # events follow their revision
    events, done = Package(revision.id), 0
    history = ledger.history(revision.id)[: revision.number] if marked or in_hindsight else []
    for earlier, later in pairwise(each for each in history if not each.withdrawn):
        if not (in_hindsight or later.sequence in marked):
            continue
        if step := _compare(ledger, earlier, later):
            due = [document for sequence, document in records[done:] if sequence < later.sequence]
            events.graph.update(Graph.stored(b"".join(due)))
            events = follow_changes(events, *step, earlier.tag)
            done += len(due)
    return events.graph.ntriples() + b"".join(document for _, document in records[done:])


def _compare(ledger: Ledger, earlier: Revision, later: Revision) -> tuple[Package, FileChanges] | None:
    """The earlier package and what became of its files; nothing if they are as they were."""
    old, new = ledger.document(earlier), ledger.document(later)
    if _extract_file_lines(old, later.id) == _extract_file_lines(new, later.id):
        return None
    before, after = (Package(later.id, Graph.stored(document)) for document in (old, new))
    changes = compare_files(file_states(before), file_states(after), earlier.number)
    return (before, changes) if changes.any else None


def _extract_file_lines(document: bytes, package_id: str) -> bytes:
    """The lines are sorted, so most revisions can be passed over without parsing them."""
    start = f"\n<{package_iri(package_id)}/files/".encode()
    first, last = document.find(start), document.rfind(start)
    if first < 0:
        return document
    if document.startswith(start[1:]):
        first = 0
    return document[first : document.index(b"\n", last + 1)]
