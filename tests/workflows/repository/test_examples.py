"""Each example query, against what the collection is known to hold."""

import hashlib
from pathlib import Path

import pytest

from metsgraph.model import InputError
from metsgraph.workflows import example_query, examples, query, show
from support import run
from support.folders import BOOK, ISSUE

DEMO_BOOK, DEMO_ISSUE, MISSING = "bib0000001_dig2026", "bib0000002_19260504_0_17", ISSUE.replace("0203", "0204")


def files(store, pattern):
    return sorted(Path(show(store, BOOK).location).parent.glob(pattern))


def expectations(store):
    image = files(store, "book/*_0001.jp2")[0]
    images = files(store, "*/*.jp2")
    md5 = {path: hashlib.md5(path.read_bytes()).hexdigest() for path in files(store, "*/bib*[!a]")}
    twins = sorted({digest for digest in md5.values() if list(md5.values()).count(digest) > 1})
    size = str(sum(path.stat().st_size for path in images))
    # name: the values to set, the columns to compare, and the rows (... for any)
    return {
        "newspaper-issues": (
            {"newspaper": "Aftonbladet", "from": "1876-02-04", "to": "1876-12-31"},
            slice(3),
            [["1876-02-04", "24", MISSING]],
        ),
        "missing-and-damaged-pages": (
            {},
            slice(3),
            [
                [DEMO_BOOK, "3", "missingpage"],
                [BOOK, "2", "damagedpage"],
                [BOOK, "4", "missingpage"],
                [MISSING, "1", "missingissue"],
            ],
        ),
        "missing-issues": ({}, slice(3), [["Aftonbladet", "1876-02-04", MISSING]]),
        "bytes-per-format": ({}, slice(4), [["x-fmt/392", "JPEG2000", str(len(images)), size], ..., ...]),
        "pages-on-device": ({"serial": "42"}, slice(3), [[BOOK, "3", f"{BOOK}_0003.jp2"]]),
        "equipment": ({}, slice(2, 4), [["EX-001", "6"], ["007", "5"], ["42", "1"]]),
        "file-by-checksum": ({"checksum": md5[image]}, slice(3), [[BOOK, image.name, str(image.stat().st_size)]]),
        "duplicate-files": ({}, slice(1), [[digest] for digest in twins]),
        "ocr-accuracy-by-year": ({}, slice(3), [["1879", "1", "91.5"], ["1926", "6", "100"]]),
        "low-resolution": ({"least": "200"}, slice(0, 3, 2), [[DEMO_BOOK, "127"]] * 4 + [[DEMO_ISSUE, "127"]] * 3),
        "books-by-creator": ({}, slice(3), [["Röda rummet : skildringar", "Strindberg, August", "aut"]]),
        "files-by-use": ({"use": "text/pdf"}, slice(2), [[BOOK, "1"]]),
        "pages-per-newspaper": ({}, slice(3), [["Aftonbladet", "2", "4"], ["Exempelbladet", "1", "3"]]),
    }


ON_EVENTS_AND_RIGHTS = {"may-migrate", "failed-audits", "derived-files"}  # see test_provenance and test_audit
ON_IMPORTS = {"articles"}  # see test_samples


@pytest.mark.parametrize("name", sorted(examples().keys() - ON_EVENTS_AND_RIGHTS - ON_IMPORTS))
def test_an_example_gives_the_right_answer(collection, name):
    values, columns, expected = expectations(collection)[name]
    rows = query(collection, example_query(name, values)).rows
    found = [[cell.rpartition("/packages/")[2] for cell in row[columns]] for row in rows]
    assert expected
    assert [... if wanted is ... else row for row, wanted in zip(found, expected, strict=True)] == expected


def test_a_parameter_stays_text(collection):
    assert query(collection, example_query("pages-on-device", {"serial": '42" "007\\'})).rows == []
    with pytest.raises(InputError, match="no parameter 'cereal'"):
        example_query("pages-on-device", {"cereal": "1"})


def test_from_the_command_line(collection):
    result = run("query", "--example", "pages-on-device", "--set", "serial=42", "--store", collection.address)
    assert f"{BOOK}_0003.jp2" in result.out
    assert all(name in run("examples").out for name in examples())
