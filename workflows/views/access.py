"""The one guard of a package's images and text. The current revision decides, also for the older ones."""

from functools import lru_cache

from ...mappings.access.periods import Access, Period, decide_access
from ...mappings.access.rules import may_state_rights, read_periods
from ...model import Graph, NotFoundError, Package
from ...store import Revision, Store

PREVIEW_SIDE = 1400  # pixels


def find_access(store: Store, package_id: str, *, has_token: bool = False, is_open: bool = False) -> Access:
    """Nothing of a package that is unknown or withdrawn."""
    try:
        revision = store.revision(package_id)
    except NotFoundError:
        return Access.NOTHING
    if has_token:
        return Access.FULL
    return decide_access(_read_stored_periods(store, revision), is_open=is_open)


@lru_cache(maxsize=65536)
def _read_stored_periods(store: Store, revision: Revision) -> tuple[Period, ...]:
    document = store.ledger.document(revision)
    return read_periods(Package(revision.id, Graph.stored(document))) if may_state_rights(document) else ()
