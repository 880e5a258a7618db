"""A rare word in 500 pages and in 50,000, beside grep; and the index's size.

The arguments, if any, are the number of pages and the addresses of two empty PostgreSQL databases.
"""

import hashlib
import random
import subprocess
import sys
import tempfile
import time
from itertools import accumulate
from pathlib import Path

from timing import COMMAND, at_most, faster, medians, process

from metsgraph.store import Store
from metsgraph.workflows import import_file, search

PAGES_IN_PACKAGE, WORDS_ON_LINE = 100, 10
SHORT, LONG = 100, 3000  # words on a page. Short ones are cheap to make, and easier on grep
RARE, RARE_PAGES = "sällsynthet", (7, 207, 407)

dice = random.Random(1)
VOCABULARY = [
    "".join(dice.choices("aaeeiouåäöbdfgklmnnprrsstt", k=2 + min(rank // 40, dice.randrange(2, 9))))
    for rank in range(100_000)
]
ZIPF = list(accumulate(1 / rank for rank in range(1, len(VOCABULARY) + 1)))


def make_alto(page: int, length: int) -> bytes:
    words = dice.choices(VOCABULARY, cum_weights=ZIPF, k=length)
    if page in RARE_PAGES:
        words[99] = RARE
    parts = ['<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#"><Description><MeasurementUnit>pixel']
    parts.append('</MeasurementUnit></Description><Layout><Page ID="p" PHYSICAL_IMG_NR="1" WIDTH="3000" HEIGHT="4000">')
    parts.append('<PrintSpace><TextBlock ID="b">')
    for line in range(length // WORDS_ON_LINE):
        parts.append("<TextLine>")
        left = 100
        for word in words[line * WORDS_ON_LINE : (line + 1) * WORDS_ON_LINE]:
            noise = dice.getrandbits(9)
            top, width, height = (
                100 + 60 * (line % 60) + (noise & 7),
                22 * len(word) + (noise >> 3 & 7),
                40 + (noise >> 6),
            )
            parts.append(f'<String CONTENT="{word}" HPOS="{left}" VPOS="{top}" WIDTH="{width}" HEIGHT="{height}"/>')
            left += width + 20
        parts.append("</TextLine>")
    return "\n".join([*parts, "</TextBlock></PrintSpace></Page></Layout></alto>"]).encode()


def write_package(folder: Path, number: int, length: int = SHORT) -> Path:
    """ALTO and a METS, and no images: a search opens none."""
    folder.mkdir(parents=True)
    files, divisions = [], []
    for page in range(1, PAGES_IN_PACKAGE + 1):
        data = make_alto(number * PAGES_IN_PACKAGE + page, length)
        (folder / f"{page}_alto.xml").write_bytes(data)
        facts = f'SIZE="{len(data)}" CHECKSUMTYPE="MD5" CHECKSUM="{hashlib.md5(data).hexdigest()}"'
        files.append(
            f'<file ID="f{page}" MIMETYPE="text/xml" {facts}><FLocat LOCTYPE="URL" x:href="{page}_alto.xml"/></file>'
        )
        divisions.append(f'<div TYPE="page" ORDER="{page}"><fptr FILEID="f{page}"/></div>')
    (folder / "mets.xml").write_text(
        f'<mets xmlns="http://www.loc.gov/METS/" xmlns:x="http://www.w3.org/1999/xlink" OBJID="book{number}">'
        f'<fileSec><fileGrp USE="FULLTEXT">{"".join(files)}</fileGrp></fileSec>'
        f'<structMap TYPE="PHYSICAL"><div>{"".join(divisions)}</div></structMap></mets>'
    )
    return folder / "mets.xml"


def measure_index(store: Store) -> int:
    if store.address.startswith("postgres"):
        sql = "SELECT sum(pg_total_relation_size(oid)) FROM pg_class WHERE relkind = 'r' AND relname LIKE 'text\\_%'"
        return int(store.ledger.database.read(sql)[0][0])
    return sum(file.stat().st_size for file in (store.folder / "text").iterdir())


def main(folder: Path, pages: int, addresses: list[str]) -> None:
    small, large = map(Store, addresses or [folder / "small", folder / "large"])
    for number in range(pages // PAGES_IN_PACKAGE):
        mets = write_package(folder / "alto" / str(number), number)
        for store in (small, large) if number < 500 // PAGES_IN_PACKAGE else (large,):
            import_file(store, mets)
    start = time.perf_counter()
    first = search(large, RARE)
    print(f"The first search, which indexes {pages:,} pages: {time.perf_counter() - start:,.0f} s")
    assert (first.total, first.unread, search(small, RARE).total) == (len(RARE_PAGES), 0, len(RARE_PAGES))

    def grep() -> None:
        found = subprocess.run(["grep", "-rlF", RARE, folder / "alto"], capture_output=True, check=True)
        assert len(found.stdout.splitlines()) == len(RARE_PAGES)

    few, many = medians(lambda: search(small, RARE), lambda: search(large, RARE), runs=25)
    at_most(f"A rare word in {pages:,} pages, beside 500", many, few, 3)
    common, command, grepping = medians(
        lambda: search(large, VOCABULARY[0]), lambda: process(*COMMAND, "search", RARE, "--store", large.address), grep
    )
    faster("Beside grep -rlF, with the files in memory", many, grepping, 50)
    print(f"The commonest word: {common * 1000:,.0f} ms. A rare one by the command: {command * 1000:,.0f} ms")
    print_size(large, folder / "alto", pages, SHORT)

    for number in range(2):
        import_file(small, write_package(folder / "long" / str(number), 1000 + number, LONG))
    before = measure_index(small)
    search(small, RARE)
    print_size(small, folder / "long", 2 * PAGES_IN_PACKAGE, LONG, before)


def print_size(store: Store, folder: Path, pages: int, length: int, before: int = 0) -> None:
    index, alto = measure_index(store) - before, sum(file.stat().st_size for file in folder.rglob("*_alto.xml"))
    print(f"A page of {length:,} words: {index / pages:,.0f} bytes of index and {alto / pages:,.0f} of ALTO")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 50_000, sys.argv[2:])
