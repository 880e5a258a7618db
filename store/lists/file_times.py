"""The size and modification time that each file had when a build read it.

They lie outside the graph, since copying a folder changes the times and not the package.
"""

import json
from collections.abc import Sequence

from ..databases.database import Database, Execute
from ..records import FileTime

_SPARE = 1000


def _read(execute: Execute, package_id: str) -> list[FileTime]:
    rows = execute("SELECT files FROM file_times WHERE id = ?", package_id)
    return [FileTime(*file) for (files,) in rows for file in json.loads(files)]


def note(execute: Execute, package_id: str, files: Sequence[FileTime]) -> None:
    """Earlier times stay, as far as there is room: a file may come back, and another copy may be built."""
    earlier = _read(execute, package_id)
    newest: dict[tuple[str, int, int], FileTime] = {}
    for file in (*files, *earlier):
        newest.setdefault((file.name, file.size, file.modified_ns), file)
    kept = list(newest.values())[: 4 * len(files) + _SPARE]
    if kept != earlier:
        execute("DELETE FROM file_times WHERE id = ?", package_id)
        execute("INSERT INTO file_times VALUES (?, ?)", package_id, json.dumps(kept, separators=(",", ":")))


class FileTimes:
    def __init__(self, database: Database) -> None:
        self._database = database

    def of(self, package_id: str) -> list[FileTime]:
        return _read(self._database.read, package_id)
