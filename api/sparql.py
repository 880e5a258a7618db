"""The query side of the SPARQL 1.1 Protocol."""

from functools import partial
from typing import Any
from urllib.parse import parse_qsl

from anyio import to_thread
from fastapi import APIRouter, HTTPException, Request, Response

from .. import workflows
from ..base.limits import MAX_QUERY_BYTES
from ..model import Graph, InputError, Literal, TooLargeError
from ..model.namespaces import RDF, RDFS, Namespace
from ..store.indexes.sparql import ResultDocument
from . import media, problems, schemas
from .addresses import absolute
from .context import read_body, service_of
from .responses import document, rdf_document

router = APIRouter(prefix="/sparql", tags=["sparql"])

Parameters = list[tuple[str, str]]

_SD = Namespace("http://www.w3.org/ns/sparql-service-description#")
_FORMATS = (
    "Turtle N-Triples JSON-LD RDF_XML SPARQL_Results_JSON SPARQL_Results_XML SPARQL_Results_CSV SPARQL_Results_TSV"
)
_OFFERS = {**media.RESULTS, **media.RDF, "jsonld": ("application/ld+json", "application/json")}
_FORM, _DIRECT = "application/x-www-form-urlencoded", "application/sparql-query"
_READ_ONLY = "SPARQL is read-only here. A writer sends an update to /update."

_EXAMPLE = "SELECT ?package ?title { ?package a mg:Package ; rdfs:label ?title } LIMIT 10"
_GRAPHS: dict[str, Any] = {"type": "array", "items": {"type": "string"}}
_FIELDS: dict[str, Any] = {
    "query": {"type": "string", "examples": [_EXAMPLE]},
    "default-graph-uri": _GRAPHS,
    "named-graph-uri": _GRAPHS,
}
_RESPONSES = {200: {"content": media.documented(_OFFERS)}, **problems.documented(406, 413, 415, 422, 503)}


@router.get(
    "",
    response_class=Response,
    responses=_RESPONSES,
    openapi_extra={"parameters": [{"name": name, "in": "query", "schema": kind} for name, kind in _FIELDS.items()]},
)
async def query_by_get(request: Request) -> Response:
    """Query every current package and vocabulary. Without a query, the service's description."""
    parameters = parse_parameters(request.scope["query_string"])
    if not any(name in ("query", "update") for name, _ in parameters):
        return rdf_document(request, _description(request), media.choose(request, media.RDF))
    return await _respond(request, parameters)


@router.post(
    "",
    response_class=Response,
    responses=_RESPONSES,
    openapi_extra={
        "requestBody": {
            "required": True,
            "content": {
                _DIRECT: {"schema": {"type": "string"}},
                _FORM: {"schema": {"type": "object", "required": ["query"], "properties": _FIELDS}},
            },
        }
    },
)
async def query_by_post(request: Request) -> Response:
    """The same, with the query as the body or in a form."""
    return await _respond(request, await read_posted(request))


async def read_posted(request: Request) -> Parameters:
    if media.content_type(request) == "application/sparql-update":
        raise InputError(_READ_ONLY)
    kind = media.sent_format(request, {"form": (_FORM,), "direct": (_DIRECT,)})
    body = await read_body(request, MAX_QUERY_BYTES)
    sent = parse_parameters(body) if kind == "form" else [("query", _text(body))]
    return [*parse_parameters(request.scope["query_string"]), *sent]


@router.get("/examples")
def list_examples() -> list[schemas.Example]:
    """Queries to start from."""
    return [schemas.Example(name=e.name, title=e.title, query=e.text) for e in workflows.examples().values()]


def _text(data: bytes) -> str:
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise InputError("The query is not UTF-8.") from None


def parse_parameters(data: bytes) -> Parameters:
    pairs = parse_qsl(data.decode("latin-1"), keep_blank_values=True, encoding="latin-1")
    return [(name, _text(value.encode("latin-1"))) for name, value in pairs]


async def answer_query(request: Request, parameters: Parameters, formats: list[str]) -> ResultDocument:
    def values(wanted: str) -> list[str]:
        return [value for name, value in parameters if name == wanted]

    if values("update"):
        raise InputError(_READ_ONLY)
    if len(values("query")) != 1:
        raise InputError("Send exactly one query.")
    service = service_of(request)
    ask = partial(
        workflows.query_document,
        service.store,
        values("query")[0],
        *formats,
        default_graphs=list(filter(None, values("default-graph-uri"))),
        named_graphs=list(filter(None, values("named-graph-uri"))),
        limits=service.query_limits,
    )
    try:
        return await to_thread.run_sync(ask, limiter=service.query_slots)
    except TooLargeError as error:  # 413 would blame the request's own size
        raise HTTPException(422, str(error)) from error


async def _respond(request: Request, parameters: Parameters) -> Response:
    format, data = await answer_query(request, parameters, media.acceptable(request, _OFFERS))
    return await to_thread.run_sync(document, request, data, _OFFERS[format][0])


def _description(request: Request) -> Graph:
    graph = Graph()
    address = absolute("sparql")
    limits = service_of(request).query_limits
    note = f"Read-only, without SERVICE. A query may take {limits.seconds} s and give {limits.result_bytes} bytes."
    properties = {
        RDF.type: _SD.Service,
        RDFS.comment: Literal(note),
        _SD.endpoint: address,
        _SD.supportedLanguage: _SD.SPARQL11Query,
        _SD.feature: _SD.UnionDefaultGraph,
        _SD.resultFormat: [f"http://www.w3.org/ns/formats/{name}" for name in _FORMATS.split()],
    }
    graph.describe(address, properties)
    return graph
