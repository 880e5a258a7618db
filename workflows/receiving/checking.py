"""Checking: the receiving library's gate for a delivered package or METS file. It stores nothing."""

from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from ... import mappings
from ...base.findings import info, violation
from ...base.memory import uncollected
from ...base.progress import Progress
from ...base.text import folded, nfc
from ...formats.containers.sources import Sources
from ...ingest import check_files
from ...ingest.files.fixity import has_any_file
from ...ingest.files.opening import Opened, open_package
from ...model import Finding, Graph, InputError, Package, Place, Report
from ...model.events import split_events
from ...model.namespaces import MG
from ...model.profiles import METS_SUFFIX
from ...store import Cause, Store
from ..storing.proposals import Options, read_past
from ..storing.validating import graph_findings
from .importing import require_format, require_readable_as
from .incoming import Arrival, receive
from .source_reader import SourceReading, read_sources

_UNVERIFIABLE = ("file-elsewhere", "file-unverifiable")
_UNVERIFIED = ("file-missing", "file-altered", "file-unreadable", "file-changed", *_UNVERIFIABLE)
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
    verified: int = 0  # of the files: those that were read, and have their checksum. It says nothing of the others

    @property
    def is_complete(self) -> bool:
        """Whether the verdict covers every file. That of a METS which lies alone does not."""
        return self.id is not None and self.verified == self.files

    def as_json(self) -> dict[str, Any]:
        facts = {"path": self.path, "id": self.id, "profile": self.profile}
        return {
            **facts,
            "files": self.files,
            "verified": self.verified,
            "complete": self.is_complete,
            **self.report.as_json(),
        }


def check(
    store: Store,
    path: str | PathLike[str],
    *,
    profile: str | None = None,
    strict: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> CheckResult:
    """A folder, a bag, a ZIP or TAR file, or a METS file.

    The store gives only its vocabularies and local shapes, and need not exist.
    """
    path = Path(path)
    require_readable_as(profile)
    with open_package(path, on_disk=True) as opened:
        findings = list(opened.check_packing(progress))
        try:
            reading = read_sources(Sources(opened.name, opened.data), store.vocabulary, profile, opened=opened)
        except InputError as error:
            findings.append(violation("xml-malformed", str(error), Place(opened.name)))
            return CheckResult(str(path), None, None, 0, Report(findings))
        package = reading.arrival.package
        findings += [*reading.faults, *_check_name(opened, package)]
        about_files, verified = _check_payload(store, opened, reading, jobs, progress)
    report = Report([*findings, *about_files, *_about_graph(store, reading.arrival)], strict=strict)
    return CheckResult(str(path), package.id, package.profile.name, len(package.files()), report, verified)


def _check_name(opened: Opened, package: Package) -> Iterator[Finding]:
    if package.profile.delivery and opened.is_whole and folded(opened.name) != folded(package.id + METS_SUFFIX):
        message = f"The METS file must be named {package.id}{METS_SUFFIX}."
        yield violation("kb-document-id", message, Place(opened.name))


def _check_payload(
    store: Store, opened: Opened, reading: SourceReading, jobs: int | None, progress: Progress | None
) -> tuple[list[Finding], int]:
    """The findings, and how many files were verified."""
    package, folder = reading.arrival.package, opened.container.path / opened.container.prefix
    has_files = has_any_file(opened.container, package)
    if not (opened.is_whole or has_files or package.graph.value(package.iri, MG.besideFile)):
        return [info("files-absent", "None of the files lies beside the METS, so only the METS was checked.")], 0
    findings = list(check_files(package, folder, opened.name, store.vocabulary, jobs, progress))
    findings += reading.missing_documents()
    doubtful = {nfc(place.file or "") for each in findings if each.code in _UNVERIFIED for place in each.places}
    verified = sum(nfc(package.name_of(file)) not in doubtful for file in package.files())
    if (
        opened.is_whole
        and package.files()
        and not has_files
        and not any(finding.code == "file-missing" for finding in findings)
    ):
        message = "The package holds none of its files. To check only the METS, name that file."
        findings.append(violation("files-none", message, Place(opened.name)))
    elif unread := [p for each in findings if each.code in _UNVERIFIABLE for p in each.places]:
        message = (
            "The package cannot be said to conform, since this file could not be verified. "
            "Ask for a package that holds each file and gives its checksum."
        )
        findings.append(violation("files-unverified", message, *unread))
    return findings, verified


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
        reading = read_sources(Sources(name, document), store.vocabulary, profile)
        return Report([*reading.faults, *_about_graph(store, reading.arrival)], strict=strict)
    arrival = Arrival(mappings.package_from_rdf(document, format, store.base, None))
    options = Options(revise=True, strict=strict, dry_run=True)
    return receive(store, arrival, Cause.UPLOADED, "", options, is_local=False).report


def _about_graph(store: Store, arrival: Arrival) -> Iterator[Finding]:
    package, _ = split_events(arrival.package)
    stored, excused = read_past(store, package.id).package, ()
    if arrival.status == "supplement" and package.profile.delivery:
        if stored and stored.profile is package.profile:
            package = mappings.merged(stored, Package(package.id, Graph(package.graph)))
        else:
            excused = _ABOUT_THE_WHOLE
            yield info("supplement-alone", "The store lacks what this supplements, so the whole was not checked.")
    yield from arrival.findings
    findings = graph_findings(store.rules, package, stored)
    yield from arrival.placed((finding for finding in findings if finding.code not in excused), store.base)
