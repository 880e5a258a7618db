"""Sorting values of mixed kinds, which Oxigraph gets wrong.

It compares two numbers as numbers, but a number and a text by their letters. So 9 < 10 < "5" < 9: the numbers come out
in disorder, or Rust's sort notices and ends the process. Sorting by the kind of value first makes the order total.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import pyoxigraph as ox

from ...base.isolation import CrashError, run_isolated
from ...model import TooLargeError
from .query_words import find_words
from .row_sorting import sort_rows, split_off_order
from .sparql import QueryError, Request, ResultDocument, evaluate, write_document

_ENDS = ("}", "LIMIT", "OFFSET", "VALUES")
# In these conditions, @ stands for the value. The first is cheap, and leaves dates and texts sorted among each other.
_NUMBERS_APART = "isLiteral(@) && !isNumeric(@)"
# Blank nodes, IRIs and literals in SPARQL's order. NaN, and times without a zone, cannot always be compared either.
_ALL_KINDS_APART = (
    "IF(isLiteral(@), IF(isNumeric(@), IF(@ = @, '3', '4'),"
    " CONCAT('5', STR(DATATYPE(@)), ' ', LANG(@), COALESCE(IF(TZ(@) = '', ' ', ' Z'), ''))), IF(isIRI(@), '2', '1'))"
)

_Answer = Callable[[Request], ResultDocument]


def answer_in_order(answer: _Answer, request: Request, *, is_oxigraph: bool = True) -> ResultDocument:
    """Call `answer` in a worker, within the request's limits."""
    seconds, memory, _ = request.limits
    attempt = partial(run_isolated, _answer_by_kind, answer, request, is_oxigraph, seconds=seconds, memory=memory)
    try:
        return attempt(_NUMBERS_APART)
    except CrashError as error:
        if "total order" not in str(error):
            raise
    try:
        return attempt(_ALL_KINDS_APART)
    except CrashError as error:
        raise QueryError("The index cannot put these values in order. Sort by their text, as with STR(?x).") from error


def _answer_by_kind(answer: _Answer, request: Request, is_oxigraph: bool, kind: str) -> ResultDocument:
    if document := _sort_afterwards(answer, request, kind):
        return document
    rewritten = order_by_kind_first(request.query, kind)
    if is_oxigraph and rewritten != request.query:
        with suppress(QueryError):  # which should speak of the query as it was written
            return answer(request._replace(query=rewritten))
    return answer(request)


def _sort_afterwards(answer: _Answer, request: Request, kind: str) -> ResultDocument | None:
    """The quick way, for a query that is sorted by its own columns. Nothing if the index must sort."""
    unsorted, conditions = split_off_order(request.query)
    if not conditions:
        return None
    if not _list_columns(request, kind) >= {condition.variable for condition in conditions}:
        return None
    try:
        rows = sort_rows(answer(request._replace(query=unsorted, formats=["tsv"])).data, conditions, kind)
        return write_document(ox.parse_query_results(rows, ox.QueryResultsFormat.TSV), request)
    except (SyntaxError, MemoryError, TooLargeError):  # blank nodes, a row over 16 MiB, or too much as TSV
        return None


def _list_columns(request: Request, kind: str) -> set[str]:
    """Only a well-formed SELECT has any."""
    try:
        results = evaluate(ox.Store(), request._replace(query=order_by_kind_first(request.query, kind)))
    except QueryError:
        return set()
    return {variable.value for variable in results.variables} if isinstance(results, ox.QuerySolutions) else set()


def order_by_kind_first(query: str, kind: str = _NUMBERS_APART) -> str:
    """The query with one more condition before each of those in its ORDER BY clauses."""
    tokens = find_words(query)
    words = [token[0].upper() for token in tokens]
    pieces: list[str] = []
    copied = position = 0
    while position < len(words):
        if words[position : position + 2] != ["ORDER", "BY"]:
            position += 1
            continue
        position += 2
        while (end := _find_end_of_condition(words, position)) is not None:
            has_direction = words[position] in ("ASC", "DESC")
            direction = words[position] if has_direction else "ASC"
            first = tokens[position + 1 if has_direction else position]
            expression = query[first.start() : tokens[end - 1].end()]
            pieces += query[copied : tokens[position].start()], f" {direction}({kind.replace('@', expression)}) "
            copied, position = tokens[position].start(), end
    return "".join(pieces) + query[copied:]


def _find_end_of_condition(words: list[str], start: int) -> int | None:
    """A condition is a variable, or ends with the bracket that closes its first one."""
    if start == len(words) or words[start] in _ENDS:
        return None
    if words[start].startswith(("?", "$")):
        return start + 1
    depth = 0
    for position in range(start, len(words)):
        if words[position] in ("(", "{"):
            depth += 1
        elif words[position] in (")", "}"):
            depth -= 1
            if depth == 0:
                return position + 1
    return None
