"""What a terminal shows: tables that fit, the list of commands, and notices told once."""

import sys

import pytest
import typer
from rich.cells import cell_len
from typer.testing import CliRunner

from metsgraph.base.findings import info, warning
from metsgraph.cli.app import app
from metsgraph.cli.output import print_findings, print_table, tell_notices_once

TITLE = "A true and faithful account of the harbour " * 30
CHECKSUM = "0123456789abcdef" * 4
IRI = "https://example.org/packages/" + "long-name/" * 12
ROWS = [
    ("bib4112678_18760203_1_24", "page one of the harbour book.tif", CHECKSUM, TITLE),
    ("b", "b.tif", None, "港の歴史" * 30),
]
COLUMNS = ("id", "name", "checksum", "label")


@pytest.fixture
def on_terminal(capsys, monkeypatch):
    def show(columns, rows, width):
        monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
        monkeypatch.setenv("COLUMNS", str(width))
        print_table(columns, rows)
        return capsys.readouterr()

    return show


@pytest.mark.parametrize("width", [70, 80, 132, 200])
def test_a_table_fits_and_what_is_copied_stays_whole(on_terminal, width):
    shown = on_terminal(COLUMNS, ROWS, width)
    assert max(map(cell_len, shown.out.splitlines())) <= width
    assert all(cell in shown.out for cell in (*ROWS[0][:3], "A true and faithful", "港の歴史"))
    assert "…" in shown.out
    assert "cut" in shown.err


def test_an_iri_is_not_broken_even_if_it_is_wider_than_the_terminal(on_terminal):
    shown = on_terminal(("s", "o"), [(IRI, "some words"), ("x", f"See {IRI} for more")], 80)
    assert (shown.out.count(IRI), shown.err) == (2, "")


def test_a_table_with_no_rows_has_its_heading(on_terminal):
    assert on_terminal(("a", "bc"), [], 80).out == "a  bc\n-  --\n"


def test_a_pipe_gets_each_row_whole_on_one_line(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    print_table(COLUMNS, ROWS)
    assert capsys.readouterr().out.splitlines()[2] == "  ".join(ROWS[0]).rstrip()


def test_help_lists_every_command_once_under_a_user_and_cuts_nothing():
    text = CliRunner().invoke(app, ["--help"]).output
    listed = [line.split()[0] for line in text.partition("To begin:")[2].splitlines() if line.startswith("  ")]
    assert sorted(listed) == sorted(typer.main.get_command(app).commands)
    assert "For those who digitise:\n  describe" in text
    assert "..." not in CliRunner().invoke(app, ["vocab", "--help"]).output.partition("Commands:")[2]


def test_a_notice_is_told_once_in_each_run_and_a_warning_every_time(capsys):
    for _ in range(2):
        with tell_notices_once():
            for _ in range(3):
                print_findings([warning("odd", "This is odd."), info("same", "The same again.")])
        told = capsys.readouterr().err
        assert (told.count("This is odd."), told.count("The same again.")) == (3, 1)
        assert "[same] above holds for 2 more packages" in told
