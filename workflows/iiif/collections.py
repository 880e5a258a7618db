"""The store, and each newspaper by year, as IIIF Presentation 3.0 collections."""

from functools import lru_cache

from ...model import NotFoundError
from ...store import Holding, Selection, Store
from ..views.previewing import is_image
from .values import CONTEXT, UNDATED, Address, Json, drop_empty, find_year, label, nav_date

_PART = 1000  # packages in one answer


def build_store_collection(store: Store, address: Address, part: int | None = None) -> Json:
    """The newspapers, and then the other packages. Many of those are divided into parts."""
    others = [holding for holding in store.holdings.ordered(Selection(), "title", 0, 2**62) if not holding.newspaper]
    parts = [others[start : start + _PART] for start in range(0, len(others), _PART)]
    if part is not None:
        if not 1 <= part <= len(parts):
            raise NotFoundError(f"The collection has no part {part}.")
        return _fill(_refer_to_part(address, part, parts[part - 1]), _list_manifests(store, parts[part - 1], address))
    titles = sorted(tally.name for tally in store.holdings.tallies("newspaper"))
    items = [_refer(address, title, newspaper=title) for title in titles]
    if len(parts) > 1:
        items += [_refer_to_part(address, number, holdings) for number, holdings in enumerate(parts, 1)]
    else:
        items += _list_manifests(store, others, address)
    return _fill(_refer(address, "All packages"), items)


def build_newspaper_collection(store: Store, address: Address, newspaper: str, year: str | None = None) -> Json:
    """Its years, or the issues of one."""
    dated = year if year != UNDATED else None
    issues = store.holdings.ordered(Selection(newspaper=newspaper, since=dated, until=dated), "date", 0, 2**62)
    issues = [issue for issue in issues if year in (None, find_year(issue.date))]
    if not issues:
        raise NotFoundError(f"The store has no issue of '{newspaper}'{f' from {year}' if year else ''}.")
    if year:
        whole = _refer(address, f"{newspaper}, {year}", newspaper=newspaper, year=year)
        return _fill(whole, _list_manifests(store, issues, address))
    years = sorted({find_year(issue.date) for issue in issues})
    items = [_refer(address, f"{newspaper}, {each}", newspaper=newspaper, year=each) for each in years]
    return _fill(_refer(address, newspaper, newspaper=newspaper), items)


def _refer(address: Address, title: str, **query: object) -> Json:
    return {"id": address("iiif", "collection", **query), "type": "Collection", "label": label(title)}


def _refer_to_part(address: Address, number: int, holdings: list[Holding]) -> Json:
    first, last = ((holding.label or holding.id)[:40] for holding in (holdings[0], holdings[-1]))
    return _refer(address, f"{first} to {last}", part=number)


def _fill(collection: Json, items: list[Json]) -> Json:
    return {"@context": CONTEXT, **collection, "items": items}


def _list_manifests(store: Store, holdings: list[Holding], address: Address) -> list[Json]:
    return [
        drop_empty(
            {
                "id": address("packages", holding.id, "manifest"),
                "type": "Manifest",
                "label": label(holding.label or holding.id),
                "navDate": nav_date(holding.date),
            }
        )
        for holding in holdings
        if holding.pages or _has_images(store, holding.id, holding.revision)
    ]


@lru_cache(maxsize=65536)
def _has_images(store: Store, package_id: str, revision: int) -> bool:
    package = store.package(store.revision(package_id, revision))
    return any(is_image(package, file) for file in package.files())
