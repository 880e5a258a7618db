"""Results to standard output; progress and findings to standard error."""

import json
import re
import shutil
import sys
import textwrap
from collections import Counter
from collections.abc import Generator, Iterable, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn, Protocol

import typer

from ..base.disk import write_atomically
from ..base.findings import violation
from ..base.progress import Progress
from ..model import Finding, InputError, Place, Report, Severity
from ..model.profiles import METS_SUFFIX
from ..store import Store

if TYPE_CHECKING:
    from ..workflows import BuildResult, WriteResult

FAILED = 1
USAGE = 2

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_COLOURS = {Severity.VIOLATION: "red", Severity.WARNING: "yellow", Severity.INFO: "cyan"}
_notices = Counter[tuple[str, str, str]]()  # by code, message and place


def printable(value: object) -> str:
    """Users' text must not steer the terminal."""
    return "" if value is None else _CONTROL.sub(lambda found: ascii(found[0])[1:-1], str(value))


def say(text: str = "") -> None:
    print(printable(text))


def note(text: str) -> None:
    print(printable(text), file=sys.stderr)


def counted(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number} {noun}s"


def print_json(document: object) -> None:
    print(json.dumps(document, ensure_ascii=False, indent=2))


def print_bytes(data: bytes) -> None:
    sys.stdout.flush()
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Fitted to a terminal, and whole for a pipe or a file."""
    from . import tables

    cells = [[printable(cell) for cell in row] for row in (columns, *rows)]
    if not sys.stdout.isatty():
        print(*tables.lay_out_whole(cells), sep="\n")
        return
    fitted = tables.fit(cells, shutil.get_terminal_size().columns)
    print(*fitted.lines, sep="\n")
    if fitted.is_cut:
        note("Long texts are cut at …; a pipe or a file gets them whole.")


@contextmanager
def tell_notices_once() -> Generator[None]:
    """Within one command, a notice that many packages have is printed for the first, and counted at the end."""
    try:
        yield
    finally:
        sys.stdout.flush()
        for (code, _, _), times in _notices.items():
            if times > 1:
                note(f"The notice [{code}] above holds for {counted(times - 1, 'more package')}.")
        _notices.clear()


def print_findings(report: Iterable[Finding]) -> None:
    sys.stdout.flush()
    width = min(shutil.get_terminal_size().columns, 120) if sys.stderr.isatty() else sys.maxsize
    for finding in report:
        if finding.severity is Severity.INFO:
            notice = finding.code, finding.message, finding.where
            _notices[notice] += 1
            if _notices[notice] > 1:
                continue
        severity = typer.style(finding.severity.value, fg=_COLOURS[finding.severity], bold=True)
        typer.echo(f"{severity} [{finding.code}] {printable(finding.where)}", err=True)
        for line in textwrap.wrap(
            printable(finding.message), max(width - 4, 20), break_long_words=False, break_on_hyphens=False
        ):
            print(f"    {line}", file=sys.stderr)


def tally(report: Report) -> str:
    counts = ((report.count(severity), severity) for severity in (Severity.VIOLATION, Severity.WARNING))
    return ", ".join(counted(number, severity) for number, severity in counts if number) or "no warnings"


@contextmanager
def progress_bar(label: str) -> Generator[Progress | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(*columns, console=Console(file=sys.stderr), transient=True) as bar:
        task = bar.add_task(printable(label), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def check_output(store: Store, output: Path) -> None:
    if output.is_file():
        from ..workflows.storing import overwriting  # which is slow to import

        overwriting.check_output(store, output, is_text=output.suffix.lower() != ".xlsx")


def write_output(store: Store, document: bytes, output: Path | None) -> None:
    if output is None or str(output) == "-":
        print_bytes(document)
    elif output.exists() and not output.is_file():
        output.write_bytes(document)  # a pipe or device must not be replaced
    else:
        check_output(store, output)
        if (
            output.name.endswith(METS_SUFFIX)
            and output.is_file()
            and b"http://www.loc.gov/METS/" not in document[:2000]
        ):
            raise InputError(f"{output} is a package's METS, and this is no METS. Name another file.")
        try:
            write_atomically(output.resolve(), document)
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(output)) from error


class Outcome(Protocol):
    @property
    def report(self) -> Report: ...

    def as_json(self) -> dict[str, Any]: ...


def unreadable(error: Exception, path: Path) -> Report:
    """One input that cannot be read does not stop the others."""
    note(f"Error: {error}")
    return Report([violation("input-unreadable", str(error), Place(str(path)))])


def print_written(result: "BuildResult | WriteResult", source: Path, verb: str) -> None:
    print_findings(result.report)
    facts = f"{counted(result.files, 'file')}, {tally(result.report)}"
    if not result.report.conforms:
        note(f"{source}: not {verb}: {tally(result.report)}. Nothing was stored or written.")
    elif result.revision is None:
        say(f"{result.id}: would be {'a new revision' if result.changed else 'unchanged'}, {facts} (dry run)")
    else:
        say(f"{result.id}: revision {result.revision}{'' if result.changed else ' (unchanged)'}, {facts}")
    if result.comparison and (result.report.conforms or result.comparison.revision):
        (say if result.report.conforms else note)(f"  Files, {result.comparison}")
    if result.facts and result.report.conforms:
        say(f"  Facts, {result.facts}")


def finish(results: Sequence[Outcome], as_json: bool) -> NoReturn:
    """End a command that went through several packages."""
    findings = [finding for result in results for finding in result.report]
    conforms = all(result.report.conforms for result in results)
    if as_json:
        packages = [result.as_json() for result in results]
        print_json(
            {"conforms": conforms, "findings": [finding.as_json() for finding in findings], "packages": packages}
        )
    raise typer.Exit(USAGE if any(f.code == "input-unreadable" for f in findings) else 0 if conforms else FAILED)
