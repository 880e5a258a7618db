"""Terms in several schemes, collections, and SKOS-XL labels."""

import pytest
import rdflib
from pyoxigraph import RdfFormat
from rdflib import SKOS

from metsgraph import workflows
from metsgraph.model import Graph
from metsgraph.store import Store
from metsgraph.store.records import Change, Kind
from metsgraph.workflows import edit_term, export_scheme, import_scheme, list_terms
from support import codes, shared

EX = rdflib.Namespace("https://example.org/nature/")
XL = rdflib.Namespace("http://www.w3.org/2008/05/skos-xl#")
HEAD = f"@prefix skos: <{SKOS}> . @prefix xl: <{XL}> . @prefix : <{EX}> .\n"
TWO_SCHEMES = f"""{HEAD}
:birds a skos:ConceptScheme . :swimmers a skos:ConceptScheme .
:crow a skos:Concept ; skos:inScheme :birds ; skos:notation "crow" ; skos:prefLabel "Crow"@en .
:auk a skos:Concept ; skos:inScheme :birds, :swimmers ; skos:notation "auk" ; xl:prefLabel [ xl:literalForm "Auk"@en ] .
:seal a skos:Concept ; skos:inScheme :swimmers ; skos:notation "seal" ; skos:prefLabel "Seal"@en .
:furry a skos:Collection ; skos:inScheme :swimmers ; skos:prefLabel "Furry"@en ; skos:member :seal .
:by-size a skos:OrderedCollection ; skos:memberList ( :seal :auk ) .
""".encode()
LABEL_NODES = f"""{HEAD}
:trees a skos:ConceptScheme .
:oak a skos:Concept ; skos:notation "oak" ; xl:prefLabel :oak-en ; xl:altLabel [ xl:literalForm "Quercus"@la ] .
:oak-en a xl:Label ; skos:inScheme :trees ; xl:literalForm "Oak"@en .
""".encode()


def labels(store, scheme, search=""):
    return [term.label for term in list_terms(store, scheme, search=search)]


def exported(store, scheme):
    return rdflib.Graph().parse(data=export_scheme(store, scheme), format="turtle")


def test_each_export_has_its_own_terms_and_collections(store):
    assert import_scheme(store, "nature.ttl", TWO_SCHEMES).report.findings == ()
    swimmers, birds = exported(store, "swimmers"), exported(store, "birds")
    assert set(map(str, swimmers.objects(None, SKOS.prefLabel))) == {"Auk", "Seal", "Furry"}
    assert list(swimmers.items(swimmers.value(EX["by-size"], SKOS.memberList))) == [EX.seal, EX.auk]
    assert set(map(str, swimmers.objects(None, XL.literalForm))) == {"Auk"}
    assert set(map(str, birds.objects(None, SKOS.prefLabel))) == {"Auk", "Crow"}
    assert import_scheme(store, "nature.ttl", TWO_SCHEMES).changes == []
    counted = "SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?term skos:notation 'auk' } }"
    assert workflows.query(store, counted).rows == [["1"]]


@pytest.mark.parametrize("format", ["turtle", "csv"])
def test_an_export_stands_alone_and_comes_back_unchanged(store, tmp_path, format):
    import_scheme(store, "nature.ttl", TWO_SCHEMES)
    data, other = export_scheme(store, "swimmers", format), Store(tmp_path / "other")
    assert import_scheme(store, f"swimmers.{format}", data).changes == []
    import_scheme(other, f"swimmers.{format}", data)
    assert set(exported(other, "swimmers")) == set(exported(store, "swimmers"))


def test_a_shared_term_is_edited_through_either_scheme(store):
    import_scheme(store, "nature.ttl", TWO_SCHEMES)
    assert edit_term(store, "swimmers", "auk", labels={"en": "Razorbill"}).report.findings == ()
    assert (labels(store, "birds"), labels(store, "swimmers")) == (["Razorbill", "Crow"], ["Razorbill", "Seal"])
    rival = export_scheme(store, "swimmers").replace(b'prefLabel "Razorbill"', b'prefLabel "Alk"')
    assert codes(import_scheme(store, "swimmers.ttl", rival).report) == {"vocab-shared"}


def test_a_term_that_leaves_one_scheme_stays_whole_in_the_other(store):
    import_scheme(store, "nature.ttl", TWO_SCHEMES)
    lines = export_scheme(store, "birds", "ntriples").splitlines(keepends=True)
    import_scheme(store, "birds.nt", b"".join(line for line in lines if not line.startswith(f"<{EX.auk}>".encode())))
    assert (labels(store, "birds"), labels(store, "swimmers")) == (["Crow"], ["Auk", "Seal"])


def test_what_an_earlier_release_stored_with_the_first_scheme_is_exported_with_its_own(store):
    graph = Graph.parse(TWO_SCHEMES, RdfFormat.TURTLE)
    parts = {"birds": (EX.birds, EX.auk, EX.furry), "swimmers": (EX.swimmers, EX.seal)}
    for name, subjects in parts.items():
        document = Graph(t for s in subjects for t in graph.about(str(s)) if t[1] != str(XL.prefLabel)).ntriples()
        store.commit(Change(Kind.VOCABULARY, name, 0, document, "someone", "Imported", "", source=b""))
    assert set(exported(store, "swimmers").subjects(SKOS.inScheme)) == {EX.auk, EX.seal, EX.furry}
    assert import_scheme(store, "swimmers.ttl", export_scheme(store, "swimmers")).changes == []


def test_a_label_node_is_a_label_and_no_term(store):
    assert import_scheme(store, "trees.ttl", LABEL_NODES).report.findings == ()
    assert (labels(store, "trees"), labels(store, "trees", "quercus")) == (["Oak"], ["Oak"])
    edit_term(store, "trees", "oak", labels={"en": "Oak tree"})
    assert str(exported(store, "trees").value(EX["oak-en"], XL.literalForm)) == "Oak tree"
    one_sided = export_scheme(store, "trees").replace(b'prefLabel "Oak tree"', b'prefLabel "Oaks"')
    assert codes(import_scheme(store, "trees.ttl", one_sided).report) == {"skos-xl-differs"}


def test_the_reference_cases(store):
    import_scheme(store, shared("cases/skos/skos-shared-concept-lost-on-export.ttl"))
    assert set(map(str, exported(store, "two").objects(None, SKOS.prefLabel))) == {"only two", "both", "group"}
    import_scheme(store, shared("cases/skos/skos-xl-labels.ttl"))
    assert labels(store, "xls") == ["Maps"]
