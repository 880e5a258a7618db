"""Files that come back after colleagues have edited the scheme, and going back to an earlier revision."""

import csv
import io

import pytest

from metsgraph import workflows
from metsgraph.model import Graph, InputError, Literal, NotFoundError
from metsgraph.model.namespaces import RDF, SKOS, VOCAB
from metsgraph.store import Store, rules
from metsgraph.vocab import Vocabulary, shipped
from metsgraph.workflows import EditOptions, add_term, edit_term, export_scheme, import_scheme, revert_scheme
from support import codes, finding, run

COLLEAGUE = EditOptions(author="a colleague")


def labels(store, scheme="script", **options):
    return {term.notation: term.label for term in workflows.list_terms(store, scheme, **options)}


def rows_of(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


def sheet_of(rows):
    output = io.StringIO()
    writer = csv.DictWriter(output, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    return output.getvalue().encode()


def without(data, *notations):
    return sheet_of([row for row in rows_of(data) if row["notation"] not in notations])


def relabelled(data, label="Latin type"):
    assert data.count(b"Roman") == 1
    return data.replace(b"Roman", label.encode())


@pytest.mark.parametrize("format", ["turtle", "ntriples", "jsonld", "rdfxml", "csv"])
def test_what_a_colleague_did_after_the_export_stays(store, format):
    exported = export_scheme(store, "script", format)
    add_term(store, "script", "runic", labels={"en": "Runes"})
    edit_term(store, "script", "gothic", labels={"en": "Fraktur"})
    edit_term(store, "script", "roman", labels={"de": "Antiqua"})
    result = import_scheme(store, f"script.{format}", relabelled(exported))
    assert [(change.term, change.change) for change in result.changes] == [("roman", "changed")]
    assert labels(store) == {"gothic": "Fraktur", "mixed": "Mixed", "roman": "Latin type", "runic": "Runes"}
    assert labels(store, language="de")["roman"] == "Antiqua"
    assert finding(result.report, "vocab-merged").where.count("script/") == 3


def test_a_workbook_knows_its_revision_too(store):
    exported = export_scheme(store, "script", "xlsx")
    add_term(store, "script", "runic", labels={"en": "Runes"})
    assert import_scheme(store, "script.xlsx", exported).changes == []


def test_a_clash_shows_both_values_and_stores_nothing(store):
    exported = export_scheme(store, "script", "csv")
    edit_term(store, "script", "roman", labels={"en": "Antiqua"}, options=COLLEAGUE)
    refused = import_scheme(store, "script.csv", relabelled(exported))
    clash = finding(refused.report, "vocab-clash")
    assert (refused.revisions, clash.where) == ({}, "script/roman")
    assert all(
        words in clash.message for words in ("'Latin type' in the file", "'Antiqua' in the store", "a colleague")
    )
    assert import_scheme(store, "script.csv", relabelled(exported, "Antiqua")).report.conforms

    forced = import_scheme(store, "script.csv", relabelled(exported), replace=True)
    assert (finding(forced.report, "vocab-overwritten").where, labels(store)["roman"]) == ("script/roman", "Latin type")


def test_removing_a_term_clashes_with_changing_it_either_way(store):
    add_term(store, "script", "spare", labels={"en": "Spare"})
    exported = export_scheme(store, "script", "csv")
    edit_term(store, "script", "spare", labels={"sv": "Reserv"})
    assert (
        "'Reserv' in the store"
        in finding(import_scheme(store, "a.csv", without(exported, "spare")).report, "vocab-clash").message
    )

    revert_scheme(store, "script", 0)
    assert import_scheme(store, "a.csv", exported).changes == []
    changed = import_scheme(store, "a.csv", exported.replace(b"Spare", b"Extra"))
    assert "removed in the store" in finding(changed.report, "vocab-clash").message


def test_two_people_who_add_the_same_notation_get_one_term_or_a_clash(store):
    rows = rows_of(export_scheme(store, "script", "csv"))
    add_term(store, "script", "runic", labels={"en": "Runes"})
    rival = sheet_of([*rows, {"notation": "runic", "prefLabel@en": "Futhark"}])
    assert codes(import_scheme(store, "a.csv", rival).report, "violation") == {"vocab-clash"}
    import_scheme(store, "a.csv", sheet_of([*rows, {"notation": "runic", "prefLabel@sv": "Runor"}]))
    assert workflows.show_term(store, "script", "runic").labels == {"en": "Runes", "sv": "Runor"}


def test_two_people_s_alternative_labels_are_both_kept(store):
    exported = export_scheme(store, "script")
    for word in (b"Antiqua", b"Latin"):
        assert import_scheme(store, "a.ttl", exported + b':roman skos:altLabel "%s"@en .' % word).revisions
    assert {"Antiqua", "Latin"} <= set(store.vocabulary.labels(f"{VOCAB}script/roman"))


def test_the_same_file_can_be_edited_and_imported_again(store, tmp_path):
    exported, path = export_scheme(store, "script"), tmp_path / "script.ttl"
    extra = b'local:spare a skos:Concept ; skos:notation "spare" ; skos:prefLabel "Spare"@en .'
    for number, data in enumerate((relabelled(exported) + extra, relabelled(exported, "Second thought"), exported)):
        path.write_bytes(data)
        assert import_scheme(store, path).revisions
        add_term(store, "script", f"c{number}", labels={"en": f"C{number}"}, options=COLLEAGUE)
    assert labels(store) == {
        "c0": "C0",
        "c1": "C1",
        "c2": "C2",
        "gothic": "Blackletter",
        "mixed": "Mixed",
        "roman": "Roman",
    }


def test_what_a_later_release_ships_is_not_removed_by_an_earlier_export(store, monkeypatch):
    edit_term(store, "script", "gothic", labels={"de": "Fraktur"})
    exported = export_scheme(store, "script", "csv")
    later, scheme = Graph(shipped().schemes["script"]), f"{VOCAB}script"
    later.describe(f"{scheme}/greek", {RDF.type: SKOS.Concept, SKOS.inScheme: scheme, SKOS.notation: Literal("greek")})
    monkeypatch.setattr(rules, "shipped", lambda: Vocabulary({**shipped().schemes, "script": later}))
    upgraded = Store(store.address)
    since = export_scheme(upgraded, "script", "csv")
    assert [change.term for change in import_scheme(upgraded, "a.csv", relabelled(exported)).changes] == ["roman"]
    assert import_scheme(upgraded, "a.csv", since).changes == []


def test_an_export_that_was_filtered_removes_nothing_unless_asked_to(store):
    rows, before = rows_of(export_scheme(store, "language", "csv")), len(labels(store, "language"))
    swedish = next(row for row in rows if row["notation"] == "swe") | {"prefLabel@sv": "Svenska språket"}
    filtered, trial = sheet_of([rows[0], swedish]), EditOptions(dry_run=True)
    refused = import_scheme(store, "language.csv", filtered)
    assert f"lacks {before - 1} of the {before} terms" in finding(refused.report, "vocab-removes-much").message
    assert not store.exists
    for kept in (
        import_scheme(store, "language.csv", filtered, replace=False, options=trial),
        import_scheme(store, "language.csv", sheet_of([swedish]), options=trial),
    ):
        assert [(change.term, change.change) for change in kept.changes] == [("swe", "changed")]
    assert import_scheme(store, "language.csv", filtered, replace=True).revisions
    assert list(labels(store, "language")) == ["swe"]


def test_an_export_of_another_store_is_told_from_one_of_ours(store, tmp_path):
    other = Store(tmp_path / "other")
    edit_term(other, "script", "roman", labels={"de": "Antiqua"})
    edit_term(store, "script", "gothic", labels={"de": "Fraktur"})
    theirs = export_scheme(other, "script", "csv")
    assert codes(import_scheme(store, "a.csv", theirs, options=EditOptions(dry_run=True)).report) == {
        "vocab-other-origin"
    }
    mixed = sheet_of([rows_of(theirs)[1], rows_of(export_scheme(store, "script", "csv"))[2]])
    with pytest.raises(InputError, match="mixes exports"):
        import_scheme(store, "a.csv", mixed)


def test_a_sheet_of_one_scheme_cannot_pass_for_another(store):
    with pytest.raises(InputError, match="row 2 describes the scheme script, and not copy"):
        import_scheme(store, "a.csv", export_scheme(store, "script", "csv"), scheme="copy")


def test_an_earlier_revision_is_exported_and_gone_back_to(store):
    exports = [export_scheme(store, "script")]
    for notation in ("runic", "greek"):
        add_term(store, "script", notation, labels={"en": notation})
        exports.append(export_scheme(store, "script"))
    assert [export_scheme(store, "script", revision=number) for number in range(3)] == exports
    for number, made in ((1, 3), (0, 4), (2, 5)):
        assert revert_scheme(store, "script", number).revisions == {"script": made}
        assert export_scheme(store, "script") == exports[number]
    assert revert_scheme(store, "script", 2).revisions == {}
    for number in (-1, 6):
        with pytest.raises(NotFoundError, match="revisions 0 to 5"):
            revert_scheme(store, "script", number)


def test_going_back_cannot_take_a_term_from_a_package(store, book):
    add_term(store, "script", "runic", labels={"en": "Runes"})
    book.change('"roman"', '"runic"').build()
    assert codes(revert_scheme(store, "script", 0).report) == {"term-in-use"}


def test_from_the_command_line_long_output_is_a_summary(store, tmp_path):
    def vocab(*arguments):
        return run("vocab", *arguments, "--store", store.address)

    rows = "".join(f"trees,t{n},Tree {n},https://example.org/{n}\n" for n in range(100))
    (tmp_path / "trees.csv").write_text(f"scheme,notation,prefLabel@en,broader\n{rows}")
    imported = vocab("import", tmp_path / "trees.csv", "--scheme", "trees")
    assert ("In all: 101 added." in imported.out, "And 90 more of [skos-dangling]" in imported.err) == (True, True)
    assert len((imported.out + imported.err).splitlines()) < 110
    assert "In all: 100 removed." in vocab("revert", "trees", "0").out
    assert len(rows_of(vocab("export", "trees", "--revision", "1", "--format", "csv").out.encode())) == 101
