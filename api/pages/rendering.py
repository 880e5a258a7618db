"""Filling in a template. Everything that goes into one is escaped."""

import re
import secrets
from calendar import month_name
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import cast

from fastapi import Request, Response
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from ...base.times import parse_time
from ...model import PROFILES, StoreError
from ...model.namespaces import PREFIXES, compact
from ...workflows.views.viewing import capitalised, in_words
from ..addresses import absolute, address
from ..context import service_of, visitor
from ..middleware import POLICY
from .forms import FORM_COOKIE, form_token, set_cookie
from .links import Links
from .wording import word_for_page

_HEADERS = {
    "Content-Security-Policy": f"{POLICY}; font-src 'self'",
    "Cache-Control": "private, no-cache",
    "Vary": "Accept, Cookie",
}


def _size(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if size < 999.5:
            return f"{size:.{int(unit != 'bytes' and size < 9.95)}f} {unit}"
        size = min(size, 10**30) / 1000  # a graph may state any number
    return f"{size:,.1f} PB"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _when(text: str) -> str:
    """A time to the minute, in the zone that it was recorded in. A date stays as it is."""
    moment = parse_time(text) if len(text) > 10 else None
    return f"{moment:%Y-%m-%d %H:%M %Z}".strip() if moment else text


def _prose(text: str) -> Markup:
    """Messages put commands between backticks."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def _expand(name: str) -> str:
    prefix, _, rest = name.partition(":")
    return PREFIXES[prefix] + rest if prefix in PREFIXES else name


_templates = Environment(
    loader=FileSystemLoader(Path(__file__).parents[1] / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
cast("dict[str, object]", _templates.filters).update(
    size=_size,
    counted=_count,
    number="{:,}".format,
    when=_when,
    prose=_prose,
    worded=word_for_page,
    compact=compact,
    capitalised=capitalised,
)


def render(request: Request, template: str, status: int = 200, **context: object) -> Response:
    store = service_of(request).store
    signed_in = None
    with suppress(StoreError):  # the page that says so must still be shown
        signed_in = visitor(request)
    seed = request.cookies.get(FORM_COOKIE) or secrets.token_urlsafe(24)
    token = form_token(request, seed)
    vocabulary = cache(lambda: store.vocabulary)  # asking for it reads the ledger

    def profile_label(name: str) -> str:
        return vocabulary().label(PROFILES[name].iri) if name in PROFILES else name

    def property_label(name: str) -> str:
        return capitalised(in_words(_expand(name), vocabulary()))

    text = _templates.get_template(f"{template}.html").render(
        context,
        address=address,
        absolute=absolute,
        links=Links(request, store),
        parameters=request.query_params,
        path_parameters=request.path_params,
        is_get=request.method == "GET",
        visitor=signed_in,
        form_token=token,
        month_name=month_name,
        profile_label=profile_label,
        property_label=property_label,
    )
    response = Response(text.encode(errors="replace"), status, _HEADERS, "text/html")
    if token in text and FORM_COOKIE not in request.cookies:  # a page without a form sets no cookie
        set_cookie(request, response, FORM_COOKIE, seed)
    return response
