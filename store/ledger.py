"""The record: every accepted change as an immutable revision."""

import gzip
import hashlib
import json
import uuid
import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from ..base.errors import OvertakenError
from ..base.times import now
from ..model import Finding, Report, StoreError
from .databases.database import Database, Execute, marks
from .databases.schema import FORMAT_VERSION
from .lists import checksum_samples, copies, file_times, file_totals, holdings, recipes, uses
from .records import Cause, Change, Kind, Placement, Revision

_NO_END = 2**62
_RULES = " UNION ALL ".join(
    f"SELECT max(sequence) FROM revisions WHERE kind = '{k}'" for k in (Kind.VOCABULARY, Kind.SHAPES)
)
_REVISIONS = (
    "SELECT sequence, kind, id, number, time, author, message, digest, vocabulary, origin,"
    " cause, is_local, source_name, written_in FROM revisions LEFT JOIN causes USING (sequence)"
)


def digest_of(document: bytes) -> str:
    return hashlib.sha256(document).hexdigest()


def compress(data: bytes | None) -> bytes | None:
    return None if data is None else gzip.compress(data, compresslevel=4, mtime=0)


def _unzip(data: bytes) -> bytes:
    stated = int.from_bytes(data[-4:], "little")  # so that the buffer is made once
    size = min(stated, 100 * len(data))
    return zlib.decompress(data, wbits=31, bufsize=size or 1)


class PackedChange(NamedTuple):
    """A change with all the work done that needs no transaction. It is small, and can be pickled."""

    change: Change  # without its documents
    digest: str | None
    findings: bytes | None
    document: bytes | None
    source: bytes | None
    sample: list[str]
    counts: file_totals.Totals


def pack_change(change: Change) -> PackedChange:
    findings = json.dumps([finding.as_json() for finding in change.report]).encode()
    return PackedChange(
        replace(change, document=None, source=None),
        None if change.document is None else digest_of(change.document),
        compress(findings),
        compress(change.document),
        compress(change.source),
        checksum_samples.sample_of(change.document) if change.kind is Kind.PACKAGE else [],
        file_totals.count_files(change.document) if change.kind is Kind.PACKAGE else {},
    )


class Ledger:
    def __init__(self, database: Database) -> None:
        self.database = database

    def create(self, settings: Mapping[str, str]) -> None:
        self.database.create({**settings, "format": str(FORMAT_VERSION), "identity": uuid.uuid4().hex})

    def setting(self, name: str) -> str | None:
        return next((value for (value,) in self.database.read("SELECT value FROM settings WHERE name = ?", name)), None)

    def set_setting(self, name: str, value: str) -> None:
        with self.database.transaction() as execute:
            execute("INSERT INTO settings VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET value = ?", name, value, value)

    def append(self, *changes: Change) -> list[Revision]:
        """All of them or none."""
        return self.append_packed([pack_change(change) for change in changes])

    def append_packed(self, changes: Iterable[PackedChange]) -> list[Revision]:
        """All of them or none. They are taken one by one, so they need not fit in memory together."""
        with self.database.transaction() as execute:
            rules, revisions = _rules_state(execute), list[Revision]()
            for ready in changes:
                if ready.change.rules not in (None, rules) or uses.any_used(execute, ready.change.unused):
                    raise OvertakenError("The vocabularies, shapes or their use changed meanwhile. Try again.")
                revisions.append(_insert(execute, ready))
            if len(packages := [revision.sequence for revision in revisions if revision.cause]) > 1:
                for sequence in packages:
                    execute("INSERT INTO updates VALUES (?, ?)", sequence, packages[0])
            return revisions

    def place(self, revision: Revision, placement: Placement) -> None:
        """Note where the files of a revision lie that is already stored."""
        with self.database.transaction() as execute:
            _require_newest(execute, Kind.PACKAGE, revision.id, revision.number)
            _place(execute, revision, placement)

    def upgrade(self) -> None:
        """Migrate a ledger of an older format now, as the first write would."""
        if self.setting("format") not in (None, str(FORMAT_VERSION)):
            with self.database.transaction():
                pass

    def _revisions(self, condition: str, *parameters: object) -> list[Revision]:
        rows = self.database.read(f"{_REVISIONS} WHERE {condition}", *parameters)
        return [
            replace(
                Revision(*facts),
                cause=cause and Cause(cause),
                is_local=bool(local),
                source_name=name,
                written_in=format or 0,
            )
            for *facts, cause, local, name, format in rows
        ]

    def history(self, name: str, kind: Kind = Kind.PACKAGE) -> list[Revision]:
        return self._revisions("kind = ? AND id = ? ORDER BY number", kind.value, name)

    def stored_with(self, revision: Revision) -> list[Revision]:
        """The revisions that one command stored together with this one, which is among them."""
        began = "SELECT began FROM updates WHERE sequence = ?"
        together = f"sequence IN (SELECT sequence FROM updates WHERE began = ({began})) ORDER BY sequence"
        return self._revisions(together, revision.sequence) or [revision]

    def change_at(self, sequence: int) -> tuple[str, str, str | None] | None:
        """Its id, time and digest, which tell it from another that might have had this number."""
        rows = self.database.read("SELECT id, time, digest FROM revisions WHERE sequence = ?", sequence)
        return next(iter(rows), None)

    def newest_of(self, kind: Kind) -> list[Revision]:
        return self._revisions(
            "sequence IN (SELECT max(sequence) FROM revisions WHERE kind = ? GROUP BY id)", kind.value
        )

    def rules_state(self) -> int:
        """The sequence number of the last change to a vocabulary or to the shapes."""
        return _rules_state(self.database.read)

    def changes(self, after: int, limit: int = _NO_END) -> list[Revision]:
        """One entry for each write: the events and corrections that came with a revision are not listed beside it."""
        listed = "(kind NOT IN ('event', 'corrections') OR message <> '')"
        return self._revisions(f"sequence > ? AND {listed} ORDER BY sequence LIMIT ?", after, limit)

    def events(self, revision: Revision) -> bytes:
        """Its `event_records` as one document."""
        return b"".join(document for _, document in self.event_records(revision))

    def event_records(self, revision: Revision) -> list[tuple[int, bytes]]:
        """The package's events up to its next revision, as they were recorded and with their sequence numbers."""
        following = "SELECT sequence FROM revisions WHERE kind = 'package' AND id = ? AND number = ?"
        # Without the `+ 0`, SQLite takes the index by sequence, and reads through the events of every package.
        rows = self.database.read(
            "SELECT sequence, digest, document FROM revisions WHERE kind = 'event' AND id = ?"
            f" AND sequence + 0 < coalesce(({following}), {_NO_END}) ORDER BY number",
            revision.id,
            revision.id,
            revision.number + 1,
        )
        documents = [self.decompress(data, revision) or b"" for _, _, data in rows]
        if list(map(digest_of, documents)) != [digest for _, digest, _ in rows]:
            raise self._damage_error(revision)
        return [(row[0], document) for row, document in zip(rows, documents, strict=True)]

    def sequence(self) -> int:
        return next((newest or 0 for (newest,) in self.database.read("SELECT max(sequence) FROM revisions")), 0)

    def document(self, revision: Revision) -> bytes:
        return self._blob("document", revision) or b""

    def source(self, revision: Revision) -> bytes | None:
        return self._blob("source", revision)

    def report(self, revision: Revision) -> Report:
        """The findings with which the revision was accepted."""
        return Report(map(Finding.from_json, json.loads(self._blob("findings", revision) or b"[]")))

    def _blob(self, column: str, revision: Revision) -> bytes | None:
        ((data,),) = self.database.read(f"SELECT {column} FROM revisions WHERE sequence = ?", revision.sequence)
        return self.decompress(data, revision, is_document=column == "document")

    def decompress(self, data: bytes | None, revision: Revision, *, is_document: bool = False) -> bytes | None:
        try:
            whole = None if data is None else _unzip(data)
        except (OSError, EOFError, TypeError, zlib.error) as error:
            raise self._damage_error(revision) from error
        if is_document and revision.digest != (None if whole is None else digest_of(whole)):
            raise self._damage_error(revision)
        return whole

    def total_files(self) -> file_totals.Totals:
        """Of the current packages. A ledger of format 1 keeps no totals, so there every package is read."""
        if self.setting("format") != "1":
            return file_totals.from_rows(self.database.read(file_totals.SELECT_ALL))
        totals = file_totals.Totals()
        for revision in self.newest_of(Kind.PACKAGE):
            file_totals.add(totals, file_totals.count_files(self.document(revision)))
        return totals

    def faults(self) -> Iterator[str]:
        yield from (f"The database is damaged: {fault}" for fault in self.database.faults())
        current: dict[str, int] = {}
        last, totals, is_whole = 0, file_totals.Totals(), True
        keeps_totals = self.setting("format") != "1"
        with self.database.snapshot() as scan:
            listed = dict(scan("SELECT id, revision FROM holdings"))
            kept_totals = file_totals.from_rows(scan(file_totals.SELECT_ALL))
            for *facts, findings, document, source in scan("SELECT * FROM revisions ORDER BY sequence"):
                revision = Revision(*facts)
                if revision.sequence != last + 1:
                    yield f"The changes between {last} and {revision.sequence} are gone"
                last = revision.sequence
                try:
                    self.decompress(findings, revision)
                    self.decompress(source, revision)
                    graph = self.decompress(document, revision, is_document=True)
                except StoreError:
                    yield f"The {revision.kind} {revision.id} is damaged in revision {revision.number}"
                    graph, is_whole = None, False
                if revision.kind == Kind.PACKAGE:
                    current[revision.id] = 0 if revision.withdrawn else revision.number
                    if listed.get(revision.id) == revision.number:
                        file_totals.add(totals, file_totals.count_files(graph))
        for package_id in sorted(n for n in current.keys() | listed.keys() if current.get(n, 0) != listed.get(n, 0)):
            yield f"The list of packages does not agree with the revisions of {package_id}"
            is_whole = False
        if keeps_totals and is_whole and totals != kept_totals:
            yield "The totals of files and bytes do not agree with the packages"

    def _damage_error(self, revision: Revision) -> StoreError:
        where = self.database.name
        return StoreError(f"Revision {revision.number} of {revision.id} is damaged in {where}. Restore a backup.")


def _rules_state(execute: Execute) -> int:
    return max((sequence or 0 for (sequence,) in execute(_RULES)), default=0)


def _require_newest(execute: Execute, kind: Kind, name: str, expected: int | None) -> int:
    sql = "SELECT coalesce(max(number), 0) FROM revisions WHERE kind = ? AND id = ?"
    ((newest,),) = execute(sql, kind.value, name)
    if expected not in (None, newest):
        raise OvertakenError(f"Someone else stored revision {newest} of {name} meanwhile. Try again.")
    return newest


def _place(execute: Execute, revision: Revision, placement: Placement | None) -> None:
    copies.place(execute, revision.id, revision.number, placement)
    if placement and placement.times:
        file_times.note(execute, revision.id, placement.times)
    if placement and placement.recipe:
        recipes.note(execute, revision.id, *placement.recipe)


def _insert(execute: Execute, ready: PackedChange) -> Revision:
    change, kind, source = ready.change, ready.change.kind.value, ready.source
    newest = _require_newest(execute, change.kind, change.id, change.follows)
    if change.concerns:
        _require_newest(execute, Kind.PACKAGE, change.id, change.concerns)
    ((sequence,),) = execute("SELECT coalesce(max(sequence), 0) + 1 FROM revisions")
    if change.keeps_source:
        earlier = "SELECT source FROM revisions WHERE kind = ? AND id = ? AND digest IS NOT NULL ORDER BY number DESC"
        ((source,),) = execute(f"{earlier} LIMIT 1", kind, change.id)
    about = (change.author, change.message, ready.digest, change.vocabulary, change.origin)
    revision = Revision(sequence, kind, change.id, newest + 1, now(), *about)
    row = (sequence, kind, change.id, revision.number, revision.time, *about, ready.findings, ready.document, source)
    execute(f"INSERT INTO revisions VALUES ({marks(row)})", *row)
    if cause := change.cause:
        why = (cause.value, int(change.is_local), change.source_name, FORMAT_VERSION)
        execute("INSERT INTO causes VALUES (?, ?, ?, ?, ?)", sequence, *why)
        revision = replace(
            revision, cause=cause, is_local=change.is_local, source_name=change.source_name, written_in=FORMAT_VERSION
        )
    if change.kind is Kind.PACKAGE:
        checksum_samples.note(execute, change.id, ready.sample)
        file_totals.note(execute, change.id, ready.counts)
        holdings.update(execute, change, revision)
        _place(execute, revision, change.placement)
        uses.note(execute, change.terms, change.id, revision.number)
    elif change.kind is Kind.EVENT:
        uses.note(execute, change.terms, change.id, 0)
        if change.audited:
            copies.note_audit(execute, change.id, replace(change.audited, audited=revision.time), change.moved_from)
    return revision
