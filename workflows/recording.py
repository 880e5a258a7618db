"""Putting a checked package into the ledger."""

import getpass

from ..model import Package, Report
from ..store import Change, Revision, Store


def current_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container may run under a number that has no name
        return "unknown"


def last_content(store: Store, history: list[Revision]) -> Package | None:
    """The package as it last stood, even if it has been withdrawn since."""
    return next((store.package(revision) for revision in reversed(history) if not revision.withdrawn), None)


def record(
    store: Store,
    package: Package,
    follows: int,
    report: Report,
    author: str,
    message: str,
    *,
    source: bytes | None = None,
    origin: str | None = None,
    location: str | None = None,
) -> Revision:
    return store.commit(
        Change(
            id=package.id,
            follows=follows,
            document=package.graph.ntriples(),
            summary=package.summary(),
            author=author,
            message=message,
            vocabulary=store.vocabulary.digest,
            report=report,
            source=source,
            origin=origin,
            location=location,
        )
    )
