"""The commands for vocabulary maintainers."""

import typer

from . import edits, reading

app = typer.Typer(no_args_is_help=True, help="The SKOS vocabularies.")

app.command("list")(reading.list_schemes)
app.command()(reading.show)
app.command()(reading.export)
app.command("import")(edits.import_scheme)
app.command()(edits.add)
app.command()(edits.edit)
app.command()(edits.deprecate)
app.command()(edits.revert)
app.command()(reading.check)
app.command()(reading.diff)
