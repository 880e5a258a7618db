"""Looking at what the store holds: the list, one package, its history, and what changed."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from ...model import Package, Report, WithdrawnError
from ...model.comparison import compare_files, file_states
from ...model.namespaces import DCT, MG, PREMIS, RDF, REL, SKOS
from ...model.package import Summary, package_iri
from ...store import Copy, Holding, Revision, Selection, Store
from ...vocab import Vocabulary
from ..storing.differences import Difference, differences

if TYPE_CHECKING:
    from ..storing.facts import FactChanges


@dataclass(frozen=True)
class FileLine:
    name: str | None
    page: int | None
    use: str | None
    format: str | None
    size: int | None
    checksum: str | None
    label: str | None  # of its page


@dataclass(frozen=True)
class Overview:
    iri: str
    revision: Revision
    summary: Summary
    status: str | None
    location: str | None
    contents: list[FileLine]
    report: Report  # as it was when the revision was accepted
    copies: Sequence[Copy] = ()

    def as_json(self) -> dict[str, Any]:
        return {
            "id": self.revision.id,
            "iri": self.iri,
            "revision": self.revision.number,
            "time": self.revision.time,
            **asdict(self.summary),
            "status": self.status,
            "location": self.location,
            "copies": [{k: v for k, v in asdict(copy).items() if k != "faults"} for copy in self.copies],
            "contents": [asdict(line) for line in self.contents],
            **self.report.as_json(),
        }


def list_packages(
    store: Store, selection: Selection | None = None, *, after: str = "", limit: int | None = None
) -> list[Holding]:
    """In the order of their ids. For the next page, give the last id as `after`."""
    return store.holdings.select(selection or Selection(), after, limit)


def changes(store: Store, after: int = 0, limit: int = 1000) -> list[Revision]:
    """Everything that was written after a sequence number, oldest first."""
    return store.ledger.changes(after, limit)


def history(store: Store, package_id: str) -> list[Revision]:
    """Oldest first."""
    return store.history(package_id)


def show(store: Store, package_id: str, *, revision: int | None = None) -> Overview:
    wanted = store.revision(package_id, revision)
    package, vocabulary, holding = store.package(wanted), store.vocabulary, store.holdings.get(wanted.id)
    return Overview(
        iri=package_iri(package.id, store.base),
        revision=wanted,
        summary=package.summary(),
        status=vocabulary.notation(package.graph.node(package.iri, MG.recordStatus)),
        location=holding.location if holding and holding.revision == wanted.number else None,
        contents=[_file_line(package, vocabulary, file) for file in package.files()],
        report=store.ledger.report(wanted),
        copies=store.copies.of(wanted.id) if holding and holding.revision == wanted.number else (),
    )


def _file_line(package: Package, vocabulary: Vocabulary, file: str) -> FileLine:
    graph, page = package.graph, package.division_of(file)
    use = graph.node(file, MG.use) or graph.node(next(iter(graph.subjects(REL.inc, file)), None), MG.use)
    return FileLine(
        name=package.name_of(file),
        page=graph.number(page, MG.imageNumber),
        use=vocabulary.notation(use) or graph.text(use, SKOS.notation),
        format=graph.text(file, DCT.format, MG.registryKey),
        size=graph.number(file, PREMIS.size),
        checksum=graph.text(next(reversed(graph.nodes(file, PREMIS.fixity)), None), RDF.value),
        label=vocabulary.notation(graph.node(page, MG.divisionLabel)),
    )


def _content(store: Store, package_id: str, number: int) -> Package:
    try:
        return store.package(store.revision(package_id, number))
    except WithdrawnError:
        return Package(package_id)


def diff(store: Store, package_id: str, before: int, after: int) -> list[Difference]:
    old, new = (_content(store, package_id, number) for number in (before, after))
    return differences(old, new, store.vocabulary)


def diff_facts(store: Store, package_id: str, before: int, after: int) -> "FactChanges":
    """Which descriptive facts and rights differ, by the keys of the description."""
    from ..storing.facts import compare_facts  # which brings the description's keys

    old, new = (_content(store, package_id, number) for number in (before, after))
    return compare_facts(old, new, compare_files(file_states(old), file_states(new), before), store.vocabulary)
