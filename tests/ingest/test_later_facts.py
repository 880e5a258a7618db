"""A preserved folder's order, its agreement with PREMIS's ontology, and facts that version 0.1.0 did not state."""

import io

import rdflib
from PIL import Image
from rdflib.namespace import OWL, RDF, RDFS

from metsgraph.formats import any_format
from metsgraph.ingest.graph.files import FileGraph
from metsgraph.model.namespaces import MG, PREMIS
from metsgraph.workflows import export, query
from support import shared
from support.deposits import dpx, wav
from support.folders import Xml
from support.media import premis, preserve

APPLICATION = 'application = {name = "Recorder", version = "2"}\n'
LEVELS = "SELECT ?level { ?stream a premis:Bitstream ; premis:compositionLevel ?level }"


def test_files_come_in_the_order_given(store, tmp_path):
    files = {"opening.wav": wav(0.1), "finale.wav": wav(0.2), "f1.dpx": dpx()}
    preserve(
        store, tmp_path / "in", files, 'representations = [{use = "archive", files = ["opening.wav", "*.dpx", "*"]}]'
    )
    mets = Xml(export(store, "kept", "aip"))
    names = [mets.one(f"//mets:file[@ID='{each}']/mets:FLocat/@xlink:href") for each in mets.all("//@FILEID")]
    assert names == mets.all("//mets:FLocat/@xlink:href") == ["file:opening.wav", "file:f1.dpx", "file:finale.wav"]


def test_each_premis_property_is_within_its_domain(store, tmp_path):
    ontology = rdflib.Graph().parse(shared("ontologies/premis/premis3.owl"))
    preserve(store, tmp_path / "in", {"a.wav": wav()}, APPLICATION)
    graph, checked = rdflib.Graph().parse(data=export(store, "kept", "turtle"), format="turtle"), set()
    for name, domain in ontology.subject_objects(RDFS.domain):
        union = ontology.value(domain, OWL.unionOf)
        allowed = set(ontology.items(union)) if union else {domain}
        for subject in graph.subjects(name):
            kinds = graph.objects(subject, RDF.type)
            assert allowed & {c for kind in kinds for c in ontology.transitive_objects(kind, RDFS.subClassOf)}, subject
            checked.add(str(name))
    assert checked >= {PREMIS.compositionLevel, PREMIS.version}


def test_a_bitstream_s_level_is_found_as_before(store, tmp_path):
    preserve(store, tmp_path / "in", {"a.wav": wav()})
    assert query(store, LEVELS).rows == [["0"]]
    assert Xml(export(store, "kept", "premis")).all("//p:compositionLevel") == ["0", "0"]


def test_later_facts_wait_for_a_real_change(store, tmp_path, monkeypatch):
    Image.new("1", (8, 8)).save(pdf := io.BytesIO(), "PDF")
    describe_file = FileGraph.describe_file

    def describe_as_0_1_0(self, *arguments):
        describe_file(self, *arguments)
        for stream in self.graph.instances(PREMIS.Bitstream):
            self.graph.describe(stream, {PREMIS.compositionLevel: self.graph.value(stream, MG.compositionLevel)})
            self.graph.replace(stream, MG.compositionLevel, None)
        for application in self.graph.instances(MG.CreatingApplication):
            self.graph.replace(application, str(RDF.type), MG.CreatingApplication)

    with monkeypatch.context() as patch:
        patch.setattr(FileGraph, "describe_file", describe_as_0_1_0)
        patch.delitem(any_format._BY_SIGNATURE, b"%PDF-")
        preserve(store, tmp_path / "in", {"a.wav": wav(), "a.pdf": pdf.getvalue()}, APPLICATION)
    first = export(store, "kept", "aip")
    again = preserve(store, tmp_path / "in", {}, APPLICATION)
    assert (again.changed, again.mets.read_bytes(), query(store, LEVELS).rows) == (False, first, [["0"]])
    assert preserve(store, tmp_path / "in", {}, APPLICATION + 'date = "1961"').revision == 2
    assert (premis(store, "a.pdf").leaves()["pageCount"], query(store, LEVELS).rows) == ("1", [["0"]])
