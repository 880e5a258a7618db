"""Taking back one correction, and keeping what came later."""

import pytest

from metsgraph import workflows
from metsgraph.model import InputError, NotFoundError
from metsgraph.store import Store
from metsgraph.workflows import edit, export, put, undo, undo_all, update
from support import codes, finding, run
from support.corrected import exported, foreign_mets, keys
from support.decided import CLOSED, DESCRIPTION, UNRULED, access, prohibit, scans
from support.digitised import image
from support.older_formats import as_format

RETITLE = (
    'DELETE { ?t bf:mainTitle "The harbour" } INSERT { ?t bf:mainTitle "Oops" } WHERE { ?t bf:mainTitle "The harbour" }'
)


@pytest.fixture
def a(tmp_path, store):
    folder = scans(tmp_path / "a", store)
    folder.build()
    return folder


def test_what_came_later_stays_even_after_the_files_have_changed(a, store):
    edit(store, "a", {"title": "Oops", "pages.3.number": "x", "subjects": "Docks"})
    edit(store, "a", {"subtitle": "ships", "pages.2.number": "ii", "subjects": ["Docks", "Quays"]}), prohibit(store)
    (
        (a.path / "master/0004.tif").rename(a.path / "master/0005.tif"),
        (a.path / "master/0003.tif").rename(a.path / "master/0004.tif"),
    )
    a.write("master/0003.tif", image(shade=8)), a.build(), a.write("master/0004.tif", image(shade=9)), a.build()
    assert (undo(store, "a", 2, dry_run=True).changed, len(store.history("a"))) == (True, 6)
    result = undo(store, "a", 2, message="A slip")
    found = keys(store, "a")
    assert (result.revision, store.holdings.get("a").label, found["subjects"]) == (7, "The harbour : ships", "Quays")
    assert ([key for key in found if key.endswith("number")], access(store)) == (["pages.2.number"], CLOSED)
    assert (a.build().changed, undo(store, "a", 2).changed) == (False, False)
    assert (undo(store, "a", 7).revision, keys(store, "a")["pages.4.number"]) == (8, "x")


def test_a_fact_that_was_corrected_again_is_a_conflict(a, store):
    edit(store, "a", {"title": "One", "subtitle": "first"}), edit(store, "a", {"title": "Two"})
    refusal = finding(undo(store, "a", 2).report, "undo-conflict")
    assert ("from 'The harbour' to 'One'. The package now says 'Two'" in refusal.message, len(store.history("a"))) == (
        True,
        3,
    )
    assert codes(undo(store, "a", 2, skip_conflicts=True).report, "info") >= {"undo-skipped"}
    assert store.holdings.get("a").label == "Two : ships and qays"
    assert [undo(store, "a", number).revision for number in (3, 2)] == [5, 6]
    assert (store.holdings.get("a").label, a.build().changed) == ("The harbour : ships and qays", False)


def test_a_removed_creator_returns_to_their_place(a, store):
    a.change("}]", '}, { family = "Lind" }]').build()
    edit(store, "a", unset=["creators.1"]), edit(store, "a", {"creators.2.family": "Holm"})
    undo(store, "a", 3)
    assert [value for key, value in keys(store, "a").items() if key.endswith("family")] == ["Berg", "Lind", "Holm"]
    assert not a.build().changed


def test_rights_are_undone_one_statement_at_a_time(a, store):
    prohibit(store), workflows.add_rights(store, "a", "policy", acts=["migrate"])
    assert (undo(store, "a", 2).revision, access(store), len(workflows.list_rights(store, "a"))) == (4, UNRULED, 1)
    assert (undo(store, "a", 2).changed, undo(store, "a", 4).revision, access(store)) == (False, 5, CLOSED)


def test_an_imported_description_gets_its_words_back(store):
    put(store, "resa", foreign_mets())
    before = export(store, "resa", "mods")
    edit(store, "resa", unset=["creators.1"]), prohibit(store, "resa"), undo(store, "resa", 2)
    assert export(store, "resa", "mods") == before
    edit(store, "resa", {"title": "Oops"}), edit(store, "resa", {"creators.1.family": "Lindh"}), undo(store, "resa", 5)
    assert exported(store, "resa", "mods").all("mods:titleInfo[1]/* | mods:name[1]/*[1]") == ["Resa i Norland", "Lindh"]


def test_only_a_correction_can_be_undone(a, store):
    workflows.withdraw(store, "a"), a.build()
    for number, kind, words in (
        (1, InputError, "from a folder"),
        (2, InputError, "revert a 1"),
        (9, NotFoundError, "no revision 9"),
    ):
        with pytest.raises(kind, match=words):
            undo(store, "a", number)


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_an_update_is_taken_back_everywhere_or_nowhere(request, tmp_path, kind):
    store = Store(tmp_path / "store" if kind == "sqlite" else request.getfixturevalue("new_database")())
    for name in "abc":
        scans(tmp_path / name, store, DESCRIPTION.replace('"a"', f'"{name}"'), name).build()
    update(store, RETITLE), edit(store, "b", {"title": "Mended"}), edit(store, "c", {"subtitle": "later"})
    (
        workflows.backup(store, tmp_path / "b.zip"),
        workflows.restore(restored := Store(tmp_path / "new"), tmp_path / "b.zip"),
    )
    refused = run("undo", "a", 2, "--all", "--store", store)
    assert (refused.returncode, "1 of 3 packages failed" in refused.err, len(store.history("a"))) == (1, True, 2)
    undo(store, "b", 3)
    assert "3 packages changed" in run("undo", "c", 2, "--all", "--store", store).out
    assert [each.label for each in workflows.list_packages(store)] == [
        *["The harbour : ships and qays"] * 2,
        "The harbour : later",
    ]
    workflows.withdraw(restored, "b")
    assert codes(undo_all(restored, "a", 2).report) == {"undo-conflict"}
    assert [each.id for each in undo_all(restored, "a", 2, skip_conflicts=True).packages] == ["a", "c"]


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_the_corrections_of_an_older_store_are_grouped_by_their_update(request, tmp_path, kind):
    store = Store(tmp_path / "store" if kind == "sqlite" else request.getfixturevalue("new_database")())
    for name in "abcd":
        scans(tmp_path / name, store, DESCRIPTION.replace('"a"', f'"{name}"'), name).build()
    edit(store, "d", {"title": "Other"}), update(store, RETITLE), edit(store, "d", {"title": "Another"})
    with store.ledger.database.transaction() as execute:  # so that the machine's speed has no say
        execute("UPDATE revisions SET time = '2026-01-01T12:00:00+00:00'")
    assert [each.id for each in undo_all(as_format(store, 2), "b", 2).packages] == ["a", "b", "c"]


def test_an_undo_of_an_imported_description_is_undone_after_a_later_edit(store):
    put(store, "resa", foreign_mets())
    edit(store, "resa", unset=["creators.1"]), undo(store, "resa", 2), edit(store, "resa", {"title": "Later"})
    assert undo(store, "resa", 3).revision == 5
    assert exported(store, "resa", "mods").all("mods:titleInfo[1]/* | mods:name[1]/*[1]") == ["Later", "Holm, Per"]


ONE = {"contents.1.title": "One", "contents.1.pages": "1"}


def test_undoing_the_first_chapter_keeps_the_second(book, store):
    """In KB's profile, the table of contents itself came with the first."""
    (
        book.build(),
        edit(store, book.id, ONE),
        edit(store, book.id, {"contents.2.title": "Two", "contents.2.pages": "2-3"}),
    )
    assert undo(store, book.id, 2).revision == 4
    found = keys(store, book.id)
    assert (found["contents.1.title"], found["contents.1.pages"], "contents.2.title" in found) == ("Two", "2-3", False)
    assert not book.build().changed


@pytest.mark.parametrize(
    ("first", "later"),
    [
        ({"creators.1.family": "Ek"}, {"creators.1.uri": "https://example.org/1"}),
        ({"project.title": "Quays"}, {"project.uri": "https://example.org/1"}),
        (ONE, {"contents.1.creators.1.family": "Ek"}),
        (ONE, {"contents.1.title": "Arrival", "contents.1.pages": "1-2"}),
    ],
)
def test_what_was_later_added_to_an_entry_does_not_go_with_it_unasked(book, store, first, later):
    book.build()
    assert [edit(store, book.id, values).revision for values in (first, later)] == [2, 3]
    assert codes(undo(store, book.id, 2).report, "violation") == {"undo-conflict"}
    assert [undo(store, book.id, number).revision for number in (3, 2)] == [4, 5]
    assert first.keys().isdisjoint(keys(store, book.id))
