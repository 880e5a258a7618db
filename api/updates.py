"""The update side of the SPARQL 1.1 Protocol."""

from functools import partial
from typing import Any

from anyio import to_thread
from fastapi import APIRouter, HTTPException, Request, Response
from pydantic import BaseModel

from .. import workflows
from ..base.limits import MAX_QUERY_BYTES
from ..model import InputError, RefusedError, TooLargeError
from . import media, problems, schemas
from .context import Writer, read_body, service_of
from .responses import json_document
from .sparql import parse_parameters

router = APIRouter(tags=["sparql"])

_FORM, _DIRECT = "application/x-www-form-urlencoded", "application/sparql-update"
_EXAMPLE = 'DELETE { ?copy bf:physicalLocation "Annex" } INSERT { ?copy bf:physicalLocation "Depot" } WHERE { ?copy bf:physicalLocation "Annex" }'  # noqa: E501
_GRAPHS: dict[str, Any] = {"type": "array", "items": {"type": "string"}}
_OPTIONS: dict[str, Any] = {
    "message": {"type": "string", "description": "Why; kept in each package's history."},
    "dry_run": {"type": "boolean", "description": "Check everything, and store nothing."},
    "strict": {"type": "boolean", "description": "Let warnings fail too."},
    "using-graph-uri": _GRAPHS,
    "using-named-graph-uri": _GRAPHS,
}
_FIELDS = {"update": {"type": "string", "examples": [_EXAMPLE]}, **_OPTIONS}
_FLAGS = {
    "": True,
    "true": True,
    "1": True,
    "yes": True,
    "on": True,
    "false": False,
    "0": False,
    "no": False,
    "off": False,
}


class PropertyChange(BaseModel):
    node: str
    property: str
    removed: list[str]
    added: list[str]


class Corrected(schemas.Report):
    id: str
    revision: int | None
    changed: bool
    changes: list[PropertyChange]  # only for the first few packages
    facts: schemas.FactChanges | None


class Updated(schemas.Report):
    changed: int
    stored: bool
    packages: list[Corrected]


@router.post(
    "/update",
    responses={200: {"model": Updated}, **problems.documented(403, 409, 413, 415, 422, 503)},
    openapi_extra={
        "parameters": [{"name": name, "in": "query", "schema": kind} for name, kind in _OPTIONS.items()],
        "requestBody": {
            "required": True,
            "content": {
                _DIRECT: {"schema": {"type": "string"}},
                _FORM: {"schema": {"type": "object", "required": ["update"], "properties": _FIELDS}},
            },
        },
    },
)
async def update_packages(request: Request, author: Writer) -> Response:
    """Correct packages by SPARQL Update. Each that changes gets one revision; if any fails, none is stored."""
    parameters = await _read_parameters(request)
    if len(parameters.get("update", ())) != 1:
        raise InputError("Send exactly one update. A query goes to /sparql.")
    service = service_of(request)
    run = partial(
        workflows.update,
        service.store,
        parameters["update"][0],
        message=parameters.get("message", [""])[0],
        default_graphs=list(filter(None, parameters.get("using-graph-uri", ()))),
        named_graphs=list(filter(None, parameters.get("using-named-graph-uri", ()))),
        limits=service.query_limits,
        strict=_flag(parameters, "strict"),
        dry_run=_flag(parameters, "dry_run") or _flag(parameters, "dry-run"),
        author=author,
    )
    try:
        result = await to_thread.run_sync(run, limiter=service.query_slots)
    except TooLargeError as error:  # 413 would blame the request's own size
        raise HTTPException(422, str(error)) from error
    if not result.report.conforms:
        raise RefusedError(result.report)
    return json_document(request, result.as_json())


async def _read_parameters(request: Request) -> dict[str, list[str]]:
    kind = media.sent_format(request, {"form": (_FORM,), "direct": (_DIRECT,)})
    body = await read_body(request, MAX_QUERY_BYTES)
    try:
        sent = parse_parameters(body) if kind == "form" else [("update", body.decode("utf-8-sig"))]
    except UnicodeDecodeError:
        raise InputError("The update is not UTF-8.") from None
    parameters: dict[str, list[str]] = {}
    for name, value in (*parse_parameters(request.scope["query_string"]), *sent):
        parameters.setdefault(name, []).append(value)
    return parameters


def _flag(parameters: dict[str, list[str]], name: str) -> bool:
    stated = parameters.get(name, ["false"])[0].lower()
    if stated not in _FLAGS:
        raise InputError(f"{name} is true or false. Found '{stated[:40]}'.")
    return _FLAGS[stated]
