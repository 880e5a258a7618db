"""Deliveries have an order: one that is older than what the store holds must not roll the package back."""

from datetime import UTC, datetime

from ...base.findings import violation
from ...base.times import parse_time
from ...model import Finding, Package
from ...model.namespaces import DCT
from ...store import Revision, Store
from .own_mets import stated_status


def out_of_order(
    store: Store, history: list[Revision], stored: Package, delivered: Package, mets: bytes
) -> Finding | None:
    """Only where a supplement or a replacement is involved. Other documents are not deliveries in a series."""
    sources = [(revision, store.ledger.source(revision)) for revision in history]
    if not (stated_status(mets) or any(stated_status(source) for _, source in sources)):
        return None
    made, newest = _creation_time(delivered), _creation_time(stored)
    if again := next((revision for revision, source in sources if source == mets), None):
        what = f"This delivery is already in the store, as revision {again.number} of {len(history)}"
    elif made and newest and made < newest:
        what = f"This delivery is from {made.isoformat()}, and the store holds a later one, from {newest.isoformat()}"
    else:
        return None
    cure = "If that is meant, add --revise, and then import any later deliveries again in the same way."
    return violation("delivery-outdated", f"{what}. Taking it would roll {stored.id} back. {cure}")


def _creation_time(package: Package) -> datetime | None:
    moment = parse_time(package.graph.text(package.iri, DCT.created))
    if moment and not moment.tzinfo:
        return moment.replace(tzinfo=UTC)
    return moment
