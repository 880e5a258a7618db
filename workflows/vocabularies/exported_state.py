"""Finding the state of a scheme that a file was exported from, by its mark."""

from dataclasses import dataclass

from ...model import Graph
from ...model.namespaces import RDF, SKOS
from ...store import Revision, Store
from ...store.records import Kind
from ...store.rules import load_scheme
from ...store.schemes import read_scheme, read_shipped
from ...vocab import shipped
from ...vocab.merging import merge
from .review import state_of


@dataclass(frozen=True)
class ExportedState:
    graph: Graph
    revision: int
    later: list[Revision]  # what others have stored since


def find_exported_state(store: Store, scheme: str, mark: str, file: str | None, author: str) -> ExportedState | None:
    """With what this author has imported from the same `file` since, so that nobody clashes with themselves."""
    history = store.ledger.history(scheme, Kind.VOCABULARY)
    found = _find_marked(store, scheme, mark, history)
    if found is None:
        return None
    number, graph = found
    later: list[Revision] = []
    for revision in history[number:]:
        if file and (revision.origin, revision.author) == (file, author):
            previous = read_scheme(store.ledger, history[revision.number - 2]) if revision.number > 1 else graph
            graph, _ = merge(previous, graph, read_scheme(store.ledger, revision))
        else:
            later.append(revision)
    return ExportedState(graph, number, later)


def _find_marked(store: Store, scheme: str, mark: str, history: list[Revision]) -> tuple[int, Graph] | None:
    for revision in reversed(history):
        if (revision.digest or "").startswith(mark):
            return revision.number, read_scheme(store.ledger, revision)
    empty = Graph([(store.vocabulary.scheme_iri(scheme), RDF.type, SKOS.ConceptScheme)])
    first = shipped().schemes.get(scheme, empty)
    if state_of(first) == mark:
        return 0, first
    for revision in reversed(history) if scheme in shipped().schemes else ():  # another release shipped it otherwise
        upgraded, _ = load_scheme(store.ledger, revision)
        if state_of(upgraded) == mark:
            return revision.number, upgraded
        if state_of(then := read_shipped(store.ledger, revision)) == mark:
            return 0, then
    return None
