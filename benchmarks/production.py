"""A day's work: a batch of newspaper issues, a book of real scans, and a very large METS from another producer."""

import argparse
import os
import shutil
import tempfile
from collections.abc import Callable
from itertools import count
from pathlib import Path

import corpus
from lxml import etree
from timing import COMMAND, at_most, medians, process, usage_of

from metsgraph.mappings import schemas


class Bench:
    def __init__(self, scratch: Path, runs: int, beside: str | None) -> None:
        self.scratch, self.runs, self.beside = scratch, runs, beside
        self._stores = (scratch / f"store-{number}" for number in count())

    def batch(self, issues: int) -> None:
        sheet = corpus.newspaper_line(self.scratch, issues)
        self._compare_with_hashing(f"batch of {issues} issues", ["batch", sheet], "1*/bib*", 2.0)

    def build(self, pages: int) -> None:
        book = corpus.scanned_book(self.scratch / "book", pages, is_colour=False)
        self._compare_with_hashing(f"build of {pages} grey pages", ["build", book], "book/bib*", 1.1)

    def build_colour(self, pages: int) -> None:
        book = corpus.scanned_book(self.scratch / "book", pages, is_colour=True)
        self._compare_with_hashing(f"build of {pages} pages in colour", ["build", book], "book/bib*", 1.1)

    def import_(self, files: int) -> None:
        self._measure_import(f"import of {files:,} files", corpus.foreign_mets(self.scratch / "mets.xml", files))

    def import_premis(self, files: int) -> None:
        mets = corpus.foreign_mets(self.scratch / "mets.xml", files, has_premis=True)
        self._measure_import(f"import of {files:,} files with PREMIS", mets)

    def _compare_with_hashing(self, what: str, arguments: list[str | Path], pattern: str, goal: float) -> None:
        files = sorted(self.scratch.glob(pattern))

        def first_time(*command: str) -> Callable[[], None]:
            def run() -> None:
                process(*command, *arguments, "--strict", "--store", next(self._stores))
                for mets in self.scratch.glob("*/*.mets.metadata"):
                    mets.unlink()

            return run

        works = [lambda: process("md5sum", *files), first_time(*COMMAND)]
        if self.beside:
            works.append(first_time(self.beside))
        os.sync()
        hashing, ours, *others = medians(*works, runs=self.runs)
        at_most(f"{what}, beside md5sum", ours, hashing, goal)
        for other in others:
            print(f"  {self.beside}: {other * 1000:,.1f} ms; {other / hashing:.2f} times")

    def _measure_import(self, what: str, mets: Path) -> None:
        """Once, since it takes minutes."""
        ours = usage_of(*COMMAND, "import", mets, "--store", next(self._stores))
        print(f"{what}: {ours}", flush=True)
        if self.beside:
            other = usage_of(self.beside, "import", mets, "--store", next(self._stores))
            ratios = (
                f"{ours.seconds / other.seconds:.2f} of its time and {ours.memory / other.memory:.2f} of its memory"
            )
            print(f"  {self.beside}: {other}; we take {ratios}")


ROWS = {
    "batch": (Bench.batch, 100),
    "build": (Bench.build, 500),
    "build-colour": (Bench.build_colour, 500),
    "import": (Bench.import_, 100_000),
    "import-premis": (Bench.import_premis, 100_000),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("row", nargs="?", choices=ROWS, help="all of them, if left out")
    parser.add_argument("size", nargs="?", type=int, help="issues, pages or files")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--beside", metavar="PROGRAM", help="another release's metsgraph, to time on the same files")
    given = parser.parse_args()
    if given.beside and not shutil.which(given.beside):
        parser.error(f"{given.beside} is no program")
    if schemas.errors(etree.Element("x"), schemas.KB_SET) is None:
        print("The XML schemas are not installed, so those checks are left out.")
    for measure, size in [ROWS[given.row]] if given.row else ROWS.values():
        with tempfile.TemporaryDirectory() as name:
            measure(Bench(Path(name), given.runs, given.beside), given.size or size)


if __name__ == "__main__":
    main()
