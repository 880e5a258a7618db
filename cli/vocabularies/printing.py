"""Printing what an edit of a vocabulary does. Of much, the beginning is shown and the rest counted."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, NoReturn

import typer

from ...model import Report
from ..output import FAILED, counted, note, print_findings, print_json, say, tally

if TYPE_CHECKING:
    from ...workflows import EditResult, TermChange

_TERMS = 20
_VALUES = 12  # of one term
_FINDINGS = 10  # of one code
_KINDS = ("removed", "deprecated", "changed", "added")  # what deserves a look comes first


def print_changes(changes: "Sequence[TermChange]") -> None:
    shown = changes
    if len(changes) > _TERMS:
        shown = sorted(changes, key=lambda change: (_KINDS.index(change.change), -change.packages))[:_TERMS]
    for change in shown:
        _print_change(change)
    if len(changes) > _TERMS:
        counts = Counter(change.change for change in changes)
        summary = ", ".join(f"{counts[kind]} {kind}" for kind in _KINDS if counts[kind])
        say(f"And {len(changes) - _TERMS} more, which --json lists. In all: {summary}.")


def _print_change(change: "TermChange") -> None:
    from ...shapes.currency import OPEN_LISTS  # the shapes are slow to import

    # Packages hold the terms of an open list as text, which is not counted as a use.
    is_counted = all(change.scheme != scheme for scheme, *_ in OPEN_LISTS)
    use = f"  (used by {counted(change.packages, 'package')})" if is_counted else ""
    say(f"{change.change:11}{change.scheme}/{change.term}{use}")
    if change.change == "removed":
        return
    lines: list[str] = []
    for value in change.values:
        lines += [f"  - {value.property}  {text}" for text in value.removed]
        lines += [f"  + {value.property}  {text}" for text in value.added]
    for line in lines[:_VALUES]:
        say(line)
    if len(lines) > _VALUES:
        say(f"  and {counted(len(lines) - _VALUES, 'more value')}")


def print_report(report: Report) -> None:
    counts = Counter[str]()
    for finding in report:
        counts[finding.code] += 1
        if counts[finding.code] <= _FINDINGS:
            print_findings([finding])
    for code, count in counts.items():
        if count > _FINDINGS:
            note(f"And {count - _FINDINGS} more of [{code}], which --json lists.")


def finish_edit(result: "EditResult", as_json: bool) -> NoReturn:
    if as_json:
        print_json(result.as_json())
    else:
        print_changes(result.changes)
        print_report(result.report)
        for scheme, revision in result.revisions.items():
            say(f"{scheme}: revision {revision}, {tally(result.report)}")
        if not result.report.conforms:
            note(f"Not stored: {tally(result.report)}.")
        elif not result.revisions:
            say("Nothing was stored (dry run)." if result.changes else "Nothing changes.")
    raise typer.Exit(0 if result.report.conforms else FAILED)
