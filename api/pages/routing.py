"""Routes that exist only for a browser."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from fastapi.routing import APIRoute
from starlette.routing import Match
from starlette.types import Scope

from ..media import prefers_html

PageNumber = Annotated[int, Query(ge=1)]  # of a long list


class _PageRoute(APIRoute):
    def matches(self, scope: Scope) -> tuple[Match, Scope]:
        match, more = super().matches(scope)
        return (match, more) if match is Match.NONE or _wants_page(Request(scope)) else (Match.NONE, {})


def _wants_page(request: Request) -> bool:
    """A link with `?format=` asks for data, whoever follows it."""
    return "format" not in request.query_params and prefers_html(request)


def page_router(prefix: str = "") -> APIRouter:
    return APIRouter(prefix=prefix, route_class=_PageRoute, include_in_schema=False)
