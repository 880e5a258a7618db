"""Reading kept sources again."""

import json
import shutil

import pytest

from metsgraph import mappings
from metsgraph.model import Literal
from metsgraph.model.namespaces import MG
from metsgraph.store import Store
from metsgraph.workflows import (
    add_event,
    add_rights,
    audit,
    export,
    import_file,
    list_copies,
    list_events,
    list_rights,
    map_word,
    put,
    query,
    reread,
    reread_all,
    withdraw,
)
from support import codes, run
from support.folders import BOOK
from support.packages import MODS, PREMIS, bag, eark, pack, write


@pytest.fixture
def letters(tmp_path):
    return eark(tmp_path / "letters")


@pytest.fixture
def learn(monkeypatch):
    """From then on the mappings read one more fact."""

    def read_more(*arguments, read=mappings.read_mets):
        reading = read(*arguments)
        reading.package.graph.describe(reading.package.iri, {MG.besideFile: Literal("learnt")})
        return reading

    return lambda: monkeypatch.setattr(mappings, "read_mets", read_more)


def triples(store, package_id):
    return set(store.package(store.revision(package_id)).graph)


def test_all_documents_are_kept_and_what_was_added_stays(letters, store, tmp_path, learn):
    import_file(store, path := pack(bag(letters, tmp_path / "bag"), "zip"))
    (
        add_rights(store, "letters", "policy", acts=["use"]),
        add_event(store, "letters", "virus check"),
        audit(store, "letters"),
    )
    shutil.rmtree(letters), shutil.rmtree(tmp_path / "bag"), path.unlink()
    before, events, (copy,) = triples(store, "letters"), list_events(store, "letters"), list_copies(store, "letters")
    assert not reread(store, "letters").changed
    learn()
    assert (reread(store, "letters", dry_run=True).changed, store.revision("letters").number) == (True, 2)
    assert reread(store, "letters").revision == 3
    assert [value for _, _, value in triples(store, "letters") ^ before] == [Literal("learnt")]
    assert (len(list_rights(store, "letters")), list_copies(store, "letters")) == (1, [copy])
    assert sorted(e.type for e in list_events(store, "letters")) == sorted(
        [*(e.type for e in events), "ingestion", "validation"]
    )
    assert not reread(store, "letters").changed


@pytest.mark.parametrize("is_altered", [False, True])
def test_documents_that_were_not_kept_are_read_from_a_copy(letters, store, tmp_path, monkeypatch, is_altered):
    with monkeypatch.context() as earlier:
        earlier.setattr("metsgraph.mappings.joining.locations.Locator.read", lambda *_: None)
        assert import_file(store, letters).files == 2
    if is_altered:
        write(letters / "metadata/descriptive/mods.xml", MODS.format("Letters away"))
    result = reread(store, "letters")
    assert (result.files, "file-altered" in codes(result.report)) == ((2, True) if is_altered else (10, False))


def test_importing_the_whole_after_its_mets_alone_needs_no_revise(letters, store, tmp_path):
    import_file(store, write(tmp_path / "alone/METS.xml", (letters / "METS.xml").read_bytes()))
    add_rights(store, "letters", "policy", acts=["use"])
    assert (import_file(store, letters).files, len(list_rights(store, "letters"))) == (10, 1)
    assert audit(store, "letters").outcome == "success"


def test_a_chain_of_supplements(book, tmp_path, learn):
    library = Store(tmp_path / "library")
    import_file(library, book.build(out=tmp_path / "0").mets)
    for page in (1, 2):
        book.change("Två", "Fyra", book.alto(page))
        import_file(library, last := book.build(out=tmp_path / f"{page}", status="supplement").mets)
        add_rights(library, BOOK, "policy", acts=["use"], note=f"{page}")
    before = triples(library, BOOK)
    assert not reread(library, BOOK).changed
    learn()
    assert reread(library, BOOK).revision == 6
    assert [value for _, _, value in triples(library, BOOK) ^ before] == [Literal("learnt")]
    assert (export(library, BOOK, "source"), audit(library, BOOK).outcome) == (last.read_bytes(), "success")
    assert not reread(library, BOOK).changed


def test_what_was_not_imported_from_mets_is_left_alone(book, letters, store, tmp_path, learn):
    book.build(), add_rights(store, BOOK, "policy", acts=["use"])
    import_file(other := Store(tmp_path / "other"), letters)
    put(store, "letters", export(other, "letters", "turtle").replace(other.base.encode(), store.base.encode()))
    import_file(store, letters, package_id="gone"), withdraw(store, "gone")
    learn()
    results = {result.id: (result.changed, codes(result.report, "info")) for result in reread_all(store)}
    assert results == dict.fromkeys((BOOK, "letters"), (False, {"reread-skipped"}))


def test_a_correction_made_as_rdf_stays(letters, store, learn):
    import_file(store, letters)
    corrected = export(store, "letters", "ntriples").replace(b'"Letters home"', b'"Letters from home"')
    assert put(store, "letters", corrected, "ntriples").revision == 2
    learn()
    assert reread(store, "letters").revision == 3
    assert {Literal("learnt"), Literal("Letters from home")} <= {value for _, _, value in triples(store, "letters")}
    assert (store.holdings.get("letters").label, reread(store, "letters").changed) == ("Letters from home", False)


def test_a_word_in_a_recorded_event_gains_its_term(letters, store):
    write(letters / "metadata/preservation/premis.xml", PREMIS.replace("capture", "Fotografering"))
    import_file(store, letters)
    asked = "ASK { ?event a/skos:closeMatch <http://id.loc.gov/vocabulary/preservation/eventType/cap> }"
    assert query(store, asked).rows == [["false"]]
    map_word(store, "event-type", "Fotografering", "capture")
    assert reread(store, "letters", dry_run=True).changed
    assert (reread(store, "letters").revision, query(store, asked).rows) == (2, [["true"]])
    assert (reread(store, "letters").changed, len(list_events(store, "letters"))) == (False, 5)


def test_from_the_command_line(letters, store):
    import_file(store, letters)
    assert run("reread", "--store", store).returncode == 2
    (package,) = json.loads(run("reread", "--all", "--json", "--store", store).out)["packages"]
    assert (package["id"], package["revision"], package["changed"]) == ("letters", 1, False)
