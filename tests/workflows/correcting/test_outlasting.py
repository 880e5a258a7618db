"""A correction outlasts a rebuild, a later delivery and a second reading."""

import pytest

from metsgraph import workflows
from metsgraph.store import Store
from metsgraph.workflows import edit, export, put, update, views
from metsgraph.workflows.receiving.rereads import reread
from support import codes, finding
from support.corrected import CREATORS, MODS, exported, foreign_mets, keys
from support.folders import BOOK, ISSUE, Xml, book, loose_book
from support.older_formats import as_format


@pytest.fixture
def corrected(book, store):
    book.change("[[originals]]", CREATORS).append('model = "Fel"').build()
    values = {"title": "Hemsöborna", "creators.1.given": "August", "capture.model": "Rätt"}
    assert edit(store, BOOK, values, message="By the title page", author="ada").revision == 2
    return book


def test_an_unchanged_folder_makes_no_revision_and_gets_the_corrected_mets(corrected, store):
    result = corrected.build()
    assert (result.revision, result.changed) == (2, False)
    assert Xml(result.mets.read_bytes()).all("@LABEL") == ["Hemsöborna"]
    assert "creators.1.given, capture.model, title" in finding(result.report, "correction-kept").message
    assert [change.kind for change in workflows.changes(store)] == ["package", "package"]


def test_other_changes_are_merged_again_and_again(corrected, store):
    corrected.top('subtitle = "en roman"').append('serial = "7"').add(4)
    assert corrected.build().revision == 3
    corrected.change("[[creators]]", '[[creators]]\nfamily = "Före"\n[[creators]]')
    assert (corrected.build().revision, corrected.build().changed) == (4, False)
    found = keys(store, BOOK)
    assert (found["creators.2.given"], "creators.1.given" in found) == ("August", False)
    assert (found["capture.model"], found["capture.serial"]) == ("Rätt", "7")
    assert store.holdings.get(BOOK).label == "Hemsöborna : en roman"


def test_a_contradiction_is_refused_and_revise_undoes_only_that(corrected, store):
    corrected.change("Röda rummet", "Giftas")
    conflict = finding(corrected.report(), "correction-conflict")
    for words in ("'Röda rummet'", "'Hemsöborna'", "'Giftas'", "ada", store.revision(BOOK).time[:10], "title page"):
        assert words in conflict.message
    assert (conflict.where, len(store.history(BOOK))) == ("key title", 2)
    assert "'Hemsöborna'" in finding(corrected.report(revise=True), "correction-undone").message
    assert (store.holdings.get(BOOK).label, keys(store, BOOK)["creators.1.given"]) == ("Giftas", "August")
    assert not corrected.build().changed


def test_once_the_folder_agrees_it_has_the_word_again(corrected, store):
    assert not corrected.change("Röda rummet", "Hemsöborna").build().changed
    result = corrected.change("Hemsöborna", "Giftas").build()
    assert (result.revision, codes(result.report)) == (3, {"correction-undone"})
    assert keys(store, BOOK)["title"] == "Giftas"


def test_a_pages_correction_follows_its_scan(store, tmp_path):
    folder = loose_book(tmp_path / "loose", store)
    folder.build()
    edit(store, BOOK, {"pages.3.number": "iii"})
    folder.scan("scan1b.jp2", shade=77)
    result = folder.build()
    assert (result.revision, "pages.4.number" in finding(result.report, "correction-kept").message) == (3, True)
    assert {key: value for key, value in keys(store, BOOK).items() if key.endswith("number")} == {
        "pages.4.number": "iii"
    }
    (folder.path / "scan3.jp2").unlink()
    assert "no longer has" in finding(folder.report(), "correction-conflict").message


def test_added_and_removed_entries(corrected, store):
    edit(store, BOOK, {"creators.2.family": "Larsson"}, unset=["creators.1"])
    assert not corrected.build().changed
    corrected.change("[[creators]]", '[[creators]]\nfamily = "Före"\n[[creators]]')
    assert corrected.mets().all("//mods:name[@type='personal']/mods:namePart") == ["Före", "Larsson"]
    corrected.change("Agust", "A.")
    assert codes(corrected.report()) == {"correction-conflict"}
    assert "A." in corrected.mets(revise=True).all("//mods:namePart")


def test_another_folder_still_cannot_take_the_id(corrected, store, tmp_path):
    workflows.add_rights(store, BOOK, "license", terms="CC0")
    other = book(tmp_path / "other", store).top('subtitle = "x"')
    assert str(corrected.path) in finding(other.report(), "id-taken").message
    assert (corrected.add(4).build().revision, len(workflows.list_rights(store, BOOK))) == (4, 1)
    assert keys(store, BOOK)["title"] == "Hemsöborna"


def test_pictures_stay_and_a_message_cannot_pose_as_a_build(corrected, store):
    edit(store, BOOK, {"subtitle": "x"}, message="Imported by hand")
    assert (store.revision(BOOK).origin, store.revision(BOOK).cause) == (None, "corrected")
    assert views.thumbnail(store, BOOK, workflows.show(store, BOOK).contents[0].checksum)


def test_a_batch_delivers_the_correction_and_then_skips_the_folder(book, store, tmp_path):
    (tmp_path / "sheet.csv").write_text("folder\nbook\n")

    def run_batch():
        return workflows.batch(store, tmp_path / "sheet.csv", out=tmp_path / "out").rows[0]

    run_batch(), edit(store, BOOK, {"title": "Hemsöborna"})
    row = run_batch()
    assert (row.skipped, row.revision, Xml(row.mets.read_bytes()).all("@LABEL")) == (False, 2, ["Hemsöborna"])
    assert run_batch().skipped


def test_supplements_carry_the_senders_corrections_and_keep_the_receivers(issue, store, tmp_path):
    receiver = Store(tmp_path / "receiver")
    workflows.import_file(receiver, issue.build(out=tmp_path / "whole").mets)
    edit(receiver, ISSUE, {"pages.1.number": "I", "newspaper.issn": "1103-9000"})
    edit(store, ISSUE, {"newspaper.title": "Aftonposten"})
    issue.scan(issue.image(3).name, shade=99)
    supplement = issue.build(out=tmp_path / "part", status="supplement")
    assert workflows.import_file(receiver, supplement.mets).revision == 3
    found = keys(receiver, ISSUE)
    assert [found[key] for key in ("pages.1.number", "newspaper.issn", "title")] == [
        "I",
        "11039000",
        "Aftonposten 1876-02-03",
    ]


def test_an_imported_package_is_imported_and_read_again(store):
    put(store, "resa", foreign_mets())
    edit(store, "resa", {"title": "Resa i Norrland"}), edit(store, "resa", {"creators.1.family": "Lindh"})
    assert not put(store, "resa", foreign_mets()).changed
    again = reread(store, "resa")
    assert (again.changed, "correction-kept" in codes(again.report, "info")) == (False, True)

    assert put(store, "resa", foreign_mets(MODS.replace("En vandring", "Två"))).revision == 4
    assert exported(store, "resa", "mods").all("mods:titleInfo[1]/* | mods:abstract") == ["Resa i Norrland", "Två."]
    assert "correction-conflict" in codes(put(store, "resa", foreign_mets(MODS.replace("Norland", "Lappland"))).report)


def test_edited_turtle_is_a_correction_too(book, store):
    book.build()
    turtle = export(store, BOOK, "turtle").replace("Röda rummet".encode(), b"Giftas")
    remark = f'<{store.base}packages/{BOOK}/work> <https://example.org/ns#mood> "dyster" .'
    assert "dyster" in finding(put(store, BOOK, turtle + remark.encode()).report, "not-exported").message
    assert (book.add(4).build().revision, keys(store, BOOK)["title"]) == (3, "Giftas")


def test_so_is_turtle_that_was_stored_before_corrections_were_listed(book, store):
    book.build()
    turtle = export(store, BOOK, "turtle").replace("Röda rummet".encode(), b"Giftas")
    put(store, BOOK, turtle, author="ada")
    as_format(store, 1)
    assert (book.build().revision, book.add(4).build().revision, keys(store, BOOK)["title"]) == (2, 3, "Giftas")
    assert "ada" in finding(book.change("Röda", "Blå").report(), "correction-conflict").message


def test_added_rights_are_corrected_and_removed_and_no_revert_brings_them_back(book, store):
    book.build(), workflows.add_rights(store, BOOK, "license", terms="CC0")
    update(store, 'DELETE { ?r premis:terms ?t } INSERT { ?r premis:terms "CC BY" } WHERE { ?r premis:terms ?t }')
    assert (book.build().revision, workflows.list_rights(store, BOOK)[0].facts["terms"]) == (3, "CC BY")
    workflows.remove_rights(store, BOOK, workflows.list_rights(store, BOOK)[0].id)
    assert book.build().revision == 4
    reverted = workflows.revert(store, BOOK, 2)
    assert (reverted.changed, workflows.list_rights(store, BOOK)) == (False, [])
    assert codes(reverted.report, "info") >= {"rights-kept"}


def test_corrections_are_in_the_backup(corrected, store, tmp_path):
    update(store, 'INSERT { ?copy bf:physicalLocation "Depån" } WHERE { ?copy a bf:Item }')
    workflows.backup(store, tmp_path / "b.zip")
    corrected.store = Store(tmp_path / "restored")
    workflows.restore(corrected.store, tmp_path / "b.zip")
    assert (corrected.build().changed, workflows.verify(corrected.store).report.conforms) == (False, True)
