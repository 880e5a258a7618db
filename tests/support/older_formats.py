"""Making today's ledger look as an earlier release left it."""

from metsgraph.store import Store
from metsgraph.store.databases.schema import tables_added_after


def as_format(store, number):
    """What later formats added is taken away again."""
    store.ledger.upgrade()
    with store.ledger.database.transaction() as execute:
        for table in tables_added_after(number):
            execute(f"DROP TABLE {table}")
        execute("UPDATE settings SET value = ? WHERE name = 'format'", str(number))
    return Store(store.address)
