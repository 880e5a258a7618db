"""METS that we wrote comes back the same through the graph; and so do supplements and replacements."""

import json
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, seed, settings
from hypothesis import strategies as st

from metsgraph.mappings import mets_document
from metsgraph.store import Store
from metsgraph.workflows import check, export, import_file
from support import codes
from support.folders import BOOK, PDF, REPORT, Xml, book, issue
from support.full import full_book, full_issue
from support.images import jp2
from support.schemas import assert_valid

TEXT = st.text(st.sampled_from("aZ09 åÖ<>&\"'/:,\t\n\u00a0😀"), min_size=1, max_size=12).filter(str.strip)
PAGES = 5


def table(header, required, **optional):
    def written(values):
        return "".join(
            (header and f"{header}\n", *(f"{k} = {json.dumps(v, ensure_ascii=False)}\n" for k, v in values.items()))
        )

    return st.fixed_dictionaries(required, optional=optional).map(written)


def one_of(*values):
    return st.sampled_from(values)


def several(strategy):
    return st.lists(strategy, max_size=2).map("".join)


def part(kind, pages, **optional):
    return table("[[parts]]", {"type": st.just(kind), "pages": st.just(pages)}, **optional)


TEXTS = st.lists(TEXT, max_size=2)
CAPTURE = table("", {}, manufacturer=TEXT, model=TEXT, serial=TEXT, software=TEXT, ppi=one_of(300, 72.5))
STEP = table(
    "[[processing]]", {"date": one_of("2020-04-01", "2020-07-01T10:00:00")}, agency=TEXTS, actions=TEXTS, software=TEXT
)
LABELS = table("[pages.2]", {}, label=one_of("damagedpage", "misplaced"), number=TEXT)
COPY = {"location": TEXT, "shelf": TEXT, "notes": TEXTS, "condition": TEXT}
COMMON = {
    "checksum": one_of("MD5", "SHA-1"),
    "timezone": one_of("UTC", "Asia/Kolkata"),
    "master_use": one_of("image/dynamic"),
}
BOOKS = st.tuples(
    st.just(book),
    table("", {}, subtitle=TEXT, page_type=one_of("page"), **COMMON),
    several(table("[[creators]]", {"family": TEXT}, given=TEXT, role=one_of("ill", ["trl", "aut"]))),
    several(table("[[originals]]", {"form": one_of("print"), "uri": one_of("urn:x:2"), "year": one_of(1900)}, **COPY)),
    st.just("")
    | part("supplement", "5", name=TEXT)
    | st.tuples(part("volume", "1-2"), part("volume", "3-5")).map("".join),
)
ISSUES = st.tuples(
    st.just(issue),
    table("", {}, date_inferred=st.booleans(), date_notes=TEXTS, numbering_notes=TEXTS, edition_name=TEXT, **COMMON),
    several(table("[[originals]]", {"form": one_of("print", "microfilm"), "identifier": TEXT}, **COPY)),
    st.just("") | part("section", "1-3", name=TEXT, notes=TEXTS),
    part("supplement", "4", name=TEXT, date=one_of("1876-02-02")),
    part("newsbill", "5", notes=TEXTS),
)


def assert_round_trip(result, store):
    assert result.report.conforms, result.report
    imported = import_file(store, result.mets)
    assert (imported.revision, codes(imported.report, "violation")) == (1, set()), imported.report
    package = store.package(store.revision(result.id))
    assert mets_document(package, store.vocabulary) == export(store, result.id) == result.mets.read_bytes()
    assert b"#xml>" not in package.graph.ntriples(), "all is mapped, and nothing carried as text"


@seed(1876)
@settings(max_examples=60, deadline=None, database=None, suppress_health_check=list(HealthCheck))
@given(BOOKS | ISSUES, CAPTURE, several(STEP), LABELS, st.sets(one_of("pdf", "report", "copy", "missing")))
def test_any_package_comes_back_byte_for_byte(described, capture, steps, labels, extras):
    make, top, *tables = described
    with tempfile.TemporaryDirectory() as scratch:
        folder = make(Path(scratch, "folder"), Store(Path(scratch, "a"))).add(*range(4, PAGES + 1))
        folder.top(top).append(capture + steps + labels + "".join(tables))
        files = {"pdf": ("_pdf.pdf", PDF), "report": ("_performance.xml", REPORT), "copy": ("_0001_r.jp2", jp2())}
        for ending, data in (files[name] for name in extras & files.keys()):
            folder.write(folder.id + ending, data)
        if "missing" in extras:
            folder.remove(3).append('[pages.3]\nlabel = "missingpage"')
        assert_round_trip(folder.build(), Store(Path(scratch, "b")))


@pytest.mark.parametrize("make", [full_book, full_issue])
def test_a_package_with_every_field_comes_back(make, store, tmp_path):
    assert_round_trip(make(tmp_path / "folder", store).build(), Store(tmp_path / "other"))


def test_a_missing_issue_comes_back(issue, tmp_path):
    issue.remove(1, 2, 3).top("missing = true").append("[placeholder]\nwidth = 300\nheight = 400")
    assert_round_trip(issue.build(), Store(tmp_path / "other"))


def test_a_preserved_folder_comes_back_with_its_events_and_rights(deposit, tmp_path):
    def facts(store):
        aip = Xml(export(store, deposit.id, "aip"))
        return aip.outline(), *(
            sorted(aip.all(f"//{path}")) for path in ("p:messageDigest", "mg:*/*", "p:act", "mix:*[not(*)]")
        )

    assert import_file(other := Store(tmp_path / "other"), deposit.build().mets).revision == 1
    assert facts(other) == facts(deposit.store)


@pytest.mark.parametrize("which", ["book", "issue"])
def test_a_supplement_holds_only_what_changed_and_gives_the_next_revision(request, which, store, tmp_path):
    folder, library = request.getfixturevalue(which), Store(tmp_path / "library")
    whole = folder.build(out=tmp_path / "first").mets
    folder.add(4).write(folder.image(2).name, jp2(shade=99))
    part = folder.build(out=tmp_path / "second", status="supplement")
    names = {folder.image(2).name, folder.image(4).name, folder.alto(4).name}
    assert {path.name for path in part.mets.parent.iterdir()} == {*names, part.mets.name}
    assert Xml(part.mets.read_bytes()).all("//@RECORDSTATUS") == ["SUPPLEMENT"]
    assert codes(check(library, part.mets.parent).report) == set()
    assert codes(import_file(library, part.mets).report, "violation") == {"supplement-alone"}
    assert [import_file(library, mets).revision for mets in (whole, part.mets, part.mets)] == [1, 2, 2]
    assert export(library, folder.id) == export(store, folder.id)
    assert len(Xml(export(library, folder.id)).all("//mets:file")) == 8
    assert_valid(part.mets.read_bytes())


def test_what_a_supplement_cannot_say_needs_a_replacement(book, tmp_path):
    library = Store(tmp_path / "library")
    assert codes(book.report(status="supplement")) == {"supplement-alone"}
    import_file(library, book.build().mets)
    assert codes(book.change("Röda", "Gula").report(status="supplement")) == {"supplement-empty"}
    book.remove(3).write(book.image(1).name, jp2(shade=99))
    assert codes(book.report(status="supplement")) == {"supplement-insufficient"}
    replacement = book.build(status="replacement").mets
    assert (import_file(library, replacement).revision, export(library, BOOK)) == (2, replacement.read_bytes())
