"""The command that hands packages to an archive."""

from pathlib import Path
from typing import Annotated

import typer

from .. import workflows
from ..model import Severity
from .options import JsonOption, StoreOption, open_store
from .output import counted, finish, note, print_findings, progress_bar, say, tally


def pack(
    context: typer.Context,
    ids: Annotated[list[str], typer.Argument(metavar="ID", help="The packages to pack.")],
    format: Annotated[str, typer.Option("--format", "-f", metavar="eark|bagit", help="An E-ARK SIP, or a BagIt bag.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="PATH", help="A folder, .zip, .tar or .tar.gz. It may hold {id}.")
    ],
    eark_version: Annotated[str | None, typer.Option(metavar="2.2|2.1", help="Default: 2.2.")] = None,
    submitter: Annotated[
        str | None, typer.Option(metavar="NAME", help="The organisation that submits. Default: the package's maker.")
    ] = None,
    submitter_id: Annotated[str | None, typer.Option(metavar="CODE", help="What the archive knows it by.")] = None,
    agreement: Annotated[str | None, typer.Option(metavar="TEXT", help="The submission agreement.")] = None,
    root: Annotated[Path | None, typer.Option(metavar="DIR", help="Take the files from the copy here.")] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write packages with their files as E-ARK SIPs or BagIt bags. Each file is verified as it is copied."""
    opened, results = open_store(context, store), list["workflows.PackResult"]()
    opened.require()
    options = workflows.PackOptions(eark_version, submitter, submitter_id, agreement)
    with progress_bar("Packing files") as progress:
        for result in workflows.pack_all(opened, ids, format, output, options, root=root, progress=progress):
            results.append(result)
            if not as_json:
                _print_packed(result)
    finish(results, as_json)


def _print_packed(result: "workflows.PackResult") -> None:
    print_findings(result.report)
    if result.path:
        warned = f", {tally(result.report)}" if result.report.count(Severity.WARNING) else ""  # only of the packing
        say(f"{result.id}: packed as {result.path}, {counted(result.files, 'file')}{warned}")
    else:
        note(f"{result.id}: not packed: {tally(result.report)}. Nothing was written.")
