"""METS 2 is valid by its schema, and imports to the facts that it was written from."""

import pytest

from metsgraph.model.namespaces import BF, MG, PREMIS, RDF, RDFS, SCHEMA, SKOS
from metsgraph.store import Store
from metsgraph.workflows import add_event, export, import_file
from support import codes, shared
from support.all_schemas import parse_valid
from support.digitised import digitised_book, digitised_issue
from support.other_mets import div, document, file, group, import_text, section, structure

NS = {"m": "http://www.loc.gov/METS/v2"}
PAGES = structure(
    "PHYSICAL",
    div("page", "a.xml", "a.tif", ID="p1", ORDER=1),
    div("page", ID="p2", ORDER=2),
    div("page", "c.tif", ID="p3", ORDER=3, **{"x:label": "last"}),
)
CHAPTERS = structure("LOGICAL", div("chapter", div("chapter", ID="c2", LABEL="Inner"), ID="c1", LABEL="Outer"))
LINKS = "".join(f'<smLink x:from="{a}" x:to="{b}"/>' for a, b in (("c1", "p1"), ("c1", "p2"), ("c2", "last")))
FILES = group("MASTER", group("TIF", file("a.tif", "image/tiff"), file("c.tif", "image/tiff"))) + group(
    "OCR", file("a.xml", "text/xml")
)


def read_facts(store, package_id):
    package = store.package(store.revision(package_id), with_events=True)
    graph, work = package.graph, package.work

    def term(node, link):
        return graph.node(node, link, SKOS.closeMatch) or graph.node(node, link)

    def numbers(division):
        return sorted(graph.number(page, MG.imageNumber) for page in graph.nodes(division, MG.covers))

    def names(division):
        return sorted(package.name_of(each) for each in graph.nodes(division, MG.file))

    agents = (graph.node(each, BF.agent) for each in graph.nodes(work, BF.contribution))
    languages = graph.nodes(work, BF.language) or graph.nodes(graph.node(work, BF.partOf), BF.language)
    covering = [each for each in graph.instances(MG.Division) if numbers(each)]
    return {
        "title": graph.text(work, BF.title, BF.mainTitle),
        "date": package.summary().date,
        "newspaper": package.summary().newspaper,
        "creators": [graph.text(each, SCHEMA.familyName) or graph.text(each, RDFS.label) for each in agents],
        "subjects": len(graph.nodes(work, BF.subject)),
        "languages": sorted(graph.node(each, SKOS.closeMatch) or each for each in languages),
        "pages": [(graph.text(page, MG.orderLabel), names(page)) for page in package.pages()],
        "chapters": sorted((numbers(each), graph.text(each, RDFS.label) or "", names(each)) for each in covering),
        "parts": sorted(graph.text(each, MG.describedBy, BF.title, BF.mainTitle) or "" for each in covering),
        "files": {
            package.name_of(each): (package.checksums(each), graph.text(each, PREMIS.size)) for each in package.files()
        },
        "uses": {(package.name_of(each), use) for each in package.files() if (use := term(each, MG.use))},
        "events": sorted(sorted(graph.nodes(each, RDF.type)) for each in graph.instances(PREMIS.Event)),
        "rights": sorted(term(each, MG.rightsBasis) or "" for each in graph.instances(PREMIS.RightsBasis)),
    }


def assert_round_trip(store, package_id, folder):
    written = export(store, package_id, "mets2")
    root = parse_valid(written)
    (folder / "mets2.xml").write_bytes(written)
    other = Store(folder / "other")
    result = import_file(other, folder / "mets2.xml", package_id=package_id)
    assert not codes(result.report) & {"schema-invalid", "reference-dangling", "id-twice", "section-left-out"}
    before, after = read_facts(store, package_id), read_facts(other, package_id)
    for event in before.pop("events"):  # the import adds its own
        after["events"].remove(event)
    assert len(after.pop("events")) <= 2
    assert after.pop("uses") >= before.pop("uses")  # an import also tells a use from the file's group
    assert after == before
    return root, other


@pytest.mark.parametrize("kind", ["book", "issue", "deposit"])
def test_a_built_package(kind, request, store, tmp_path):
    folder = request.getfixturevalue(kind)
    folder.package()
    add_event(store, folder.id, type="virus check", outcome="success")
    root, _ = assert_round_trip(store, folder.id, tmp_path)
    assert root.xpath("//m:md[@USE='PROVENANCE']//*[local-name()='eventType'][. = 'virus check']", namespaces=NS)


@pytest.mark.parametrize("make", [digitised_book, digitised_issue])
def test_a_digitised_package_with_its_contents(make, store, tmp_path):
    package_id = make(tmp_path / "folder", store).build(out=tmp_path / "out").id
    assert_round_trip(store, package_id, tmp_path)


def test_a_kb_book_with_a_fuller_description(book, store, tmp_path):
    book.top('languages = ["swe", "fin"]\nsubjects = ["Fishing"]')
    book.append('[[contents]]\ntitle = "At sea"\npages = [2, 3]').package()
    root, other = assert_round_trip(store, book.id, tmp_path)
    assert len(root.xpath("//m:div[@LABEL='At sea']//m:area", namespaces=NS)) == 2
    assert ([2, 3], "At sea", []) in read_facts(other, book.id)["chapters"]


def test_chapters_point_at_their_pages_and_keep_one_without_a_file(store, tmp_path):
    import_text(store, tmp_path, document(FILES, f"{PAGES}{CHAPTERS}<structLink>{LINKS}</structLink>"))
    root, other = assert_round_trip(store, "other", tmp_path)
    assert root.xpath("//m:div[@ID='c1']/m:fptr/m:seq/m:area/@FILEID", namespaces=NS) == ["atif", "ctif"]
    assert ([1, 2, 3], "Outer", []) in read_facts(other, "other")["chapters"]
    (tmp_path / "again").mkdir()
    again, _ = assert_round_trip(other, "other", tmp_path / "again")
    assert len(again.xpath("//m:area", namespaces=NS)) == 3


def test_carried_xml_keeps_its_prefixes_and_its_references(store, tmp_path):
    foreign = '<a xmlns="urn:a" xmlns:mets="urn:not-mets"><mets:b>1 &lt; 2</mets:b><c xmlns=""/></a>'
    reference = '<mdRef LOCTYPE="OTHER" OTHERLOCTYPE="SHELF" MDTYPE="OTHER" OTHERMDTYPE="CARD" x:href="a" XPTR="b"/>'
    sections = f'<dmdSec ID="d">{reference}</dmdSec><amdSec>{section("sourceMD", "s", "OTHER", foreign)}</amdSec>'
    pages = structure("PHYSICAL", div("page", "a.tif", DMDID="d", ADMID="s"))
    import_text(store, tmp_path, document(FILES + group("EMPTY"), pages, sections))
    root, _ = assert_round_trip(store, "other", tmp_path)
    stated = {"LOCTYPE": "SHELF", "MDTYPE": "CARD", "LOCREF": "a#b"}
    assert dict(root.find(".//m:mdRef", NS).attrib) == stated
    assert root.xpath("//m:div[@TYPE='page']/@MDID", namespaces=NS) == ["d s"]
    assert [(each.tag, each.text) for each in root.find(".//{urn:a}a")] == [("{urn:not-mets}b", "1 < 2"), ("c", None)]


@pytest.mark.parametrize("name", ["goobi-wellcome-b30074976", "eark-commons-ip-full", "ndk-monograph-main"])
def test_another_producers_package(name, store, tmp_path):
    import_file(store, shared(f"samples/mets/{name}.xml"), package_id=name)
    assert_round_trip(store, name, tmp_path)
