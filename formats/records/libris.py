"""Libris's JSON-LD as a graph. Its context is never fetched, and need not be: every key is the name of a term."""

import re
from itertools import count
from typing import Any, cast
from urllib.parse import urljoin

from ...base.limits import MAX_RECORD_NESTING
from ...model import Graph, InputError, Literal, Term

_CONTEXT = re.compile(r"(https?://[\w.-]+\.kb\.se)?[\w./-]*")


def needs_no_context(document: Any) -> bool:
    """True of Libris's documents, and of expanded JSON-LD."""
    contexts = _as_list(document.get("@context")) if hasattr(document, "get") else []
    return all(isinstance(context, str) and _CONTEXT.fullmatch(context) for context in contexts)


def read_graph(document: object, base: str) -> Graph:
    """The same graph whether the answer is framed, or a flat `@graph` with the linked things after the record."""
    graph, blanks = Graph(), count()

    def terms(value: object, depth: int) -> list[Term]:
        if depth > MAX_RECORD_NESTING:
            raise RecursionError
        if isinstance(value, list):
            return [term for item in cast("list[object]", value) for term in terms(item, depth + 1)]
        if not isinstance(value, dict):
            return [] if value is None else [Literal(str(value))]
        properties = cast("dict[str, object]", value)
        if wrapper := next((key for key in ("@value", "@list", "@set") if key in properties), None):
            return terms(properties[wrapper], depth + 1)
        node = next((_resolve(str(iri), base) for iri in _as_list(properties.get("@id"))), f"_:#{next(blanks)}")
        graph.describe(node, {"@id": Literal(node)})  # before what it holds, so that the record comes first
        for key, inner in properties.items():
            if key not in ("@id", "@reverse"):  # the latter holds what points here, such as holdings
                graph.update([(node, "type" if key == "@type" else key, term) for term in terms(inner, depth + 1)])
        return [node]

    terms(document, 0)
    return graph


def _as_list(value: object) -> list[object]:
    if isinstance(value, list):
        return cast("list[object]", value)
    return [] if value is None else [value]


def _resolve(iri: str, base: str) -> str:
    try:
        return iri if ":" in iri else urljoin(base, iri)
    except ValueError:
        raise InputError(f"'{iri}' is not an address. Export the record again.") from None
