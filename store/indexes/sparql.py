"""Answering one SPARQL query from a snapshot of the index, and refusing what is more than a query."""

import io
import re
import string
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import pyoxigraph as ox

from ...base.limits import MIB, QUERY_MEMORY, QUERY_RESULT_BYTES, QUERY_SECONDS
from ...model import InputError, TooLargeError
from ...model.namespaces import PREFIXES
from .results import Results, write_results

_NOT_KEYWORDS = re.compile(
    r"""'''.*?'''|\"\"\".*?\"\"\"|'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|<[^<>\s]*>|#[^\n]*|[?$]\w+|\w*:[\w-]*""",
    re.DOTALL,
)
_UPDATE = re.compile(r"\b(INSERT|DELETE|LOAD|CLEAR|DROP|CREATE|ADD|MOVE|COPY)", re.IGNORECASE)


class QueryError(InputError):
    """The query is malformed, or asks for something that is not allowed."""


class QueryLimits(NamedTuple):
    """`None` is no limit."""

    seconds: float | None = QUERY_SECONDS
    memory: int | None = QUERY_MEMORY
    result_bytes: int | None = QUERY_RESULT_BYTES


class Request(NamedTuple):
    query: str
    formats: Sequence[str]
    base: str
    default_graphs: Sequence[str]
    named_graphs: Sequence[str]
    limits: QueryLimits


class ResultDocument(NamedTuple):
    format: str
    data: bytes


class _Bounded(io.BytesIO):
    """Results are gathered whole, so that a query that fails midway never looks like a short answer."""

    def __init__(self, limit: int | None) -> None:
        super().__init__()
        self._limit = limit

    def write(self, data: Any, /) -> int:
        if self._limit and self.tell() + len(data) > self._limit:
            raise TooLargeError(f"The results are larger than the limit of {self._limit / MIB:g} MiB. Add a LIMIT.")
        return super().write(data)


@lru_cache(maxsize=1)
def _open_snapshot(snapshot: str) -> ox.Store:
    return ox.Store.read_only(snapshot)


def answer(snapshot: str, request: Request) -> ResultDocument:
    """Runs in a worker."""
    return write_document(evaluate(_open_snapshot(snapshot), request), request)


def write_document(results: Results, request: Request) -> ResultDocument:
    output = _Bounded(request.limits.result_bytes)
    name = write_results(results, request.formats, output)
    return ResultDocument(name, output.getvalue())


def evaluate(database: ox.Store, request: Request) -> Results:
    """The default graph is the union of all graphs, unless the query or the caller names a dataset."""
    query = request.query
    options: dict[str, Any] = {"base_iri": request.base, "prefixes": PREFIXES}
    try:
        if harmless := _misspell("service", query):
            _fails_when_tried(harmless, options)
        if request.default_graphs or request.named_graphs:
            options["default_graph"] = _graph_names(request.default_graphs)
            options["named_graphs"] = _graph_names(request.named_graphs)
        else:
            options["use_default_graph_as_union"] = not _has_from(query, options)
        return database.query(query, **options)
    except SyntaxError as error:
        raise _explain_syntax_error(query, error) from error
    except RuntimeError as error:
        if not _fails_when_tried(query, options):
            raise  # the index is damaged
        raise QueryError(f"{error}.") from error


def _misspell(keyword: str, query: str) -> str | None:
    """The query with the word misspelt wherever it stands, or nothing if it has no such word.

    In a string, IRI or name that is harmless, while a keyword becomes a syntax error. So Oxigraph's own parser decides,
    which matters because it takes keywords without spaces around them.
    """
    stem, lower = keyword[:-1], query.lower()
    if keyword not in lower:
        return None
    # The new spelling must be new, or two different prefixes could become one.
    letter = next((letter for letter in string.ascii_lowercase if stem + letter not in lower), None)
    if letter is None:
        raise QueryError(f"The query has too many words that begin with '{stem}' to be checked.")
    pattern = re.compile(f"(?<={stem}){keyword[-1]}", re.IGNORECASE | re.ASCII)
    return pattern.sub(lambda found: letter.upper() if found[0].isupper() else letter, query)


def _has_from(query: str, options: dict[str, Any]) -> bool:
    try:
        if misspelt := _misspell("from", query):
            _fails_when_tried(misspelt, options)
    except SyntaxError:
        return True
    return False


def _fails_when_tried(query: str, options: dict[str, Any]) -> bool:
    """On no data, such as by calling a function wrongly. Raises `SyntaxError` if the query cannot even be parsed."""
    try:
        ox.Store().query(query, **options)
    except RuntimeError:
        return True
    return False


def _graph_names(iris: Sequence[str]) -> list[ox.NamedNode]:
    try:
        return [ox.NamedNode(iri) for iri in iris]
    except ValueError as error:
        raise QueryError(f"A graph's name must be an absolute IRI: {error}.") from error


def _explain_syntax_error(query: str, error: SyntaxError) -> QueryError:
    """Only the wording depends on this rough reading; the parser has already refused the query."""
    keywords = _NOT_KEYWORDS.sub(" ", re.sub(r"\\u00([4-7][0-9A-Fa-f])", lambda m: chr(int(m[1], 16)), query))
    if "service" in keywords.lower():
        return QueryError("SERVICE is not allowed: a query reads this store and nothing else.")
    if update := _UPDATE.search(keywords):
        return QueryError(
            f"{update[1].upper()} is not allowed: SPARQL is read-only here. Use `metsgraph update` or POST /update."
        )
    found = re.match(r"error at (\d+):(\d+): (.*)", str(error), re.DOTALL)
    if not found:
        return QueryError(f"The query has a syntax error: {error}.")
    hint = "a prefix is not declared" if "Prefix not found" in found[3] else " ".join(found[3].split())[:120]
    if "[" in hint:  # a class of characters, which is the parser's own affair
        hint = "something is missing or misspelt at or just before this place"
    return QueryError(f"The query has a syntax error at line {found[1]}, column {found[2]}: {hint}.")
