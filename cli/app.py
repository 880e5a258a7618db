"""The commands, and the rule that a user's mistake is a message and never a traceback."""

import atexit
import gc
import io
import logging
import os
import sys
from typing import Annotated

import typer

from ..model import MetsgraphError, RefusedError
from . import (
    auditing,
    batching,
    building,
    correcting,
    crosswalk,
    maintenance,
    packing,
    provenance,
    querying,
    reading,
    receiving,
    searching,
    serving,
    setup,
    shapes,
    vocabularies,
)
from .options import StoreOption
from .output import FAILED, USAGE, note, print_findings

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
schemas = typer.Typer(no_args_is_help=True, help="The XML schemas that METS is checked against.")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"metsgraph {version('metsgraph')}")
        raise typer.Exit


@app.callback()
def options(
    context: typer.Context,
    store: StoreOption = None,
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Digitisation packages as RDF, validated with SHACL and written as METS. Start with `metsgraph demo`."""
    context.obj = store


app.command()(setup.demo)
app.command()(setup.init)
app.command()(building.describe)
app.command()(building.build)
app.command()(batching.batch)
app.command()(reading.export)
app.command()(packing.pack)
app.command("import")(receiving.import_files)
app.command()(receiving.check)
app.command()(receiving.reread)
app.command()(building.validate)
app.command()(searching.search)
app.command()(querying.query)
app.command()(querying.examples)
app.command("list")(reading.list_packages)
app.command()(reading.show)
app.command()(reading.history)
app.command()(reading.diff)
app.command()(correcting.edit)
app.command()(correcting.update)
app.command()(correcting.revert)
app.command()(building.withdraw)
app.command()(auditing.audit)
app.add_typer(provenance.events, name="event")
app.add_typer(provenance.rights, name="rights")
app.command()(provenance.compare)
app.add_typer(auditing.reports, name="report")
vocabularies.app.command()(crosswalk.unmapped)
vocabularies.app.command("map")(crosswalk.map_word)
vocabularies.app.command("replace")(correcting.replace_term)
app.add_typer(vocabularies.app, name="vocab")
app.add_typer(shapes.app, name="shapes")
app.command()(serving.serve)
app.add_typer(serving.tokens, name="token")
app.command()(maintenance.backup)
app.command()(maintenance.restore)
app.command()(maintenance.verify)
app.command()(maintenance.reindex)
schemas.command()(setup.install)
app.add_typer(schemas, name="schemas")


def main() -> None:
    if sys.getfilesystemencoding() == "ascii" and os.environ.get("PYTHONUTF8") != "1":
        # Python fixes how it reads file names as it starts, and in ASCII an å is no name at all.
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], {**os.environ, "PYTHONUTF8": "1"})
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    logging.getLogger("metsgraph").addHandler(logging.StreamHandler())
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # glymur brings numpy, whose idle threads would take CPU
    gc.set_threshold(50_000)  # with the default, the collector walks every module many times as it loads
    atexit.register(gc.freeze)  # and all of a large graph again on the way out
    try:
        app(prog_name="metsgraph")
    except RefusedError as error:
        print_findings(error.report)
        note("Nothing was stored.")
        sys.exit(FAILED)
    except MetsgraphError as error:
        _fail(str(error))
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror or error}.")
    except UnicodeEncodeError as error:
        _fail(f"{error.object[:200]!a} is not UTF-8 text. Rename it, or type it again.")


def _fail(message: str) -> None:
    note(f"Error: {message}")
    sys.exit(USAGE)
