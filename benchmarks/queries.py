"""Asking about 3,000 newspaper issues: the example queries, the holdings report, catching up, and loading Virtuoso."""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import httpx
from collection import PAGES, Collection, size
from timing import COMMAND, at_most, faster, medians, process, seconds

from metsgraph import workflows
from metsgraph.base.isolation import run_isolated
from metsgraph.store import QueryLimits, Store
from metsgraph.store.indexes.feed import Feed
from metsgraph.store.indexes.sparql import Request, answer

ROOT = Path(__file__).parent.parent
RELEASE = "7f68013"  # whose texts of the examples, and whose way of loading, are the other side
IMPORTS = 276
AGGREGATES = ("bytes-per-format", "duplicate-files", "equipment", "ocr-accuracy-by-year", "pages-per-newspaper")


def read_released_texts() -> dict[str, str]:
    def git(*arguments: str) -> str:
        return subprocess.run(["git", *arguments], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout.decode()

    paths = git("ls-tree", "--name-only", RELEASE, "workflows/queries/").split()
    return {Path(path).stem: git("show", f"{RELEASE}:{path}") for path in paths}


def time_examples(collection: Collection, _: Path) -> None:
    store, times = collection.store, []
    reindexing = seconds(lambda: workflows.reindex(store))
    triples = int(workflows.query(store, "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }").rows[0][0])
    pages, index = collection.issues * PAGES, size(*(store.folder / "index/live").iterdir())
    print(f"a page: {triples / pages:.0f} triples, {size(store.folder / 'ledger.sqlite') / pages:,.0f} B of ledger")
    print(f"embedded: {index / pages:,.0f} B a page; loaded in {reindexing:.1f} s, {pages / reindexing:,.0f} pages/s")
    with store.index.snapshot() as snapshot:
        for name, released in read_released_texts().items():
            request = Request(released, ["json"], store.base, (), (), QueryLimits(None, None, None))
            ways = (
                partial(workflows.query_document, store, workflows.example_query(name), "json"),
                partial(workflows.query_document, store, released, "json"),
                partial(run_isolated, answer, str(snapshot), request),  # as the release did, Oxigraph sorts
            )
            assert ways[0]() == ways[2](), f"{name} has another answer"
            times.append(medians(*ways, runs=1))
            print("{}: {:.2f} s; the released text {:.2f} s, and as released {:.2f} s".format(name, *times[-1]))
    ours, released_texts, as_released = map(sum, zip(*times, strict=True))
    faster("the examples, beside the release", ours, as_released, 3)
    faster("the examples, beside the released texts with today's sorting", ours, released_texts, 3)


def time_holdings(collection: Collection, folder: Path) -> None:
    stores = collection.store, Collection(folder, 100).store
    assert sum(group.count for group in workflows.holdings_report(stores[0]).sizes) == collection.issues * PAGES * 2
    commands = (partial(process, *COMMAND, "report", "holdings", "--store", store.address) for store in stores)
    at_most("report holdings, beside 100 issues", *medians(*commands), 2)
    calls = (partial(workflows.holdings_report, store) for store in stores)
    at_most("the same inside one process", *medians(*calls, runs=21), 2)


def time_virtuoso(collection: Collection, folder: Path) -> None:
    if not (shutil.which("virtuoso-t") and shutil.which("isql-vt")):
        print("Virtuoso is not installed, so loading it is not measured.")
        return
    sys.path.append(str(ROOT / "tests"))
    from support.servers import virtuoso

    os.environ.update(METSGRAPH_INDEX_USER="dba", METSGRAPH_INDEX_PASSWORD="dba")
    store, pages = collection.store, collection.issues * PAGES
    for name in ("ours", "released"):
        (folder / name).mkdir(parents=True)
    with virtuoso(folder / "ours") as addresses:
        store.init(**addresses)
        empty = measure_database(folder / "ours")
        ours = seconds(lambda: workflows.reindex(store))
        grown = measure_database(folder / "ours") - empty
        print(f"Virtuoso: {grown / pages:,.0f} B a page; loaded in {ours:.1f} s, {pages / ours:,.0f} pages/s")
        examples = [partial(workflows.query, store, workflows.example_query(name)) for name in AGGREGATES]
        print(f"its answers to {', '.join(AGGREGATES)}: {', '.join(f'{seconds(each):.2f}' for each in examples)} s")
        store.init(index="embedded")
    with virtuoso(folder / "released") as addresses:
        released = seconds(lambda: load_as_released(store, addresses["index_graphs"]))
    faster("loading Virtuoso, beside one graph of N-Triples at a time", ours, released, 2)


def measure_database(folder: Path) -> int:
    """The bytes in use, once the log has been written into its file. The file itself grows in large steps."""
    address = re.findall(r"ServerPort = (\S+)", (folder / "virtuoso.ini").read_text())[0]
    status = subprocess.check_output(["isql-vt", address, "dba", "dba", "exec=checkpoint; status('');"], text=True)
    ((pages, free),) = re.findall(r"(\d+) pages, (\d+) free", status)
    return (int(pages) - int(free)) * 8192


def load_as_released(store: Store, address: str) -> None:
    limits = httpx.Limits(max_keepalive_connections=0)
    with httpx.Client(auth=httpx.DigestAuth("dba", "dba"), timeout=300, limits=limits, trust_env=False) as client:
        for iri, lines in Feed(store.ledger, store.base, lambda: store.vocabulary).graphs(None):
            headers = {"Content-Type": "text/turtle"}
            client.put(address, params={"graph": iri}, content=lines, headers=headers).raise_for_status()


def time_catching_up(collection: Collection, folder: Path) -> None:
    as_much = Collection(folder, IMPORTS).store
    (reindexing,) = medians(lambda: workflows.reindex(as_much), runs=1)
    collection.find()
    collection.add(IMPORTS)
    at_most(
        f"the first query after {IMPORTS} new issues, beside their reindex", seconds(collection.find), reindexing, 1.5
    )
    collection.store_copies(range(IMPORTS))
    at_most(f"the same after {IMPORTS} new revisions", seconds(collection.find), reindexing, 1.5)


# Catching up is last, since it makes the collection larger.
ROWS: dict[str, Callable[[Collection, Path], None]] = {
    "examples": time_examples,
    "holdings": time_holdings,
    "virtuoso": time_virtuoso,
    "catch-up": time_catching_up,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"Any of {', '.join(ROWS)}. Default: all.")
    parser.add_argument("--issues", type=int, default=3000)
    arguments = parser.parse_args()
    if unknown := set(arguments.rows) - ROWS.keys():
        parser.error(f"there is no row {min(unknown)}")
    with tempfile.TemporaryDirectory() as name:
        collection = Collection(Path(name, "collection"), arguments.issues)
        for row, measure in ROWS.items():
            if row in (arguments.rows or ROWS):
                measure(collection, Path(name, row))


if __name__ == "__main__":
    main()
