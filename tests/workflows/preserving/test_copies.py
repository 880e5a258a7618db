"""An audit says what it read, and where: several copies, places out of reach, and supplements."""

import shutil

import pytest

from metsgraph.model import NotFoundError
from metsgraph.store import Store
from metsgraph.store.records import Placement
from metsgraph.workflows import (
    audit,
    audit_all,
    due_for_audit,
    forget_copy,
    import_file,
    list_copies,
    list_events,
    list_packages,
    put,
)
from support import codes, finding, rot, run
from support.folders import BOOK
from support.images import jp2


@pytest.fixture
def store(any_store):
    return any_store


def outcomes(result):
    return {copy.location.rpartition("/")[2]: copy.outcome for copy in result.copies}


@pytest.mark.parametrize("leaves_mount_point", [False, True])
def test_a_place_out_of_reach_is_not_audited_and_stays_due(book, store, tmp_path, leaves_mount_point):
    book.build()
    events = list_events(store, BOOK)
    book.path.rename(tmp_path / "unmounted")
    if leaves_mount_point:
        book.path.mkdir()
    result = run("audit", "--all", "--store", store)
    assert (result.returncode, result.out) == (1, f"{BOOK}: not audited, 0 files read in {book.path}\n")
    assert (list_events(store, BOOK), due_for_audit(store, "1y"), list_packages(store)[0].audit) == (
        events,
        [BOOK],
        None,
    )


def test_a_folder_that_has_lost_its_files_fails(book, store):
    book.build(), book.remove(1, 2, 3)
    assert codes(audit(store, BOOK).report) == {"file-missing"}


def test_auditing_one_copy_never_hides_another(book, store, tmp_path):
    book.build()
    usb = shutil.copytree(book.path, tmp_path / "usb")
    assert outcomes(audit(store, BOOK, root=usb)) == {"usb": "success"}
    assert [outcomes(result) for result in audit_all(store, older_than="1y")] == [{"book": "success"}]
    assert due_for_audit(store, "1y") == []
    rot(book.image(1))
    result = run("audit", "--all", "--store", store)
    assert (result.returncode, f"In {book.path}: The file has changed" in result.err) == (1, True)
    assert result.out.splitlines() == [
        f"{BOOK}: fail, 6 files read in {book.path}",
        f"{BOOK}: success, 6 files read in {usb}",
    ]
    assert (audit(store, BOOK, root=usb).outcome, list_packages(store)[0].audit) == ("success", "fail")
    assert f" in {tmp_path.name}/usb," in list_events(store, BOOK)[-1].detail[0]

    book.path.rename(tmp_path / "unmounted")
    audit(store, BOOK, root=usb)
    result = audit(store, BOOK)
    assert (result.outcome, outcomes(result)) == ("warning", {"book": None, "usb": "success"})
    assert run("audit", BOOK, "--forget", book.path, "--store", store).returncode == 0
    assert [(h.location, h.audit) for h in list_packages(store)] == [(str(usb), "success")]
    with pytest.raises(NotFoundError, match="usb"):
        forget_copy(store, BOOK, book.path)


def test_a_copy_of_an_earlier_revision_is_outdated_and_not_damaged(book, store, tmp_path):
    book.build()
    known, unknown = (shutil.copytree(book.path, tmp_path / name) for name in ("known", "unknown"))
    audit(store, BOOK, root=known)
    for page in (4, 5):
        book.add(page).write(book.image(1).name, jp2(shade=90 + page))
        book.build()
    for usb in (known, unknown):
        assert codes(audit(store, BOOK, root=usb).report) == {"copy-outdated"}
    assert list_events(store, BOOK)[-1] not in list_events(store, BOOK, file=book.image(1).name)
    rot(known / book.image(2).name)
    assert finding(audit(store, BOOK, root=known).report, "file-altered").places[0].page == 2
    shutil.copytree(book.path, known, dirs_exist_ok=True)
    assert audit(store, BOOK, root=known).outcome == "success"


@pytest.mark.parametrize("place", [r"\\nas\scans\x", r"D:\scans\x", "/Volumes/nas/scans/x"])
def test_a_place_from_another_system_is_found_by_its_end(book, store, tmp_path, place):
    book.build()
    store.ledger.place(store.revision(BOOK), Placement(place, leaves=(str(book.path),)))
    moved = shutil.copytree(book.path, tmp_path / "mnt/scans/x")
    assert audit(store, BOOK, root=tmp_path / "mnt").outcome == "success"
    assert [copy.location for copy in list_copies(store, BOOK)] == [str(moved)]


def test_a_delivery_and_its_supplements_are_audited_as_they_lie(book, store, tmp_path):
    library, inbox = Store(tmp_path / "library"), tmp_path / "inbox"
    import_file(library, book.build(out=inbox / "0").mets)
    for number in (1, 2):
        book.add(3 + number).write(book.image(1).name, jp2(shade=90 + number))
        import_file(library, book.build(out=inbox / str(number), status="supplement").mets)
    for each in (store, library):
        assert [(r.outcome, r.files, list(r.report)) for r in audit_all(each)] == [("success", 10, [])]

    (inbox / "1").rename(tmp_path / "away")
    assert audit(library, BOOK).outcome is None
    (tmp_path / "away").rename(inbox / "1")
    shelf = inbox.rename(tmp_path / "shelf")
    assert audit(library, BOOK, root=shelf).outcome == audit(library, BOOK).outcome == "success"
    rot(shelf / "2" / BOOK / book.image(1).name)
    assert codes(audit(library, BOOK).report) == {"file-altered"}

    shutil.copytree(book.path, shelf / "0" / BOOK, dirs_exist_ok=True)
    shutil.rmtree(shelf / "1"), shutil.rmtree(shelf / "2")
    assert audit(library, BOOK).outcome == "success", "the supplements have been merged by hand"
    assert list_copies(library, BOOK)[0].supplements == ()


def test_a_new_delivery_takes_the_place_of_the_old_and_an_equal_one_is_a_copy(book, store, tmp_path):
    book.build(out=tmp_path / "a"), book.build(out=tmp_path / "b")
    assert [copy.location for copy in list_copies(store, BOOK)] == [str(tmp_path / name / BOOK) for name in "ba"]
    book.add(4).build(out=tmp_path / "c", status="replacement")
    assert (list_copies(store, BOOK)[0].location, audit(store, BOOK).report.conforms) == (
        str(tmp_path / "c" / BOOK),
        True,
    )


@pytest.mark.parametrize("trial", [None, "trial"])
def test_a_supplement_is_audited_with_its_delivery_and_not_with_a_trial(book, store, tmp_path, trial):
    book.build(out=tmp_path / "sent")
    for number in (1, 2):
        told = book.add(2 + 2 * number).build(out=trial and tmp_path / trial).report
        assert str(tmp_path / "sent") in finding(told, "copy-superseded").message
        book.add(3 + 2 * number).build(out=tmp_path / str(number), status="supplement")
    assert list_copies(store, BOOK)[0].folders == tuple(str(tmp_path / name / BOOK) for name in ("sent", "1", "2"))
    assert audit(store, BOOK).outcome == "success"
    rot(tmp_path / "sent" / BOOK / book.image(1).name)
    assert audit(store, BOOK).outcome == "fail"


def test_a_supplement_in_the_folder_that_its_delivery_has_left_is_no_damaged_copy(book, store, tmp_path):
    book.build(out=tmp_path / "outbox")
    shutil.move(tmp_path / "outbox" / BOOK, tmp_path / "sent")
    book.add(4).build(out=tmp_path / "outbox", status="supplement")
    assert audit(store, BOOK).outcome is None


@pytest.mark.parametrize("roots", [["."], ["1"], [f"2/{BOOK}", "1"]])
def test_supplements_whose_folders_are_unknown_are_found_under_root(book, store, tmp_path, roots):
    library, inbox = Store(tmp_path / "library"), tmp_path / "inbox"
    import_file(library, book.build(out=inbox / "0").mets)
    for number in (1, 2):
        book.write(book.image(1).name, jp2(shade=90 + number))
        put(library, BOOK, book.build(out=inbox / str(number), status="supplement").mets.read_bytes())
    assert "--root" in finding(audit(library, BOOK).report, "copy-outdated").message
    assert "fail" not in [audit(library, BOOK, root=inbox / root).outcome for root in roots]
    found = ("0", "1") if roots == ["1"] else ("0", "1", "2")
    assert [copy.folders for copy in list_copies(library, BOOK)] == [tuple(str(inbox / n / BOOK) for n in found)]
    assert audit(library, BOOK).outcome == ("warning" if roots == ["1"] else "success")
