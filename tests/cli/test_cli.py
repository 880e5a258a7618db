"""The command line, run as a user runs it."""

import json
import os
import pty
import shlex
import subprocess
import sys
from contextlib import suppress

import pytest

from support import run
from support.folders import BOOK, PDF
from support.schemas import assert_valid


@pytest.fixture
def cli(store):
    return lambda *arguments, **environment: run(*arguments, METSGRAPH_STORE=str(store.folder), **environment)


def test_the_demo_has_no_warning_and_what_it_suggests_works(tmp_path):
    result = run("demo", cwd=tmp_path)
    assert (result.returncode, result.out.count("no warnings"), "warning [" in result.err) == (0, 2, False)
    assert "Exempelbladet 1926-05-04" in result.out
    description = tmp_path / "metsgraph-demo/demo-book/package.toml"
    description.write_text(description.read_text("utf-8").replace("en provbok", "andra upplagan"), "utf-8")
    for line in (line for line in result.out.splitlines() if " --store " in line):
        last = run(*shlex.split(line[line.index("--store") :]), cwd=tmp_path)
        assert last.returncode == 0, line
    assert "+ bf:subtitle  andra upplagan" in last.out


def test_the_demo_s_alto_is_valid(tmp_path):
    run("demo", tmp_path)
    paths = list(tmp_path.glob("*/*_alto.xml"))
    assert len(paths) == 7
    for path in paths:
        assert_valid(path.read_bytes(), "alto/alto-2-0.xsd")


def test_export_gives_the_bytes_that_build_wrote_in_any_zone_and_locale(cli, book, tmp_path):
    assert cli("build", book.path, TZ="Pacific/Kiritimati", LC_ALL="C", PYTHONHASHSEED="1").returncode == 0
    written = (book.path / f"{BOOK}.mets.metadata").read_bytes()
    elsewhere = {"TZ": "America/Lima", "LC_ALL": "POSIX", "PYTHONIOENCODING": "ascii", "PYTHONHASHSEED": "2"}
    assert cli("export", BOOK, **elsewhere).stdout == written
    cli("export", BOOK, "-o", tmp_path / "copy.xml")
    assert (tmp_path / "copy.xml").read_bytes() == written
    assert "(unchanged)" in cli("build", book.path, **elsewhere).out


def test_exit_statuses_and_streams(cli, book, issue, tmp_path):
    failed = cli("build", book.change('"roman"', '"romen"').path, issue.path)
    assert (failed.returncode, issue.id in failed.out) == (1, True)
    assert "violation [script] key script\n" in failed.err
    assert cli("build", tmp_path / "nowhere").returncode == 2
    assert cli("export", "nothing").returncode == 2
    assert cli("validate").returncode == 2


def test_json_is_one_document(cli, book):
    book.alto(1).write_text(book.alto(1).read_text("utf-8").replace("mm10", "pixel"), "utf-8")
    (package,) = json.loads(cli("build", book.path, "--json").out)["packages"]
    assert (package["id"], package["revision"], package["files"]) == (BOOK, 1, 6)
    assert {"code": "alto-unit", "severity": "warning"}.items() <= package["findings"][0].items()
    strict = cli("validate", "--all", "--json")
    assert (strict.returncode, json.loads(strict.out)["conforms"]) == (0, True)
    assert json.loads(cli("list", "--json").out)["packages"][0]["warnings"] == 1
    assert json.loads(cli("show", BOOK, "--json").out)["label"] == "Röda rummet"
    assert len(json.loads(cli("history", BOOK, "--json").out)["revisions"]) == 1


def test_query_from_a_file_and_text_that_would_steer_the_terminal(cli, book, tmp_path):
    cli("build", book.change("Röda", "\\u009B31m").path)
    (tmp_path / "q.rq").write_text("SELECT ?l { ?p a mg:Package ; rdfs:label ?l }", "utf-16")
    assert cli("query", f"@{tmp_path / 'q.rq'}").out.splitlines()[-1] == "\\x9b31m rummet"


def test_a_terminal_gets_a_progress_bar(book, store):
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "metsgraph.cli", "build", book.path, "--store", store.folder]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=theirs, env={**os.environ, "TERM": "xterm"}):
        os.close(theirs)
        shown = b""
        with suppress(OSError):  # the other end closed
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert b"6/6" in shown


def test_forked_workers_give_the_same_package_as_one_process(book, store):
    book.add(*range(4, 20)).write(f"{book.id}_pdf.pdf", PDF)
    assert book.build(jobs=1).changed
    result = run("build", book.path, "--jobs", 3, "--store", store)
    assert (result.returncode, "revision 1 (unchanged), 39 files" in result.out) == (0, True)
