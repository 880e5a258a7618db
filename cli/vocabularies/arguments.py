"""Arguments and options that the vocabulary commands share."""

from typing import Annotated

import typer

SchemeName = Annotated[str, typer.Argument(metavar="SCHEME", help="As `metsgraph vocab list` shows it.")]
Notation = Annotated[str, typer.Argument(metavar="NOTATION", help="The term, as it is typed in a description.")]
Labels = Annotated[list[str] | None, typer.Option("--label", metavar="TEXT@LANG", help="One for each language.")]
Definitions = Annotated[list[str] | None, typer.Option("--definition", metavar="TEXT@LANG")]
Broader = Annotated[list[str] | None, typer.Option(metavar="NOTATION", help="The term that it lies beneath.")]
IntoScheme = Annotated[str | None, typer.Option("--scheme", metavar="NAME", help="When the file does not tell.")]
Untagged = Annotated[str | None, typer.Option("--language", metavar="LANG", help="For labels that have none.")]
Replace = Annotated[
    bool | None,
    typer.Option(
        "--replace/--merge",
        help="Let the file win and remove all that it lacks, or remove no term.",
        show_default=False,
    ),
]
