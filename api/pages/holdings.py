"""The home page, and the list of packages with a newspaper's calendar."""

from typing import Literal

from fastapi import Request, Response

from ...store import Selection
from ...store.lists.holdings import Order
from ...workflows import views
from ..context import TheStore
from ..packages import Day
from .rendering import render
from .routing import PageNumber, page_router

router = page_router()


@router.get("/")
def home(request: Request, store: TheStore) -> Response:
    return render(request, "home", glance=views.glance(store))


@router.get("/packages")
def package_list(
    request: Request,
    store: TheStore,
    q: str = "",
    profile: str = "",
    newspaper: str = "",
    since: Day = None,
    until: Day = None,
    warnings: Literal["", "true", "false"] = "",
    audit: str = "",
    order: Order | None = None,
    page: PageNumber = 1,
) -> Response:
    selection = Selection(q, profile, newspaper, since, until, warnings == "true" if warnings else None, audit)
    order = order or ("date" if newspaper else "title")
    return render(
        request,
        "packages",
        found=views.listing(store, selection, order, page),
        order=order,
        is_filtered=bool(selection.conditions()),
        profiles=store.holdings.tallies("profile"),
        newspapers=store.holdings.tallies("newspaper"),
        calendar=views.calendar_of(store, newspaper, (since or until or "")[:4]) if newspaper else None,
    )
