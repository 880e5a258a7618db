"""Sorting values of mixed kinds, which Oxigraph gets wrong.

It compares two numbers as numbers, but a number and a text by their letters. So 9 < 10 < "5" < 9: the numbers come out
in disorder, or Rust's sort notices and ends the process. Sorting by the kind of value first makes the order total.
"""

from collections.abc import Callable
from contextlib import suppress

from ...base.isolation import CrashError, isolated
from .query_words import find_words
from .sparql import QueryError, Request, ResultDocument

_ENDS = ("}", "LIMIT", "OFFSET", "VALUES")
# In these conditions, @ stands for the value. The first is cheap, and leaves dates and texts sorted among each other.
_NUMBERS_APART = "isLiteral(@) && !isNumeric(@)"
# Blank nodes, IRIs and literals in SPARQL's order. NaN, and times without a zone, cannot always be compared either.
_ALL_KINDS_APART = (
    "IF(isLiteral(@), IF(isNumeric(@), IF(@ = @, '3', '4'),"
    " CONCAT('5', STR(DATATYPE(@)), ' ', LANG(@), COALESCE(IF(TZ(@) = '', ' ', ' Z'), ''))), IF(isIRI(@), '2', '1'))"
)

_Answer = Callable[[Request], ResultDocument]


def answer_in_order(answer: _Answer, request: Request) -> ResultDocument:
    """Call `answer` in a worker, within the request's limits."""
    seconds, memory, _ = request.limits
    try:
        return isolated(_answer_by_kind, answer, request, _NUMBERS_APART, seconds=seconds, memory=memory)
    except CrashError as error:
        if "total order" not in str(error):
            raise
    try:
        return isolated(_answer_by_kind, answer, request, _ALL_KINDS_APART, seconds=seconds, memory=memory)
    except CrashError as error:
        raise QueryError("The index cannot put these values in order. Sort by their text, as with STR(?x).") from error


def _answer_by_kind(answer: _Answer, request: Request, kind: str) -> ResultDocument:
    rewritten = order_by_kind_first(request.query, kind)
    if rewritten != request.query:
        with suppress(QueryError):  # which should speak of the query as it was written
            return answer(request._replace(query=rewritten))
    return answer(request)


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
