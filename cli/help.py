"""The list of commands in `--help`: in sections, and with no summary cut short."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import typer
from typer.core import TyperGroup

Command = tuple[str, Callable[..., None] | typer.Typer, str]  # its name, what it runs, and a summary

# Some releases of Typer have their own copy of Click, so its context and formatter have no type that we can name.


class _Subcommands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        first_sentences = {name: (command.help or "").partition(". ")[0] for name, command in self.commands.items()}
        with formatter.section("Commands"):
            formatter.write_dl([(name, f"{text.removesuffix('.')}.") for name, text in first_sentences.items()])


def add_commands(app: typer.Typer, sections: Mapping[str, Sequence[Command]]) -> None:
    """Register the commands, and have `--help` list them under their sections' titles."""
    commands = [command for section in sections.values() for command in section]
    width = max(len(name) for name, _, _ in commands)

    class Sections(TyperGroup):
        def format_commands(self, ctx: Any, formatter: Any) -> None:
            for title, section in sections.items():
                with formatter.section(title):
                    formatter.write_dl([(name.ljust(width), summary) for name, _, summary in section])

    app.info.cls = Sections
    for name, command, summary in commands:
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name, help=summary, cls=_Subcommands)
        else:
            app.command(name)(command)
