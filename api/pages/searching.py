"""One search for titles and text."""

from fastapi import Request, Response

from ...store import Selection
from ...store.text.terms import strip_syntax
from ...workflows import views
from ..context import TheStore
from ..searching import TheQuestion
from .rendering import render
from .routing import PageNumber, page_router

router = page_router()

_HITS, _TITLES = 20, 5
_MOST_YEARS = 400


@router.get("/search")
def search_page(request: Request, store: TheStore, question: TheQuestion, page: PageNumber = 1) -> Response:
    result = question.ask(request, (page - 1) * _HITS, _HITS)
    last = max(1, -(-result.total // _HITS))
    if page > last:
        page = last
        result = question.ask(request, (page - 1) * _HITS, _HITS)
    title_words = strip_syntax(question.words)
    selection = Selection(title_words, question.profile, question.newspaper, question.since, question.until)
    has_titles = bool(title_words) and page == 1 and not question.package
    return render(
        request,
        "search",
        question=question,
        result=result,
        found=views.Slice(result.hits, page, last, (page - 1) * _HITS, result.total),
        years=_fill_years(result.years),
        title_words=title_words,
        titles=store.holdings.ordered(selection, "title", 0, _TITLES) if has_titles else [],
        title_count=store.holdings.count(selection) if has_titles else 0,
        inside=store.holdings.get(question.package) if question.package else None,
        profiles=store.holdings.tallies("profile"),
        newspapers=store.holdings.tallies("newspaper"),
    )


def _fill_years(counts: dict[str, int]) -> dict[str, int]:
    """With the years between that have no hit, so that the bars stand on a true scale."""
    years = [int(year) for year in counts if len(year) == 4 and year.isascii() and year.isdecimal()]
    if not years:
        return {}
    shown = range(min(years), max(years) + 1) if max(years) - min(years) < _MOST_YEARS else years
    return {f"{year:04}": counts.get(f"{year:04}", 0) for year in shown}
