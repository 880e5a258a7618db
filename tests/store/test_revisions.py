"""Building again, and what the ledger keeps."""

import os
import shutil
import sqlite3
from contextlib import closing

import pytest
import rdflib
from rdflib.compare import isomorphic

from metsgraph.model import NotFoundError, StoreError
from metsgraph.workflows import build, diff, export, history, list_packages, query, read_graph, show, validate
from support import codes, snapshot
from support.folders import BOOK, Xml
from support.images import jp2


def sql(store, statement):
    with closing(sqlite3.connect(store.ledger.database.path)) as db, db:
        db.execute(statement)


def test_an_unchanged_folder_makes_no_revision_even_with_new_file_times(book, store):
    first = book.build().mets.read_bytes()
    for path in book.path.iterdir():
        os.utime(path, (1e9, 1e9))
    assert (book.build().mets.read_bytes(), len(history(store, BOOK))) == (first, 1)


def test_a_change_makes_the_next_revision_and_the_old_one_still_exports(book, store):
    first = book.build(author="operator").mets.read_bytes()
    assert book.change('"roman"', '"gothic"').build().revision == 2
    assert export(store, BOOK, revision=1) == export(store, BOOK, "source", revision=1) == first
    changes = {(d.node, d.property): (d.removed, d.added) for d in diff(store, BOOK, 1, 2)}
    changes.pop(("package", "dct:created"), None)
    assert changes == {("instance", "bf:notation"): (["roman"], ["gothic"])}
    assert history(store, BOOK)[0].author == "operator"
    assert Xml(export(store, BOOK)).all("//@RECORDSTATUS") == []


def test_the_mets_comes_from_the_graph_alone(book, store):
    built = book.build().mets.read_bytes()
    shutil.rmtree(book.path)
    sql(store, "UPDATE revisions SET source = NULL")
    assert export(store, BOOK) == built


def test_other_content_from_another_folder_needs_the_user_s_word(book, store, tmp_path):
    book.build()
    other = shutil.copytree(book.path, tmp_path / "other")
    assert not build(store, other).changed
    (other / book.image(1).name).write_bytes(jp2(shade=99))
    assert codes(build(store, other).report) == {"id-taken"}
    assert build(store, other, revise=True).revision == 2
    assert book.mets(status="replacement").one("mets:metsHdr/@RECORDSTATUS") == "REPLACEMENT"


def test_a_dry_run_stores_and_writes_nothing(book, store):
    before = snapshot(book.remove(2).append('[pages.2]\nlabel = "missingpage"').path)
    result = book.build(dry_run=True)
    assert (result.report.conforms, result.changed, result.revision, result.files) == (True, True, None, 6)
    assert (snapshot(book.path), store.folder.exists()) == (before, False)


def test_the_change_history_only_grows(book):
    book.append('[[processing]]\ndate = 2020-03-03\nactions = "deskew"').build()
    book.change('2020-03-03\nactions = "deskew"', '2021-01-01\nactions = "crop"')
    assert "history-kept" in codes(book.report(), "info")
    assert book.mets().mix(1).all(".//mix:processingActions") == ["crop", "deskew"]
    assert not book.build().changed


def test_the_rdf_forms_hold_one_graph_under_the_package_s_iri(book, store):
    book.build()
    graph = read_graph(store, BOOK)
    for name, syntax in {"turtle": "turtle", "ntriples": "nt", "jsonld": "json-ld"}.items():
        parsed = rdflib.Graph().parse(data=export(store, BOOK, name), format=syntax)
        assert isomorphic(parsed, rdflib.Graph().parse(data=graph.serialize(format="nt"), format="nt"))
    assert all(f"{subject}/".startswith(f"http://localhost:8000/packages/{BOOK}/") for subject in graph.subjects())
    assert not any(isinstance(value, rdflib.BNode) for value in graph.objects())


def test_a_new_base_changes_the_iris_and_no_revision(book, store):
    mets = book.build().mets.read_bytes()
    assert query(store, "SELECT ?p { ?p a mg:Package }").rows == [[f"http://localhost:8000/packages/{BOOK}"]]
    store.init("https://data.example.org/lib")
    assert query(store, "SELECT ?p { ?p a mg:Package }").rows == [[f"https://data.example.org/lib/packages/{BOOK}"]]
    assert (export(store, BOOK), book.build().changed) == (mets, False)


def test_list_show_and_validate(book, issue, store):
    book.build()
    issue.build()
    assert [(h.id, h.pages, h.files, h.date) for h in list_packages(store)] == [
        (BOOK, 3, 6, "1879"),
        (issue.id, 3, 6, "1876-02-03"),
    ]
    line = show(store, BOOK).contents[0]
    assert (line.name, line.page, line.size) == (book.image(1).name, 1, book.image(1).stat().st_size)
    assert validate(store, BOOK, engine="pyshacl", strict=True).conforms


def test_what_is_not_there_is_named(book, store):
    with pytest.raises(NotFoundError, match="There is no store"):
        export(store, BOOK)
    book.build()
    with pytest.raises(NotFoundError, match=f"Did you mean '{BOOK}'"):
        export(store, BOOK[:-1])
    with pytest.raises(NotFoundError, match="its newest is 1"):
        export(store, BOOK, revision=2)


def test_a_newer_format_is_refused(book, store):
    book.build()
    sql(store, "UPDATE settings SET value = '99' WHERE name = 'format'")
    with pytest.raises(StoreError, match=r"format 99.*Upgrade"):
        list_packages(store)


def test_a_damaged_revision_is_never_exported(book, store):
    book.build()
    sql(store, "UPDATE revisions SET document = findings")
    with pytest.raises(StoreError, match=r"Revision 1 .* is damaged"):
        export(store, BOOK)
