"""Building a supplement: a delivery of only what is new or changed since the stored revision."""

from collections.abc import Sequence

from .. import mappings
from ..ingest import Entry
from ..model import Finding, Package
from ..model.findings import violation
from ..model.text import nfc
from ..store import Revision, Store
from .importing import read_source
from .recording import last_content


def supplement(
    store: Store, whole: Package, history: list[Revision], changed: bool, entries: Sequence[Entry]
) -> tuple[bytes | None, list[Entry], list[Finding]]:
    """Its METS and files. An unchanged folder gives the last supplement again."""
    vocabulary, is_repeat = store.vocabulary, not changed and history[-1].message.endswith("supplement")
    stored = last_content(store, history[: -1 if is_repeat else None])
    if not (stored and whole.profile.delivery):
        message = "A supplement adds to a KB package that the store holds. Build the whole package first."
        return None, [], [violation("supplement-alone", message)]
    part = mappings.supplement_of(whole, stored, vocabulary)
    if not part.files():
        message = (
            "No file is new or changed since the stored revision. Deliver other changes with --status replacement."
        )
        return None, [], [violation("supplement-empty", message)]
    mets = mappings.mets_document(part, vocabulary)
    # The receiver must arrive at the package that we store, so their merge is tried here.
    received = mappings.merged(stored, read_source(mets, whole.id, vocabulary)[0].package)
    if mappings.mets_document(received, vocabulary) != mappings.mets_document(whole, vocabulary):
        message = "A supplement cannot remove files or move pages. Deliver this with --status replacement."
        return None, [], [violation("supplement-insufficient", message)]
    names = part.files_by_name()
    return mets, [entry for entry in entries if nfc(entry.name) in names], []
