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
from .help import Command, add_commands
from .options import StoreOption
from .output import FAILED, USAGE, note, print_findings, tell_notices_once

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
schemas = typer.Typer(no_args_is_help=True)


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
    context.with_resource(tell_notices_once())


vocabularies.app.command()(crosswalk.unmapped)
vocabularies.app.command("map")(crosswalk.map_word)
vocabularies.app.command("replace")(correcting.replace_term)
schemas.command()(setup.install)

_COMMANDS: dict[str, list[Command]] = {
    "To begin": [
        ("demo", setup.demo, "Build a small book and a newspaper issue to try."),
        ("init", setup.init, "Make a store, or change its base or its index."),
        ("schemas", schemas, "Install the XML schemas that METS and ALTO are checked by."),
    ],
    "For those who digitise": [
        ("describe", building.describe, "Write a first package.toml for a folder of scans."),
        ("build", building.build, "Turn folders of scans into stored packages."),
        ("batch", batching.batch, "Build a folder for each row of a spreadsheet."),
        ("pack", packing.pack, "Write packages with their files, as E-ARK or BagIt."),
    ],
    "For those who receive packages": [
        ("check", receiving.check, "Check delivered packages, and store nothing."),
        ("import", receiving.import_files, "Bring existing packages into the store."),
        ("reread", receiving.reread, "Read imported packages again, with today's mappings."),
    ],
    "For those who look things up": [
        ("list", reading.list_packages, "List the stored packages."),
        ("show", reading.show, "Show a package, its files and its findings."),
        ("search", searching.search, "Find pages by the words of their OCR text."),
        ("query", querying.query, "Ask SPARQL of every package and vocabulary."),
        ("examples", querying.examples, "List the example queries, or print one."),
        ("export", reading.export, "Write a stored package as XML or RDF."),
    ],
    "For cataloguers": [
        ("edit", correcting.edit, "Correct a package by its description's keys."),
        ("update", correcting.update, "Correct many packages by SPARQL Update."),
        ("history", reading.history, "List a package's revisions."),
        ("diff", reading.diff, "Show what changed from one revision to another."),
        ("undo", correcting.undo, "Take back one correction, and keep what came later."),
        ("revert", correcting.revert, "Bring back an earlier revision of a package."),
        ("withdraw", building.withdraw, "Take a package out of the lists, and keep its history."),
    ],
    "For those who preserve": [
        ("audit", auditing.audit, "Check the files of each copy against their checksums."),
        ("compare", provenance.compare, "Compare a migrated file with its source."),
        ("event", provenance.events, "Record and list what has happened to a package."),
        ("rights", provenance.rights, "State and list what may be done with a package."),
        ("report", auditing.reports, "Report on the holdings, or on conformance to PREMIS."),
    ],
    "For those who keep the terms and rules": [
        ("vocab", vocabularies.app, "Show, edit and exchange the SKOS vocabularies."),
        ("shapes", shapes.app, "Show the SHACL shapes, and add your own."),
        ("validate", building.validate, "Check stored packages against today's rules."),
    ],
    "For those who run the store": [
        ("serve", serving.serve, "Serve pages, the API, SPARQL, IIIF and OAI-PMH."),
        ("token", serving.tokens, "Create, list and revoke the service's tokens."),
        ("backup", maintenance.backup, "Save the store as plain RDF and XML files."),
        ("restore", maintenance.restore, "Bring a backup into a new or empty store."),
        ("verify", maintenance.verify, "Check the ledger's digests, and the index against it."),
        ("reindex", maintenance.reindex, "Build the SPARQL index and the text index anew."),
    ],
}
add_commands(app, _COMMANDS)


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
