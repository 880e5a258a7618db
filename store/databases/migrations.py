"""From an older format of the ledger to today's. Nothing that was stored is rewritten."""

import gzip
import re
import zlib
from collections.abc import Iterator

from ..lists import checksum_samples, file_totals
from .database import Execute
from .schema import FORMAT_VERSION, SINCE_FORMAT_2, column_types

# What format 1 knew of copies and outputs. The files that failed an audit are named only by its event.
_FROM_FORMAT_1 = {
    "copies": "SELECT id, location, '[]', revision, audited, audit, NULL FROM holdings WHERE location IS NOT NULL",
    "outputs": (
        "SELECT id, number, number, NULL, 0, NULLIF(substr(message, 12), ''),"
        " CASE WHEN message = 'Built as a supplement' THEN number - 1 END, NULL FROM revisions"
        " WHERE kind = 'package' AND message IN ('Built', 'Built as a replacement', 'Built as a supplement')"
    ),
}


def migrate(execute: Execute, tables: str = SINCE_FORMAT_2) -> None:
    """Within a write transaction, so that it happens whole or not at all. `tables` is in the database's dialect."""
    for statement in filter(str.strip, tables.split(";")):
        execute(statement)
    fill_from_format_1(execute)
    fill_from_documents(execute)
    execute("UPDATE settings SET value = ? WHERE name = 'format'", str(FORMAT_VERSION))


def fill_from_format_1(execute: Execute) -> None:
    for table, rows in _FROM_FORMAT_1.items():
        execute(f"INSERT INTO {table} {rows}")


def fill_from_documents(execute: Execute) -> None:
    """The tables that follow from the packages' current revisions, and that no backup holds."""
    for package_id, number in execute("SELECT id, revision FROM holdings"):
        sql = "SELECT document FROM revisions WHERE kind = 'package' AND id = ? AND number = ?"
        for (data,) in execute(sql, package_id, number):
            try:
                document = gzip.decompress(data)
                counts = file_totals.count_files(document)
            except (OSError, EOFError, TypeError, ValueError, zlib.error):  # damage is for `verify` to tell
                continue
            checksum_samples.note(execute, package_id, checksum_samples.sample_of(document))
            file_totals.note(execute, package_id, counts)


def views_of_format_1() -> str:
    """For SQLite: lets one connection read the older format as today's, so that reading changes no store."""
    return "\n".join(f"CREATE TEMP VIEW {head} AS {rows};" for head, rows in _stand_ins())


def tables_of_format_1() -> str:
    """The same as a clause to put before a query, for a PostgreSQL ledger that cannot be migrated."""
    return "WITH " + ", ".join(f"{head} AS ({rows})" for head, rows in _stand_ins())


def _stand_ins() -> Iterator[tuple[str, str]]:
    """Each table that format 2 added, with its columns, and a query that gives its rows."""
    for table in re.findall(r"CREATE TABLE (\w+)", SINCE_FORMAT_2):
        types = column_types(table)
        nothing = ", ".join(f"CAST(NULL AS {kind})" for kind in types.values())
        yield f"{table} ({', '.join(types)})", _FROM_FORMAT_1.get(table) or f"SELECT {nothing} WHERE 1 = 0"
