"""Querying: SPARQL over every current package and vocabulary."""

import io
import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import pyoxigraph as ox

from ..model import StoreError
from ..store import Store
from ..store.results import plain, write_results
from ..store.sparql import Results, evaluate

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Answer:
    """Results as plain text. ASK gives one row, `true` or `false`; CONSTRUCT and DESCRIBE a row for each triple."""

    columns: list[str]
    rows: list[list[str]]


def query(store: Store, sparql: str) -> Answer:
    return _answered(store, sparql, _as_rows)


def query_document(store: Store, sparql: str, *formats: str) -> bytes:
    """The results in the first format that suits the query: json, xml, csv, tsv; turtle, ntriples, jsonld, rdfxml."""

    def document(results: Results) -> bytes:
        output = io.BytesIO()
        write_results(results, list(formats), output)
        return output.getvalue()

    return _answered(store, sparql, document)


def _as_rows(results: Results) -> Answer:
    if isinstance(results, ox.QueryBoolean):
        return Answer(["answer"], [[str(bool(results)).lower()]])
    if isinstance(results, ox.QueryTriples):
        return Answer(["subject", "predicate", "object"], [[plain(term) for term in triple] for triple in results])
    columns = [variable.value for variable in results.variables]
    return Answer(columns, [[plain(term) for term in solution] for solution in results])


def _answered(store: Store, sparql: str, read: Callable[[Results], _Result]) -> _Result:
    index = store.index

    def attempt() -> _Result:
        with index.snapshot() as snapshot:
            return read(evaluate(ox.Store.read_only(str(snapshot)), sparql, store.base))

    try:
        return attempt()
    except (OSError, RuntimeError) as error:
        logging.getLogger("metsgraph").warning("The index is damaged (%s), so it is rebuilt from the ledger.", error)
    index.discard()
    try:
        return attempt()
    except (OSError, RuntimeError) as error:
        raise StoreError(f"The query failed: {error}.") from error
