"""Supplements whose folders the store was never told: those that were uploaded, or stored in format 1."""

from dataclasses import replace
from pathlib import Path

from ...model import Package
from ...model.profiles import METS_SUFFIX
from ...store import Copy, Store
from ...store.ledger import digest_of
from ..storing.own_mets import read_mets_file, stated_status
from .locating import Found


def revision_in(store: Store, package_id: str, folder: str | Path) -> int | None:
    """By the METS that lies there."""
    if not (mets := read_mets_file(Path(folder, package_id + METS_SUFFIX))):
        return None
    written = [output.revision for output in store.outputs.of(package_id) if output.mets == digest_of(mets)]
    history = store.ledger.history(package_id)
    return max(written or [each.number for each in history if store.ledger.source(each) == mets], default=None)


def unplaced_supplements(store: Store, package_id: str, copy: Copy) -> set[bytes]:
    """The METS of each that is later than the copy's delivery, and is in none of its folders."""
    delivered = revision_in(store, package_id, copy.location)
    if delivered is None:
        return set()
    placed = {output.mets for output in store.outputs.of(package_id)}
    sources = (store.ledger.source(revision) for revision in store.ledger.history(package_id)[delivered:])
    supplements = {mets for mets in sources if mets and stated_status(mets) == "supplement"}
    present = {read_mets_file(Path(folder, package_id + METS_SUFFIX)) for folder in copy.supplements}
    return {mets for mets in supplements - present if digest_of(mets) not in placed}


def add_unplaced(store: Store, package: Package, root: Path, found: Found | None, main: Copy | None) -> Found | None:
    """With those that lie under `root`. If it has nothing but supplements, they are added to the main copy."""
    if main and (not found or _is_supplement_alone(package, Path(found.copy.location))):
        return _with_those_under(store, package.id, root, Found(main)) or found
    return found and (_with_those_under(store, package.id, root, found) or found)


def _with_those_under(store: Store, package_id: str, root: Path, found: Found) -> Found | None:
    wanted = unplaced_supplements(store, package_id, found.copy)
    if not (wanted and root.is_dir()):
        return None
    folders: list[str] = []
    for parent in (root, *sorted(root.glob("*/"))):
        for folder in (parent, parent / package_id):
            if (mets := read_mets_file(folder / (package_id + METS_SUFFIX))) and mets in wanted:
                wanted.remove(mets)
                folders.append(str(folder.resolve()))
    if not folders:
        return None
    in_order = sorted({*found.copy.supplements, *folders}, key=lambda each: revision_in(store, package_id, each) or 0)
    return found._replace(copy=replace(found.copy, supplements=tuple(in_order)))


def _is_supplement_alone(package: Package, folder: Path) -> bool:
    """One that was unpacked over its delivery lies among files that it does not name."""
    mets = read_mets_file(folder / (package.id + METS_SUFFIX))
    if not mets or stated_status(mets) != "supplement":
        return False
    return all(name.encode() in mets for name in package.files_by_name() if (folder / name).exists())
