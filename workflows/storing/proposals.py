"""What a command hands over to be stored. Every write to a package is one of these."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from ...base.errors import ConflictError
from ...base.users import current_user
from ...model import Finding, Graph, Package
from ...store import Cause, Revision, Store
from ...store.records import FileTime

if TYPE_CHECKING:
    from ...ingest import Draft
    from ..decisions.corrections import Decisions, Fact


@dataclass(frozen=True, kw_only=True)
class Options:
    """What the user has said of one write."""

    author: str | None = None
    strict: bool = False
    dry_run: bool = False
    revise: bool = False  # the source may take the id, be older than the stored one, and win a conflict
    replaces: bool = False  # it may only take the id
    accept: Sequence[str] = ()  # patterns for files that look damaged or mistaken, but are meant
    expected: int | None = None  # the revision that the user saw; 0 for none

    @property
    def user(self) -> str:
        return self.author or current_user()


def check_expected(package_id: str, history: Sequence[Revision], expected: int | None) -> None:
    current = history[-1].number if history and not history[-1].withdrawn else 0
    if expected not in (None, current):
        state = f"is at revision {current}" if current else "is not in the store"
        raise ConflictError(f"The package {package_id} {state}, which is not what the change was made from.")


@dataclass(frozen=True)
class Past:
    """What the store holds under one id. Its graphs are read when they are first asked for, and never changed."""

    store: Store
    id: str
    history: list[Revision]

    @property
    def is_withdrawn(self) -> bool:
        return bool(self.history) and self.history[-1].withdrawn

    @property
    def revision(self) -> Revision | None:
        """The last one with content, even if the package has been withdrawn since."""
        return next((revision for revision in reversed(self.history) if not revision.withdrawn), None)

    @cached_property
    def package(self) -> Package | None:
        return self.revision and self.store.package(self.revision)

    @cached_property
    def decisions(self) -> "Decisions | None":
        from ..decisions.corrections import read_decisions

        return self.package and read_decisions(self.store, self.history, self.package)


def read_past(store: Store, package_id: str, options: Options | None = None) -> Past:
    """With `options` it is for a write, which migrates an older ledger first."""
    if options and not options.dry_run:
        store.ledger.upgrade()
    history = store.ledger.history(package_id)
    check_expected(package_id, history, options and options.expected)
    return Past(store, package_id, history)


def read_current(store: Store, package_id: str, options: Options) -> tuple[Past, Package]:
    """For a change to a stored package. Raises if there is none, or if it has been withdrawn."""
    past = read_past(store, store.history(package_id)[0].id, options)
    store.revision(package_id, len(past.history))
    assert past.package
    return past, past.package


class Step(NamedTuple):
    """Something that this program did, for its event."""

    kind: str
    detail: str
    files: Sequence[str] = ()  # none for all


class Scans(NamedTuple):
    """The folder that a build has just read."""

    folder: str
    draft: "Draft"
    times: Sequence[FileTime]


@dataclass(frozen=True, kw_only=True)
class Proposal:
    past: Past
    package: Package  # without its events; empty for a withdrawal
    cause: Cause
    message: str
    findings: Sequence[Finding] = ()  # from reading it
    # Puts the findings about its graph in the terms of whoever made it.
    place: Callable[[Iterable[Finding]], Iterable[Finding]] = iter
    status: str | None = None  # replacement or supplement
    steps: Sequence[Step] = ()
    scans: Scans | None = None
    source: bytes | None = None  # the METS that it was read from
    source_name: str | None = None
    is_local: bool = False  # it was read on this machine, and not uploaded
    location: str | None = None  # where an imported package's files are
    events: Mapping[str, Graph] = field(default_factory=dict[str, Graph])  # that came with it
    corrections: "Sequence[Fact] | None" = None  # those that stand in it, where its revisions will not tell

    @property
    def is_rdf(self) -> bool:
        """Whether it is a graph that was sent whole."""
        return self.cause in (Cause.IMPORTED, Cause.UPLOADED, Cause.GRAPH) and not self.source
