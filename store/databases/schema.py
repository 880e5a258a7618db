"""The ledger's tables, and the version of their format."""

import re

from ...model import StoreError

FORMAT_VERSION = 3

_SINCE_FORMAT_1 = """
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE revisions (
    sequence BIGINT PRIMARY KEY,
    kind TEXT NOT NULL, id TEXT NOT NULL, number INTEGER NOT NULL,
    time TEXT NOT NULL, author TEXT NOT NULL, message TEXT NOT NULL,
    digest TEXT, vocabulary TEXT NOT NULL, origin TEXT,
    findings BLOB, document BLOB, source BLOB,
    UNIQUE (kind, id, number)
);
CREATE INDEX revisions_by_kind ON revisions (kind, sequence);
CREATE TABLE holdings (
    id TEXT PRIMARY KEY,
    profile TEXT NOT NULL, label TEXT NOT NULL, date TEXT, newspaper TEXT, missing INTEGER NOT NULL,
    pages INTEGER NOT NULL, files INTEGER NOT NULL, size BIGINT NOT NULL,
    revision INTEGER NOT NULL, warnings INTEGER NOT NULL, location TEXT, audited TEXT, audit TEXT,
    words TEXT NOT NULL
);
CREATE INDEX holdings_by_newspaper ON holdings (newspaper, date);
CREATE TABLE uses (
    term TEXT NOT NULL, id TEXT NOT NULL, revision INTEGER NOT NULL, PRIMARY KEY (term, id)
) WITHOUT ROWID;
CREATE TABLE builds (
    folder TEXT PRIMARY KEY, id TEXT NOT NULL, revision INTEGER NOT NULL, mets TEXT NOT NULL, fingerprint TEXT NOT NULL
);
CREATE TABLE tokens (
    name TEXT PRIMARY KEY, role TEXT NOT NULL, created TEXT NOT NULL, revoked TEXT, digest TEXT NOT NULL UNIQUE
);
"""
SINCE_FORMAT_2 = """
CREATE TABLE copies (
    id TEXT NOT NULL, location TEXT NOT NULL, supplements TEXT NOT NULL, revision INTEGER NOT NULL,
    audited TEXT, audit TEXT, faults TEXT, PRIMARY KEY (id, location)
);
CREATE TABLE outputs (
    id TEXT NOT NULL, number INTEGER NOT NULL, revision INTEGER NOT NULL, folder TEXT, assembled INTEGER NOT NULL,
    status TEXT, since INTEGER, mets TEXT, PRIMARY KEY (id, number)
);
CREATE TABLE file_times (id TEXT PRIMARY KEY, files TEXT NOT NULL);
CREATE TABLE checksum_samples (checksum TEXT NOT NULL, id TEXT NOT NULL, PRIMARY KEY (checksum, id)) WITHOUT ROWID;
CREATE TABLE former_sets (id TEXT NOT NULL, facet TEXT NOT NULL, name TEXT NOT NULL, PRIMARY KEY (id, facet, name));
CREATE TABLE file_counts (id TEXT PRIMARY KEY, counts TEXT NOT NULL);
CREATE TABLE file_totals (
    facet TEXT NOT NULL, name TEXT NOT NULL, files BIGINT NOT NULL, size TEXT NOT NULL, PRIMARY KEY (facet, name)
);
"""
# A cause has its own table, since SQLite would read through a revision's documents to reach a column behind them.
SINCE_FORMAT_3 = """
CREATE TABLE causes (
    sequence BIGINT PRIMARY KEY, cause TEXT NOT NULL, is_local INTEGER NOT NULL, source_name TEXT,
    written_in INTEGER NOT NULL
);
CREATE TABLE updates (sequence BIGINT PRIMARY KEY, began BIGINT NOT NULL);
CREATE INDEX updates_by_beginning ON updates (began);
CREATE TABLE recipes (folder TEXT PRIMARY KEY, id TEXT NOT NULL, recipe TEXT NOT NULL);
CREATE INDEX recipes_by_id ON recipes (id);
"""

SCHEMA = _SINCE_FORMAT_1 + SINCE_FORMAT_2 + SINCE_FORMAT_3


def added_after(format: int) -> str:
    """The definitions that a ledger of this format lacks."""
    return "".join((SINCE_FORMAT_2, SINCE_FORMAT_3)[format - 1 :])


def tables_added_after(format: int) -> list[str]:
    return re.findall(r"CREATE TABLE (\w+)", added_after(format))


def columns(table: str) -> list[str]:
    return list(column_types(table))


def column_types(table: str) -> dict[str, str]:
    definition = SCHEMA.partition(f"CREATE TABLE {table} (")[2].partition(";")[0]
    return dict(re.findall(r"(\w+) (TEXT|INTEGER|BIGINT|BLOB)", definition))


def check_format(row: tuple[str] | None, ledger: str) -> int:
    """Returns the format, which may be an older one."""
    if not (row and row[0].isdecimal()):
        raise StoreError(f"{ledger} is not a metsgraph ledger: it states no format.")
    if int(row[0]) > FORMAT_VERSION:
        raise StoreError(
            f"The ledger {ledger} has format {row[0]}, and this metsgraph knows format {FORMAT_VERSION}. "
            "Upgrade metsgraph."
        )
    return int(row[0])
