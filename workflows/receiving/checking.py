"""Checking: the receiving library's gate for a delivered folder or METS file. It stores nothing."""

from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from ... import mappings
from ...base.findings import info, violation
from ...base.memory import uncollected
from ...base.text import folded
from ...ingest import Progress, check_files, holds_files
from ...ingest.files.mets_finder import read_document
from ...model import Finding, Graph, InputError, Package, Place, Report, terms
from ...model.events import split_events
from ...model.profiles import METS_SUFFIX
from ...store import Store
from ..storing.commits import Origin, last_content
from ..storing.validating import graph_findings
from .importing import read_source, require_format, require_readable_as
from .incoming import Arrival, receive

# What only a whole package can meet.
_ABOUT_THE_WHOLE = (
    *("order-sequence", "alto-none", "alto-partial", "issue-page-alto", "kb-page-image", "kb-division-content"),
    *("monograph-nesting", "issue-nesting", "page-gap", "file-name-form", "kb-division-files"),
)


@dataclass(frozen=True)
class CheckResult:
    path: str
    id: str | None
    profile: str | None
    files: int
    report: Report

    def as_json(self) -> dict[str, Any]:
        return {"path": self.path, "id": self.id, "profile": self.profile, "files": self.files, **self.report.as_json()}


def check(
    store: Store,
    path: str | PathLike[str],
    *,
    profile: str | None = None,
    strict: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> CheckResult:
    """The store gives only its vocabularies and local shapes, and need not exist."""
    path = Path(path)
    require_readable_as(profile)
    document, data = read_document(path)
    try:
        arrival, faults = read_source(data, document.name, store.vocabulary, profile)
    except InputError as error:
        return CheckResult(
            str(path), None, None, 0, Report([violation("xml-malformed", str(error), Place(document.name))])
        )
    package = arrival.package
    if package.profile.delivery and folded(document.name) != folded(package.id + METS_SUFFIX) and path.is_dir():
        faults.append(
            violation("kb-document-id", f"The METS file must be named {package.id}{METS_SUFFIX}.", Place(document.name))
        )
    if path.is_dir() or holds_files(document.parent, package):
        faults += check_files(package, document.parent, document.name, store.vocabulary, jobs, progress)
    else:
        faults.append(info("files-absent", "None of the files lies beside the METS, so only the METS was checked."))
    report = Report([*faults, *_about_graph(store, arrival)], strict=strict)
    return CheckResult(str(path), package.id, package.profile.name, len(package.files()), report)


@uncollected()
def check_document(
    store: Store,
    document: bytes,
    format: str = "mets",
    *,
    name: str = "the document",
    profile: str | None = None,
    strict: bool = False,
) -> Report:
    """METS without its files, or a package's RDF."""
    require_format(format)
    if format == "mets":
        arrival, faults = read_source(document, name, store.vocabulary, profile)
        return Report([*faults, *_about_graph(store, arrival)], strict=strict)
    arrival = Arrival(mappings.package_from_rdf(document, format, store.base, None), Origin(""))
    return receive(store, arrival, revise=True, strict=strict, dry_run=True).report


def _about_graph(store: Store, arrival: Arrival) -> Iterator[Finding]:
    package, _ = split_events(arrival.package)
    stored, excused = last_content(store, store.ledger.history(package.id)), ()
    if arrival.status == terms.SUPPLEMENT and package.profile.delivery:
        if stored and stored.profile is package.profile:
            package = mappings.merged(stored, Package(package.id, Graph(package.graph)))
        else:
            excused = _ABOUT_THE_WHOLE
            yield info("supplement-alone", "The store lacks what this supplements, so the whole was not checked.")
    yield from arrival.findings
    findings = graph_findings(store.rules, package, stored)
    yield from arrival.placed((finding for finding in findings if finding.code not in excused), store.base)
