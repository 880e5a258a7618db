"""A query as a SPARQL server must have it, to give the answer that the embedded index would."""

import re
from collections.abc import Sequence
from itertools import pairwise

import pyoxigraph as ox

from ...model.namespaces import PREFIXES
from .query_words import find_words
from .results import Results
from .sparql import QueryError, Request, evaluate

VIRTUOSO_GRAPH = "http://www.openlinksw.com/schemas/virtrdf#"  # which every Virtuoso has

# SPARQL 1.1 (19.2) undoes these escapes before parsing, and Oxigraph after. So one could end a string or a comment for
# the server alone, and bring out a SERVICE.
_ASCII_ESCAPE = re.compile(r"\\(?:u+|U0000)00[0-7][0-9A-Fa-f]")
# Oxigraph refuses a function that it does not know, but not in a branch that it has optimised away.
_VIRTUOSO_FUNCTION = re.compile(r"<(?:bif|sql):", re.IGNORECASE)
_SPACE = r"(?:\s|#[^\n\r]*)*+"
_DECLARATION = re.compile(rf"{_SPACE}(?:BASE|PREFIX{_SPACE}([^\s:<#]*):){_SPACE}(<[^<>]*>)", re.IGNORECASE)


def check_query(request: Request) -> type[Results]:
    """Our own parser reads the query first, so that only a plain query reaches the server. Returns its kind."""
    if escape := _ASCII_ESCAPE.search(request.query):
        raise QueryError(f"Servers read {escape[0]} in different ways. Write the character itself, or as in \\n.")
    if _VIRTUOSO_FUNCTION.search(request.query):
        raise QueryError("The server's own functions, bif: and sql:, are not allowed.")
    return type(evaluate(ox.Store(), request))


def write_query(request: Request, hidden_graphs: Sequence[str]) -> str:
    """With one BASE, which comes first, and each prefix once: Virtuoso takes no other prologue."""
    base, prefixes, position = request.base, dict(PREFIXES), 0
    while declared := _DECLARATION.match(request.query, position):
        if declared[1] is None:
            base = _resolve(declared[2], base, {})
        else:
            prefixes[declared[1]] = _resolve(declared[2], base, {})
        position = declared.end()
    body = request.query[position:]
    prologue = f"BASE <{base}> " + "".join(f"PREFIX {name}: <{iri}> " for name, iri in prefixes.items())
    if hidden_graphs and not (request.default_graphs or request.named_graphs):
        prologue = _write_pragmas(body, hidden_graphs, base, prefixes) + prologue
    return prologue + body


def _resolve(name: str, base: str, prefixes: dict[str, str]) -> str:
    rows = ox.Store().query(f"SELECT ({name} AS ?iri) {{}}", base_iri=base, prefixes=prefixes)
    assert isinstance(rows, ox.QuerySolutions)
    return next(rows)[0].value


def _write_pragmas(body: str, hidden_graphs: Sequence[str], base: str, prefixes: dict[str, str]) -> str:
    """Virtuoso's, which keep its own graphs out of the dataset.

    Beside any of them it finds nothing in `GRAPH <iri>`, unless that graph is listed; and then `GRAPH ?g` finds only
    the listed ones. So a query with both forms must go without.
    """
    words = [word[0] for word in find_words(body)]
    if "FROM" in map(str.upper, words):
        return ""
    graphs = [name for keyword, name in pairwise(words) if keyword.upper() == "GRAPH"]
    named = [name for name in graphs if not name.startswith(("?", "$"))]
    if named and named != graphs:
        return ""
    pragmas = [("default-graph-exclude", iri) for iri in hidden_graphs]
    if named:
        pragmas += (("named-graph-uri", _resolve(name, base, prefixes)) for name in named)
    else:
        pragmas += (("named-graph-exclude", iri) for iri in hidden_graphs)
    return "".join(f"DEFINE input:{pragma} <{iri}> " for pragma, iri in dict.fromkeys(pragmas))
