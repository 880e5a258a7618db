"""A query's results as a table that tells IRIs from texts."""

import json
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ...model import Graph, Literal, Term
from ...model.namespaces import compact
from ...store.indexes.sparql import ResultDocument
from .viewing import Value


@dataclass(frozen=True)
class ResultTable:
    columns: list[str]
    rows: list[list[Value | None]]
    total: int
    is_graph: bool = False


def result_table(document: ResultDocument, limit: int = 1000) -> ResultTable:
    """The first rows of results in JSON or N-Triples."""
    if document.format == "ntriples":
        lines = document.data.splitlines(keepends=True)
        rows = [list(map(_term, triple)) for triple in Graph.parse(b"".join(islice(lines, limit)))]
        return ResultTable(["subject", "predicate", "object"], rows, len(lines), is_graph=True)
    results = json.loads(document.data)
    if "boolean" in results:
        return ResultTable(["answer"], [[Value(str(results["boolean"]).lower())]], 1)
    columns, solutions = results["head"]["vars"], results["results"]["bindings"]
    return ResultTable(
        columns, [[_binding(row.get(name)) for name in columns] for row in solutions[:limit]], len(solutions)
    )


def _term(term: Term) -> Value | None:
    return Value(term.text, note=term.language) if isinstance(term, Literal) else Value(compact(term), term)


def _binding(binding: dict[str, Any] | None) -> Value | None:
    if binding is None:
        return None
    text = str(binding["value"])
    return _term(text if binding["type"] == "uri" else Literal(text, language=binding.get("xml:lang", "")))
