"""What a supplement is measured against, and the order in which a library takes deliveries."""

import pytest

from metsgraph.model import InputError, NotFoundError
from metsgraph.store import Store
from metsgraph.workflows import batch, edit, export, import_file, list_packages, put, withdraw
from support import codes, finding, run
from support.folders import BOOK, ISSUE, Xml, loose_book


@pytest.fixture
def library(tmp_path):
    return Store(tmp_path / "library")


def fix(book, page):
    return book.change('CONTENT="', 'CONTENT="x', book.alto(page))


def pages_in(result):
    return sorted(int(path.name.split("_")[2]) for path in result.mets.parent.glob("*_alto.xml"))


@pytest.mark.parametrize(("delivery", "trial"), [("first", None), ("first", "trial"), (None, None)])
def test_a_trial_is_not_a_delivery(book, store, library, tmp_path, delivery, trial):
    import_file(library, book.build(out=delivery and tmp_path / delivery).mets)
    fix(book, 1).build(out=trial and tmp_path / trial)
    part = fix(book, 2).build(out=tmp_path / "part", status="supplement")
    assert (pages_in(part), part.since) == ([1, 2], 1)
    assert "since revision 1" in finding(part.report, "supplement-since").message
    import_file(library, part.mets)
    assert export(library, BOOK) == export(store, BOOK)


def test_a_trial_can_be_delivered_as_it_is_and_each_supplement_follows_the_last(book, store, tmp_path):
    book.build(out=tmp_path / "first"), fix(book, 1).build()
    for _ in range(2):
        part = book.build(out=tmp_path / "a", status="supplement")
        assert (pages_in(part), part.revision, part.changed) == ([1], 2, False)
    assert pages_in(fix(book, 2).build(out=tmp_path / "b", status="supplement")) == [2]
    assert pages_in(fix(book, 3).build(out=tmp_path / "b", status="supplement")) == [2, 3], "it overwrites page 2's"
    assert pages_in(book.build(out=tmp_path / "c", status="supplement", since=1)) == [1, 2, 3]
    result = run("build", book.path, "--out", tmp_path / "d", "--status", "supplement", "--since", 3, "--store", store)
    assert ("since revision 3" in result.err, "1 file," in result.out) == (True, True)
    with pytest.raises(NotFoundError, match="no revision 9"):
        book.build(out=tmp_path / "e", status="supplement", since=9)
    with pytest.raises(InputError, match="--status supplement"):
        book.build(since=1)


def test_a_delivery_that_is_built_again_in_its_folder_is_the_delivery(book, tmp_path):
    book.build(out=tmp_path / "first"), fix(book, 1).build(out=tmp_path / "first")
    assert pages_in(fix(book, 2).build(out=tmp_path / "part", status="supplement")) == [2]


def test_no_earlier_delivery_rolls_a_library_back(book, store, library, tmp_path):
    original = book.build(out=tmp_path / "1").mets
    supplement = fix(book, 1).build(out=tmp_path / "2", status="supplement").mets
    skipped = fix(book, 1).build(out=tmp_path / "3", status="replacement").mets
    replacement = fix(book, 1).build(out=tmp_path / "4", status="replacement").mets
    assert [import_file(library, mets).revision for mets in (original, supplement, replacement)] == [1, 2, 3]
    for mets in (original, supplement, skipped):
        assert codes(import_file(library, mets).report) == {"delivery-outdated"}
        assert codes(put(library, BOOK, mets.read_bytes()).report) == {"delivery-outdated"}
    assert (import_file(library, replacement).changed, export(library, BOOK)) == (False, export(store, BOOK))
    assert import_file(library, supplement, revise=True).revision == 4
    assert put(library, BOOK, original.read_bytes(), revise=True).revision == 5


def test_an_unchanged_rebuild_keeps_its_record_status(book, tmp_path):
    def status(result):
        return result.revision, Xml(result.mets.read_bytes()).all("//@RECORDSTATUS")

    book.build()
    assert status(book.build(status="replacement")) == status(book.build()) == (2, ["REPLACEMENT"])
    part = status(fix(book, 1).build(out=tmp_path / "part", status="supplement"))
    assert part == status(book.build(out=tmp_path / "part")) == (3, ["SUPPLEMENT"])
    assert status(book.build()) == (3, [])


def test_a_batch_leaves_a_withdrawn_package_withdrawn(book, store, tmp_path):
    (tmp_path / "b.csv").write_text("folder\nbook")
    batch(store, tmp_path / "b.csv"), withdraw(store, BOOK)
    result = run("batch", tmp_path / "b.csv", "--store", store)
    assert (result.returncode, "1 withdrawn" in result.out) == (0, True)
    fix(book, 1)
    assert (batch(store, tmp_path / "b.csv", revise=True).rows[0].outcome, list_packages(store)) == ("withdrawn", [])
    assert book.build().revision == 3


def test_the_same_scans_under_a_second_id_are_told(issue, store, library, tmp_path):
    first = issue.build(out=tmp_path / "out")
    second = issue.change("1876-02-03", "1876-02-04").build(out=tmp_path / "out")
    assert f"withdraw {ISSUE}" in finding(second.report, "scans-elsewhere").message
    assert [codes(import_file(library, result.mets).report) for result in (first, second)] == [
        set(),
        {"scans-elsewhere"},
    ]
    withdraw(store, ISSUE), withdraw(store, second.id)
    assert "scans-elsewhere" not in codes(issue.change("02-04", "02-05").report(out=tmp_path / "out"))


def test_a_new_id_tells_of_the_corrections_that_it_leaves_behind(issue, store, tmp_path):
    issue.build(out=tmp_path / "out")
    edit(store, ISSUE, {"newspaper.title": "Bladet"})
    told = issue.change("1876-02-03", "1876-02-04").report(out=tmp_path / "out")
    assert "corrected there (revision 2)" in finding(told, "scans-elsewhere").message


def test_what_brings_back_a_withdrawn_package_says_so(book, store, library, tmp_path):
    original = book.build(out=tmp_path / "out").mets
    import_file(library, original)
    for each in (store, library):
        withdraw(each, BOOK, reason="Taken down")
    assert "has been withdrawn" in finding(import_file(library, original).report, "id-taken").message
    supplement = fix(book, 1).build(out=tmp_path / "more", status="supplement")
    for result in (supplement, import_file(library, supplement.mets)):
        assert "Taken down" in finding(result.report, "withdrawal-undone").message
    withdraw(library, BOOK)
    assert "has been withdrawn" in finding(import_file(library, supplement.mets).report, "id-taken").message
    assert codes(put(library, BOOK, original.read_bytes()).report, "violation") == {"delivery-outdated"}
    assert put(library, BOOK, supplement.mets.read_bytes()).created


def test_one_shared_target_does_not_make_two_books_the_same(store, tmp_path):
    loose_book(tmp_path / "a", store).build(out=tmp_path / "out")
    other = loose_book(tmp_path / "b", store).change(BOOK, "bib9_dig2020")
    other.scan("scan2.jp2", shade=70), other.scan("scan3.jp2", shade=71)
    assert codes(other.report(out=tmp_path / "out")) == {"alto-none"}
