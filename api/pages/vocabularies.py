"""Browsing and searching the vocabularies."""

from fastapi import Request, Response

from ... import workflows
from ...store import Selection
from ...workflows import views
from ...workflows.views.term_browsing import neighbours, search_everywhere
from ..context import TheStore
from .rendering import render
from .routing import PageNumber, page_router

router = page_router("/vocab")


@router.get("")
def schemes(request: Request, store: TheStore, q: str = "", language: str = "en", page: PageNumber = 1) -> Response:
    found = search_everywhere(store, q, language, page) if q.strip() else None
    return render(
        request,
        "vocabularies",
        schemes=workflows.list_schemes(store, language),
        found=found,
        language=language,
        languages=views.languages(store),
    )


@router.get("/{scheme}")
def scheme_page(
    request: Request,
    store: TheStore,
    scheme: str,
    q: str = "",
    language: str = "en",
    page: PageNumber = 1,
    saved: int | None = None,
    revision: int | None = None,
) -> Response:
    return render(
        request,
        "scheme",
        about=views.scheme_view(store, scheme, language),
        twigs=views.hierarchy(store, scheme, language, q, page, revision),
        history=workflows.scheme_history(store, scheme),
        language=language,
        saved=saved,
        revision=revision,
    )


@router.get("/{scheme}/{term:path}")
def term_page(
    request: Request,
    store: TheStore,
    scheme: str,
    term: str,
    language: str = "en",
    page: PageNumber = 1,
    saved: int | None = None,
    revision: int | None = None,
) -> Response:
    found = views.term_view(store, scheme, term, language, revision)
    return render(
        request,
        "term",
        about=views.scheme_view(store, scheme, language),
        term=found,
        twigs=neighbours(store, scheme, found.stored_iri, language, revision),
        users=views.listing(store, Selection(term=found.stored_iri), number=page, size=20),
        language=language,
        saved=saved,
        revision=revision,
    )
