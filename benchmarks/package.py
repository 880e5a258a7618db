"""One large package: build, export, import and validation, beside other tools and at ten times the size."""

import os
import sys
import tempfile
import uuid
from collections.abc import Callable
from itertools import count
from pathlib import Path

import corpus
import metsrw
from lxml import etree
from metsrw.plugins import premisrw
from timing import COMMAND, at_most, faster, medians, process

from metsgraph import shapes, workflows
from metsgraph.mappings import schemas
from metsgraph.store import Store


def metsrw_write(files: int = 1000) -> bytes:
    document = metsrw.METSDocument()
    for number in range(files):
        entry = metsrw.FSEntry(f"{number}.jp2", file_uuid=str(uuid.uuid4()), checksum="0" * 32, checksumtype="MD5")
        fixity = ("fixity", ("message_digest_algorithm", "MD5"), ("message_digest", "0" * 32))
        format = ("format", ("format_designation", ("format_name", "JP2")))
        premis = (
            "object",
            {**premisrw.PREMIS_META, "xsi:type": "premis:file"},
            ("object_identifier", ("object_identifier_type", "filepath"), ("object_identifier_value", entry.path)),
            ("object_characteristics", ("composition_level", "0"), fixity, ("size", "5000000"), format),
        )
        entry.add_premis_object(premisrw.data_to_premis(premis))
        document.append_file(entry)
    return etree.tostring(document.serialize())


class Book:
    def __init__(self, scratch: Path, name: str, *sizes: int) -> None:
        self.folder, self._stores = corpus.book(scratch / name, *sizes), (scratch / f"{name}-{n}" for n in count())
        self.store, self.memory = Store(next(self._stores)), 0
        built = workflows.build(self.store, self.folder)
        self.id, self.mets = built.id, built.mets
        self.package = self.store.package(self.store.revision(self.id))

    def build(self) -> None:
        self.memory = max(
            self.memory, process(*COMMAND, "build", self.folder, "--strict", "--store", next(self._stores))
        )

    def export(self) -> None:
        workflows.export(self.store, self.id)

    def import_(self) -> None:
        assert workflows.import_file(Store(next(self._stores)), self.mets).revision == 1

    def validation(self, engine: shapes.Engine | None = None) -> Callable[[], object]:
        return lambda: shapes.validate(self.package, self.store.vocabulary, engine)


def main() -> None:
    if schemas.errors(etree.Element("x"), schemas.KB_SET) is None:
        print("The XML schemas are not installed, so one check of build and import is left out.")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        book = Book(scratch, "book", 500, 5_000_000, 60_000)
        files, theirs = sorted(book.folder.glob("bib*_0*")), metsrw_write()
        os.sync()
        at_most("build of 500 pages, beside md5sum", *medians(book.build, lambda: process("md5sum", *files)), 1.1)
        print(f"  largest process: {book.memory} MB, goal at most 300")
        faster("export, beside metsrw writing", *medians(book.export, metsrw_write), 3)
        faster(
            "import, beside metsrw reading", *medians(book.import_, lambda: metsrw.METSDocument.fromstring(theirs)), 2
        )
        faster("validation, beside pySHACL", *medians(book.validation(), book.validation(shapes.Engine.REFERENCE)), 15)

        small = Book(scratch, "small", 8)
        for arguments in (["--help"], ["list"], ["export", small.id]):
            ours = [*COMMAND, "--store", small.store.address, *arguments]
            times = medians(lambda ours=ours: process(*ours), lambda: process(sys.executable, "-c", "pass"), runs=15)
            at_most(f"{arguments[0]}, beside python -c pass", *times, 25)

        large, usual = Book(scratch, "large", 5000), Book(scratch, "usual", 500)
        for work in ("build", "export", "import_"):
            times = medians(getattr(large, work), getattr(usual, work), runs=3)
            at_most(f"{work.rstrip('_')} of 5,000 pages (10,000 files), beside 500", *times, 12)
        at_most("validation of 5,000 pages, beside 500", *medians(large.validation(), usual.validation()), 12)


if __name__ == "__main__":
    main()
