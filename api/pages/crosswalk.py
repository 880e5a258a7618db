"""The words that are still unknown, and a form to say what one means."""

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from ... import workflows
from ...model import InputError, NotFoundError
from ...workflows import views
from ...workflows.views.term_browsing import term_choices
from ..addresses import address
from ..context import TheStore, service_of
from .forms import Form, SignedInEditor
from .rendering import render
from .routing import PageNumber, page_router
from .wording import word_for_page

router = page_router()


@router.get("/vocab/unmapped")
def unmapped_page(
    request: Request, store: TheStore, scheme: str = "", page: PageNumber = 1, mapped: str = ""
) -> Response:
    words = workflows.unmapped_words(store, scheme or None, limits=service_of(request).query_limits)
    return render(request, "unmapped", words=views.sliced(words, page, 200), mapped=mapped)


@router.get("/edit/word/{scheme}")
def word_form(request: Request, store: TheStore, _: SignedInEditor, scheme: str, word: str, term: str = "") -> Response:
    return _show_form(request, store, scheme, word, term)


@router.post("/edit/word/{scheme}")
def submit_word(request: Request, store: TheStore, author: SignedInEditor, form: Form, scheme: str) -> Response:
    word, term = form.text("word"), form.text("term")
    try:
        result = workflows.map_word(store, scheme, word, term, options=workflows.EditOptions(author=author))
    except (InputError, NotFoundError) as error:
        return _show_form(request, store, scheme, word, term, word_for_page(error))
    if not result.report.conforms:
        return _show_form(request, store, scheme, word, term, word_for_page(result.report.findings[0]))
    return RedirectResponse(address("vocab", "unmapped", mapped=word), 303)


def _show_form(
    request: Request, store: TheStore, scheme: str, word: str, term: str, error: str | None = None
) -> Response:
    about, terms = views.scheme_view(store, scheme), term_choices(store, scheme)
    return render(
        request, "map_word", 422 if error else 200, about=about, terms=terms, word=word, term=term, error=error
    )
