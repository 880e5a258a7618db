"""What each build put on disk, in order. It tells which revision was delivered, and which METS files are our own."""

from collections.abc import Iterable
from typing import NamedTuple

from ..databases.database import Database, Execute


class Output(NamedTuple):
    revision: int
    folder: str | None  # none where it was written before this list was kept
    is_assembled: bool  # with --out
    status: str | None  # replacement or supplement
    since: int | None  # the revision that a supplement was measured against
    mets: str | None  # its SHA-256


def deliveries_among(outputs: Iterable[Output]) -> list[Output]:
    """The first build with --out is the delivery. A later one is too if it has a status or takes its place.

    Any other may be a trial. Taking a trial for a delivery would leave files out, and the reverse only repeats some.
    """
    deliveries: list[Output] = []
    for output in outputs:
        if output.status or (output.is_assembled and (not deliveries or deliveries[-1].folder == output.folder)):
            deliveries.append(output)
    return deliveries


def _read(execute: Execute, package_id: str) -> list[Output]:
    sql = "SELECT revision, folder, assembled, status, since, mets FROM outputs WHERE id = ? ORDER BY number"
    rows = execute(sql, package_id)
    return [Output(revision, folder, bool(assembled), *rest) for revision, folder, assembled, *rest in rows]


class Outputs:
    def __init__(self, database: Database) -> None:
        self._database = database

    def of(self, package_id: str) -> list[Output]:
        """Oldest first."""
        return _read(self._database.read, package_id)

    def note(self, package_id: str, output: Output) -> None:
        with self._database.transaction() as execute:
            if _read(execute, package_id)[-1:] != [output]:
                ((number,),) = execute("SELECT coalesce(max(number), 0) + 1 FROM outputs WHERE id = ?", package_id)
                row = (output.revision, output.folder, int(output.is_assembled), output.status, output.since)
                execute("INSERT INTO outputs VALUES (?, ?, ?, ?, ?, ?, ?, ?)", package_id, number, *row, output.mets)
