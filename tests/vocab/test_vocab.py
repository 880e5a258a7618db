"""The shipped schemes and the ontology, against the standards that they mirror."""

import re

import pytest
from lxml import etree
from pyoxigraph import RdfFormat

from metsgraph.model import PROFILES, Graph, terms
from metsgraph.model.namespaces import BF, MG, PREMIS, RDF, SKOS
from metsgraph.shapes.catalogue import load_shapes
from metsgraph.vocab import ontology, shipped
from support import ROOT, shared
from support.full import full_book, full_issue

KB_LISTS = {
    "record-status": {"REPLACEMENT", "SUPPLEMENT"},
    "agent-role": {"CREATOR", "ARCHIVIST"},
    "dmd-label": {"Primary", "Local"},
    "file-use": {"image/master", "image/reference", "image/dynamic", "text/alto", "text/pdf", "text/performance"},
    "structmap-type": {"physical"},
    "div-type": {"files", "monograph", "volume", "issue", "section", "supplement", "newsbill", "page", "pdf"},
    "div-label": {"missingpage", "missingissue", "damagedpage", "misplaced"},
    "script": {"gothic", "roman", "mixed"},
    "genre": {"book", "issue", "newspaper", "project", "supplement", "section", "newsbill"},
    "role": {"supplier"},
    "digital-origin": {"reformatted digital", "digitized microfilm"},
    "form": {"print", "microfilm"},
    "date-qualifier": {"inferred"},
    "identifier-type": {"local", "uri", "isbn", "issn", "reel number"},
}
ENUMERATIONS = {
    "capture-device": ("mix/mix20.xsd", "captureDeviceType"),
    "orientation": ("mix/mix20.xsd", "orientationType"),
    "light-source": ("mix/mix20.xsd", "lightSourceType"),
    "auto-focus": ("mix/mix20.xsd", "autoFocusType"),
    "target-type": ("mix/mix20.xsd", "targetTypeType"),
    "exif-version": ("mix/mix20.xsd", "exifVersionType"),
    "sample-unit": ("mix/mix20.xsd", "bitsPerSampleUnit"),
    "sampling-unit": ("mix/mix20.xsd", "samplingFrequencyUnitType"),
    "dimension-unit": ("mix/mix20.xsd", "sourceDimensionUnitType"),
    "digital-origin": ("mods/mods-3-7.xsd", "digitalOriginDefinition"),
    "page-quality": ("alto/alto-2-0.xsd", "QUALITY"),
}


def notations(scheme):
    return {shipped().notation(concept) for concept in shipped().concepts(scheme)}


@pytest.mark.parametrize("scheme", KB_LISTS)
def test_kb_s_terms_have_labels_and_definitions_in_both_languages(scheme):
    assert notations(scheme) >= KB_LISTS[scheme]
    for concept in shipped().concepts(scheme):
        for name in (SKOS.prefLabel, SKOS.definition):
            assert sorted(text.language for text in shipped().graph.objects(concept, name)) == ["en", "sv"], concept


@pytest.mark.parametrize("scheme", ENUMERATIONS)
def test_a_closed_scheme_is_the_schema_s_enumeration(scheme):
    path, name = ENUMERATIONS[scheme]
    values = etree.parse(shared(f"schemas/{path}")).xpath(f"//*[@name='{name}']//*[local-name()='enumeration']/@value")
    assert notations(scheme) == set(values)
    assert shipped().graph.text(shipped().scheme_iri(scheme), MG.closed) == "true"


def test_notations_tell_the_terms_of_a_scheme_apart():
    for scheme in shipped().schemes:
        assert len(notations(scheme) - {None}) == len(shipped().concepts(scheme)), scheme


def test_the_terms_that_code_names_are_in_a_scheme():
    named = [
        value
        for name, value in vars(terms).items()
        if name.isupper() and name not in ("VOCAB", "BF", "PREMIS", "_PRESERVATION")
    ]
    for value in named:
        for concept in [value] if isinstance(value, str) else value:
            assert shipped().graph.value(concept, SKOS.inScheme), concept


def used_terms(tmp_path, store):
    graphs = [full_book(tmp_path / "b", store).package().graph, full_issue(tmp_path / "i", store).package().graph]
    graphs += [shipped().graph, load_shapes(("skos",)), *(load_shapes(profile.shapes) for profile in PROFILES.values())]
    used = {term for graph in graphs for triple in graph for term in triple[1:] if isinstance(term, str)}
    source = "".join(
        path.read_text("utf-8")
        for path in (path for top in ROOT.glob("*/__init__.py") for path in top.parent.rglob("*.py"))
        if path.parent.name != "tests"
    )
    spaces = {"MG": MG, "BF": BF, "PREMIS": PREMIS}
    return used | {f"{spaces[space]}{name}" for space, name in re.findall(r"\b(MG|BF|PREMIS)\.(\w+)", source)}


def test_our_ontology_defines_every_term_of_ours_and_no_other(tmp_path, store):
    ours = {term for term in used_terms(tmp_path, store) if term.startswith(str(MG))}
    assert ours == {subject for subject, name, _ in ontology() if name == RDF.type and subject.startswith(str(MG))}


@pytest.mark.parametrize(("space", "path"), [(BF, "bibframe/bibframe.rdf"), (PREMIS, "premis/premis3.owl")])
def test_the_standard_ontologies_define_every_term_of_theirs_that_we_use(tmp_path, store, space, path):
    defined = Graph.parse(shared(f"ontologies/{path}").read_bytes(), RdfFormat.RDF_XML, str(space))
    used = {term for term in used_terms(tmp_path, store) if term.startswith(str(space))}
    assert used
    assert {term for term in used if term not in defined} == set()
