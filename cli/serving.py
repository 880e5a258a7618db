"""The service, and its tokens."""

from dataclasses import asdict
from typing import Annotated

import typer

from ..base import limits
from ..store import QueryLimits, Role
from .options import JsonOption, StoreOption, open_store
from .output import note, print_json, print_table, say

tokens = typer.Typer(no_args_is_help=True, help="Tokens for the service.")

TokenName = Annotated[str, typer.Argument(metavar="NAME", help="Shown as the author of its changes.")]


def serve(
    context: typer.Context,
    host: Annotated[str, typer.Option(metavar="H", help="0.0.0.0 lets other machines in.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="P")] = 8000,
    private: Annotated[bool, typer.Option("--private", help="Reading needs a token too.")] = False,
    is_open: Annotated[
        bool, typer.Option("--open", help="Give everyone the full images, unless a package's rights reserve them.")
    ] = False,
    public_url: Annotated[
        str | None, typer.Option(metavar="URL", help="Where clients reach it behind a proxy, with any path prefix.")
    ] = None,
    trusted_proxy: Annotated[
        list[str] | None,
        typer.Option(metavar="IP", help="An address or network whose forwarded headers count. Default: this machine."),
    ] = None,
    oai_name: Annotated[str, typer.Option(metavar="NAME", help="What harvesters call it.")] = "metsgraph",
    oai_email: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Whom harvesters write to.")] = None,
    oai_namespace: Annotated[
        str | None, typer.Option(metavar="DOMAIN", help="In harvested identifiers. Default: the base IRI's host.")
    ] = None,
    query_timeout: Annotated[float, typer.Option(min=0.1, metavar="SECONDS")] = limits.QUERY_SECONDS,
    query_memory: Annotated[int, typer.Option(min=64, metavar="MIB")] = limits.QUERY_MEMORY // limits.MIB,
    max_result: Annotated[int, typer.Option(min=1, metavar="MIB")] = limits.QUERY_RESULT_BYTES // limits.MIB,
    max_upload: Annotated[int, typer.Option(min=1, metavar="MIB")] = limits.MAX_UPLOAD_BYTES // limits.MIB,
    store: StoreOption = None,
) -> None:
    """Serve the store over HTTP: SPARQL and every package's exports."""
    from .. import api

    opened = open_store(context, store)
    if not opened.exists:
        note(f"There was no store at {opened}, so an empty one is made.")
    query_limits = QueryLimits(query_timeout, query_memory * limits.MIB, max_result * limits.MIB)
    app = api.create_app(
        opened,
        private=private,
        query_limits=query_limits,
        max_upload=max_upload * limits.MIB,
        is_open=is_open,
        public_url=public_url,
        trusted_proxies=trusted_proxy or None,
        repository=api.Repository(oai_name, oai_email, oai_namespace),
    )
    api.serve(app, host, port, lambda address: note(f"Serving {opened} at {address} (Ctrl+C stops it)"))


@tokens.command()
def create(
    context: typer.Context,
    name: TokenName,
    role: Annotated[
        Role, typer.Option(case_sensitive=False, help="A writer changes packages, an editor vocabularies and shapes.")
    ],
    store: StoreOption = None,
) -> None:
    """Print a new token. It is stored hashed, and cannot be shown again."""
    opened = open_store(context, store)
    opened.init()
    say(opened.tokens.create(name, role))


@tokens.command("list")
def list_tokens(context: typer.Context, store: StoreOption = None, as_json: JsonOption = False) -> None:
    """List the tokens' names and roles."""
    found = open_store(context, store).tokens.all()
    if as_json:
        print_json({"tokens": [asdict(token) for token in found]})
    else:
        print_table(("name", "role", "created", "revoked"), (list(asdict(token).values()) for token in found))


@tokens.command()
def revoke(context: typer.Context, name: TokenName, store: StoreOption = None) -> None:
    """End a token, at once for a running server too."""
    open_store(context, store).tokens.revoke(name)
    say(f"The token {name} is revoked.")
