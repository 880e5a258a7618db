"""The one form in which every check speaks."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, NamedTuple, Self

# A person reads `where`, and a program `places`, which has them all.
_PLACES_SHOWN = 3
_RUNS_SHOWN = 6  # of pages


# These warnings are about what one write did. They are stored with its revision, but are not the package's own.
_ABOUT_A_CHANGE = (
    *("access-opened", "facts-lost", "correction-undone", "file-removed", "file-outdated", "all-rescanned"),
    *("other-work", "scans-elsewhere", "history-doubtful", "not-exported", "carried-differs"),
)


class Severity(StrEnum):
    VIOLATION = "violation"
    WARNING = "warning"
    INFO = "info"


class Place(NamedTuple):
    """Where something is, in the user's terms."""

    file: str | None = None
    page: int | None = None
    key: str | None = None  # of the description
    line: int | None = None
    node: str | None = None  # of the graph, relative to the package; or a term of a vocabulary
    row: int | None = None  # of a spreadsheet, which is then the file
    column: str | None = None


class Remedy(NamedTuple):
    """Advice that takes the command line. A page or a program can go by the action, and word it in its own way."""

    action: str  # an option, such as `--revise`, or a command, such as `vocab edit`
    text: str  # whole sentences


def page_ranges(pages: Iterable[int]) -> str:
    """`1-3, 7` for 1, 2, 3 and 7."""
    runs: list[list[int]] = []
    for page in sorted(set(pages)):
        if runs and runs[-1][1] == page - 1:
            runs[-1][1] = page
        else:
            runs.append([page, page])
    return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in runs)


def some(names: Iterable[str | None], shown: int) -> str:
    distinct = [name for name in dict.fromkeys(names) if name]
    more = len(distinct) - shown
    return ", ".join(distinct[:shown]) + (f" and {more} more" if more > 0 else "")


def _name_some_pages(pages: set[int]) -> str:
    runs = page_ranges(pages).split(", ")
    if len(runs) <= _RUNS_SHOWN:
        return ", ".join(runs)
    last = int(runs[_RUNS_SHOWN - 1].rpartition("-")[2])
    return f"{', '.join(runs[:_RUNS_SHOWN])} and {sum(page > last for page in pages)} more"


def _name_some_lines(places: list[Place]) -> str:
    """The name of a file is given once, if all the lines are in it."""
    if len({place.file for place in places}) == 1:
        return f"{places[0].file} {some((f'line {place.line}' for place in places), _PLACES_SHOWN)}"
    return some((f"{place.file} line {place.line}" for place in places), _PLACES_SHOWN)


@dataclass(frozen=True)
class Finding:
    code: str
    severity: Severity
    message: str
    places: tuple[Place, ...] = ()
    # What SHACL said, for its report graph: the constraint component and the focus node of each result.
    results: tuple[tuple[str, str], ...] = field(default=(), compare=False, repr=False)
    remedy: Remedy | None = field(default=None, repr=False)  # the message ends with its text

    @property
    def problem(self) -> str:
        """The message without the remedy."""
        return self.message.removesuffix(self.remedy.text).rstrip() if self.remedy else self.message

    def advising(self, remedy: Remedy | None) -> Self:
        return replace(self, message=f"{self.problem} {remedy.text}", remedy=remedy) if remedy else self

    @property
    def where(self) -> str:
        pages = {place.page for place in self.places if place.page is not None}
        shown = 2 if pages and self.severity is not Severity.VIOLATION else _PLACES_SHOWN
        keys = some((place.key for place in self.places), shown)
        rows = some((f"{place.file} row {place.row}" for place in self.places if place.row), shown)
        columns = some((place.column for place in self.places), shown)
        page_word = "pages" if len(pages) > 1 else "page"
        parts = (
            f"{rows}, column {columns}" if columns else rows,
            f"{page_word} {_name_some_pages(pages)}" if pages else "",
            _name_some_lines([place for place in self.places if place.file and place.line and not place.row]),
            some((place.file for place in self.places if not (place.line or place.row)), shown),
            f"key {keys}" if keys else "",
            some((place.node for place in self.places), shown),
        )
        return "; ".join(part for part in parts if part) or "package"

    def as_json(self) -> dict[str, Any]:
        return {
            "code": self.code,
            "severity": self.severity.value,
            "message": self.message,
            "where": self.where,
            "places": [{k: v for k, v in place._asdict().items() if v is not None} for place in self.places],
            **({"remedy": self.remedy._asdict()} if self.remedy else {}),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        places = tuple(Place(**place) for place in data["places"])
        remedy = Remedy(**data["remedy"]) if data.get("remedy") else None
        return cls(data["code"], Severity(data["severity"]), data["message"], places, remedy=remedy)


def violation(code: str, message: str, *places: Place, remedy: Remedy | None = None) -> Finding:
    return Finding(code, Severity.VIOLATION, message, places).advising(remedy)


def warning(code: str, message: str, *places: Place, remedy: Remedy | None = None) -> Finding:
    return Finding(code, Severity.WARNING, message, places).advising(remedy)


def info(code: str, message: str, *places: Place, remedy: Remedy | None = None) -> Finding:
    return Finding(code, Severity.INFO, message, places).advising(remedy)


def soften(findings: Iterable[Finding]) -> list[Finding]:
    """With warnings in place of violations."""
    return [replace(f, severity=Severity.WARNING) if f.severity is Severity.VIOLATION else f for f in findings]


class Report:
    """The findings of one run, gravest first. The same finding in many places appears once."""

    def __init__(self, findings: Iterable[Finding] = (), *, strict: bool = False) -> None:
        grouped: dict[tuple[str, Severity, str], list[Finding]] = {}
        for finding in findings:
            grouped.setdefault((finding.code, finding.severity, finding.message), []).append(finding)
        merged = (
            Finding(
                *key,
                tuple(dict.fromkeys(place for finding in same for place in finding.places)),
                tuple(result for finding in same for result in finding.results),
                same[0].remedy,
            )
            for key, same in grouped.items()
        )
        self.findings = tuple(sorted(merged, key=lambda finding: list(Severity).index(finding.severity)))
        self.strict = strict

    def __iter__(self) -> Iterator[Finding]:
        return iter(self.findings)

    def __repr__(self) -> str:
        return f"Report({list(self.findings)!r}, strict={self.strict})"

    def count(self, severity: Severity) -> int:
        return sum(finding.severity is severity for finding in self.findings)

    def lasting(self) -> list[Finding]:
        """Those that are about the package, and not only about the write that stored it."""
        return [finding for finding in self.findings if finding.code not in _ABOUT_A_CHANGE]

    def lasting_warnings(self) -> list[Finding]:
        return [finding for finding in self.lasting() if finding.severity is Severity.WARNING]

    def with_known(self, warnings: Iterable[Finding]) -> "Report":
        """With warnings that the package had before this run. They do not make a strict run fail."""
        told = {finding.code for finding in self.findings}
        known = [finding for finding in warnings if finding.code not in told]
        return Report([*self.findings, *known], strict=self.strict and not (known and self.conforms))

    @property
    def conforms(self) -> bool:
        if self.strict and self.count(Severity.WARNING):
            return False
        return not self.count(Severity.VIOLATION)

    def as_json(self) -> dict[str, Any]:
        return {"conforms": self.conforms, "findings": [finding.as_json() for finding in self.findings]}
