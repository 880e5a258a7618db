"""Media types, and choosing among them."""

from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import Any

from fastapi import HTTPException, Request

_mimeparse: Any = import_module("mimeparse")

# By format. The first is what we answer with; the others are understood too.
Offers = Mapping[str, tuple[str, ...]]

JSON: Offers = {"json": ("application/json",)}
RDF: Offers = {
    "turtle": ("text/turtle", "application/x-turtle", "application/turtle"),
    "ntriples": ("application/n-triples",),
    "jsonld": ("application/ld+json",),
    "rdfxml": ("application/rdf+xml",),
}
RESULTS: Offers = {
    "json": ("application/sparql-results+json", "application/json"),
    "xml": ("application/sparql-results+xml", "application/xml"),
    "csv": ("text/csv",),
    "tsv": ("text/tab-separated-values",),
}
# HTML comes last, so that a tie goes to the data.
_DATA_OR_PAGE: Offers = {**RESULTS, **RDF, "data": JSON["json"], "html": ("text/html",)}


def _score(types: tuple[str, ...], accepted: list[Any]) -> tuple[float, float]:
    """Quality, then how exactly the client named it. A wildcard reaches only the first of the types."""
    spelt_out = {f"{kind}/{subtype}" for kind, subtype, _ in accepted}
    reached = (name for name in types if name == types[0] or name in spelt_out)
    return max(_mimeparse.quality_and_fitness_parsed(name, accepted) for name in reached)


def _rank(request: Request, offers: Offers) -> list[str]:
    try:
        ranges = (part for part in request.headers.get("accept", "").lower().split(",") if part.strip())
        accepted = [_mimeparse.parse_media_range(part) for part in ranges] or [("*", "*", {"q": "1"})]
    except (ValueError, _mimeparse.MimeTypeParseException):
        raise HTTPException(400, "The Accept header is malformed.") from None
    scores = {name: _score(types, accepted) for name, types in offers.items()}
    return sorted((name for name in offers if scores[name][0]), key=lambda name: scores[name], reverse=True)


def acceptable(request: Request, offers: Offers) -> list[str]:
    """The formats that the client takes, best first. `?format=` stands in for `Accept` in a link."""
    ranked, asked = _rank(request, offers), request.query_params.get("format", "")
    return [asked, *ranked] if asked in offers else ranked


def choose(request: Request, offers: Offers) -> str:
    if ranked := acceptable(request, offers):
        return ranked[0]
    raise HTTPException(406, f"This can be had as {_list_types(offers.values())}.")


def prefers_html(request: Request) -> bool:
    """By `Accept` alone."""
    try:
        return _rank(request, _DATA_OR_PAGE)[:1] == ["html"]
    except HTTPException:
        return False


def content_type(request: Request) -> str:
    return request.headers.get("content-type", "").partition(";")[0].strip().lower()


def sent_format(request: Request, offers: Offers) -> str:
    if name := next((name for name, types in offers.items() if content_type(request) in types), None):
        return name
    raise HTTPException(
        415, f"Set Content-Type to one of {', '.join(name for types in offers.values() for name in types)}."
    )


def _list_types(types: Iterable[tuple[str, ...]]) -> str:
    return ", ".join(names[0] for names in types)


def documented(offers: Offers, example: str | None = None, json_schema: str | None = None) -> dict[str, Any]:
    """The `content` of an OpenAPI request or response. The example is of the first format."""
    content: dict[str, Any] = {
        types[0]: {"schema": {"type": ["object", "array"] if types[0].endswith("json") else "string"}}
        for types in offers.values()
    }
    if example:
        next(iter(content.values()))["example"] = example
    if json_schema:
        return {"application/json": {"schema": {"$ref": f"#/components/schemas/{json_schema}"}}, **content}
    return content
