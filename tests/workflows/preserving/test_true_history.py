"""Events and processing steps say what happened to each file, and to no other."""

import hashlib

import pytest

from metsgraph.model import NotFoundError
from metsgraph.store import Store
from metsgraph.workflows import add_event, example_query, export, list_events, put, query, verify, withdraw
from support import codes, finding
from support.deposits import wav
from support.folders import BOOK, Xml, loose_book
from support.images import jp2

STEP = '[[pages.2.processing]]\ndate = 2020-03-03\nactions = "deskew"'
COVERED = """SELECT ?name { ?event a eventType:vir ; prov:used/rel:inc? ?file . ?file mg:fileName ?name
  FILTER NOT EXISTS { ?event mg:excludes/mg:member ?file } } ORDER BY ?name"""


def life(store, package_id, name):
    return [event.type for event in list_events(store, package_id, file=name)]


def actions(mets):
    return [mix.all(".//mix:processingActions") for mix in mets.each("//mix:mix")]


@pytest.fixture
def loose(store, tmp_path):
    return loose_book(tmp_path / "loose", store)


def test_steps_follow_the_image_to_its_new_page(loose, tmp_path):
    loose.append(STEP).build(out=tmp_path / "out")
    loose.scan("scan1b.jp2", shade=50)
    assert finding(loose.report(out=tmp_path / "out", dry_run=True), "history-doubtful").places[0].page == 2
    loose.change("pages.2", "pages.3")
    assert codes(loose.report(out=tmp_path / "out", dry_run=True)) == {"alto-none"}
    assert actions(loose.mets(out=tmp_path / "out")) == [[], [], ["deskew"], []]
    loose.change(STEP.replace("pages.2", "pages.3"), "").scan("scan0.jp2", shade=60)
    assert actions(loose.mets(out=tmp_path / "out")) == [[], [], [], ["deskew"], []]


def test_a_rescan_does_not_inherit_steps(book):
    book.append(STEP).build()
    book.write(book.image(2).name, jp2(shade=99))
    assert codes(book.report(dry_run=True)) == {"history-doubtful"}
    result = book.change(STEP, "").build()
    assert actions(Xml(result.mets.read_bytes())) == [[], [], []]
    assert codes(result.report, "info") - {"schemas-absent"} == {"history-ended"}


def test_an_event_covers_only_what_was_there(book, store):
    book.build(), add_event(store, BOOK, "virus check")
    book.add(4).write(book.image(2).name, jp2(shade=99))
    book.build()
    later = [book.image(2).name, book.image(4).name, book.alto(4).name]
    earlier = sorted(path.name for path in book.path.glob("*_0*") if path.name not in later)
    assert sorted(name for name in (*earlier, *later) if "virus check" in life(store, BOOK, name)) == earlier
    assert life(store, BOOK, later[1]).count("ingestion") == 1
    assert [row[0] for row in query(store, COVERED).rows] == earlier
    notes = Xml(export(store, BOOK, "premis")).all("//p:event[p:eventType='virus check']//p:eventOutcomeDetailNote")
    assert notes == [f"It does not cover {', '.join(sorted(later))}."]
    assert "virus check" in [event.type for event in list_events(store, BOOK, revision=1, file=later[0])]
    assert verify(store).report.conforms


def test_an_event_follows_its_file_to_a_new_name(loose, store, tmp_path):
    loose.build(out=tmp_path / "out"), add_event(store, BOOK, "virus check", files=f"{BOOK}_0002.jp2")
    for name in ("scan1b.jp2", "scan1c.jp2"):
        loose.scan(name, shade=ord(name[5]))
        loose.build(out=tmp_path / "out")
        withdraw(store, BOOK), loose.build(out=tmp_path / "out")
    assert [page for page in range(1, 6) if "virus check" in life(store, BOOK, f"{BOOK}_{page:04}.jp2")] == [4]
    assert life(store, BOOK, f"{BOOK}_0004.jp2").count("filename change") == 2
    linked = "//p:event[p:eventType='virus check']//p:linkingObjectIdentifierValue"
    assert Xml(export(store, BOOK, "aip")).all(linked) == [f"{BOOK}_0004.jp2"]


def test_a_supplied_checksum_is_told_only_of_the_files_that_had_one(deposit, store):
    deposit.write("access/late.txt", b"no checksum came with this")
    deposit.build()
    assert "fixity check" in life(store, deposit.id, "archive/sound.wav")
    assert "fixity check" not in life(store, deposit.id, "access/late.txt")


def test_each_change_is_an_event_with_the_old_checksum(book, store):
    book.build()
    old = []
    for shade in (98, 99):
        old.append(hashlib.md5(book.image(1).read_bytes()).hexdigest())
        book.write(book.image(1).name, jp2(shade=shade))
        book.build()
    events = [event for event in list_events(store, BOOK, file=book.image(1).name) if event.type == "modification"]
    assert [event.notes[-1] for event in events] == [f"Its MD5 was {checksum}." for checksum in old]
    assert "modification" not in life(store, BOOK, book.image(2).name)


def test_a_removed_file_keeps_its_trail(deposit, store):
    source, result = "archive/sound.wav", "access/sound.wav"
    deposit.write(result, wav(rate=4000))
    deposit.change('part_of = "archive/sound.wav"', 'remarks = "Cues"').supply().build()
    add_event(store, deposit.id, "migration", sources=source, results=result)
    checksum = hashlib.sha256((deposit.path / source).read_bytes()).hexdigest()
    (deposit.path / source).unlink()
    mets = Xml(deposit.supply().build().mets.read_bytes())
    trail = list_events(store, deposit.id, file=source)
    assert [event.type for event in trail][-3:] == ["ingestion", "migration", "deletion"]
    assert (trail[-1].files, any(checksum in note for note in trail[-1].notes)) == ([source], True)
    assert [row[1:3] for row in query(store, example_query("derived-files")).rows] == [[source, result]]
    assert source not in [row[0] for row in query(store, "SELECT ?name { ?file mg:fileName ?name }").rows]
    assert mets.all("//p:eventType") == Xml(export(store, deposit.id)).all("//p:eventType")
    with pytest.raises(NotFoundError):
        list_events(store, deposit.id, file="never.wav")

    deposit.write(source, wav(seconds=2))
    deposit.supply().build()
    assert not {"migration", "deletion"} & {*life(store, deposit.id, source)}, "a new file has only the name"


def test_the_history_travels_with_the_graph(book, store, tmp_path):
    book.build(), add_event(store, BOOK, "virus check")
    book.remove(3).write(book.image(2).name, jp2(shade=99))
    book.build()
    document, other = export(store, BOOK, "turtle"), Store(tmp_path / "other")
    again = put(store, BOOK, document)
    assert (again.changed, [found for found in again.report if found.code != "schemas-absent"]) == (False, [])
    assert put(other, BOOK, document).revision == 1
    assert ["virus check" in life(other, BOOK, book.image(page).name) for page in (1, 2)] == [True, False]
