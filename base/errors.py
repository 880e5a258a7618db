"""The exceptions that callers may catch."""

from .findings import Remedy, Report


class MetsgraphError(Exception):
    """A problem that the user can mend; the message says how."""

    def __init__(self, problem: str = "", *more: object, remedy: Remedy | None = None) -> None:
        super().__init__(f"{problem} {remedy.text}" if remedy else problem, *more)
        self.problem, self.remedy = problem, remedy


class InputError(MetsgraphError):
    """Wrong usage, or input that cannot be read at all."""


class NotFoundError(InputError):
    """No such store, package, revision or file."""


class StoreError(MetsgraphError):
    """The store cannot be opened, read or written."""


class ReadOnlyError(StoreError):
    """The store can be read, but not written."""


class ConflictError(StoreError):
    """Another writer changed the package first."""


class OvertakenError(ConflictError):
    """The other writer came between our reading and our writing, so trying again may succeed."""


class LimitError(MetsgraphError):
    """The work was stopped because it took too much time or memory."""


class TooLargeError(InputError):
    """A document or a result is past its size limit."""


class CutShortError(TooLargeError):
    """A SPARQL server stopped an answer at its own limit, so asking for it in parts may work."""


class WithdrawnError(NotFoundError):
    """The package was here, and its history still is."""


class RefusedError(MetsgraphError):
    """A small change, such as an event, failed a check. Whole packages give a result with a report instead."""

    def __init__(self, report: Report) -> None:
        super().__init__("The data failed a check, so nothing was stored. See the findings.")
        self.report = report
