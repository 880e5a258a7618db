"""A few checksums of each package, by which the same scans are found under another id without reading every graph.

They are the lowest, so two packages with mostly the same files have some of them in common.
"""

import gzip
import heapq
import re
import zlib
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress

from ..databases.database import Database, Execute, marks

_SAMPLE = 16
_CHECKSUM = re.compile(rb'#value> "([0-9a-fA-F]{32,128})"')


def sample_of(document: bytes | None) -> list[str]:
    return heapq.nsmallest(_SAMPLE, {found.decode().lower() for found in _CHECKSUM.findall(document or b"")})


def note(execute: Execute, package_id: str, sample: list[str]) -> None:
    if sample:
        rows = ", ".join("(?, ?)" for _ in sample)
        values = (value for checksum in sample for value in (checksum, package_id))
        execute(f"INSERT INTO checksum_samples VALUES {rows} ON CONFLICT DO NOTHING", *values)


def note_all(execute: Execute) -> None:
    """From the current revision of every package."""
    for package_id, number in execute("SELECT id, revision FROM holdings"):
        sql = "SELECT document FROM revisions WHERE kind = 'package' AND id = ? AND number = ?"
        for (document,) in execute(sql, package_id, number):
            with suppress(OSError, EOFError, TypeError, zlib.error):  # damage is for `verify` to tell
                note(execute, package_id, sample_of(gzip.decompress(document)))


class ChecksumSamples:
    def __init__(self, database: Database) -> None:
        self._database = database

    def packages_with(self, checksums: Iterable[str], profile: str) -> list[str]:
        """The current packages that may have these files, the likeliest first."""
        if not (sample := heapq.nsmallest(4 * _SAMPLE, set(checksums))):
            return []
        rows = self._database.read(
            "SELECT id FROM checksum_samples JOIN holdings USING (id)"
            f" WHERE checksum IN ({marks(sample)}) AND profile = ? LIMIT 1000",
            *sample,
            profile,
        )
        return [package_id for (package_id,), _ in Counter(rows).most_common()]
