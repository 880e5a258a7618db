"""What a person decided in the store lasts, whichever command writes next."""

import shutil

import pytest

from metsgraph import workflows
from metsgraph.store import Store
from metsgraph.store.records import Change, Kind
from metsgraph.workflows import edit, export, import_file, list_rights, pack, put, revert, update
from support import codes, finding
from support.corrected import foreign_mets, keys
from support.decided import CLOSED, UNRULED, access, prohibit, scans
from support.digitised import image
from support.folders import BOOK, loose_book
from support.iiif import client_of
from support.older_formats import as_format

URI = "https://example.org/people/berg"
ANA = '{ family = "Berg", given = "Ana" }'


@pytest.fixture
def a(tmp_path, store):
    folder = scans(tmp_path / "a", store)
    assert folder.build().revision == 1
    return folder


def test_a_revert_keeps_a_prohibition_and_so_does_the_next_build(a, store):
    edit(store, "a", {"title": "The harbuor"}), prohibit(store)
    result = revert(store, "a", 1)
    assert (keys(store, "a")["title"], access(store)) == ("The harbour", CLOSED)
    assert codes(result.report, "info") >= {"rights-kept", "correction-undone"}
    assert (prohibit(store).number, a.build().changed, access(store)) == (4, False, CLOSED)
    picture = f"/thumbnails/a/{workflows.show(store, 'a').contents[0].checksum}"
    assert client_of(store).get(picture).status_code == 401


@pytest.mark.parametrize("way", ["import", "put", "graph"])
def test_the_next_version_of_an_imported_package_keeps_a_prohibition(a, store, tmp_path, way):
    library = Store(tmp_path / "library")
    import_file(library, pack(store, "a", "eark", tmp_path / "1.zip").path)
    stale = export(library, "a", "turtle")
    prohibit(library)
    a.change("The harbour", "The port").build()
    if way == "import":
        result = import_file(library, pack(store, "a", "eark", tmp_path / "2.zip").path, revise=True)
    else:
        result = put(library, "a", export(store, "a") if way == "put" else stale.replace(b"The harbour", b"The port"))
    assert (result.revision, keys(library, "a")["title"], access(library)) == (3, "The port", CLOSED)
    workflows.remove_rights(library, "a", list_rights(library, "a")[0].id)
    assert access(library) == UNRULED


def test_our_own_export_does_not_double_an_added_statement(a, store):
    prohibit(store)
    for _ in range(2):
        assert put(store, "a", export(store, "a")).revision
    assert [statement.added for statement in list_rights(store, "a")] == [True]


@pytest.mark.parametrize("is_withdrawn", [False, True])
def test_withheld_scans_stay_closed_under_a_corrected_id(a, store, tmp_path, is_withdrawn):
    prohibit(store)
    if is_withdrawn:
        workflows.withdraw(store, "a")
    workflows.backup(store, tmp_path / "b.zip")
    a.store = Store(tmp_path / "restored")
    workflows.restore(a.store, tmp_path / "b.zip")
    report = a.change('id = "a"', 'id = "b"').report()
    assert (access(a.store, "b"), "the id a" in finding(report, "rights-kept").message) == (CLOSED, True)
    assert is_withdrawn or "rights" in finding(report, "scans-elsewhere").message
    workflows.remove_rights(a.store, "b", list_rights(a.store, "b")[0].id)
    a.write("master/0002.tif", image(shade=77))
    assert (a.build().revision, access(a.store, "b")) == (3, UNRULED)


def test_another_source_that_agrees_does_not_end_a_correction(a, store, tmp_path):
    edit(store, "a", {"subtitle": "ships and quays"})
    (tmp_path / "a.xml").write_bytes(export(store, "a").replace(b"The harbour", b"The Harbour"))
    assert import_file(store, tmp_path / "a.xml", revise=True).revision == 3
    result = a.build(revise=True)
    assert (result.revision, keys(store, "a")["subtitle"]) == (4, "ships and quays")
    assert "subtitle" in finding(result.report, "correction-kept").message


@pytest.mark.parametrize(
    ("values", "unset", "old", "new"),
    [
        ({"subtitle": "ships and quays"}, [], "qays", "quays"),
        ({}, ["subtitle"], 'subtitle = "ships and qays"', "# none"),
        ({"creators.2.family": "Lind"}, [], ANA, f'{ANA}, {{ family = "Lind" }}'),
        ({}, ["creators.1"], f"creators = [{ANA}]", "# none"),
        ({"subjects": "Harbours"}, [], "profile", 'subjects = ["Harbours"]\nprofile'),
    ],
)
def test_a_folder_that_agrees_and_is_then_put_back_does_not_end_it(a, store, values, unset, old, new):
    edit(store, "a", values, unset=unset)
    corrected = keys(store, "a")
    a.change(old, new).write("master/0005.tif", image(shade=5))
    assert "correction-kept" not in codes(a.report(), "info")
    assert not a.build().changed
    result = a.change(new, old).build()
    assert (result.changed, keys(store, "a").items() >= corrected.items()) == (False, True)


def test_a_graph_from_before_a_correction_does_not_end_it_unless_its_sender_has_seen_it(a, store):
    stale = export(store, "a", "turtle").replace(b"The harbour", b"The port")
    edit(store, "a", {"subtitle": "ships and quays"})
    assert "correction-kept" in codes(put(store, "a", stale).report, "info")
    assert (keys(store, "a")["title"], keys(store, "a")["subtitle"]) == ("The port", "ships and quays")
    assert "revision 2" in finding(put(store, "a", stale, expected=3).report, "correction-undone").message
    assert keys(store, "a")["subtitle"] == "ships and qays"


@pytest.mark.parametrize(
    ("creators", "holder"),
    [
        ('{ family = "Lind", given = "Per" }, { family = "Berg", given = "Anna" }', 2),
        ('{ family = "Berg", given = "Per" }, { family = "Berg", given = "A." }', 2),
        ('{ family = "Berg", given = "Ana", role = "ill" }', 1),
        ('{ family = "Lind", given = "Per" }', None),
        ('{ family = "Berg", given = "Per" }', None),
        ('{ family = "Berg", given = "Anna" }, { family = "Berg", given = "A." }', None),
        ('{ family = "Berg", given = "Ina" }', None),
        ('{ family = "Borg", given = "Ana" }', None),
        ('{ family = "Berg", given = "Ana Maria" }', None),
    ],
)
def test_an_address_follows_its_person_or_stops_the_build(a, store, creators, holder):
    edit(store, "a", {"creators.1.uri": URI})
    assert codes(a.change(ANA, creators).report()) == (set() if holder else {"correction-conflict"})
    assert a.build(revise=True).revision == 3
    assert [key for key, value in keys(store, "a").items() if value == URI] == (
        [f"creators.{holder}.uri"] if holder else []
    )


def test_a_new_creator_is_not_the_one_who_was_removed_before(a, store):
    edit(store, "a", unset=["creators.1"]), edit(store, "a", {"creators.1.family": "Lind"})
    assert not a.build().changed
    a.change(ANA, f'{{ family = "Berg", given = "Ana", uri = "{URI}" }}').build()
    assert {key: value for key, value in keys(store, "a").items() if "creators" in key} == {
        "creators.1.family": "Lind",
        "creators.1.role": "aut",
    }


CHAPTERS = '[[contents]]\ntitle = "Arrival"\npages = "1-2"\n[[contents]]\ntitle = "Quays"\npages = "3-4"'


def contents(store, package_id="a"):
    return [value for key, value in keys(store, package_id).items() if key.startswith("contents") and "type" not in key]


def test_a_chapter_that_was_added_takes_in_a_page_that_is_inserted(a, store):
    edit(store, "a", {"contents.1.title": "Arrival", "contents.1.pages": "1-3"})
    a.write("master/0001b.tif", image(shade=9)), a.write("master/0003b.tif", image(shade=10))
    assert (a.build().revision, contents(store), a.build().changed) == (3, ["Arrival", "1-4"], False)
    (a.path / "master/0002.tif").unlink()
    assert (a.build().revision, contents(store)) == (4, ["Arrival", "1-3"])


def test_the_same_in_a_kb_package_and_at_its_receiver(store, tmp_path):
    folder, library = loose_book(tmp_path / "book", store), Store(tmp_path / "library")
    import_file(library, folder.build(out=tmp_path / "1").mets)
    for each in (store, library):
        edit(each, BOOK, {"contents.1.title": "One", "contents.1.pages": "1-2"})
    folder.scan("scan1b.jp2", shade=77)
    assert import_file(library, folder.build(out=tmp_path / "2", status="replacement").mets).revision == 3
    assert contents(store, BOOK) == contents(library, BOOK) == ["One", "1-3"]


def test_corrected_pages_follow_their_chapter_or_stop_the_build(a, store):
    a.append(CHAPTERS).build()
    edit(store, "a", {"contents.2.pages": "3"})
    a.write("master/0003b.tif", image(shade=9))
    assert (a.change('"3-4"', '"3-5"').build().revision, contents(store)) == (4, ["Arrival", "1-2", "Quays", "3"])
    assert "contents.2.pages" in finding(a.change('"3-5"', '"4-5"').report(), "correction-conflict").message


@pytest.mark.parametrize("format", [3, 2])
def test_a_chapter_that_moves_up_gets_nothing_of_the_one_that_was_removed(a, store, format):
    a.append(CHAPTERS).build()
    edit(store, "a", unset=["contents.1"])
    a.store = store = as_format(store, format) if format == 2 else store
    assert not a.build().changed
    a.change('"Arrival"', '"Arrival"\nsubtitle = "by sea"').change('"Quays"', '"Quays"\nsubtitle = "and cranes"')
    assert (a.build().revision, contents(store)) == (4, ["Quays", "and cranes", "3-4"])


def test_a_page_s_correction_never_lands_on_the_scan_that_takes_its_place(a, store):
    edit(store, "a", {"pages.4.number": "iv"})
    (a.path / "master/0004.tif").unlink(), a.write("master/0005.tif", image(shade=9))
    assert codes(a.report(), "violation") == {"correction-conflict"}


def test_one_conflict_ends_only_its_own_entry(a, store):
    edit(store, "a", {"creators.2.family": "Lind", "creators.2.given": "Per", "creators.3.family": "Holm"})
    a.change(ANA, f'{ANA}, {{ family = "Lind", given = "P." }}')
    assert codes(a.report()) == {"correction-conflict"}
    a.build(revise=True)
    assert [keys(store, "a").get(f"creators.{key}") for key in ("2.given", "3.family")] == ["P.", "Holm"]


def test_a_revert_to_another_profile_takes_up_its_corrections_again(a, store):
    edit(store, "a", {"subtitle": "ships and quays"})
    put(store, "a", export(store, "a", revision=1).replace(b"The harbour", b"The port"))
    assert revert(store, "a", 2).revision == 4
    assert (a.build(revise=True).changed, keys(store, "a")["subtitle"]) == (False, "ships and quays")


def test_each_revision_has_its_cause_whatever_its_message_says(a, store, tmp_path):
    edit(store, "a", {"title": "A"}, message="Built"), prohibit(store), revert(store, "a", 1)
    update(store, 'INSERT { ?w bf:originDate "1911"^^xsd:gYear } WHERE { ?i bf:instanceOf ?w }', message="Imported x")
    workflows.undo(store, "a", 5), put(store, "a", export(store, "a", "turtle").replace(b"qays", b"docks"))
    put(store, "a", export(store, "a"))
    import_file(store, shutil.copy(a.path / "a.mets.metadata", tmp_path), revise=True), workflows.withdraw(store, "a")
    causes = "built corrected rights reverted corrected undone graph uploaded imported withdrawn"
    assert [revision.as_json()["cause"] for revision in workflows.history(store, "a")] == causes.split()


@pytest.mark.parametrize("again", ["undo", "revert", "The harbour", "Third"])
def test_a_correction_that_the_folder_has_taken_over_can_be_corrected_again(a, store, again):
    edit(store, "a", {"title": "The port"})
    assert not a.change("The harbour", "The port").build().changed
    take_back = {"undo": lambda: workflows.undo(store, "a", 2), "revert": lambda: revert(store, "a", 1)}
    take_back.get(again, lambda: edit(store, "a", {"title": again}))()
    title = "The harbour" if again in take_back else again
    result = a.build()
    assert (result.revision, result.changed, store.holdings.get("a").label) == (3, False, f"{title} : ships and qays")
    assert finding(result.report, "correction-kept").problem.endswith(": title.")


def test_a_corrected_name_lasts_through_our_own_export(a, store):
    edit(store, "a", {"creators.1.family": "Lindqvist"})
    put(store, "a", export(store, "a").replace(b"qays", b"quays"))
    result = a.build(revise=True)
    assert (keys(store, "a")["creators.1.family"], codes(result.report)) == ("Lindqvist", set())


@pytest.mark.parametrize(
    "creators", [f'{{ family = "Berg", given = "Ana", uri = "{URI}" }}', f'{{ family = "Lind", given = "Per" }}, {ANA}']
)
def test_an_entry_that_was_given_another_name_gets_nothing_of_the_old_one(a, store, creators):
    edit(store, "a", {"creators.1.family": "Lind", "creators.1.given": "Per"})
    assert codes(a.change(ANA, creators).report(), "violation") == {"correction-conflict"}


def test_a_removed_creator_does_not_return_by_being_respelt(a, store):
    edit(store, "a", unset=["creators.1"])
    assert codes(a.change('"Ana"', '"Ane"').report(), "violation") == {"correction-conflict"}


def test_a_chapter_keeps_its_correction_when_it_moves_into_a_part(a, store):
    a.append(CHAPTERS).build()
    edit(store, "a", {"contents.2.subtitle": "and cranes"})
    a.change(
        '[[contents]]\ntitle = "Quays"\npages = "3-4"',
        '[[contents]]\ntitle = "Annex"\npages = "3-4"\n[[contents.contents]]\ntitle = "Quays"\npages = "3"',
    )
    assert (a.build().revision, keys(store, "a")["contents.2.contents.1.subtitle"]) == (4, "and cranes")
    message = finding(a.change('pages = "3"', 'pages = "4"').report(), "correction-conflict").message
    assert "the subtitle of 'Quays'" in message and "no longer has 'Quays'" in message


def test_a_note_on_one_original_does_not_land_on_another(a, store):
    a.append('originals = [{ year = 1911, place = "Hull", shelf = "A1" }]').build()
    edit(store, "a", {"originals.1.condition": "Water damage"})
    assert (a.change("1911", "1912").build().revision, keys(store, "a")["originals.1.condition"]) == (4, "Water damage")
    assert codes(a.change("1912", "1950").change("Hull", "Leeds").change("A1", "Z9").report()) == {
        "correction-conflict"
    }


def test_a_graph_is_merged_with_what_came_after_its_export(a, store):
    edit(store, "a", {"subtitle": "one"})
    stale = export(store, "a", "turtle").replace(b"The harbour", b"The port")
    edit(store, "a", {"subtitle": "two"})
    assert (put(store, "a", stale, strict=True).revision, store.holdings.get("a").label) == (4, "The port : two")
    fresh = export(store, "a", "turtle").replace(b"two", b"ships and qays")
    assert (put(store, "a", fresh).revision, keys(store, "a")["subtitle"]) == (5, "ships and qays")


def test_a_correction_that_a_folder_took_over_under_format_2_stays_ended(a, store):
    edit(store, "a", {"title": "The port"})
    about = ("test", "", "")
    for facts in (b'{"source": 1, "facts": [{"subject": "x"}]}', b'{"source": 1, "facts": []}'):
        store.commit(Change(Kind.CORRECTIONS, "a", None, facts, *about))  # after the edit, and after the build
    a.store = as_format(store, 2)
    assert a.change("The harbour", "Third").build().revision == 3


def send_graph(store, *replacements):
    graph = workflows.export(store, "resa", "ntriples")
    for old, new in replacements:
        assert old.encode() in graph
        graph = graph.replace(old.encode(), new.encode())
    assert workflows.put(store, "resa", graph, "ntriples").changed


def test_xml_that_a_graph_left_behind_is_no_conflict_and_catches_up(store):
    workflows.put(store, "resa", foreign_mets()), workflows.edit(store, "resa", {"title": "First"})
    send_graph(store, ('"First"', '"Second"'))
    result = workflows.put(store, "resa", foreign_mets().replace(b"En vandring.", b"En resa."))
    assert (result.revision, codes(result.report, "violation")) == (4, set())
    assert b">Second<" in workflows.export(store, "resa", "mods")


def test_xml_that_was_itself_corrected_is_a_decision(store):
    workflows.put(store, "resa", foreign_mets())
    send_graph(store, ("En vandring.", "En tur.")), workflows.edit(store, "resa", {"title": "First"})
    result = workflows.put(store, "resa", foreign_mets().replace(b"En vandring.", b"En resa."))
    assert codes(result.report, "violation") == {"correction-conflict"}
