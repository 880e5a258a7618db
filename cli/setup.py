"""The commands that get a user started."""

import os
import shlex
import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from .. import workflows
from ..store import Store
from .building import print_build
from .options import JsonOption, StoreOption, named_store, open_store
from .output import FAILED, note, print_json, print_table, say

_DEMO_QUERY = """\
SELECT ?title (COUNT(?page) AS ?pages) (SUM(?n) AS ?words) (COUNT(?label) AS ?missing) WHERE {
  GRAPH ?package {
    ?package rdfs:label ?title .
    ?page a mg:Page ; mg:file/mg:wordCount ?n .
    OPTIONAL { ?page mg:divisionLabel ?label FILTER STRENDS(STR(?label), "/missingpage") }
  }
} GROUP BY ?title ORDER BY ?title"""


def demo(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put it.")] = Path("metsgraph-demo"),
    store: StoreOption = None,
) -> None:
    """Make a small book and a newspaper issue, build them and query them. The default store is in DIR."""
    named = named_store(context, store)
    opened = Store(named) if named else workflows.demo_store(folder)
    if (usual := os.environ.get("METSGRAPH_STORE")) and not named and Store(usual).address != opened.address:
        note(f"METSGRAPH_STORE names a store with other packages, so the demo uses {opened}.")
    say(f"Building a made-up book and newspaper issue in {folder}")
    say()
    results = workflows.demo(opened, folder)
    for result in results:
        print_build(result)
    if not all(result.report.conforms for result in results):
        raise typer.Exit(FAILED)
    print(f"\nAsking the store:\n\n{_DEMO_QUERY}\n")
    answer = workflows.query(opened, _DEMO_QUERY)
    print_table(answer.columns, answer.rows)

    program = "metsgraph" if shutil.which("metsgraph") else shlex.quote(sys.argv[0])
    command, book = f"{program} --store {shlex.quote(str(opened))}", results[0]
    say()
    say("Try next:")
    say(f"  {command} show {book.id}")
    say(f"  {command} export {book.id} --format turtle")
    say(f"Then change the title in {book.folder / 'package.toml'}, and:")
    say(f"  {command} build {shlex.quote(str(book.folder))}")
    say(f"  {command} diff {book.id} {book.revision} {(book.revision or 0) + 1}")


def init(
    context: typer.Context,
    base_iri: Annotated[
        str | None, typer.Option(metavar="IRI", help="What packages' IRIs begin with. Default: http://localhost:8000/")
    ] = None,
    index: Annotated[
        str | None, typer.Option(metavar="URL", help="A SPARQL server's query address; or 'embedded', the default.")
    ] = None,
    index_graphs: Annotated[str | None, typer.Option(metavar="URL", help="Its Graph Store address.")] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Make a store, or change the base of its IRIs or the place of its index."""
    opened = open_store(context, store)
    opened.init(base_iri, index=index, index_graphs=index_graphs)
    if as_json:
        print_json({"store": str(opened), "base": opened.base})
    else:
        say(f"The store {opened} is ready. Its packages' IRIs begin with {opened.base}packages/")


def install(
    source: Annotated[
        str | None, typer.Option("--from", metavar="DIR_OR_URL", help="Default: the Library of Congress.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Copy the official schemas into the cache, so that every build checks against them."""
    from ..mappings.schemas import list_lacking

    folder, lacking = workflows.install_schemas(source), list_lacking()
    if lacking:
        note(f"The source has no schema for ALTO {', '.join(lacking)}, so files of those versions are not checked.")
    if as_json:
        print_json({"schemas": str(folder), "lacking_alto": lacking})
    else:
        say(f"The schemas are in {folder}. Every build and validation now checks against them.")
