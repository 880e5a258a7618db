"""What a write means for the list of a package's copies."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from ...base.findings import Remedy, info
from ...ingest import holds_files
from ...model import Finding, Package
from ...model.comparison import FileChanges
from ...store import Store
from ...store.lists.outputs import Output, deliveries_among
from ...store.records import Placement
from .proposals import Proposal


def places_left(store: Store, stored: Package | None, location: str, changes: FileChanges) -> tuple[str, ...]:
    """When the whole package comes to a new place, the main copy stays one only if it still has the same files."""
    main = next(iter(store.copies.of(stored.id)), None) if stored else None
    if not (stored and main) or main.location == location:
        return ()
    return (main.location,) if changes.any or not holds_files(Path(main.location), stored) else ()


def place_import(proposal: Proposal, changes: FileChanges) -> Placement | None:
    past, location = proposal.past, proposal.location
    if location is None:
        return None
    is_part = proposal.status == "supplement" and proposal.package.profile.delivery is not None
    leaves = () if is_part else places_left(past.store, past.package, location, changes)
    return Placement(location, is_supplement=is_part, leaves=leaves)


def tell_places_left(stored: Package, places: Sequence[str]) -> Iterator[Finding]:
    for place in places:
        if holds_files(Path(place), stored):
            message = f"{place} holds an earlier revision, so it leaves the list that audits read."
            yield info(
                "copy-superseded", message, remedy=Remedy("--root", "To put it back, audit it once with --root.")
            )


def delivery_behind_trial(store: Store, stored: Package, outputs: Sequence[Output], since: int) -> tuple[str, ...]:
    """The folders that a supplement adds to, if a trial build has become the main copy since they were delivered."""
    deliveries, copies = deliveries_among(outputs), store.copies.of(stored.id)
    wholes = [output for output in deliveries if output.status != "supplement"]
    if not (wholes and copies) or deliveries[-1].revision < since:
        return ()
    whole, main = wholes[-1], copies[0].location
    if main == whole.folder or main not in (output.folder for output in outputs):
        return ()
    if not (whole.is_assembled and whole.folder and holds_files(Path(whole.folder), stored)):
        return ()
    parts = [output.folder for output in deliveries if output.revision > whole.revision and output.folder]
    return whole.folder, *dict.fromkeys(parts)
