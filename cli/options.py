"""Options that several commands share."""

import re
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ..store import Store

RDF_SUFFIXES = {".ttl": "turtle", ".nt": "ntriples", ".jsonld": "jsonld", ".json": "jsonld", ".rdf": "rdfxml"}


def format_named(name: str) -> str:
    """`TTL` and `JSON-LD` will do for `turtle` and `jsonld`."""
    plain = re.sub(r"[^a-z0-9]", "", name.lower())
    return RDF_SUFFIXES.get(f".{plain}", plain)


class Status(StrEnum):
    REPLACEMENT = "replacement"
    SUPPLEMENT = "supplement"


OutOption = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Leave the scans alone, and assemble DIR/ID with KB's file names."),
]
DefaultsOption = Annotated[Path | None, typer.Option("--defaults", metavar="FILE", help="What the descriptions share.")]
StatusOption = Annotated[
    Status | None,
    typer.Option("--status", case_sensitive=False, help="It replaces a delivered package, or adds only what changed."),
]
SchedulerOption = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster, such as tcp://host:8786.")
]
StoreOption = Annotated[
    str | None,
    typer.Option("--store", metavar="DIR_OR_URL", help="The store. Default: METSGRAPH_STORE, else ./metsgraph-store."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
StrictOption = Annotated[bool, typer.Option("--strict", help="Let warnings fail too.")]
RevisionOption = Annotated[int | None, typer.Option("--revision", metavar="N", help="Default: the newest.")]
OutputOption = Annotated[Path | None, typer.Option("--output", "-o", metavar="PATH", help="Write to a file.")]
DryRunOption = Annotated[bool, typer.Option("--dry-run", help="Check everything; store and write nothing.")]
MessageOption = Annotated[str | None, typer.Option("--message", "-m", metavar="TEXT", help="Why; kept in the history.")]
ReviseOption = Annotated[bool, typer.Option("--revise", help="Accept other content under an id that is stored.")]
ForgetOption = Annotated[
    bool, typer.Option("--forget", help="Do not use the row and the defaults that the folder was last built with.")
]
AcceptOption = Annotated[
    list[str] | None,
    typer.Option("--accept", metavar="PATTERN", help="Files that look damaged or mistaken, but are meant. Repeatable."),
]
SinceOption = Annotated[
    int | None,
    typer.Option("--since", min=1, metavar="REVISION", help="What a supplement adds to. Default: the last delivery."),
]
JobsOption = Annotated[int | None, typer.Option("--jobs", min=1, metavar="N", help="Default: up to one a core.")]
PackageId = Annotated[str, typer.Argument(metavar="ID", help="The package's id, as `metsgraph list` shows it.")]


def named_store(context: typer.Context, location: str | None) -> str | None:
    """`--store` may stand before the command or after it."""
    return location or context.obj


def open_store(context: typer.Context, location: str | None) -> Store:
    return Store(named_store(context, location))
