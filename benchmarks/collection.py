"""A store of 10,000 newspaper issues beside one of 100; its size on disk, reindexing, and the example queries."""

import hashlib
import re
import sys
import tempfile
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import corpus
from timing import at_most, medians, seconds

from metsgraph import workflows
from metsgraph.store import Store
from metsgraph.store.records import Change, Kind

PAGES = 8


class Collection:
    """One issue is built, and the others are copies of it with their own dates, ids and checksums."""

    def __init__(self, folder: Path, issues: int) -> None:
        model = Store(folder / "model")
        self.id = workflows.build(model, corpus.issue(folder / "issue", PAGES)).id
        self.store, self.issues = Store(folder / "store"), 0
        revision, ledger = model.revision(self.id), model.ledger
        package, self.events = model.package(revision, with_events=True), ledger.events(revision)
        self.graph, self.mets, self.summary = ledger.document(revision), ledger.source(revision), package.summary()
        self.terms, self.vocabulary = model.vocabulary.used_in(package.graph), revision.vocabulary
        self.add(issues)
        self.middle = self.name(issues // 2)
        self.checksum = workflows.show(self.store, self.middle).contents[0].checksum

    def add(self, issues: int) -> None:
        self.store_copies(range(self.issues, self.issues + issues))
        self.issues += issues

    def store_copies(self, numbers: range) -> None:
        """A copy that is already there gets another revision."""
        for start in range(0, len(numbers), 100):
            changes = []
            for number in numbers[start : start + 100]:
                name, summary = self.name(number), replace(self.summary, date=str(self.day(number)))
                graph, source, events = (self.copy(data, number) for data in (self.graph, self.mets, self.events))
                about = ("benchmark", "Built", self.vocabulary, summary)
                changes.append(Change(Kind.PACKAGE, name, None, graph, *about, source=source, terms=self.terms))
                changes.append(Change(Kind.EVENT, name, None, events, "benchmark", "", self.vocabulary))
            self.store.commit(*changes)

    def name(self, number: int) -> str:
        return self.copy(self.id.encode(), number).decode()

    def day(self, number: int) -> date:
        return date(1926, 5, 4) + timedelta(days=number)

    def copy(self, data: bytes, number: int) -> bytes:
        day = str(self.day(number)).encode()
        data = data.replace(b"1926-05-04", day).replace(b"19260504", day.replace(b"-", b""))
        return re.sub(rb"\b[0-9a-f]{32}\b", lambda found: hashlib.md5(found[0] + day).hexdigest().encode(), data)

    def write(self) -> None:
        assert workflows.put(self.store, self.name(self.issues), self.copy(self.mets, self.issues), "mets").created
        self.issues += 1

    def export(self) -> None:
        workflows.export(self.store, self.middle)

    def list(self) -> None:
        assert len(workflows.list_packages(self.store, after=self.middle, limit=40)) == 40

    def find(self) -> None:
        query = workflows.example_query("file-by-checksum", {"checksum": self.checksum})
        assert len(workflows.query(self.store, query).rows) == 1

    def write_and_find(self) -> None:
        self.write()
        self.find()


def size(*paths: Path) -> int:
    return sum(path.stat().st_size for path in paths)


def main(issues: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        small, large = Collection(Path(name, "small"), 100), Collection(Path(name, "large"), issues)
        store, pages = large.store, issues * PAGES
        print(f"reindex of {issues:,} issues of {PAGES} pages: {seconds(lambda: workflows.reindex(store)):.0f} s")
        triples = int(workflows.query(store, "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }").rows[0][0])
        ledger, index = size(store.folder / "ledger.sqlite"), size(*(store.folder / "index/live").iterdir())
        print(
            f"a page: {triples / pages:.0f} triples, {ledger / pages:,.0f} B of ledger, {index / pages:,.0f} B of index"
        )
        for work in ("write", "export", "list", "find", "write_and_find"):
            times = medians(getattr(large, work), getattr(small, work), runs=21)
            at_most(f"{work.replace('_', ' ')} among {issues:,} issues, beside 100", *times, 2)
        for example in workflows.examples():
            query = workflows.example_query(example)
            print(f"query {example}: {seconds(lambda query=query: workflows.query(store, query)):.2f} s", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10_000)
