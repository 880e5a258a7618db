"""Where each package's files lie. A package may have several copies, each with its own last audit."""

import json
from collections.abc import Sequence
from dataclasses import replace

from ..databases.database import Database, Execute, marks
from ..records import Copy, Placement

_SELECT = "SELECT location, supplements, revision, audited, audit, faults FROM copies WHERE id = ? ORDER BY location"
_GRAVITY = ("success", "warning", "fail")
_IDS_AT_ONCE = 900  # SQLite before 3.32 takes 999 parameters


def _read(execute: Execute, package_id: str) -> dict[str, Copy]:
    return {
        location: Copy(location, tuple(json.loads(parts)), revision, audited, audit, _parse_faults(faults))
        for location, parts, revision, audited, audit, faults in execute(_SELECT, package_id)
    }


def _parse_faults(stored: str | None) -> tuple[str, ...] | None:
    return None if stored is None else tuple(json.loads(stored))


def _read_main_location(execute: Execute, package_id: str) -> str | None:
    return next((location for (location,) in execute("SELECT location FROM holdings WHERE id = ?", package_id)), None)


def _write(execute: Execute, package_id: str, copies: dict[str, Copy], main: str | None) -> None:
    """The list of packages shows the main copy's place, the oldest of the last audits, and the worst outcome."""
    execute("DELETE FROM copies WHERE id = ?", package_id)
    for copy in copies.values():
        faults = None if copy.faults is None else json.dumps(copy.faults)
        row = (copy.location, json.dumps(copy.supplements), copy.revision, copy.audited, copy.audit, faults)
        execute("INSERT INTO copies VALUES (?, ?, ?, ?, ?, ?, ?)", package_id, *row)
    if main not in copies:
        main = max(copies, key=lambda location: copies[location].revision, default=None)
    audited = min((copy.audited for copy in copies.values() if copy.audited), default=None)
    audit = max((copy.audit for copy in copies.values() if copy.audit), key=_GRAVITY.index, default=None)
    execute("UPDATE holdings SET location = ?, audited = ?, audit = ? WHERE id = ?", main, audited, audit, package_id)


def place(execute: Execute, package_id: str, revision: int, placement: Placement | None) -> None:
    """Note where a build or an import has put a revision. Without a placement, the files are where they were."""
    copies, main = _read(execute, package_id), _read_main_location(execute, package_id)
    if placement:
        for location in placement.leaves:
            copies.pop(location, None)
        if placement.location and not placement.is_supplement:
            main = placement.location
            known = copies.get(main) or Copy(main)
            faults = () if placement.is_verified else known.faults
            copies[main] = replace(known, supplements=(), revision=revision, faults=faults)
        if placement.source and placement.source in copies:
            copies[placement.source] = replace(copies[placement.source], supplements=(), revision=revision, faults=())
        if placement.adds_to:
            main = placement.adds_to[0]
            copies[main] = replace(copies.get(main) or Copy(main), supplements=placement.adds_to[1:])
        if placement.location and placement.is_supplement and main and main in copies and main != placement.source:
            copies[main] = _add_supplement(copies[main], placement.location, revision)
    if copies or placement:
        _write(execute, package_id, copies, main)


def _add_supplement(copy: Copy, folder: str, revision: int) -> Copy:
    supplements = [earlier for earlier in copy.supplements if earlier != folder]
    if folder != copy.location:
        supplements.append(folder)
    return replace(copy, supplements=tuple(supplements), revision=revision)


def note_audit(execute: Execute, package_id: str, copy: Copy, moved_from: str | None) -> None:
    copies, main = _read(execute, package_id), _read_main_location(execute, package_id)
    if moved_from:
        copies.pop(moved_from, None)
    copies[copy.location] = copy
    _write(execute, package_id, copies, copy.location if main == moved_from else main)


class Copies:
    def __init__(self, database: Database) -> None:
        self._database = database

    def of(self, package_id: str) -> list[Copy]:
        """The main copy first: the one that was last built or imported."""
        main = _read_main_location(self._database.read, package_id)
        return sorted(_read(self._database.read, package_id).values(), key=lambda copy: copy.location != main)

    def main_folders(self, package_ids: Sequence[str]) -> dict[str, tuple[str, ...]]:
        """The folders of each package's main copy, for many packages at once."""
        found: dict[str, tuple[str, ...]] = {}
        for start in range(0, len(package_ids), _IDS_AT_ONCE):
            some = package_ids[start : start + _IDS_AT_ONCE]
            rows = self._database.read(
                "SELECT c.id, c.location, c.supplements FROM copies AS c JOIN holdings AS h"
                f" ON h.id = c.id AND h.location = c.location WHERE c.id IN ({marks(some)})",
                *some,
            )
            found.update((package_id, (location, *json.loads(parts))) for package_id, location, parts in rows)
        return found

    def find_at(self, places: Sequence[str]) -> set[tuple[str, str]]:
        """Each package with whichever of the places holds a copy or a supplement, or was built from or into."""
        within, read = f"IN ({marks(places)})", self._database.read
        supplemented = read("SELECT id, supplements FROM copies WHERE supplements <> '[]'")
        return {
            *read(f"SELECT id, location FROM copies WHERE location {within}", *places),
            *read(f"SELECT id, folder FROM outputs WHERE folder {within}", *places),
            *read(f"SELECT id, origin FROM revisions WHERE kind = 'package' AND origin {within}", *places),
            *((name, folder) for name, folders in supplemented for folder in json.loads(folders) if folder in places),
        }

    def forget(self, package_id: str, location: str) -> None:
        with self._database.transaction() as execute:
            copies = _read(execute, package_id)
            copies.pop(location, None)
            _write(execute, package_id, copies, _read_main_location(execute, package_id))
