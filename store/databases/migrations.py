"""From an older format of the ledger to today's. Nothing that was stored is rewritten.

Older formats told why a revision was made only in its message. This is the one place that reads those words.
"""

from collections.abc import Callable, Iterator

from .database import Execute
from .schema import FORMAT_VERSION, added_after, column_types, tables_added_after

Backfill = Callable[[Execute, int], None]  # given the older format, fills in what only the stored graphs can tell


def _begins(words: str) -> str:
    return f"substr(r.message, 1, {len(words)}) = '{words}'"


_HAS_OWN_EVENTS = (
    "EXISTS (SELECT 1 FROM revisions e WHERE e.sequence = r.sequence + 1 AND e.kind = 'event' AND e.message = '')"
)
_CAUSE = f"""CASE
    WHEN r.digest IS NULL THEN 'withdrawn'
    WHEN ({_begins("Added rights: ")} OR {_begins("Removed rights: ")}) AND NOT {_HAS_OWN_EVENTS} THEN 'rights'
    WHEN r.origin IS NOT NULL THEN 'built'
    WHEN ({_begins("Imported ")} OR {_begins("Put as ")}) AND r.source IS NULL THEN 'graph'
    WHEN {_begins("Imported ")} THEN 'imported'
    WHEN r.message = 'Put as mets' THEN 'uploaded'
    WHEN {_begins("Reread ")} OR r.message = 'Read the upload again' THEN 'reread'
    WHEN {_begins("Reverted to revision ")} THEN 'reverted'
    ELSE 'corrected' END"""
_SOURCE_NAME = (
    f"CASE WHEN {_begins('Imported ')} THEN substr(r.message, 10)"
    f" WHEN {_begins('Reread ')} THEN substr(r.message, 8) END"
)
_SECOND = " + ".join(f"{60**n} * CAST(substr({{0}}.time, {18 - 3 * n}, 2) AS INTEGER)" for n in range(3))  # of the day
# An update stored its packages in the order of their ids, without a pause. Between two of them lie at most an event and
# a list of corrections.
_PREVIOUS = (
    "SELECT max(q.sequence) FROM revisions q"
    " WHERE q.sequence BETWEEN r.sequence - 3 AND r.sequence - 1 AND q.kind || '' = 'package'"
)
_CONTINUES_UPDATE = (
    f"EXISTS (SELECT 1 FROM revisions p WHERE p.sequence = ({_PREVIOUS}) AND p.id < r.id"
    " AND p.author = r.author AND p.message = r.message"
    f" AND ({_SECOND.format('r')}) - ({_SECOND.format('p')}) IN (0, 1, -86399))"
)

# What the older formats knew of the tables that came later.
_FROM_OLDER_FORMATS = {
    "copies": "SELECT id, location, '[]', revision, audited, audit, NULL FROM holdings WHERE location IS NOT NULL",
    "outputs": (
        "SELECT id, number, number, NULL, 0, NULLIF(substr(message, 12), ''),"
        " CASE WHEN message = 'Built as a supplement' THEN number - 1 END, NULL FROM revisions"
        " WHERE kind = 'package' AND message IN ('Built', 'Built as a replacement', 'Built as a supplement')"
    ),
    "causes": (
        f"SELECT r.sequence, {_CAUSE},"
        f" CASE WHEN r.origin IS NOT NULL OR {_begins('Imported ')} OR {_begins('Reread ')} THEN 1 ELSE 0 END,"
        f" {_SOURCE_NAME}, CASE WHEN EXISTS"
        " (SELECT 1 FROM outputs o WHERE o.id = r.id AND o.revision = r.number AND o.folder IS NULL) THEN 1 ELSE 2 END"
        " FROM revisions r WHERE r.kind || '' = 'package'"
    ),
    "updates": (
        f"SELECT r.sequence, max(CASE WHEN {_CONTINUES_UPDATE} THEN 0 ELSE r.sequence END) OVER (ORDER BY r.sequence)"
        " FROM revisions r JOIN causes c ON c.sequence = r.sequence WHERE c.cause = 'corrected'"
    ),
}


def migrate(execute: Execute, found: int, backfill: Backfill, in_dialect: Callable[[str], str] = str) -> None:
    """Within a write transaction, so that it happens whole or not at all."""
    for statement in filter(str.strip, in_dialect(added_after(found)).split(";")):
        execute(statement)
    fill_new_tables(execute, found)
    backfill(execute, found)
    execute("UPDATE settings SET value = ? WHERE name = 'format'", str(FORMAT_VERSION))


def fill_new_tables(execute: Execute, found: int) -> None:
    for table in tables_added_after(found):
        if rows := _FROM_OLDER_FORMATS.get(table):
            execute(f"INSERT INTO {table} {rows}")


def stand_in_views(found: int) -> str:
    """For SQLite: lets one connection read the older format as today's, so that reading changes no store."""
    return "\n".join(f"CREATE TEMP VIEW {head} AS {rows};" for head, rows in _list_stand_ins(found))


def stand_in_clause(found: int) -> str:
    """The same as a clause to put before a query, for a PostgreSQL ledger that cannot be migrated."""
    return "WITH " + ", ".join(f"{head} AS ({rows})" for head, rows in _list_stand_ins(found))


def _list_stand_ins(found: int) -> Iterator[tuple[str, str]]:
    """Each table that the format lacks, with its columns, and a query that gives its rows."""
    for table in tables_added_after(found):
        types = column_types(table)
        nothing = ", ".join(f"CAST(NULL AS {kind})" for kind in types.values())
        yield f"{table} ({', '.join(types)})", _FROM_OLDER_FORMATS.get(table) or f"SELECT {nothing} WHERE 1 = 0"
