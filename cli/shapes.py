"""The commands for shapes."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from .. import workflows
from .options import DryRunOption, JsonOption, MessageOption, OutputOption, StoreOption, open_store
from .output import counted, print_findings, print_json, print_table, say, tally, write_output

app = typer.Typer(no_args_is_help=True, help="The SHACL shapes, and your own on top of them.")

Name = Annotated[str, typer.Argument(metavar="NAME", help="As `metsgraph shapes list` shows it.")]


@app.command("list")
def list_shapes(context: typer.Context, store: StoreOption = None, as_json: JsonOption = False) -> None:
    """List the profiles, the local shapes and the examples."""
    found = list(map(asdict, workflows.list_shapes(open_store(context, store))))
    if as_json:
        print_json({"shapes": found})
    else:
        print_table(list(found[0]), (list(row.values()) for row in found))


@app.command()
def export(context: typer.Context, name: Name, output: OutputOption = None, store: StoreOption = None) -> None:
    """Write a profile's shapes, local ones or an example."""
    opened = open_store(context, store)
    write_output(opened, workflows.export_shapes(opened, name), output)


@app.command()
def add(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="SHACL, in Turtle or another RDF syntax.")],
    profile: Annotated[str, typer.Option(metavar="P", help="The profile to tighten; core is every package.")],
    name: Annotated[str | None, typer.Option("--name", metavar="NAME", help="Default: the file's.")] = None,
    message: MessageOption = None,
    dry_run: DryRunOption = False,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add your own shapes on top of a profile, and list the stored packages that fail them."""
    result = workflows.add_shapes(
        open_store(context, store), file, profile, name=name, dry_run=dry_run, message=message
    )
    if as_json:
        packages = [{"id": package_id, **report.as_json()} for package_id, report in result.failing.items()]
        print_json({"name": result.name, "revision": result.revision, "checked": result.checked, "packages": packages})
        return
    for package_id, report in result.failing.items():
        say(f"{package_id}: {tally(report)}")
        print_findings(report)
    failing = sum(not report.conforms for report in result.failing.values())
    state = f"revision {result.revision}" if result.revision else "not stored (dry run)"
    say(f"{result.name}: {state}. {failing} of {counted(result.checked, 'stored package')} would fail.")


@app.command()
def remove(
    context: typer.Context,
    name: Name,
    profile: Annotated[str | None, typer.Option(metavar="P", help="Default: from every profile.")] = None,
    store: StoreOption = None,
) -> None:
    """Stop applying local shapes. Their history stays."""
    workflows.remove_shapes(open_store(context, store), name, profile=profile)
    say(f"The shapes {name} no longer apply.")
