"""The whole ledger as plain files that need no metsgraph to be read, and back again."""

import json
import re
import tempfile
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from shutil import copyfileobj
from typing import IO, Any

from ..formats.containers.archives import open_container
from ..formats.containers.bag_reader import PAYLOAD, find_bag
from ..formats.containers.bag_writer import BagWriter, write_bag
from ..formats.containers.sources import is_packed
from ..formats.containers.writer import kind_by_name, write_container
from ..model import InputError, Severity
from ..model.rdf import write_rdf
from ..vocab import ontology, shipped
from .backfill import fill_from_documents, name_failed_files
from .databases.database import Execute, Scan, marks
from .databases.migrations import fill_new_tables
from .databases.schema import FORMAT_VERSION, check_format, columns, tables_added_after
from .ledger import Ledger, compress, digest_of
from .records import Kind, Revision

_Open = Callable[[str], AbstractContextManager[IO[bytes]]]

_LISTS = (
    "holdings",
    "uses",
    "tokens",
    "copies",
    "outputs",
    "file_times",
    "former_sets",
    "causes",
    "updates",
    "recipes",
)
_BLOBS = ("findings", "document", "source")
_README = """\
This is a backup of a metsgraph store: metadata about digitised books, newspapers and other holdings.
The content files themselves are not here. All text is UTF-8. `sha256sum -c manifest-sha256.txt` checks it.

revisions.jsonl   One JSON object a line for each change, oldest first, with the names of its files.
                  A package is its newest revision and all its events. A revision without a document is a withdrawal.
causes.jsonl      Why each revision of a package was made, by its sequence number.
updates.jsonl     The revisions that one command stored together, each with the sequence number of the first.
package/          Each revision: its RDF graph (N-Triples), its METS as delivered, and its findings (JSON).
                  Where the METS points at other documents, all of them are together in a TAR file.
event/            PREMIS events, as RDF.
corrections/      What was corrected in the store, beside what the folder or the METS said (JSON).
vocabulary/       The store's edits of a SKOS scheme, each with the shipped scheme that it was made from.
                  A large scheme's revision may be a patch to an earlier one, as its first lines then say.
shapes/           The store's own SHACL shapes.
shipped/          The SKOS schemes and the ontology that the graphs use.
store.json        The format's version, and the base that stands for https://metsgraph.invalid/ in public.
holdings.jsonl    The current packages, where their files lie, and their last audit.
copies.jsonl      Every copy of a package, with its own last audit and the checksums of the files that failed it.
outputs.jsonl     What each build wrote, and where: this tells which revision was delivered.
file_times.jsonl  Each file's name, size, modification time (in nanoseconds) and checksum when a build read it.
recipes.jsonl     The defaults and the spreadsheet's row that each folder was built with.
former_sets.jsonl The profiles and newspapers that a package has left, which harvesters are told.
uses.jsonl        Which package uses which term.
tokens.jsonl      The access tokens' names, and their SHA-256 digests.
"""


def _line(row: Mapping[str, object]) -> bytes:
    return json.dumps(row, ensure_ascii=False).encode() + b"\n"


def _add_lines(bag: BagWriter, name: str, rows: Iterable[Mapping[str, object]]) -> int:
    with tempfile.TemporaryFile() as lines:
        count = 0
        for row in rows:
            lines.write(_line(row))
            count += 1
        bag.add(f"{name}.jsonl", lines)
    return count


def write_backup(ledger: Ledger, path: Path) -> int:
    """Returns the number of changes in it."""
    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
        raise InputError(f"A backup is a file, such as backup.zip. Found {path}.")
    with (
        write_container(path, kind_by_name(path, "zip"), "metsgraph-backup") as writer,
        write_bag(writer, ["sha256"]) as bag,
        ledger.database.snapshot() as scan,
    ):
        settings = dict(scan("SELECT name, value FROM settings"))
        bag.add("README.txt", _README.encode())
        bag.add("store.json", _line({"format": FORMAT_VERSION, "base": settings["base"]}))
        for name, graph in {"ontology": ontology(), **shipped().schemes}.items():
            bag.add(f"shipped/{name}.ttl", write_rdf(graph, "turtle"))
        for table in _LISTS:
            names = columns(table)
            rows = scan(f"SELECT {', '.join(names)} FROM {table}")
            _add_lines(bag, table, (dict(zip(names, row, strict=True)) for row in rows))
        return _add_lines(bag, "revisions", _add_revisions(ledger, scan, bag))


def is_backup(path: Path) -> bool:
    """By the names of its files. Whether they are whole is not checked."""
    with suppress(InputError, OSError), open_container(path, limited=False) as container:
        bag = find_bag(container)
        return bool(bag and all(bag.container.find(f"{PAYLOAD}/{name}") for name in ("store.json", "revisions.jsonl")))
    return False


def _add_revisions(ledger: Ledger, scan: Scan, bag: BagWriter) -> Iterator[dict[str, object]]:
    names = columns("revisions")
    for row in scan(f"SELECT {', '.join(names)} FROM revisions ORDER BY sequence"):
        revision, stated = Revision(*row[: -len(_BLOBS)]), dict(zip(names, row, strict=True))
        stem = f"{revision.kind}/{re.sub(r'[^0-9A-Za-z_-]', '_', revision.id)[:100]}/{revision.sequence}"
        source = {Kind.PACKAGE.value: "mets.xml", Kind.VOCABULARY.value: "shipped.nt"}.get(revision.kind, "source.txt")
        document = "json" if revision.kind == "corrections" else "nt"
        for blob, ending in zip(_BLOBS, ("findings.json", document, source), strict=True):
            data = ledger.decompress(stated[blob], revision, is_document=blob == "document")
            if data is None or data == b"[]":
                stated[blob] = None
            else:
                stated[blob] = f"{stem}.{'sources.tar' if is_packed(data) else ending}"
                bag.add(stated[blob], data)
        yield stated


@contextmanager
def _open_backup(path: Path) -> Generator[_Open]:
    """Opens its files by name, once all of them have been found to match the manifest. Nothing is unpacked."""
    with open_container(path, limited=False) as container:
        if not (bag := find_bag(container)):
            raise InputError(f"{path} is damaged, or is not a metsgraph backup: it has no bagit.txt.")
        for finding in bag.verify():
            # A file that the manifest lacks is never opened, so it does no harm.
            if finding.severity is Severity.VIOLATION and finding.code != "file-unlisted":
                fault = finding.message.partition(". ")[0]
                raise InputError(f"{path} is damaged, at {finding.where}. {fault}. Use another copy.")

        def open_file(name: str) -> AbstractContextManager[IO[bytes]]:
            if f"{PAYLOAD}/{name}" not in bag.checksums:
                raise ValueError(f"{PAYLOAD}/{name} is not in its manifest")
            return bag.container.open(f"{PAYLOAD}/{name}")

        try:
            yield open_file
        except (OSError, KeyError, ValueError, TypeError) as error:
            if isinstance(error, OSError) and error.strerror:
                raise InputError(f"Cannot restore {path}: {error.strerror}.") from error
            raise InputError(f"{path} is damaged, or is not a metsgraph backup ({error}). Use another copy.") from error


def _read(open_file: _Open, name: str) -> bytes:
    with open_file(name) as stream:
        return stream.read()


def restore_backup(ledger: Ledger, path: Path, create: Callable[[], None]) -> int:
    """Into a ledger that holds nothing, whole or not at all. Returns the number of changes."""
    with _open_backup(path) as open_file, tempfile.TemporaryFile() as revisions:
        about = json.loads(_read(open_file, "store.json"))
        found = check_format((str(about["format"]),), str(path))
        with open_file("revisions.jsonl") as lines:
            copyfileobj(lines, revisions)  # a compressed TAR file is read in one direction
        revisions.seek(0)
        create()
        with ledger.database.transaction() as execute:
            if execute("SELECT 1 FROM revisions LIMIT 1"):
                raise InputError(
                    f"The store {ledger.database.name} is not empty. Restore into a new one, with --store."
                )
            execute("UPDATE settings SET value = ? WHERE name = 'base'", about["base"])
            for table in (table for table in _LISTS if table not in tables_added_after(found)):
                with open_file(f"{table}.jsonl") as lines:
                    _insert(execute, table, map(json.loads, lines))
            count = _insert(execute, "revisions", _with_blobs(revisions, open_file))
            fill_new_tables(execute, found)
            name_failed_files(execute)
            fill_from_documents(execute)
            return count


def _with_blobs(lines: IO[bytes], open_file: _Open) -> Iterator[dict[str, Any]]:
    for row in map(json.loads, lines):
        blobs = {name: row[name] and _read(open_file, row[name]) for name in _BLOBS}
        if row["digest"] != (None if blobs["document"] is None else digest_of(blobs["document"])):
            raise ValueError(f"{row['document']} does not have its revision's digest")
        yield row | {name: compress(data) for name, data in blobs.items()}


def _insert(execute: Execute, table: str, rows: Iterable[Mapping[str, Any]]) -> int:
    names = columns(table)
    sql = f"INSERT INTO {table} ({', '.join(names)}) VALUES ({marks(names)}) ON CONFLICT DO NOTHING"
    count = 0
    for row in rows:
        execute(sql, *(row[name] for name in names))
        count += 1
    return count
