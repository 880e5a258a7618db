"""Answering with a document: its ETag, compression and file name. And reading ETags back."""

import gzip
import hashlib
import json
import re
from urllib.parse import quote

from fastapi import Request, Response

from ..model import ConflictError, Graph
from ..model.rdf import write_rdf
from ..store import Revision
from .media import RDF

_WORTH_COMPRESSING = 500  # bytes


def _takes_gzip(request: Request) -> bool:
    codings = request.headers.get("accept-encoding", "").lower().replace(" ", "").split(",")
    return any(re.fullmatch(r"gzip(;q=(1|0\.0*[1-9]).*)?", coding) for coding in codings)


def _tags(request: Request, header: str) -> list[str]:
    return [tag.strip() for tag in request.headers.get(header, "").split(",") if tag.strip()]


def state_of(revision: Revision | None) -> str:
    """What every ETag of a revision begins with, so that any of them will do in `If-Match`."""
    return f"{revision.number}.{(revision.digest or '')[:12]}." if revision else ""


def document(
    request: Request,
    data: bytes,
    media_type: str,
    *,
    revision: Revision | None = None,
    name: str | None = None,
    status: int = 200,
) -> Response:
    compress = len(data) >= _WORTH_COMPRESSING and _takes_gzip(request)
    tag = f'"{state_of(revision)}{hashlib.sha256(data).hexdigest()[:20]}{".gzip" * compress}"'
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


def json_document(request: Request, content: object, revision: Revision | None = None, status: int = 200) -> Response:
    data = json.dumps(content, ensure_ascii=False).encode(errors="backslashreplace")
    return document(request, data, "application/json", revision=revision, status=status)


def rdf_document(request: Request, graph: Graph, syntax: str, revision: Revision | None = None) -> Response:
    return document(request, write_rdf(graph, syntax), RDF[syntax][0], revision=revision)


def expected_revision(request: Request, history: list[Revision]) -> int | None:
    """The revision that the request's preconditions tie a write to: 0 for none, `None` for any."""
    current = history[-1] if history and not history[-1].withdrawn else None
    if tags := _tags(request, "if-match"):
        if current and any(tag == "*" or tag.startswith(f'"{state_of(current)}') for tag in tags):
            return current.number
        raise ConflictError("This has changed since the ETag in If-Match was given out. Fetch it again.")
    return 0 if "*" in _tags(request, "if-none-match") else None
