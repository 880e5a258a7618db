"""The part of a migration or a restore that has to read the stored graphs."""

import gzip
import json
import zlib
from contextlib import suppress

from ..model import Graph, Package, terms
from ..model.comparison import file_states
from ..model.namespaces import PREMIS, PROV
from .databases.database import Execute
from .lists import checksum_samples, file_totals

_DAMAGE = (OSError, EOFError, TypeError, ValueError, zlib.error)  # which is for `verify` to report


def backfill(execute: Execute, found: int) -> None:
    """For a ledger of the format `found`."""
    if found == 1:
        fill_from_documents(execute)
    name_failed_files(execute)


def fill_from_documents(execute: Execute) -> None:
    """The tables that follow from each package's last content, and that no backup holds."""
    current = dict(execute("SELECT id, revision FROM holdings"))
    last = "SELECT id, max(number) FROM revisions WHERE kind = 'package' AND digest IS NOT NULL GROUP BY id"
    for package_id, number in execute(last):
        sql = "SELECT document FROM revisions WHERE kind = 'package' AND id = ? AND number = ?"
        ((data,),) = execute(sql, package_id, number)
        with suppress(*_DAMAGE):
            document = gzip.decompress(data)
            if package_id in current:
                file_totals.note(execute, package_id, file_totals.count_files(document))
            checksum_samples.note(execute, package_id, checksum_samples.sample_of(document))


def name_failed_files(execute: Execute) -> None:
    """Format 1 named the files that failed an audit only in its event."""
    for package_id, location in execute("SELECT id, location FROM copies WHERE faults IS NULL AND audit = 'fail'"):
        with suppress(*_DAMAGE):
            faults = json.dumps(_read_failed_checksums(execute, package_id))
            execute("UPDATE copies SET faults = ? WHERE id = ? AND location = ?", faults, package_id, location)


def _read_failed_checksums(execute: Execute, package_id: str) -> list[str]:
    newest = "ORDER BY number DESC LIMIT 1"
    audits = "SELECT sequence, document FROM revisions WHERE kind = 'event' AND message = 'fixity check: fail'"
    ((sequence, data),) = execute(f"{audits} AND id = ? {newest}", package_id)
    events = Graph.stored(gzip.decompress(data))
    (audit,) = events.instances(terms.FIXITY_CHECK)
    if (events.text(audit, PREMIS.note) or "").startswith("Read 0 "):  # the place was only out of reach
        return []
    audited = "SELECT document FROM revisions WHERE kind = 'package' AND digest IS NOT NULL AND sequence < ?"
    ((data,),) = execute(f"{audited} AND id = ? {newest}", sequence, package_id)
    files = file_states(Package(package_id, Graph.stored(gzip.decompress(data))))
    return [mark for file in files if events.has(audit, PROV.used, file.iri) for mark in file.marks]
