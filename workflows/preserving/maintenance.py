"""Keeping a store safe: backup, restore, verification, and rebuilding its index."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from ...base.findings import Remedy, violation
from ...model import Finding, InputError, Place, Report, StoreError
from ...store import Store
from ...store.backup import is_backup, restore_backup, write_backup
from ..storing.overwriting import check_output


@dataclass(frozen=True)
class Verification:
    changes: int  # revisions and events that were read
    report: Report

    def as_json(self) -> dict[str, Any]:
        return {**self.report.as_json(), "changes": self.changes}


def backup(store: Store, path: str | PathLike[str]) -> int:
    """The store as it is at one moment; others may go on writing. Returns the number of changes saved."""
    store.require()
    if (path := Path(path)).is_dir() or path.resolve().is_relative_to(store.folder.resolve()):
        raise InputError(f"A backup is a file outside the store, such as backup.zip. Found {path}.")
    check_output(store, path, is_text=False)
    if path.is_file() and path.stat().st_size and not is_backup(path):
        raise InputError(f"{path} is there, and is not a backup, so it is not overwritten. Name another file.")
    try:
        return write_backup(store.ledger, path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error


def restore(store: Store, path: str | PathLike[str]) -> int:
    """Into a new or empty store, of either kind. Returns the number of changes."""
    return restore_backup(store.ledger, Path(path), store.init)


def reindex(store: Store, *, progress: Callable[[int, int], None] | None = None) -> int:
    """Build the SPARQL index anew from the ledger. Returns the sequence number that it has reached."""
    return store.index.catch_up(anew=True, progress=progress)


def verify(store: Store) -> Verification:
    """Every revision against its digest, and the list of packages and the index against the revisions."""
    store.require()
    findings = [violation("ledger-damaged", f"{fault}. Restore a backup.") for fault in store.ledger.faults()]
    return Verification(store.ledger.sequence(), Report(findings or _about_index(store)))


def _about_index(store: Store) -> Iterator[Finding]:
    remedy = Remedy("reindex", "`metsgraph reindex` mends that.")
    try:
        for iri in store.index.differing():
            yield violation(
                "index-differs", "The index does not say what the ledger does.", Place(node=iri), remedy=remedy
            )
    except (StoreError, OSError, RuntimeError) as error:
        yield violation("index-differs", f"The index cannot be read: {str(error).rstrip('.')}.", remedy=remedy)
