"""Browsing and searching the vocabularies."""

from fastapi import Request, Response

from ... import workflows
from ...store import Selection
from ...workflows import views
from ..context import TheStore
from .rendering import render
from .routing import PageNumber, page_router

router = page_router("/vocab")

_NEIGHBOURS = 40  # terms on each side of the one shown


@router.get("")
def schemes(request: Request, store: TheStore, q: str = "", language: str = "en", page: PageNumber = 1) -> Response:
    found = views.sliced(workflows.list_terms(store, search=q, language=language), page, 100) if q.strip() else None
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
) -> Response:
    about = views.scheme_view(store, scheme, language)
    if q.strip():
        twigs = [(0, concept) for concept in workflows.list_terms(store, scheme, search=q, language=language)]
    else:
        twigs = views.hierarchy(store, scheme, language)
    return render(
        request,
        "scheme",
        about=about,
        twigs=views.sliced(twigs, page, 500),
        history=workflows.scheme_history(store, scheme),
        language=language,
        saved=saved,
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
) -> Response:
    found = views.term_view(store, scheme, term, language)
    twigs = views.hierarchy(store, scheme, language)
    place = next((index for index, twig in enumerate(twigs) if twig.concept.iri == found.concept.iri), 0)
    return render(
        request,
        "term",
        about=views.scheme_view(store, scheme, language),
        term=found,
        twigs=twigs[max(0, place - _NEIGHBOURS) : place + _NEIGHBOURS],
        users=views.listing(store, Selection(term=found.stored_iri), number=page, size=20),
        language=language,
        saved=saved,
    )
