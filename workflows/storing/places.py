"""What a write means for the list of a package's copies."""

from pathlib import Path

from ...ingest import holds_files
from ...model import Package
from ...model.comparison import FileChanges
from ...store import Store


def places_left(store: Store, stored: Package | None, location: str, changes: FileChanges) -> tuple[str, ...]:
    """When the whole package comes to a new place, the main copy stays one only if it still has the same files."""
    main = next(iter(store.copies.of(stored.id)), None) if stored else None
    if not (stored and main) or main.location == location:
        return ()
    return (main.location,) if changes.any or not holds_files(Path(main.location), stored) else ()
