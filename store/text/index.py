"""Which packages the text index holds, and which it has still to read.

A package that has changed is first marked as waiting, which hides it and needs only the ledger. Its files are read
later, by any process. So a search never shows what a newer revision has withdrawn or prohibited.
"""

import json
import logging
from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

from ...model import StoreError
from ...model.package import Summary
from ..databases.database import Execute, marks
from ..ledger import Ledger
from .engine import FORMAT, DamagedIndexError, Engine

_ROWS_AT_ONCE = 400  # SQLite before 3.32 takes 999 parameters


class Status(StrEnum):
    WAITING = "waiting"
    READ = "read"
    UNREAD = "unread"  # some or all of its ALTO files


class Task(NamedTuple):
    id: str
    status: str
    since: str  # how far the ledger had come when it was marked


class Unread(NamedTuple):
    task: Task
    files: list[str]
    seen: str  # what the files' places looked like at the time


class PagePlace(NamedTuple):
    file: str  # the ALTO file's name
    node: str  # the page's, or else the file's
    size: tuple[int, int] | None
    ppi: tuple[float, float] | None
    is_unmeasured: bool  # it has an image, whose size could not be found


class PageText(NamedTuple):
    terms: str
    words: bytes


class PageEntry(NamedTuple):
    source: str  # tells its ALTO file from any other
    part: int  # which of the file's pages
    canvas: int  # its position in the reading order; 0 if it belongs to no page
    place: PagePlace
    text: PageText | None  # none keeps what the index has


class PackageEntry(NamedTuple):
    task: Task
    summary: Summary | None
    closures: list[tuple[str, str]]  # first and last days on which the public may not have its text
    pages: list[PageEntry]
    unread: list[str] | None  # the files that could not be read; none if all were
    seen: str


class TextIndex:
    def __init__(self, ledger: Ledger, engine: Engine) -> None:
        self._ledger, self.engine = ledger, engine

    def is_complete(self) -> bool:
        try:
            with self.engine.reading() as execute:
                reached = self._read_reached(execute)
                if reached is None or execute("SELECT 1 FROM text_packages WHERE status = ? LIMIT 1", "waiting"):
                    return False
        except StoreError:
            return False
        sequence = self._find_sequence(reached)
        return sequence is not None and not self._list_changed(sequence)

    def empty(self) -> None:
        try:
            with self.engine.writing() as execute:
                self._start_again(execute)
        except DamagedIndexError:
            self.engine.discard()

    def note_changes(self) -> None:
        """Mark every package that has a new revision, so that the index knows the ledger as it is now."""
        try:
            is_done = self._try_to_note_changes()
        except DamagedIndexError:
            logging.getLogger("metsgraph").warning("The text index is damaged, and is being made again.")
            self.engine.discard()
            is_done = False
        while not is_done:
            is_done = self._try_to_note_changes()

    def _try_to_note_changes(self) -> bool:
        """False if another process came first."""
        with self.engine.reading() as execute:
            reached = self._read_reached(execute)
        newest = self._describe_position(self._ledger.sequence())
        if reached == newest:
            return True
        sequence = self._find_sequence(reached)
        changed = self._list_changed(sequence or 0)
        with self.engine.writing() as execute:
            if self._read_reached(execute) != reached:
                return False
            if reached is None:
                self._start_again(execute)
            if sequence is None:  # the ledger was put back from a copy, and may never have had some of them
                execute("UPDATE text_packages SET status = 'waiting', since = ?", newest)
            for start in range(0, len(changed), _ROWS_AT_ONCE):
                some = changed[start : start + _ROWS_AT_ONCE]
                rows = ", ".join(["(?, 'waiting', ?)"] * len(some))
                execute(
                    f"INSERT INTO text_packages (id, status, since) VALUES {rows}"
                    " ON CONFLICT (id) DO UPDATE SET status = 'waiting', since = excluded.since",
                    *(value for package_id in some for value in (package_id, newest)),
                )
            execute("UPDATE text_state SET reached = ?", newest)
        return True

    def _start_again(self, execute: Execute) -> None:
        self.engine.make_tables(execute)
        execute("INSERT INTO text_state VALUES (?, '', 0, 0)", FORMAT)

    def _read_reached(self, execute: Execute) -> str | None:
        if not self.engine.has_tables(execute) or execute("SELECT format FROM text_state") != [(FORMAT,)]:
            return None
        return execute("SELECT reached FROM text_state")[0][0]

    def _describe_position(self, sequence: int) -> str:
        """With the change itself, since a ledger that was put back from a copy gives its number to another."""
        _, time, digest = self._ledger.change_at(sequence) or ("", "", "")
        return f"{sequence} {time} {(digest or '')[:16]}"

    def _find_sequence(self, reached: str | None) -> int | None:
        if not reached:
            return None
        sequence = int(reached.partition(" ")[0])
        return sequence if reached == self._describe_position(sequence) else None

    def _list_changed(self, after: int) -> list[str]:
        sql = "SELECT DISTINCT id FROM revisions WHERE kind = 'package' AND sequence > ?"
        return [package_id for (package_id,) in self._ledger.database.read(sql, after)]

    def has_work(self, only: str | None = None) -> bool:
        condition, values = _restrict_to(only)
        with self.engine.reading() as execute:
            sql = f"SELECT 1 FROM text_packages WHERE status IN ('waiting', 'unread'){condition} LIMIT 1"
            return bool(execute(sql, *values))

    def list_waiting(self, only: str | None = None) -> list[Task]:
        condition, values = _restrict_to(only)
        with self.engine.reading() as execute:
            sql = f"SELECT id, status, since FROM text_packages WHERE status = 'waiting'{condition}"
            return [Task(*row) for row in execute(sql, *values)]

    def list_unread(self, only: str | None = None) -> list[Unread]:
        condition, values = _restrict_to(only)
        with self.engine.reading() as execute:
            sql = f"SELECT id, status, since, unread, seen FROM text_packages WHERE status = 'unread'{condition}"
            return [Unread(Task(*row[:3]), json.loads(row[3]), row[4]) for row in execute(sql, *values)]

    def count_parts(self, task: Task) -> dict[str, int] | None:
        """The number of pages that it has of each of the package's files. Nothing if another has done the task."""
        with self.engine.reading() as execute:
            sql = "SELECT source, count(*) FROM text_pages WHERE package = ? GROUP BY source"
            return dict(execute(sql, task.id)) if _is_open(execute, task) else None

    def store(self, entries: Iterable[PackageEntry]) -> None:
        """One that has been marked again since it was read goes on waiting."""
        with self.engine.writing() as execute:
            for entry in entries:
                if _is_open(execute, entry.task) and self._replace_pages(execute, entry.task.id, entry.pages):
                    _describe_package(execute, entry)

    def _replace_pages(self, execute: Execute, package_id: str, pages: Sequence[PageEntry]) -> bool:
        """False if text that was to be kept is gone, since the index was emptied meanwhile."""
        rows = execute("SELECT source, part, id, length FROM text_pages WHERE package = ?", package_id)
        earlier = {(source, part): (number, length) for source, part, number, length in rows}
        if any(page.text is None and (page.source, page.part) not in earlier for page in pages):
            return False
        ((last,),) = execute("SELECT coalesce(max(id), 0) FROM text_pages")
        added: list[int] = []
        for page in pages:
            where = (page.canvas, json.dumps(page.place, ensure_ascii=False))
            if kept := earlier.pop((page.source, page.part), None):
                execute("UPDATE text_pages SET canvas = ?, place = ? WHERE id = ?", *where, kept[0])
            elif page.text:
                added.append(len(page.text.terms.split()))
                row = (last + len(added), package_id, page.source, page.part, added[-1], *where)
                execute(f"INSERT INTO text_pages VALUES ({marks(row)})", *row)
                execute("INSERT INTO text_words VALUES (?, ?)", row[0], page.text.words)
                self.engine.add_terms(execute, row[0], page.text.terms)
        for number, _ in earlier.values():
            self.engine.remove_terms(execute, number)
            execute("DELETE FROM text_words WHERE id = ?", number)
            execute("DELETE FROM text_pages WHERE id = ?", number)
        more_terms = sum(added) - sum(length for _, length in earlier.values())
        execute("UPDATE text_state SET pages = pages + ?, terms = terms + ?", len(added) - len(earlier), more_terms)
        return True


def _restrict_to(package_id: str | None) -> tuple[str, list[str]]:
    return ("", []) if package_id is None else (" AND id = ?", [package_id])


def _is_open(execute: Execute, task: Task) -> bool:
    return bool(execute("SELECT 1 FROM text_packages WHERE id = ? AND status = ? AND since = ?", *task))


def _describe_package(execute: Execute, entry: PackageEntry) -> None:
    package_id, summary = entry.task.id, entry.summary
    execute("DELETE FROM text_closures WHERE package = ?", package_id)
    execute("DELETE FROM text_packages WHERE id = ?", package_id)
    if summary is None:  # it is withdrawn
        return
    for first, last in entry.closures:
        execute("INSERT INTO text_closures VALUES (?, ?, ?)", package_id, first, last)
    status = Status.READ if entry.unread is None else Status.UNREAD
    about = (summary.profile, summary.label, summary.date, summary.newspaper)
    row = (package_id, status.value, entry.task.since, *about, json.dumps(entry.unread), entry.seen)
    execute(f"INSERT INTO text_packages VALUES ({marks(row)})", *row)
