"""Putting a checked package into the ledger."""

import getpass
import threading
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import wraps
from typing import ParamSpec, TypeVar

from ..model import Package, Report
from ..model.errors import OvertakenError
from ..store import Revision, Store
from ..store.records import Change, Kind
from ..store.rules import Rules

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_ATTEMPTS = 50
_second_tries = threading.RLock()  # in turn, or rivals would keep overtaking each other


def retried(change: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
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


def last_content(store: Store, history: list[Revision]) -> Package | None:
    """The package as it last stood, even if it has been withdrawn since."""
    return next((store.package(revision) for revision in reversed(history) if not revision.withdrawn), None)


def record(
    store: Store,
    rules: Rules,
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
            kind=Kind.PACKAGE,
            id=package.id,
            follows=follows,
            document=package.graph.ntriples(),
            summary=package.summary(),
            author=author,
            message=message,
            vocabulary=rules.vocabulary.digest,
            terms=rules.vocabulary.used_in(package.graph),
            rules=rules.state,
            report=report,
            source=source,
            origin=origin,
            location=location,
        )
    )[0]
