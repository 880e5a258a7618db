"""The commands that keep a store safe."""

from pathlib import Path
from typing import Annotated

import typer

from .. import workflows
from .options import JsonOption, StoreOption, open_store
from .output import FAILED, counted, print_findings, print_json, say

Backup = Annotated[Path, typer.Argument(metavar="FILE", help="A ZIP file; or a TAR file, if its name says so.")]
Restored = Annotated[Path, typer.Argument(metavar="FILE", help="A backup, or the folder that it unpacks to.")]


def _tell(as_json: bool, text: str, **facts: object) -> None:
    if as_json:
        print_json(facts)
    else:
        say(text)


def backup(context: typer.Context, file: Backup, store: StoreOption = None, as_json: JsonOption = False) -> None:
    """Save the store as plain RDF and XML files with a list of checksums. It is safe while serving."""
    count = workflows.backup(open_store(context, store), file)
    _tell(as_json, f"Saved {counted(count, 'change')} in {file}.", file=str(file), changes=count)


def restore(context: typer.Context, file: Restored, store: StoreOption = None, as_json: JsonOption = False) -> None:
    """Bring a backup into a new or empty store."""
    count = workflows.restore(opened := open_store(context, store), file)
    _tell(as_json, f"Restored {counted(count, 'change')} into {opened}.", store=str(opened), changes=count)


def verify(context: typer.Context, store: StoreOption = None, as_json: JsonOption = False) -> None:
    """Check every revision against its digest, and the index against the ledger."""
    result = workflows.verify(open_store(context, store))
    print_findings(() if as_json else result.report)
    verdict = "is whole" if result.report.conforms else "is not whole"
    _tell(as_json, f"The store {verdict}: {counted(result.changes, 'change')} read.", **result.as_json())
    raise typer.Exit(0 if result.report.conforms else FAILED)


def reindex(context: typer.Context, store: StoreOption = None, as_json: JsonOption = False) -> None:
    """Build the SPARQL index anew from the ledger."""
    sequence = workflows.reindex(open_store(context, store))
    _tell(as_json, f"The index is rebuilt, up to change {sequence}.", sequence=sequence)
