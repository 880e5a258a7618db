"""A few checksums of each package, by which the same scans are found under another id without reading every graph.

They are the lowest, so two packages with mostly the same files have some of them in common.
"""

import heapq
import re
from collections import Counter
from collections.abc import Iterable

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


class ChecksumSamples:
    def __init__(self, database: Database) -> None:
        self._database = database

    def packages_with(self, checksums: Iterable[str]) -> list[str]:
        """The packages, also withdrawn ones, that may have these files, the likeliest first."""
        if not (sample := heapq.nsmallest(4 * _SAMPLE, set(checksums))):
            return []
        rows = self._database.read(
            f"SELECT id FROM checksum_samples WHERE checksum IN ({marks(sample)}) LIMIT 1000", *sample
        )
        return [package_id for (package_id,), _ in Counter(rows).most_common()]
