"""The whole ledger as plain files that need no metsgraph to be read, and back again."""

import json
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from shutil import copyfileobj
from typing import IO, Any

from ..formats import bags
from ..model import InputError
from ..model.rdf import write_rdf
from ..vocab import ontology, shipped
from .databases.database import Execute, Scan, marks
from .databases.migrations import fill_from_format_1
from .databases.schema import FORMAT_VERSION, check_format, columns
from .ledger import Ledger, digest_of, packed
from .lists import checksum_samples
from .records import Kind, Revision

_LISTS_OF_FORMAT_1 = ("holdings", "uses", "tokens")
_LISTS = (*_LISTS_OF_FORMAT_1, "copies", "outputs", "file_times")
_BLOBS = ("findings", "document", "source")
_README = """\
This is a backup of a metsgraph store: metadata about digitised books, newspapers and other holdings.
The content files themselves are not here. All text is UTF-8. `sha256sum -c manifest-sha256.txt` checks it.

revisions.jsonl   One JSON object a line for each change, oldest first, with the names of its files.
                  A package is its newest revision and all its events. A revision without a document is a withdrawal.
package/          Each revision: its RDF graph (N-Triples), its METS as delivered, and its findings (JSON).
event/            PREMIS events, as RDF.
vocabulary/       The store's edits of a SKOS scheme, each with the shipped scheme that it was made from.
shapes/           The store's own SHACL shapes.
shipped/          The SKOS schemes and the ontology that the graphs use.
store.json        The format's version, and the base that stands for https://metsgraph.invalid/ in public.
holdings.jsonl    The current packages, where their files lie, and their last audit.
copies.jsonl      Every copy of a package, with its own last audit and the checksums of the files that failed it.
outputs.jsonl     What each build wrote, and where: this tells which revision was delivered.
file_times.jsonl  Each file's name, size, modification time (in nanoseconds) and checksum when a build read it.
uses.jsonl        Which package uses which term.
tokens.jsonl      The access tokens' names, and their SHA-256 digests.
"""


def _line(row: Mapping[str, object]) -> bytes:
    return json.dumps(row, ensure_ascii=False).encode() + b"\n"


def _add_lines(add: bags.Add, name: str, rows: Iterable[Mapping[str, object]]) -> int:
    with tempfile.TemporaryFile() as lines:
        count = sum(bool(lines.write(_line(row))) for row in rows)
        add(f"{name}.jsonl", lines)
    return count


def write_backup(ledger: Ledger, path: Path) -> int:
    """Returns the number of changes in it."""
    with bags.writing(path) as add, ledger.database.snapshot() as scan:
        settings = dict(scan("SELECT name, value FROM settings"))
        add("README.txt", _README.encode())
        add("store.json", _line({"format": FORMAT_VERSION, "base": settings["base"]}))
        for name, graph in {"ontology": ontology(), **shipped().schemes}.items():
            add(f"shipped/{name}.ttl", write_rdf(graph, "turtle"))
        for table in _LISTS:
            names = columns(table)
            rows = scan(f"SELECT {', '.join(names)} FROM {table}")
            _add_lines(add, table, (dict(zip(names, row, strict=True)) for row in rows))
        return _add_lines(add, "revisions", _revisions(ledger, scan, add))


def _revisions(ledger: Ledger, scan: Scan, add: bags.Add) -> Iterator[dict[str, object]]:
    names = columns("revisions")
    for row in scan(f"SELECT {', '.join(names)} FROM revisions ORDER BY sequence"):
        revision, stated = Revision(*row[: -len(_BLOBS)]), dict(zip(names, row, strict=True))
        stem = f"{revision.kind}/{re.sub(r'[^0-9A-Za-z_-]', '_', revision.id)[:100]}/{revision.sequence}"
        source = {Kind.PACKAGE.value: "mets.xml", Kind.VOCABULARY.value: "shipped.nt"}.get(revision.kind, "source.txt")
        for blob, ending in zip(_BLOBS, ("findings.json", "nt", source), strict=True):
            data = ledger.unpacked(stated[blob], revision, is_document=blob == "document")
            stated[blob] = None if data in (None, b"[]") else f"{stem}.{ending}"
            if data is not None and stated[blob]:
                add(f"{stem}.{ending}", data)
        yield stated


def restore_backup(ledger: Ledger, path: Path, create: Callable[[], None]) -> int:
    """Into a ledger that holds nothing, whole or not at all. Returns the number of changes."""
    with bags.reading(path) as opened, tempfile.TemporaryFile() as revisions:
        about = json.load(opened("store.json"))
        is_format_1 = check_format((str(about["format"]),), str(path)) == 1
        copyfileobj(opened("revisions.jsonl"), revisions)  # a compressed TAR file is read in one direction
        revisions.seek(0)
        create()
        with ledger.database.transaction() as execute:
            if execute("SELECT 1 FROM revisions LIMIT 1"):
                raise InputError(
                    f"The store {ledger.database.name} is not empty. Restore into a new one, with --store."
                )
            execute("UPDATE settings SET value = ? WHERE name = 'base'", about["base"])
            for table in _LISTS_OF_FORMAT_1 if is_format_1 else _LISTS:
                _insert(execute, table, map(json.loads, opened(f"{table}.jsonl")))
            count = _insert(execute, "revisions", _with_blobs(revisions, opened))
            if is_format_1:
                fill_from_format_1(execute)
            checksum_samples.note_all(execute)
            return count


def _with_blobs(lines: IO[bytes], opened: bags.Open) -> Iterator[dict[str, Any]]:
    for row in map(json.loads, lines):
        blobs = {name: row[name] and opened(row[name]).read() for name in _BLOBS}
        if row["digest"] != (None if blobs["document"] is None else digest_of(blobs["document"])):
            raise ValueError(f"{row['document']} does not have its revision's digest")
        yield row | {name: packed(data) for name, data in blobs.items()}


def _insert(execute: Execute, table: str, rows: Iterable[Mapping[str, Any]]) -> int:
    names = columns(table)
    sql = f"INSERT INTO {table} ({', '.join(names)}) VALUES ({marks(names)}) ON CONFLICT DO NOTHING"
    count = 0
    for row in rows:
        execute(sql, *(row[name] for name in names))
        count += 1
    return count
