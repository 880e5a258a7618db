"""Every error as `application/problem+json` (RFC 9457), or as a page for a browser."""

import json
import logging
from collections.abc import Callable, Mapping
from http import HTTPStatus
from typing import Any, NamedTuple

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import Match
from starlette.staticfiles import StaticFiles

from ..base.errors import OvertakenError, ReadOnlyError
from ..model import (
    ConflictError,
    InputError,
    LimitError,
    MetsgraphError,
    NotFoundError,
    RefusedError,
    Report,
    TooLargeError,
    WithdrawnError,
)
from ..store.indexes.results import FormatError
from .media import prefers_html

MEDIA_TYPE = "application/problem+json"

_STATUSES = {
    WithdrawnError: 410,
    NotFoundError: 404,
    FormatError: 406,
    TooLargeError: 413,
    InputError: 400,
    OvertakenError: 409,
    ConflictError: 412,
    LimitError: 503,
}
_MEANINGS = {
    400: "The request cannot be read",
    401: "A token is needed, or is not valid",
    403: "The token has another role",
    404: "There is no such thing",
    406: "No acceptable format",
    409: "Other writers kept getting in first",
    410: "The package is withdrawn",
    412: "The ETag in If-Match is stale, or that in If-None-Match is current",
    413: "Past the size limit",
    415: "The Content-Type is not one of those listed",
    422: "The data failed a check; see `findings`",
    503: "Stopped at the time or memory limit, or the store cannot be used",
}


class Problem(NamedTuple):
    status: int
    detail: str
    headers: Mapping[str, str] | None = None
    report: Report | None = None
    error: MetsgraphError | None = None  # for a page, which words its remedy in its own way


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {status: {"description": _MEANINGS[status], "content": content} for status in statuses}


def problem(status: int, detail: str, headers: Mapping[str, str] | None = None, **more: object) -> Response:
    body = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "detail": detail, **more}
    return Response(json.dumps(body), status, headers, MEDIA_TYPE)


def explain(error: Exception) -> Problem:
    if isinstance(error, HTTPException):
        return Problem(error.status_code, error.detail, error.headers)
    if isinstance(error, RequestValidationError):
        return Problem(400, " ".join(map(_about_parameter, error.errors())))
    if isinstance(error, RefusedError):
        return Problem(422, str(error), report=error.report)
    if isinstance(error, ClientDisconnect):
        return Problem(400, "The request was cut short.")
    if status := next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), None):
        return Problem(status, str(error), error=error if isinstance(error, MetsgraphError) else None)
    # The message may name the server's paths, so it goes to the log.
    logging.getLogger("metsgraph").error("%s", error)
    if isinstance(error, ReadOnlyError):
        return Problem(503, "This store can only be read.")
    if isinstance(error, MetsgraphError):
        return Problem(503, "The store cannot be used just now. The server's log says why.")
    return Problem(500, "The server met a fault of its own. Its log has the details.")


def _about_parameter(error: Mapping[str, Any]) -> str:
    is_day = error["type"] == "string_pattern_mismatch" and error["loc"][-1] in ("since", "until")
    return f"{error['loc'][-1]}: {'Give a year, month or day, such as 1876-02' if is_day else error['msg']}."


def _find_allowed_methods(app: FastAPI, request: Request) -> list[str]:
    """Starlette names those of the first route at the address, and there is one for each method."""

    def is_routed(method: str) -> bool:
        scope = {**request.scope, "method": method}
        return any(route.matches(scope)[0] is Match.FULL for route in app.routes)

    if isinstance(request.scope.get("endpoint"), StaticFiles):
        return ["GET", "HEAD"]
    methods = [method for method in ("GET", "POST", "PUT", "PATCH", "DELETE") if is_routed(method)]
    return ["GET", "HEAD", *methods[1:]] if "GET" in methods else methods


def install(app: FastAPI, as_page: Callable[[Request, Problem], Response]) -> None:
    def answer(request: Request, error: Exception) -> Response:
        found = explain(error)
        if found.status == 405:
            allowed = ", ".join(_find_allowed_methods(app, request))
            found = Problem(405, f"This address takes {allowed}.", {"Allow": allowed})
        if prefers_html(request):
            return as_page(request, found)
        return problem(found.status, found.detail, found.headers, **(found.report.as_json() if found.report else {}))

    for kind in (HTTPException, RequestValidationError, ClientDisconnect, MetsgraphError, Exception):
        app.add_exception_handler(kind, answer)
