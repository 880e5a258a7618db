"""OAI-PMH 2.0, by GET and by POST."""

from typing import Any
from urllib.parse import parse_qsl

from anyio import to_thread
from fastapi import APIRouter, Request, Response

from ..workflows.repository.harvesting import Harvesting
from . import problems
from .addresses import public_root
from .context import read_body, service_of
from .responses import document

router = APIRouter(tags=["harvesting"])

_LONGEST_BODY = 2**16  # bytes
_ARGUMENTS = {
    "verb": "Identify, ListMetadataFormats, ListSets, ListIdentifiers, ListRecords or GetRecord.",
    "metadataPrefix": "oai_dc, mods or mets.",
    "identifier": "Such as oai:example.org:ID.",
    "set": "A setSpec from ListSets.",
    "from": "A day, or a time in UTC.",
    "until": "Likewise.",
    "resumptionToken": "From the answer before.",
}
_PROPERTIES = {name: {"type": "string", "description": text} for name, text in _ARGUMENTS.items()}
_PARAMETERS = [{"name": name, "in": "query", "schema": schema} for name, schema in _PROPERTIES.items()]
_FORM = {"content": {"application/x-www-form-urlencoded": {"schema": {"type": "object", "properties": _PROPERTIES}}}}
_ANSWERS: dict[int | str, dict[str, Any]] = {
    200: {"description": "The answer, or one of the protocol's errors", "content": {"text/xml": {}}},
    **problems.documented(413, 415, 503),
}


@router.get("/oai", response_class=Response, responses=_ANSWERS, openapi_extra={"parameters": _PARAMETERS})
def harvest_by_get(request: Request) -> Response:
    """OAI-PMH 2.0."""
    return _answer(request, request.scope["query_string"])


@router.post("/oai", response_class=Response, responses=_ANSWERS, openapi_extra={"requestBody": _FORM})
async def harvest_by_post(request: Request) -> Response:
    """The same, with the arguments as a form."""
    body = await read_body(request, _LONGEST_BODY)
    return await to_thread.run_sync(_answer, request, request.scope["query_string"] + b"&" + body)


def _answer(request: Request, arguments: bytes) -> Response:
    harvesting = Harvesting(service_of(request).store, request.app.state.repository, public_root())
    parameters = parse_qsl(arguments.decode(errors="replace"), keep_blank_values=True)
    return document(request, harvesting.answer(parameters), "text/xml")
