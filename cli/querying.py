"""The commands for SPARQL."""

import re
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from .. import workflows
from ..base.text import nfc, plain_spaces, read_text
from ..model import InputError, Report
from ..store import QueryLimits
from .options import JsonOption, StoreOption, open_store
from .output import print_bytes, print_findings, print_table
from .searching import indexing_progress


class QueryFormat(StrEnum):
    TABLE = "table"
    CSV = "csv"
    TSV = "tsv"
    JSON = "json"
    XML = "xml"
    TURTLE = "turtle"
    NTRIPLES = "ntriples"
    JSONLD = "jsonld"
    RDFXML = "rdfxml"


def query(
    context: typer.Context,
    sparql: Annotated[
        str | None, typer.Argument(metavar="SPARQL_OR_@FILE", help="A query, or @ and a file that holds one.")
    ] = None,
    example: Annotated[str | None, typer.Option(metavar="NAME", help="One of `metsgraph examples` instead.")] = None,
    values: Annotated[list[str] | None, typer.Option("--set", metavar="NAME=TEXT", help="For the example.")] = None,
    format: Annotated[QueryFormat, typer.Option(case_sensitive=False)] = QueryFormat.TABLE,
    timeout: Annotated[float | None, typer.Option(min=0.1, metavar="SECONDS", help="Default: none.")] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Ask SPARQL of every package and vocabulary. The common prefixes are predeclared."""
    text, opened, limits = (
        _text(sparql, example, values or []),
        open_store(context, store),
        QueryLimits(timeout, None, None),
    )
    with indexing_progress("the graphs") as progress:
        workflows.update_index(opened, progress=progress)
    if as_json or format is QueryFormat.JSON:
        print_bytes(workflows.query_document(opened, text, "json", "jsonld", limits=limits).data + b"\n")
    elif format is QueryFormat.TABLE:
        answer = workflows.query(opened, text, limits=limits)
        print_table(answer.columns, answer.rows)
    else:
        print_bytes(workflows.query_document(opened, text, format.value, limits=limits).data)


def _text(sparql: str | None, example: str | None, values: list[str]) -> str:
    if example and not sparql and all("=" in value for value in values):
        return workflows.example_query(example, dict(value.split("=", 1) for value in values))
    if example or values or not sparql:
        raise InputError("Give either a query, or --example NAME with any --set NAME=TEXT.")
    if sparql.startswith("@"):
        sparql, findings = read_text(Path(sparql[1:]))
        print_findings(Report(findings))
        if not sparql.strip():
            raise InputError("The query's file is empty.")
    elif re.fullmatch(r"[^{}]+\.(rq|sparql|txt)", sparql, re.IGNORECASE):
        raise InputError(f"To read the query from a file, put @ in front: @{sparql}")
    return plain_spaces(nfc(sparql))


def examples(name: Annotated[str | None, typer.Argument(metavar="NAME", help="Print this one.")] = None) -> None:
    """List the example queries, or print one."""
    if name:
        print(workflows.example_query(name), end="")
    else:
        rows = ((e.name, e.title, ", ".join(e.parameters)) for e in workflows.examples().values())
        print_table(("name", "finds", "parameters"), rows)
