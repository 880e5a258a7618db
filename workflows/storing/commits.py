"""Putting a checked package, and what happened to it, into the ledger."""

import getpass
import threading
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from functools import wraps
from typing import NamedTuple, ParamSpec, TypeVar

from ...base.errors import ConflictError, OvertakenError
from ...model import Graph, Package, Report, Severity, terms
from ...model.comparison import FileChanges
from ...model.coverage import follow_changes
from ...model.events import event, software
from ...model.graph import literal
from ...model.namespaces import AGENT_ROLE, MG, PROV
from ...store import Revision, Store
from ...store.records import Change, Kind, Placement
from ...store.rules import Rules

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_ATTEMPTS = 50
_second_tries = threading.RLock()  # in turn, or rivals would keep overtaking each other


@dataclass(frozen=True)
class Origin:
    """Where a revision comes from."""

    message: str
    author: str | None = None
    source: bytes | None = None  # the METS that was delivered or imported
    folder: str | None = None  # that a local build read
    placement: Placement | None = None  # of the files


class Step(NamedTuple):
    """Something that this program did, for its event."""

    kind: str
    detail: str
    files: Sequence[str] = ()  # none for all


def retry_if_overtaken(change: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """When another writer gets in between the check and the write, check again against what they wrote."""

    @wraps(change)
    def again(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        for attempt in range(_ATTEMPTS):
            with suppress(OvertakenError), _second_tries if attempt else nullcontext():
                return change(*arguments, **options)
        return change(*arguments, **options)

    return again


def current_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container may run under a number that has no name
        return "unknown"


def check_expected(package_id: str, history: list[Revision], expected: int | None) -> None:
    current = history[-1].number if history and not history[-1].withdrawn else 0
    if expected not in (None, current):
        state = f"is at revision {current}" if current else "is not in the store"
        raise ConflictError(f"The package {package_id} {state}, which is not what the change was made from.")


def last_revision(history: list[Revision]) -> Revision | None:
    """The last one with content, even if the package has been withdrawn since."""
    return next((revision for revision in reversed(history) if not revision.withdrawn), None)


def last_content(store: Store, history: list[Revision]) -> Package | None:
    revision = last_revision(history)
    return revision and store.package(revision)


def earlier_events(store: Store, history: list[Revision], stored: Package | None, changes: FileChanges) -> Graph:
    """The recorded events, as they will concern the files once `changes` are stored."""
    revision = last_revision(history)
    if not (revision and stored):
        return Graph()
    events = Package(stored.id, Graph.stored(store.events(revision)))
    return (follow_changes(events, stored, changes, revision.tag) if changes.any else events).graph


def own_events(
    package: Package, revision: int, report: Report, changes: FileChanges, earlier: Sequence[Step] = ()
) -> Graph:
    """What this program did: the `earlier` steps, and then validation and ingestion."""
    events, warnings = Package(package.id), sorted({f.code for f in report if f.severity is Severity.WARNING})
    steps = [
        *earlier,
        Step(terms.VALIDATION, f"Checked for completeness and against the profile {package.profile.name}."),
        Step(terms.INGESTION, f"Stored as revision {revision}."),
    ]
    for order, (kind, detail, files) in enumerate(steps, 1):
        notes = [f"Warnings: {', '.join(warnings)}."] if warnings and kind == terms.VALIDATION else []
        links = {AGENT_ROLE.exe: [software(events)], PROV.used: files or package.representations()}
        node = event(events, kind, terms.WARNING if notes else terms.SUCCESS, links, detail=detail, notes=notes)
        events.graph.describe(node, {MG.revision: literal(revision), MG.order: literal(order)})
        if kind == terms.INGESTION and changes.any:
            events.graph.describe(node, {MG.comparedWith: literal(changes.revision)})
    return events.graph


def event_change(rules: Rules, package_id: str, events: Graph, message: str, author: str | None) -> Change:
    about = (author or current_user(), message, rules.vocabulary.digest)
    terms_used = rules.vocabulary.used_in(events)
    return Change(Kind.EVENT, package_id, None, events.ntriples(), *about, terms=terms_used, rules=rules.state)


def revision_changes(
    rules: Rules, package: Package, follows: int, report: Report, origin: Origin, events: Graph | None
) -> list[Change]:
    """The revision, and then its events."""
    change = replace(
        event_change(rules, package.id, package.graph, origin.message, origin.author),
        kind=Kind.PACKAGE,
        follows=follows,
        summary=package.summary(),
        report=report,
        source=origin.source,
        origin=origin.folder,
        placement=origin.placement,
    )
    if not events:
        return [change]
    return [change, event_change(rules, package.id, events, "", origin.author)]


def record(
    store: Store,
    rules: Rules,
    package: Package,
    follows: int,
    report: Report,
    origin: Origin,
    events: Graph | None,
    *more: Change,
) -> Revision:
    """The revision, its events and whatever else belongs to it, in one transaction."""
    return store.commit(*revision_changes(rules, package, follows, report, origin, events), *more)[0]
