"""Querying: SPARQL over every current package and vocabulary."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ...base.text import did_you_mean
from ...model import Graph, InputError, Literal, NotFoundError
from ...model.graph import lexical, ntriples_term
from ...store import QueryLimits, Store
from ...store.indexes.feed import Progress
from ...store.indexes.sparql import Request, ResultDocument

_PARAMETER = re.compile(r'VALUES \?(\w+) \{ ("[^"]*")')


@dataclass(frozen=True)
class Answer:
    """Results as plain text. ASK gives one row, `true` or `false`; CONSTRUCT and DESCRIBE a row for each triple."""

    columns: list[str]
    rows: list[list[str]]


@dataclass(frozen=True)
class Example:
    name: str
    title: str
    text: str

    @property
    def parameters(self) -> list[str]:
        return [name for name, _ in _PARAMETER.findall(self.text)]


def query(store: Store, sparql: str, *, limits: QueryLimits | None = None) -> Answer:
    format, data = query_document(store, sparql, "json", "ntriples", limits=limits)
    if format == "ntriples":
        return Answer(["subject", "predicate", "object"], [list(map(lexical, triple)) for triple in Graph.parse(data)])
    results = json.loads(data)
    if "boolean" in results:
        return Answer(["answer"], [[str(results["boolean"]).lower()]])
    columns = results["head"]["vars"]
    rows = results["results"]["bindings"]
    return Answer(columns, [[str(row[name]["value"]) if name in row else "" for name in columns] for row in rows])


def query_document(
    store: Store,
    sparql: str,
    *formats: str,
    default_graphs: Sequence[str] = (),
    named_graphs: Sequence[str] = (),
    limits: QueryLimits | None = None,
) -> ResultDocument:
    """The results in the first format that suits the query: json, xml, csv, tsv; turtle, ntriples, jsonld, rdfxml."""
    request = Request(
        sparql, formats, store.base, default_graphs, named_graphs, limits or QueryLimits(None, None, None)
    )
    return store.index.answer(request)


def update_index(store: Store, *, progress: Progress | None = None) -> int:
    """Catch the SPARQL index up now, as the next query would. Returns the sequence number that it has reached."""
    return store.index.catch_up(progress=progress)


@cache
def examples() -> Mapping[str, Example]:
    texts = {path.stem: path.read_text("utf-8") for path in sorted(Path(__file__).with_name("queries").glob("*.rq"))}
    return {name: Example(name, text.partition("\n")[0].lstrip("# "), text) for name, text in texts.items()}


def example_query(name: str, values: Mapping[str, str] | None = None) -> str:
    """A shipped query, with other values for the parameters that its VALUES lines hold."""
    if name not in examples():
        hint = did_you_mean(name, examples()) or " `metsgraph examples` lists them."
        raise NotFoundError(f"There is no example query '{name}'.{hint}")
    example, given = examples()[name], values or {}
    if unknown := sorted(given.keys() - example.parameters):
        raise InputError(f"The query {name} has no parameter '{unknown[0]}'. It has {example.parameters or 'none'}.")

    def fill_in(found: re.Match[str]) -> str:
        return f"VALUES ?{found[1]} {{ {ntriples_term(Literal(given[found[1]])) if found[1] in given else found[2]}"

    return _PARAMETER.sub(fill_in, example.text)
