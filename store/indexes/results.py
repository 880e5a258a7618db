"""Query results in the standard formats."""

import csv
import io
from collections.abc import Sequence
from typing import IO

import pyoxigraph as ox

from ...base.sheets import guard_formula
from ...model import InputError
from ...model.namespaces import PREFIXES
from ...model.rdf import SYNTAXES

Results = ox.QuerySolutions | ox.QueryBoolean | ox.QueryTriples

TABLE_FORMATS = {
    "json": ox.QueryResultsFormat.JSON,
    "xml": ox.QueryResultsFormat.XML,
    "csv": ox.QueryResultsFormat.CSV,
    "tsv": ox.QueryResultsFormat.TSV,
}


class FormatError(InputError):
    """None of the wanted formats suits the kind of query."""


def write_results(results: Results, wanted: Sequence[str], output: IO[bytes]) -> str:
    """Write in the first wanted format that suits the results, and return its name."""
    suitable = SYNTAXES if isinstance(results, ox.QueryTriples) else TABLE_FORMATS
    name = next((name for name in wanted if name in suitable), None)
    if name is None:
        raise FormatError(f"The results of this kind of query can be had as {', '.join(suitable)}.")
    if isinstance(results, ox.QueryTriples):
        _write_graph(results, name, output)
    elif name == "csv" and isinstance(results, ox.QuerySolutions):
        _write_csv(results, output)
    else:
        results.serialize(output, TABLE_FORMATS[name])
    return name


def _write_graph(triples: ox.QueryTriples, name: str, output: IO[bytes]) -> None:
    try:
        ox.serialize(triples, output, SYNTAXES[name], prefixes=PREFIXES if name == "turtle" else None)
    except OSError as error:  # which Oxigraph also raises for a damaged index
        if SYNTAXES[name].name not in str(error):
            raise
        raise FormatError(f"These results cannot be written in this format: {error}. Ask for Turtle.") from error


def _write_csv(solutions: ox.QuerySolutions, output: IO[bytes]) -> None:
    """As the standard has it, but a text that a spreadsheet would run as a formula gets an apostrophe in front."""
    line = io.StringIO()
    writer = csv.writer(line)

    def write(cells: list[str]) -> None:
        writer.writerow(map(guard_formula, cells))
        output.write(line.getvalue().encode())
        line.seek(0)
        line.truncate()

    write([variable.value for variable in solutions.variables])
    for solution in solutions:
        write([_plain(term) for term in solution])


def _plain(term: object) -> str:
    if isinstance(term, ox.NamedNode | ox.Literal):
        return term.value
    return "" if term is None else str(term)
