"""A scheme's earlier revisions: reading, comparing and going back to them. Revision 0 is as shipped."""

from ...model import Graph, NotFoundError
from ...model.namespaces import RDF, SKOS
from ...store import Revision, Store
from ...store.records import Kind
from ...store.rules import load_scheme
from ...store.schemes import read_scheme
from ...vocab import Vocabulary, shipped
from ...vocab.large import differing_subjects, redescribe
from ...vocab.sharing import without_borrowed
from .changes import TermChange, list_changes
from .review import EditOptions, EditResult, Outcome, apply


def scheme_history(store: Store, scheme: str) -> list[Revision]:
    store.vocabulary.scheme(scheme)
    return store.ledger.history(scheme, Kind.VOCABULARY)


def _find_revision(store: Store, scheme: str, number: int) -> Revision | None:
    history = scheme_history(store, scheme)
    if not 0 <= number <= len(history):
        raise NotFoundError(f"The vocabulary {scheme} has revisions 0 to {len(history)}. Found {number}.")
    return history[number - 1] if number else None


def _first_state(store: Store, scheme: str) -> Graph:
    """As shipped. A scheme of the store's own had no terms."""
    empty = Graph([(store.vocabulary.scheme_iri(scheme), RDF.type, SKOS.ConceptScheme)])
    return shipped().schemes.get(scheme, empty)


def vocabulary_at(store: Store, scheme: str | None, revision: int | None) -> Vocabulary:
    """The vocabularies as they are, but with this scheme as it was. The newest revision is the scheme as it is."""
    if scheme is None or revision is None or revision == len(scheme_history(store, scheme)):
        return store.vocabulary
    found = _find_revision(store, scheme, revision)
    graph = read_scheme(store.ledger, found) if found else _first_state(store, scheme)
    return store.vocabulary.with_schemes({scheme: graph})


def diff_scheme(store: Store, scheme: str, before: int | None = None, after: int | None = None) -> list[TermChange]:
    """Between two revisions of a scheme. Revision 0 is as shipped; by default, from that to now."""

    def at(number: int) -> Vocabulary:
        found = _find_revision(store, scheme, number)
        graph = read_scheme(store.ledger, found) if found else shipped().schemes.get(scheme, Graph())
        return store.vocabulary.with_schemes({scheme: graph})

    old, new = at(before or 0), store.vocabulary if after is None else at(after)
    return list(list_changes(store, old, new, scheme, differing_subjects(old.scheme(scheme), new.scheme(scheme))))


def revert_scheme(store: Store, scheme: str, revision: int, *, options: EditOptions | None = None) -> EditResult:
    """Make an earlier state the next revision. It is checked as any edit, so a term that is in use cannot go."""

    def proposal(vocabulary: Vocabulary) -> Outcome:
        found = _find_revision(store, scheme, revision)
        earlier, clashes = load_scheme(store.ledger, found) if found else (_first_state(store, scheme), [])
        now = vocabulary.scheme(scheme)
        subjects = differing_subjects(now, earlier)
        restored = Graph(triple for subject in subjects for triple in earlier.about(subject))
        own, findings = without_borrowed(restored, vocabulary.without_scheme(scheme))
        return {scheme: redescribe(now, subjects, own)}, [*clashes, *findings]

    return apply(store, proposal, f"Reverted to revision {revision}", options or EditOptions())
