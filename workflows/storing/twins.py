"""Finding the same scans under another id, as when an id has been corrected."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...base.findings import Remedy, some, warning
from ...model import Finding, Package, Place
from ...model.comparison import FileChanges, file_states
from ...model.namespaces import MG
from ...store import Store
from .proposals import Past, read_past

_CANDIDATES = 4


class Twin(NamedTuple):
    past: Past  # it may have been withdrawn
    package: Package
    common: int  # scans


def find_twins(store: Store, package_id: str, changes: FileChanges) -> Iterator[Twin]:
    if not any(file.is_scan for file in changes.new):
        return
    scans = [file for file in (*changes.new, *(pair.after for pair in changes.kept)) if file.is_scan]
    checksums = {checksum for file in scans for checksum in file.checksums.values()}
    candidates = [name for name in store.checksum_samples.packages_with(checksums) if name != package_id]
    for past in (read_past(store, name) for name in candidates[:_CANDIDATES]):
        theirs = [file for file in file_states(past.package) if file.is_scan] if past.package else []
        common = sum(not checksums.isdisjoint(file.checksums.values()) for file in theirs)
        if past.package and 2 * common > min(len(scans), len(theirs)):
            yield Twin(past, past.package, common)


def tell_twins(package: Package, twins: Sequence[Twin]) -> Iterator[Finding]:
    for past, other, common in twins:
        if past.is_withdrawn or other.profile is not package.profile:
            continue
        message = f"The store holds {common} of these scans under the id {other.id} too."
        facts = past.decisions.corrections.facts if past.decisions else ()
        if corrected := sorted({fact.revision for fact in facts}):
            message += f" What was corrected there (revision {some(map(str, corrected), 5)}) is not carried over."
        if other.graph.instances(MG.AddedRights):
            message += (
                " Of the rights that were added there, a new package gets only the prohibitions of dissemination."
            )
        remedy = Remedy("withdraw", f"If that id was a mistake, withdraw it: metsgraph withdraw {other.id}")
        yield warning("scans-elsewhere", message, Place(key="id"), remedy=remedy)
