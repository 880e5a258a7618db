"""Editing vocabularies: what is checked, and what an edit does to packages."""

import json

import pytest
from lxml import etree
from pyoxigraph import RdfFormat

from metsgraph import workflows
from metsgraph.model import Graph, InputError, Literal
from metsgraph.model.namespaces import RDF, SH, SKOS, VOCAB
from metsgraph.shapes.catalogue import code_of, load_shapes
from metsgraph.shapes.engines import Engine, default_engine
from metsgraph.shapes.schemes import check_scheme
from metsgraph.store import Store, rules
from metsgraph.vocab import Vocabulary, shipped
from metsgraph.vocab.reading import schemes_in
from metsgraph.workflows import EditOptions, add_term, deprecate_term, edit_term, export, export_scheme, import_scheme
from support import codes, finding, run
from support.folders import BOOK

HEAD = """@prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix : <https://example.org/birds/> .
<https://example.org/birds> a skos:ConceptScheme .
:a a skos:Concept ; skos:notation "a" ; skos:prefLabel "Auk"@en .
:b a skos:Concept ; skos:notation "b" ; skos:prefLabel "Bittern"@en .
:c a skos:Concept ; skos:notation "c" ; skos:prefLabel "Crane"@en .
"""
FAULTS = [
    ("skos-classes", "violation", ":a a skos:Collection ."),
    ("skos-preferred-twice", "violation", ':a skos:prefLabel "Razorbill"@en .'),
    ("skos-label-overlap", "violation", ':a skos:altLabel "Auk"@en .'),
    ("skos-label-overlap", "violation", ':a skos:hiddenLabel "Auk"@en .'),
    ("skos-hidden-overlap", "violation", ':a skos:altLabel "x"@en ; skos:hiddenLabel "x"@en .'),
    ("skos-related-broader", "violation", ":a skos:broader :b . :c skos:narrower :b ; skos:related :a ."),
    ("skos-match-overlap", "violation", ":a skos:exactMatch :x ; skos:broadMatch :x ."),
    ("skos-cycle", "violation", ":a skos:broader :a ."),
    ("skos-notation-twice", "warning", ':d a skos:Concept ; skos:notation "A" ; skos:prefLabel "Dunlin"@en .'),
    ("skos-notation", "warning", ':d a skos:Concept ; skos:prefLabel "Dunlin"@en .'),
    ("skos-label-missing", "warning", ':d a skos:Concept ; skos:notation "d" .'),
    ("skos-label-clash", "warning", ':d a skos:Concept ; skos:notation "d" ; skos:prefLabel "Auk"@en .'),
    ("skos-language-missing", "warning", ':a skos:prefLabel "Alka" .'),
    ("skos-language-odd", "warning", ':a skos:prefLabel "Alka"@se .'),
    ("skos-language-odd", "warning", ':a skos:prefLabel "Alka"@swedish .'),
    ("skos-spaces", "warning", ':a skos:prefLabel "Alka "@sv .'),
    ("skos-orphan", "warning", "<https://example.org/birds> skos:hasTopConcept :a . :b skos:broader :a ."),
    ("skos-dangling", "warning", ":a skos:broader :nowhere ."),
]


def birds(store, more=""):
    return import_scheme(store, "birds.ttl", (HEAD + more).encode())


def edited(store, scheme, old, new, **options):
    text = export_scheme(store, scheme).decode()
    assert old in text
    return import_scheme(store, "edited.ttl", text.replace(old, new).encode(), options=EditOptions(**options))


@pytest.mark.parametrize(("code", "severity", "statements"), FAULTS)
def test_each_fault_is_found_and_only_a_violation_stops_the_edit(store, code, severity, statements):
    result = birds(store, statements)
    assert [(f.code, f.severity) for f in result.report] == [(code, severity)]
    assert ("birds" in store.vocabulary.schemes) == (severity == "warning")


def test_every_skos_shape_has_a_fault_above():
    assert {code_of(s) for s, p, _ in load_shapes(("skos",)) if p == SH.message} == {fault[0] for fault in FAULTS}


def test_the_two_engines_agree_on_every_fault():
    odd_spaces = (
        ':b skos:altLabel "a\\u00A0b"@en, "tab\\t"@en, "\\u2003wide"@en, "two\\n\\nlines"@en, "one\\nline"@en .'
    )
    odd_values = ':e a skos:Concept ; skos:notation " ", 7, :e2 ; skos:definition :note, "x" ; skos:altLabel 1 .'
    text = (
        HEAD
        + odd_spaces
        + odd_values
        + "".join(fault.replace(":d ", f":d{n} ") for n, (_, _, fault) in enumerate(FAULTS))
    )
    (incoming,) = schemes_in(Graph.parse(text.encode(), RdfFormat.TURTLE), shipped(), None, None)
    vocabulary = shipped().with_schemes({"birds": incoming.graph})
    fast, reference = (set(check_scheme(vocabulary, "birds", each)) for each in (default_engine(), Engine.REFERENCE))
    assert fast == reference
    assert {found.code for found in reference} == {fault[0] for fault in FAULTS}


def test_the_shipped_schemes_have_no_findings(store):
    assert workflows.check_schemes(store).findings == ()


def test_a_cycle_is_shown_once_as_its_loop(store):
    (found,) = birds(store, ":a skos:broader :b . :b skos:broader :c . :a skos:narrower :c .").report
    assert found.message.endswith("The loop is a > b > c > a.")


def test_a_repeated_notation_is_a_violation_where_a_profile_uses_the_scheme(store):
    assert codes(edited(store, "script", '"mixed" ;', '"Roman" ;').report, "violation") == {"skos-notation-twice"}
    assert not add_term(store, "script", " Roman").report.conforms


def test_labels_fall_back_and_no_concept_is_dropped(store):
    birds(
        store,
        ':d a skos:Concept ; skos:prefLabel "Dunlin"@en-GB, "Suosirri"@fi .'
        ' :e a skos:Concept ; skos:prefLabel "Ejder" . :f a skos:Concept .',
    )
    labels = {
        language: [t.label for t in workflows.list_terms(store, "birds", language=language)]
        for language in ("fi", "sv")
    }
    assert labels == {
        "fi": ["Auk", "Bittern", "Crane", "Suosirri", "Ejder", "f"],
        "sv": ["Auk", "Bittern", "Crane", "Dunlin", "Ejder", "f"],
    }


def test_a_new_term_is_usable_at_once_and_can_be_queried(store, book):
    found = finding(book.change('"roman"', '"runic"').report(), "script")
    assert "'gothic', 'roman', 'mixed'" in found.message
    add_term(Store(store.address), "script", "runic", labels={"en": "Runes"}, broader=["mixed"])
    assert book.mets().one("//mods:note[@type='script']") == "runic"
    asked = "SELECT ?c ?above { ?i bf:notation ?c . ?c skos:broader/skos:notation ?above }"
    assert workflows.query(store, asked).rows == [["http://localhost:8000/vocab/script/runic", "mixed"]]
    edit_term(store, "script", "runic", broader=["roman"])
    store.init("https://data.example.org/")
    assert workflows.query(store, asked).rows == [["https://data.example.org/vocab/script/runic", "roman"]]


def test_a_closed_scheme_takes_labels_but_no_term(store):
    assert codes(add_term(store, "capture-device", "drone", labels={"en": "Drone"}).report) == {"scheme-closed"}
    assert not edited(
        store, "capture-device", "mg:closed true", 'mg:closed false . <a:drone> a skos:Concept; skos:notation "d"'
    ).revisions
    assert edit_term(store, "capture-device", "transmission scanner", labels={"de": "Durchlicht"}).revisions


def test_a_term_in_use_keeps_its_meaning_even_when_only_an_old_revision_has_it(store, book):
    mets = book.build().mets.read_bytes()
    for users in ("1 package", "earlier revisions"):
        for old, new in (('"roman" ;', '"antiqua" ;'), (":roman a", ":other a")):
            assert f"used by {users}," in finding(edited(store, "script", old, new).report, "term-in-use").message
        book.change('script = "', 'script = "gothic" # ').build()
    assert not edited(store, "hash-algorithm", 'standardName "MD5"', 'standardName "md-5"').report.conforms
    assert edit_term(store, "hash-algorithm", "md5", labels={"en": "Message digest 5"}).revisions
    assert edited(store, "script", '"mixed" ;', '"both" ;').revisions
    assert export(store, BOOK, revision=1) == mets


def test_deprecation(store, book, issue):
    mets = book.build().mets.read_bytes()
    trial = deprecate_term(store, "script", "roman", successor="mixed", options=EditOptions(dry_run=True))
    assert [(c.term, c.change, c.packages) for c in trial.changes] == [("roman", "deprecated", 1)]
    assert workflows.scheme_history(store, "script") == []

    deprecate_term(store, "script", "roman", successor="mixed", options=EditOptions("Too coarse", "a maintainer"))
    assert [(r.author, r.message) for r in workflows.scheme_history(store, "script")] == [
        ("a maintainer", "Too coarse")
    ]
    assert (codes(workflows.validate(store, BOOK), "warning"), export(store, BOOK)) == ({"term-deprecated"}, mets)
    assert book.change("Röda", "Gröna").report().conforms
    refused = finding(issue.change('"gothic"', '"roman"').report(), "term-deprecated")
    assert (refused.severity, "Use 'mixed' instead" in refused.message) == ("violation", True)
    deprecate_term(store, "script", "mixed")
    assert "no successor" in finding(issue.report(), "term-deprecated").message
    with pytest.raises(InputError, match="not deprecated"):
        deprecate_term(store, "script", "gothic", successor="mixed")


def test_an_edit_during_a_build_is_not_missed(store, book):
    def rename(done, _total):
        if "roman" in [term.notation for term in workflows.list_terms(store, "script")]:
            edited(store, "script", '"roman" ;', '"antiqua" ;')
            edited(store, "script", ":roman a", ":antiqua a")

    assert codes(book.report(progress=rename)) == {"script"}


def test_an_open_list_takes_any_text_until_it_has_terms(store, book, issue):
    assert book.append('model = "Flatbed"').report(strict=True).conforms
    add_term(store, "scanner-model", "Flatbed II", labels={"en": "Flatbed II"})
    assert codes(workflows.validate(store, BOOK), "warning") == {"term-unlisted"}
    assert "Did you mean 'Flatbed II'" in finding(issue.append('model = "Flatbed"').report(), "term-unlisted").message
    assert issue.change("Flatbed", "Flatbed II").report(strict=True).conforms


def test_a_later_release_adds_to_a_store_s_edits_and_clashes_are_reported(store, monkeypatch):
    edit_term(store, "script", "roman", labels={"en": "Ours", "de": "Antiqua"})
    add_term(store, "script", "runic", labels={"en": "Runes"})
    later, scheme = Graph(shipped().schemes["script"]), f"{VOCAB}script"
    for word in ("greek", "runic"):
        later.describe(
            f"{scheme}/{word}", {RDF.type: SKOS.Concept, SKOS.inScheme: scheme, SKOS.notation: Literal(word)}
        )
    for word in ("roman", "gothic"):
        later.replace(f"{scheme}/{word}", SKOS.prefLabel, Literal(f"Their {word}", RDF.langString, "en"))
    monkeypatch.setattr(rules, "shipped", lambda: Vocabulary({**shipped().schemes, "script": later}))

    upgraded = Store(store.address)
    labels = {key: workflows.show_term(upgraded, "script", key).label for key in ("roman", "gothic", "greek")}
    assert labels == {"roman": "Ours", "gothic": "Their gothic", "greek": "greek"}
    assert upgraded.vocabulary.label(upgraded.vocabulary.find("script", "runic")) == "Runes"
    clashes = [f.where for f in workflows.check_schemes(upgraded, "script") if f.code == "vocab-clash"]
    assert clashes == ["script/roman", "script/runic"]


def test_the_xml_schema_enumeration_validates(store):
    def accepts(scheme, text):
        element = etree.Element(scheme)
        element.text = text
        return etree.XMLSchema(etree.fromstring(export_scheme(store, scheme, "xsd"))).validate(element)

    add_term(store, "event-type", "re<scan>", broader=["migration"], labels={"en": "Again"})
    assert [accepts("event-type", text) for text in ("fixity check", "re<scan>", "dusting")] == [True, True, False]
    assert [accepts("file-use", "image/master"), accepts("relator", "aut")] == [True, True]
    assert [accepts("supplement-type", text) for text in ("", "a")] == [False, False]


def test_from_the_command_line(store, book):
    def vocab(*arguments):
        return run("vocab", *arguments, "--store", store.address)

    book.build()
    assert vocab("add", "script", "a@b", "--label", "Post@home@en", "--label", "Hemma@sv").returncode == 0
    assert json.loads(vocab("show", "script", "a@b", "--json").out)["labels"] == {"en": "Post@home", "sv": "Hemma"}
    assert "deprecated script/roman  (used by 1 package)" in vocab("deprecate", "script", "roman", "--dry-run").out
    assert "added      script/a@b" in vocab("diff", "script").out
    assert [vocab("add", "orientation", "up").returncode, vocab("add", "skript", "x").returncode] == [1, 2]
