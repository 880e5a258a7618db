"""What every IIIF answer has in common."""

import json
from typing import Any

from fastapi import Request, Response

from .. import problems
from ..access import cache_headers
from ..responses import document

JSON_LD = "application/ld+json"


def answer(request: Request, data: bytes, media_type: str) -> Response:
    response = document(request, data, media_type, is_compressible=not media_type.startswith("image/"))
    headers = cache_headers(request)
    response.headers["Cache-Control"] = headers["Cache-Control"]
    response.headers["Vary"] = f"{headers['Vary']}, Accept-Encoding"
    response.headers["Access-Control-Allow-Origin"] = "*"  # also unasked, so that a cached answer suits any viewer
    return response


def answer_json(request: Request, content: dict[str, Any]) -> Response:
    """JSON-LD, unless the client asks for plain JSON or is a browser, which would only offer to save it."""
    accepted = request.headers.get("accept", "")
    is_plain = JSON_LD not in accepted and ("application/json" in accepted or "text/html" in accepted)
    media_type = "application/json" if is_plain else f'{JSON_LD};profile="{content["@context"]}"'
    return answer(request, json.dumps(content, ensure_ascii=False).encode(errors="backslashreplace"), media_type)


def documented(*media_types: str) -> dict[str, Any]:
    """A route's options for OpenAPI."""
    content: dict[str, Any] = {media_type: {} for media_type in media_types or (JSON_LD, "application/json")}
    responses = {200: {"content": content}, 304: {"description": "The ETag is current"}}
    return {"response_class": Response, "responses": {**responses, **problems.documented(404, 410, 503)}}
