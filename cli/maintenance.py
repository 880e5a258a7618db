"""The commands that keep a store safe."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from .. import workflows
from .options import JobsOption, JsonOption, StoreOption, open_store
from .output import FAILED, counted, note, print_findings, print_json, say
from .searching import indexing_progress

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


class Index(StrEnum):
    SPARQL = "sparql"
    TEXT = "text"


def reindex(
    context: typer.Context,
    only: Annotated[Index | None, typer.Option(case_sensitive=False, help="Default: both.")] = None,
    jobs: JobsOption = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Build the SPARQL index anew from the ledger, and the text index from the ALTO files."""
    opened, facts, sentences = open_store(context, store), dict[str, int](), list[str]()
    if only is not Index.TEXT:
        with indexing_progress("the graphs") as progress:
            facts["sequence"] = workflows.reindex(opened, progress=progress)
        sentences.append(f"The SPARQL index is rebuilt, up to change {facts['sequence']}.")
    if only is not Index.SPARQL:
        with indexing_progress("the text") as progress:
            unread = workflows.reindex_text(opened, jobs=jobs, progress=progress)
        sentences.append("The text index is rebuilt.")
        if unread:
            note(f"Could not read all the text of {counted(unread, 'package')}. `metsgraph search` names them.")
    _tell(as_json, " ".join(sentences), **facts)
