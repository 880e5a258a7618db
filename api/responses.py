"""Answering with a document: its ETag, compression and file name. And reading ETags back."""

import gzip
import hashlib
import json
import re
from typing import Any
from urllib.parse import quote

from fastapi import Request, Response

from ..model import ConflictError, Graph
from ..model.rdf import write_rdf
from ..store import Revision
from . import media, problems
from .media import RDF

_WORTH_COMPRESSING = 500  # bytes


def _takes_gzip(request: Request) -> bool:
    codings = request.headers.get("accept-encoding", "").lower().replace(" ", "").split(",")
    return any(re.fullmatch(r"gzip(;q=(1|0\.0*[1-9]).*)?", coding) for coding in codings)


def _tags(request: Request, header: str) -> list[str]:
    """Of all the header's lines (RFC 9110, 5.3)."""
    return [tag.strip() for line in request.headers.getlist(header) for tag in line.split(",") if tag.strip()]


def state_of(revision: Revision | str | None) -> str:
    """What every ETag of a revision or a scheme's state begins with, so that any of them will do in `If-Match`."""
    if isinstance(revision, str):
        return f"{revision}."
    return f"{revision.number}.{(revision.digest or '')[:12]}." if revision else ""


def document(
    request: Request,
    data: bytes,
    media_type: str,
    *,
    revision: Revision | str | None = None,
    name: str | None = None,
    status: int = 200,
    is_compressible: bool = True,
) -> Response:
    compress = is_compressible and len(data) >= _WORTH_COMPRESSING and _takes_gzip(request)
    coding = ".gzip" if compress else ""
    tag = f'"{state_of(revision)}{hashlib.sha256(data).hexdigest()[:20]}{coding}"'
    headers = {"ETag": tag, "Vary": "Accept, Accept-Encoding", "Cache-Control": "no-cache"}
    if request.method == "GET" and {tag, f"W/{tag}", "*"} & set(_tags(request, "if-none-match")):
        return Response(status_code=304, headers=headers)
    if name:
        plain = re.sub(r"[^A-Za-z0-9._-]", "_", name)
        whole = f"; filename*=UTF-8''{quote(name, safe='')}" if plain != name else ""
        headers["Content-Disposition"] = f'attachment; filename="{plain}"{whole}'
    if compress:
        data, headers["Content-Encoding"] = gzip.compress(data, compresslevel=3, mtime=0), "gzip"
    return Response(data, status, headers, media_type)


def json_document(
    request: Request, content: object, revision: Revision | str | None = None, status: int = 200
) -> Response:
    data = json.dumps(content, ensure_ascii=False).encode(errors="backslashreplace")
    return document(request, data, "application/json", revision=revision, status=status)


def rdf_document(request: Request, graph: Graph, syntax: str, revision: Revision | str | None = None) -> Response:
    return document(request, write_rdf(graph, syntax), RDF[syntax][0], revision=revision)


def expected_revision(request: Request, history: list[Revision]) -> int | None:
    """The revision that the request's preconditions tie a write to: 0 for none, `None` for any."""
    current = history[-1] if history and not history[-1].withdrawn else None
    if not is_conditional(request, current):
        return None
    return current.number if current else 0


def is_conditional(request: Request, current: Revision | str | None) -> bool:
    """Whether the write has a precondition. Raises if it is already false."""

    def is_current(tag: str) -> bool:
        return bool(current) and (tag == "*" or tag.startswith(f'"{state_of(current)}'))

    wanted, unwanted = _tags(request, "if-match"), _tags(request, "if-none-match")
    if wanted and not any(map(is_current, wanted)):
        raise ConflictError("This has changed since the ETag in If-Match was given out. Fetch it again.")
    if current and "*" in unwanted:
        raise ConflictError("This is already here, and If-None-Match: * asks that it be new.")
    if any(is_current(tag.removeprefix("W/")) for tag in unwanted):  # here a weak tag counts too (RFC 9110, 13.1.2)
        raise ConflictError("This still has the ETag in If-None-Match.")
    return bool(wanted or unwanted)


def answers(offers: media.Offers, json_schema: str | None = None) -> dict[int | str, dict[str, Any]]:
    """The OpenAPI responses of a route that gives a document."""
    success = {"content": media.documented(offers, json_schema=json_schema)}
    return {200: success, 304: {"description": "The ETag is current"}, **problems.documented(404, 406, 410)}
