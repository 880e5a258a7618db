"""Sorting the rows of an answer that the index gave unsorted, as TSV.

Oxigraph's sort reads both values from its files again for each comparison, which takes longer than most queries.
Virtuoso leaves texts in disorder after some joins of subqueries.
"""

import json
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import pyoxigraph as ox

from ...model.namespaces import XSD
from .query_words import find_words

_CONDITION = r"(?:(ASC|DESC) \( )?[?$](\w+) (?:\) )?"
_NUMBER = re.compile(rf'(-?[0-9]+(?:\.[0-9]+)?)|"(-?[0-9]+)"\^\^<{re.escape(XSD.decimal)}>')


class Condition(NamedTuple):
    variable: str
    descending: bool


class _NotPlainError(Exception):
    """The order of this value is left to Oxigraph."""


def split_off_order(query: str) -> tuple[str, list[Condition]]:
    """The query without its ORDER BY, if that ends it and has only variables. Otherwise there are no conditions."""
    words = find_words(query)
    start = next((n for n in reversed(range(len(words))) if words[n][0].upper() == "ORDER"), None)
    if start is None:
        return query, []
    clause = "".join(f"{word[0]} " for word in words[start:])
    if not re.fullmatch(f"ORDER BY (?:{_CONDITION})+", clause, re.IGNORECASE):
        return query, []
    found = re.findall(_CONDITION, clause, re.IGNORECASE)
    return query[: words[start].start()], [Condition(name, way.upper() == "DESC") for way, name in found]


def sort_rows(tsv: bytes, conditions: Sequence[Condition], kind: str) -> bytes:
    """`kind` is an expression of @ that sorts before the value itself. Raises `SyntaxError` for blank nodes."""
    head, *lines = tsv.decode().split("\n")[:-1]
    places = [head.split("\t").index(f"?{condition.variable}") for condition in conditions]
    rows = [line.split("\t") for line in lines]
    columns = [[row[place] for row in rows] for place in places]
    try:
        order = _order_plain_values(columns, conditions)
    except _NotPlainError:
        order = _order_in_memory(columns, conditions, kind)
    return "\n".join([head, *(lines[number] for number in order), ""]).encode()


def _order_plain_values(columns: list[list[str]], conditions: Sequence[Condition]) -> list[int]:
    order = list(range(len(columns[0])))
    for column, condition in reversed(list(zip(columns, conditions, strict=True))):
        keys = {cell: _make_key(cell) for cell in set(column)}
        order.sort(key=[keys[cell] for cell in column].__getitem__, reverse=condition.descending)
    return order


def _make_key(cell: str) -> tuple[int, str | Decimal]:
    """Nothing, IRIs, numbers and then texts, as in SPARQL 1.1 (15.1)."""
    if not cell:
        return 0, ""
    if cell.startswith("<") and not cell.startswith("<<"):
        return 1, cell[1:-1]
    if cell.endswith('"'):
        return 3, json.loads(cell, strict=False) if "\\" in cell else cell[1:-1]
    if number := _NUMBER.fullmatch(cell):
        return 2, Decimal(number[1] or number[2])
    raise _NotPlainError


def _order_in_memory(columns: list[list[str]], conditions: Sequence[Condition], kind: str) -> list[int]:
    names = [f"?key{number}" for number in range(len(conditions))]
    clause = ""
    for name, condition in zip(names, conditions, strict=True):
        way = "DESC" if condition.descending else "ASC"
        clause += f" {way}({kind.replace('@', name)}) {way}({name})"
    rows = (" ".join(cell or "UNDEF" for cell in row) for row in zip(*columns, strict=True))
    values = " ".join(f"({number} {row})" for number, row in enumerate(rows))
    ordered = ox.Store().query(f"SELECT ?row {{ VALUES (?row {' '.join(names)}) {{ {values} }} }} ORDER BY{clause}")
    assert isinstance(ordered, ox.QuerySolutions)
    return [int(solution[0].value) for solution in ordered]
