"""Options that several commands share."""

from typing import Annotated

import typer

from ..store import Store

StoreOption = Annotated[
    str | None,
    typer.Option("--store", metavar="DIR", help="The store. Default: METSGRAPH_STORE, else ./metsgraph-store."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
StrictOption = Annotated[bool, typer.Option("--strict", help="Let warnings fail too.")]
RevisionOption = Annotated[int | None, typer.Option("--revision", metavar="N", help="Default: the newest.")]
PackageId = Annotated[str, typer.Argument(metavar="ID", help="The package's id, as `metsgraph list` shows it.")]


def named_store(context: typer.Context, location: str | None) -> str | None:
    """`--store` may stand before the command or after it."""
    return location or context.obj


def open_store(context: typer.Context, location: str | None) -> Store:
    return Store(named_store(context, location))
