"""Proposing a package that was not built here, and withdrawing one."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from ... import mappings
from ...base.findings import violation
from ...model import Finding, Graph, Package, Place, Report, terms
from ...model.comparison import FileChanges
from ...model.events import split_events
from ...model.namespaces import MG, STORED_BASE
from ...store import Cause, Revision, Store
from ..decisions.corrections import is_same_package
from ..storing.facts import FactChanges
from ..storing.proposals import Options, Proposal, check_expected, read_past
from ..storing.retrying import retry_if_overtaken
from ..storing.submitting import submit

_STATUSES = {terms.REPLACEMENT: "replacement", terms.SUPPLEMENT: "supplement"}


@dataclass(frozen=True)
class WriteResult:
    id: str
    report: Report
    files: int = 0
    revision: int | None = None  # none when nothing is stored
    changed: bool = False
    created: bool = False  # the store did not hold it just before
    comparison: FileChanges | None = None  # of the files with the stored revision's
    facts: FactChanges | None = None  # likewise, of the description and the rights

    def as_json(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "revision": self.revision,
            "files": self.files,
            **self.report.as_json(),
            "changed": self.changed,
            "comparison": self.comparison and self.comparison.as_json(),
            "facts": self.facts and self.facts.as_json(),
        }


@dataclass(frozen=True)
class Arrival:
    """A package with its events, as it was read."""

    package: Package
    source: bytes | None = None  # the documents, if it is METS
    findings: list[Finding] = field(default_factory=list[Finding])
    name: str = ""  # of the document that it came from
    lines: dict[str, int] = field(default_factory=dict[str, int])  # of its nodes in that
    location: str | None = None  # the folder in which its files lie

    @property
    def status(self) -> str | None:
        return _STATUSES.get(self.package.graph.node(self.package.iri, MG.recordStatus) or "") if self.source else None

    def placed(self, findings: Iterable[Finding], base: str) -> Iterator[Finding]:
        """In the sender's terms: lines of their XML, and IRIs under the store's base."""
        for finding in findings:
            places = [
                place._replace(node=place.node and place.node.replace(STORED_BASE, base)) for place in finding.places
            ]
            if self.lines:
                lines = [self.lines[focus] for _, focus in finding.results if focus in self.lines]
                of_files = [place._replace(key=None) for place in places if place.file or place.page]
                places = [*(Place(self.name, line=line) for line in lines), *of_files] or [Place(self.name)]
            yield replace(finding, message=finding.message.replace(STORED_BASE, base), places=tuple(places))


@retry_if_overtaken
def receive(
    store: Store, arrival: Arrival, cause: Cause, message: str, options: Options, *, is_local: bool
) -> WriteResult:
    """RDF that says something else of the stored package's files is a correction, and lasts like any other."""
    past = read_past(store, arrival.package.id, options)
    package, events = split_events(arrival.package)
    if arrival.status == "supplement" and package.profile.delivery and cause is not Cause.REREAD:
        said = past.decisions and past.decisions.corrections.said
        if not (said and said.profile is package.profile):
            problem = f"This supplements {past.id}, which the store does not hold. Import the whole package first."
            return WriteResult(
                past.id, Report([*arrival.findings, violation("supplement-alone", problem)]), len(package.files())
            )
        package = mappings.merged(said, Package(past.id, Graph(package.graph)))
    is_correction = not arrival.source and past.package and is_same_package(past.package, package)
    proposal = Proposal(
        past=past,
        package=package,
        cause=Cause.GRAPH if is_correction else cause,
        message=message,
        findings=arrival.findings,
        place=partial(arrival.placed, base=store.base),
        status=arrival.status,
        source=arrival.source,
        source_name=arrival.name if is_local else None,
        is_local=is_local,
        location=arrival.location,
        events=events,
    )
    done = submit(store, proposal, options)
    changed = done.changed or (done.revision is not None and done.has_events)
    created = done.created and done.revision is not None
    return WriteResult(past.id, done.report, done.files, done.revision, changed, created, done.comparison, done.facts)


@retry_if_overtaken
def withdraw(
    store: Store, package_id: str, *, reason: str | None = None, expected: int | None = None, author: str | None = None
) -> Revision:
    """Take a package out of the lists and the index. Its history stays, and no file is touched."""
    options = Options(author=author)
    past = read_past(store, store.history(package_id)[0].id)
    check_expected(past.id, [store.revision(past.id, len(past.history))], expected)
    message = f"Withdrawn: {reason}" if reason else "Withdrawn"
    submit(store, Proposal(past=past, package=Package(past.id), cause=Cause.WITHDRAWN, message=message), options)
    return store.history(past.id)[len(past.history)]
