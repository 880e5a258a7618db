"""Past a limit the refusal is clear, and needs little memory."""

import zipfile

import pytest

from metsgraph.base import limits
from metsgraph.ingest.kb import folder as delivery_folder
from metsgraph.model import TooLargeError
from support import ROOT, run

CAP = "-d 700000"  # kilobytes


def sparse(path, start=b""):
    with path.open("wb") as stream:
        stream.write(start)
        stream.truncate(3 << 30)
    return path


def text(path, content):
    path.write_text(content)
    return path


def bomb(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/x.xml", "w") as part,
    ):
        for _ in range(limits.MAX_UNPACKED_BYTES // limits.MIB + 1):
            part.write(bytes(limits.MIB))
    return path


CASES = {
    "a description": lambda p, b: ["build", sparse(b.toml).parent],
    "a record": lambda p, b: ["build", b.top(f"record = '{sparse(p / 'r.xml')}'").path],
    "METS": lambda p, b: ["import", sparse(p / "m.xml")],
    "a delivery": lambda p, b: ["check", sparse(p / "m.xml")],
    "a query": lambda p, b: ["query", f"@{sparse(p / 'q.rq')}"],
    "a vocabulary": lambda p, b: ["vocab", "import", sparse(p / "v.ttl")],
    "a sheet": lambda p, b: ["batch", sparse(p / "b.csv")],
    "a packed sheet": lambda p, b: ["batch", bomb(p / "b.xlsx")],
    "rows": lambda p, b: ["batch", text(p / "b.csv", "folder\n" + "x\n" * 2_000_000)],
    "columns": lambda p, b: ["batch", text(p / "b.csv", "folder" + ",x" * 5000)],
    "cells": lambda p, b: [
        "batch",
        text(p / "b.csv", "folder" + "".join(f",c{n}" for n in range(1900)) + "\nx" * 100_000),
    ],
    "nested XML": lambda p, b: [
        "import",
        text(p / "m.xml", '<mets xmlns="http://www.loc.gov/METS/">' + "<div>" * 100_000),
    ],
    "nested tables": lambda p, b: ["build", b.append(f"[{'.'.join('a' * 500)}]").path],
    "nested lists": lambda p, b: ["build", b.append("x = " + "[" * 100_000).path],
}


@pytest.mark.parametrize("case", CASES)
def test_past_a_limit(case, book, store, tmp_path):
    result = run(*CASES[case](tmp_path, book), "--store", store, limits=CAP)
    assert (result.returncode, "limit of" in result.err, store.exists) == (2, True, False), result.err


def test_pages(book, store, monkeypatch):
    book.append('[pages."1-999999999"]\ntype = "page"')
    assert f"from 1 to {limits.MAX_PAGES}" in run("build", book.path, "--store", store, limits=CAP).err
    monkeypatch.setattr(delivery_folder, "MAX_PAGES", 1)
    with pytest.raises(TooLargeError):
        book.build()


def test_the_manual_states_each_limit():
    page = (ROOT / "docs/operations.md").read_text("utf-8").partition("## Limits")[2]
    for name, value in ((name, value) for name, value in vars(limits).items() if name.startswith(("MAX", "QUER"))):
        assert (f"{value // limits.MIB:,} MiB" if name.endswith(("BYTES", "MEMORY")) else f"{value:,}") in page, name
