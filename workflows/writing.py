"""Changing a package without its folder: putting a graph, and withdrawing."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from ..ingest import keep_history
from ..mappings.rdf import package_from_rdf, stated_id
from ..model import ConflictError, Finding, Package, Report
from ..model.namespaces import STORED_BASE
from ..model.text import nfc
from ..store import Revision, Store
from ..store.ledger import digest_of
from ..store.records import Change, Kind
from .recording import current_user, last_content, record, retried
from .validating import checked_mets, graph_findings


@dataclass(frozen=True)
class WriteResult:
    id: str
    report: Report
    files: int = 0
    revision: int | None = None  # none when nothing is stored
    changed: bool = False
    created: bool = False  # the store did not hold it just before

    def as_json(self) -> dict[str, Any]:
        facts = {"id": self.id, "revision": self.revision, "files": self.files}
        return {**facts, **self.report.as_json(), "changed": self.changed}


def put(
    store: Store,
    package_id: str,
    document: bytes,
    syntax: str = "turtle",
    *,
    expected: int | None = None,
    strict: bool = False,
    dry_run: bool = False,
    author: str | None = None,
) -> WriteResult:
    """Store RDF as the package's next revision, if it conforms.

    Raises `ConflictError` unless the current revision is `expected`; 0 expects the store not to hold the package.
    """
    package = package_from_rdf(document, syntax, store.base, nfc(package_id))
    return accept(store, package, (), f"Put as {syntax}", expected, strict, dry_run, author)


def check_document(store: Store, document: bytes, syntax: str = "turtle", *, strict: bool = False) -> Report:
    """What `put` would find, under the id that the document itself gives."""
    return put(store, stated_id(document, syntax) or "unknown", document, syntax, strict=strict, dry_run=True).report


@retried
def accept(
    store: Store,
    package: Package,
    earlier: Iterable[Finding],
    message: str,
    expected: int | None,
    strict: bool,
    dry_run: bool,
    author: str | None,
) -> WriteResult:
    history = store.ledger.history(package.id)
    _check_expected(package.id, history, expected)
    findings, rules = list(earlier), store.rules
    if stored := last_content(store, history):
        findings += keep_history(stored, package)
    findings += (_rebased(finding, store.base) for finding in graph_findings(rules, package, stored))
    _, report = checked_mets(package, rules.vocabulary, findings, strict=strict)
    files = len(package.files())
    if not report.conforms or dry_run:
        return WriteResult(package.id, report, files)
    if history and history[-1].digest == digest_of(package.graph.ntriples()):
        return WriteResult(package.id, report, files, history[-1].number)
    revision = record(store, rules, package, len(history), report, author or current_user(), message)
    return WriteResult(package.id, report, files, revision.number, True, not history or history[-1].withdrawn)


@retried
def withdraw(
    store: Store, package_id: str, *, reason: str | None = None, expected: int | None = None, author: str | None = None
) -> Revision:
    """Take a package out of the lists and the index. Its history stays, and no file is touched."""
    current = store.revision(package_id)
    _check_expected(current.id, [current], expected)
    message = f"Withdrawn: {reason}" if reason else "Withdrawn"
    about = (author or current_user(), message, store.vocabulary.digest)
    return store.commit(Change(Kind.PACKAGE, current.id, current.number, None, *about))[0]


def _rebased(finding: Finding, base: str) -> Finding:
    places = (place._replace(node=place.node and place.node.replace(STORED_BASE, base)) for place in finding.places)
    return replace(finding, message=finding.message.replace(STORED_BASE, base), places=tuple(places))


def _check_expected(package_id: str, history: list[Revision], expected: int | None) -> None:
    current = history[-1].number if history and not history[-1].withdrawn else 0
    if expected not in (None, current):
        state = f"is at revision {current}" if current else "is not in the store"
        raise ConflictError(f"The package {package_id} {state}, which is not what the change was made from.")
