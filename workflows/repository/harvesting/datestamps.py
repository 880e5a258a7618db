"""When a package's record last changed. An export also changes when one of its terms gets another name."""

from collections.abc import Iterator
from datetime import UTC, datetime
from functools import lru_cache

from ....model import Graph
from ....model.namespaces import MG, SKOS
from ....store import Revision, Store
from ....store.records import Kind
from ....store.schemes import read_scheme, read_shipped

_NAMES = (SKOS.prefLabel, SKOS.notation, MG.standardName)
_EDITS_COMPARED = 10  # of each scheme. An older edit is taken to have renamed all its terms
_ALL = 2**62


def as_datestamp(time: str) -> str:
    return f"{datetime.fromisoformat(time).astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


def find_renamings(store: Store) -> dict[str, str]:
    """By package id, the datestamp of the last time that a term which it uses was renamed."""
    return _find_renamings(store, store.ledger.rules_state())


@lru_cache(maxsize=4)
def _find_renamings(store: Store, _state: int) -> dict[str, str]:
    """It holds until a vocabulary changes: a package that is stored meanwhile has a later time of its own."""
    edited = store.ledger.newest_of(Kind.VOCABULARY)
    if not edited:
        return {}
    used = store.uses.ever_used()
    stamps: dict[str, str] = {}
    for newest in edited:
        for term, time in _list_renamed(store, store.ledger.history(newest.id, Kind.VOCABULARY), used):
            stamp = as_datestamp(time)
            for package_id in store.uses.packages(term, _ALL):
                stamps[package_id] = max(stamp, stamps.get(package_id, ""))
    return stamps


def _list_renamed(store: Store, history: list[Revision], used: set[str]) -> Iterator[tuple[str, str]]:
    """Each term at most once, with the time of its last renaming."""
    after = read_scheme(store.ledger, history[-1])
    terms = {term for term in used if term in after}
    for age, revision in enumerate(reversed(history)):
        if not terms:
            return
        if age == _EDITS_COMPARED:
            yield from ((term, revision.time) for term in terms)
            return
        if revision.number > 1:
            before = read_scheme(store.ledger, history[revision.number - 2])
        else:
            before = read_shipped(store.ledger, revision)
        renamed = {term for term in terms if _read_names(before, term) != _read_names(after, term)}
        yield from ((term, revision.time) for term in renamed)
        terms, after = terms - renamed, before


def _read_names(scheme: Graph, term: str) -> list[set[object]]:
    return [set(scheme.objects(term, link)) for link in _NAMES]
