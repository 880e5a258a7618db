"""Correcting one package by its description's keys, and going back."""

import json

import pytest

from metsgraph import workflows
from metsgraph.ingest.description import in_graph
from metsgraph.ingest.description.graph_paths import KEYS
from metsgraph.model import ConflictError, InputError, RefusedError
from metsgraph.workflows import edit, put, revert
from metsgraph.workflows.correcting.values import parse_values
from support import codes, finding, run
from support.corrected import CREATORS, DUBLIN_CORE, MODS, exported, foreign_mets, keys, lines
from support.folders import BOOK, ISSUE, book, issue


def without_time(statements):
    return {line for line in statements if f"{BOOK}> <http://purl.org/dc/terms/created>" not in line}


def test_a_correction_gives_the_graph_that_a_corrected_description_builds(store, tmp_path):
    first = book(tmp_path / "a", store)
    first.change("[[originals]]", CREATORS).build()
    values = {
        "title": "Hemsöborna",
        "subtitle": "berättelse",
        "digitised": "2021",
        "creators.1.given": "August",
        "creators.2.family": "Larsson",
        "creators.2.role": "ill",
        "originals.1.shelf": "Sv. Rom.",
        "originals.1.notes": ["Inbunden", "Stämplad"],
        "originals.1.year": 1887,
        "pages.2.number": "iv",
        "pages.2-3.type": "page",
    }
    result = edit(store, BOOK, values, message="By the title page", author="ada")
    assert (result.revision, codes(result.report)) == (2, {"digitised-year"})  # as the id has 2020
    assert (store.revision(BOOK).author, store.revision(BOOK).message) == ("ada", "By the title page")
    assert workflows.list_events(store, BOOK)[-1].type == "metadata modification"

    second = book(tmp_path / "b", type(store)(tmp_path / "other"))
    second.change("[[originals]]", CREATORS.replace("Agust", "August")).change("2020\n", "2021\n")
    second.change("[[originals]]", '[[creators]]\nfamily = "Larsson"\nrole = "ill"\n[[originals]]')
    second.change('"Röda rummet"', '"Hemsöborna"\nsubtitle = "berättelse"')
    second.change("year = 1879", 'year = 1887\nshelf = "Sv. Rom."\nnotes = ["Inbunden", "Stämplad"]')
    second.append('[pages.2]\nnumber = "iv"\n[pages."2-3"]\ntype = "page"').build()
    assert without_time(lines(store, BOOK)) == without_time(lines(second.store, BOOK))


def test_an_issues_title_and_label_follow_and_its_id_cannot(issue, store):
    issue.build()
    assert edit(store, ISSUE, {"newspaper.title": "Aftonposten", "originals.1.form": "print"}).differences
    assert edit(store, ISSUE, {"newspaper.title": "Aftonposten"}).revision == 2
    assert exported(store, ISSUE).all("@LABEL") == ["Aftonposten 1876-02-03"]
    assert store.holdings.get(ISSUE).label == "Aftonposten 1876-02-03"
    refused = edit(store, ISSUE, {"date": "1876-02-04"})
    assert (refused.revision, codes(refused.report)) == (None, {"id-agreement"})


def test_entries_and_keys_are_removed_without_a_trace(book, store):
    book.build()
    edit(store, BOOK, {"creators.1.family": "A", "creators.2.family": "B", "originals.1.shelf": "X", "subtitle": "y"})
    edit(store, BOOK, {"creators.2.given": "Bo"}, unset=["creators.1"])
    assert exported(store, BOOK, "mods").all("mods:name/mods:namePart") == ["B", "Bo"]
    edit(store, BOOK, unset=["creators", "originals.1.shelf", "subtitle"])
    assert lines(store, BOOK) == lines(store, BOOK, 1)


def test_mistakes_store_nothing(book, store):
    book.build()
    for values, words in (
        ({"titel": "x"}, "Did you mean 'title'"),
        ({"pages.9.number": "x"}, "has no page 9. It has 1-3"),
        ({"creators.3.family": "x"}, "no such entry"),
        ({"digitised": "soon"}, "digitised: Expected a year"),
        ({"title": " "}, "--unset title"),
        ({"title": ["a", "b"]}, "takes one value"),
        ({"title": "a\x01"}, "U.0001"),
        ({"newspaper.title": "x"}, "not a key"),
    ):
        with pytest.raises(InputError, match=words):
            edit(store, BOOK, values)
    with pytest.raises(RefusedError) as refusal:
        edit(store, BOOK, {"script": "gotic"})
    assert "Did you mean 'gothic'" in finding(refusal.value.report, "term-unknown").message
    with pytest.raises(ConflictError):
        edit(store, BOOK, {"title": "x"}, expected=7)
    assert not edit(store, BOOK, unset=["title"]).report.conforms
    assert edit(store, BOOK, {"title": "x"}, dry_run=True).changed
    assert not edit(store, BOOK, {"title": "Röda rummet"}).changed
    assert len(store.history(BOOK)) == 1


def test_every_key_can_be_written_and_read_back(store, tmp_path):
    issue(tmp_path / "issue", store).append('model = "A"\n[[parts]]\ntype = "supplement"\npages = "3"').build()
    package = store.package(store.revision(ISSUE))
    samples = {"date": "1900", "address": "https://example.org/x", "flag": "true", "text": "12345679"}
    for key in KEYS.values():
        field = in_graph.Field(key, (1,) if ".N." in key.name else ())
        if key.kind.form == "term":
            concepts = store.vocabulary.concepts(key.kind.target)
            if not concepts:
                continue
            text = store.vocabulary.name(concepts[0])
        else:
            text = "1900-01-02" if key.name == "parts.N.date" else samples[key.kind.form]
        in_graph.write_field(package, field, parse_values(key, field.name, [text], store.vocabulary))
        assert [value.lstrip("0") for value in in_graph.read_field(package, field, store.vocabulary)] == [text], key


def test_a_preserved_folder(deposit, store):
    deposit.build()
    assert edit(store, deposit.id, {"title": "Nytt namn", "date": "1961"}).revision == 2
    assert exported(store, deposit.id).all("@LABEL")[0].startswith("Nytt namn")
    assert (deposit.build().revision, codes(workflows.audit(store, deposit.id).report)) == (2, set())


def test_a_producers_own_mods_is_brought_into_line(store):
    put(store, "resa", foreign_mets())
    values = {"title": "Resa i Norrland", "subtitle": "minnen", "creators.1.family": "Lindh", "date": "1891"}
    result = edit(store, "resa", {**values, "languages": "swe", "pages.1.number": "i"}, unset=["creators.2"])
    assert result.revision == 2
    assert not codes(result.report) & {"carried-differs", "not-exported", "schema-invalid"}
    for format in ("mods", "aip", "didl"):
        document = exported(store, "resa", format)
        assert document.all("//mods:titleInfo/*") == ["Resa i Norrland", "minnen", "Dagbok"]
        assert document.all("//mods:name/*") == ["Lindh", "Karin", "1850-1920", "Karin Lindh"]
        assert document.all("//mods:originInfo/*") == ["Exempelförlaget", "1891"]
        assert document.all("//mods:abstract | //mods:languageTerm") == ["swe", "En vandring."]
    assert exported(store, "resa").all("//mets:div/@ORDERLABEL") == ["i"]
    assert store.holdings.get("resa").label == "Resa i Norrland : minnen"
    assert workflows.export(store, "resa", "source") == foreign_mets()


def test_dublin_core_is_too_and_what_is_left_is_told(store):
    put(store, "resa", foreign_mets(DUBLIN_CORE))
    edit(store, "resa", {"title": "Resa i Norrland", "creators.1.family": "Lind"})
    assert b"Norland" not in workflows.export(store, "resa", "aip")
    assert exported(store, "resa").all("//mods:namePart") == ["Lind"]

    other = foreign_mets(MODS.replace("En vandring.", "Resa i Norland")).replace(b'"resa"', b'"annan"')
    put(store, "annan", other)
    assert "Resa i Norland" in finding(edit(store, "annan", {"title": "Resa"}).report, "carried-differs").message


def test_an_undivided_name_and_an_unreadable_date_are_replaced_too(store):
    put(store, "resa", foreign_mets(MODS.replace(">1890<", ">våren 90<")))
    assert "not-exported" not in codes(edit(store, "resa", {"creators.2.family": "Holmér", "date": "1890"}).report)
    assert exported(store, "resa").all("//mods:name[2]/* | //mods:dateIssued") == ["Holmér, Per", "1890"]
    edit(store, "resa", {"creators.2.name": "Signaturen P. H."})
    assert [key for key in keys(store, "resa") if key.startswith("creators.2")] == ["creators.2.name"]
    assert exported(store, "resa").all("//mods:name[2]/*") == ["Signaturen P. H."]


def test_revert_gives_the_same_bytes_unless_the_files_differ(book, store):
    book.build()
    edit(store, BOOK, {"title": "Fel"})
    assert revert(store, BOOK, 1).revision == 3
    assert workflows.export(store, BOOK) == workflows.export(store, BOOK, revision=1)
    assert (revert(store, BOOK, 1).changed, book.build().changed) == (False, False)
    workflows.withdraw(store, BOOK)
    assert revert(store, BOOK, 2).revision == 5
    assert (book.add(4).build().revision, keys(store, BOOK)["title"]) == (6, "Fel")
    assert codes(revert(store, BOOK, 1).report) == {"files-differ"}


def test_the_commands(book, store):
    book.build()
    assert "-m TEXT" in run("edit", BOOK, "--set", "title=A", "--store", store).err
    done = run("edit", BOOK, "--set", "title=A = B", "-m", "Why", "--store", store)
    assert (done.returncode, done.out.splitlines()[0]) == (0, f"{BOOK}: revision 2, no warnings")
    assert "+ bf:mainTitle A = B" in done.out
    assert json.loads(run("revert", BOOK, 1, "--json", "--store", store).out)["revision"] == 3
