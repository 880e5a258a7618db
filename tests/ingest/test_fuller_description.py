"""Languages, identifiers, organisations, imprint, subjects and contents, in every profile."""

import re

import pytest

from metsgraph import workflows
from metsgraph.model import InputError, RefusedError, Severity
from metsgraph.model.fuller_facts import languages_in_order
from metsgraph.model.namespaces import BF, MG, PREMIS, RDF, RDFS, SKOS
from metsgraph.store import Store
from support import finding
from support.digitised import DESCRIPTION, ID, bare, digitised_book, digitised_issue, image
from support.older_formats import as_format

FULLER = """\
languages = ["swe", "eng"]
subjects = ["Harbours & <quays>", "script:gothic"]
identifiers = ["urn:nbn:se:x-1", "oclc:42"]
contents.title = "One"
contents.pages = 1
contents.contents = [{ title = "Two", type = "article", pages = 2, creators = "Prov, Per" }]
"""
BOARD = '[[creators]]\nname = "The Board"\nrole = "isb"'

RECORD = """<mods xmlns="http://www.loc.gov/mods/v3"><titleInfo><title>Tides</title></titleInfo>
<name type="corporate"><namePart>The Board</namePart></name>
<name type="personal"><namePart>Prov, Per</namePart><role><roleTerm type="code">aut</roleTerm></role></name>
<language><languageTerm type="code">swe</languageTerm></language><subject><topic>Tides</topic></subject>
<originInfo><place><placeTerm type="text">Visby</placeTerm></place><publisher>The Press</publisher>
<dateIssued>1911</dateIssued></originInfo><identifier type="oclc">42</identifier></mods>"""


def facts_of(store, package_id):
    package, vocabulary = store.package(store.revision(package_id)), store.vocabulary
    graph, work = package.graph, package.work

    def name(term):
        return vocabulary.name(graph.node(term, SKOS.closeMatch) or term)

    def creators(node):
        return [
            (graph.text(each, BF.agent, RDFS.label), *map(name, graph.nodes(each, BF.role)))
            for each in graph.nodes(node, BF.contribution)
        ]

    def contents(parent):
        for division in graph.nodes(parent, MG.division):
            part = graph.node(division, MG.describedBy)
            pages = sorted(graph.number(page, MG.imageNumber) for page in graph.nodes(division, MG.covers))
            title, kind = graph.text(part, BF.title, BF.mainTitle), name(graph.node(division, MG.divisionType))
            yield title, kind, pages, creators(part), list(contents(division))

    identifiers = [node for owner in (work, package.instance) for node in graph.nodes(owner, BF.identifiedBy)]
    originals = graph.nodes(package.instance, BF.reproductionOf)
    return {
        "label": graph.text(package.iri, RDFS.label),
        "creators": creators(work),
        "languages": list(map(name, languages_in_order(graph, work))),
        "subjects": sorted(graph.text(node, RDFS.label) or node for node in graph.nodes(work, BF.subject)),
        "identifiers": sorted((name(graph.node(n, MG.identifierType)), graph.text(n, RDF.value)) for n in identifiers),
        "imprint": [
            graph.text(n, BF.provisionActivity, p, RDFS.label) for n in originals for p in (BF.place, BF.agent)
        ],
        "newspaper": graph.text(work, BF.partOf, BF.title, BF.mainTitle),
        "contents": [list(contents(graph.node(m, MG.division))) for m in graph.nodes(package.iri, MG.structMap)[1:]],
        "files": {package.name_of(f): (package.page_of(f), package.checksums(f)) for f in package.files()},
    }


def imported(store, package_id, tmp_path):
    other, path = Store(tmp_path / "other"), tmp_path / "aip.xml"
    path.write_bytes(workflows.export(store, package_id, "aip"))
    report = workflows.import_file(other, path).report
    assert [found for found in report if found.severity is not Severity.INFO] == []
    return other


def make_fuller(folder):
    return (
        folder.top(FULLER)
        .change("[[originals]]", '[[originals]]\nplace = "Visby"\npublisher = "The Press"')
        .append(BOARD)
    )


@pytest.fixture
def harbour(tmp_path, store):
    folder = digitised_book(tmp_path / "scans", store)
    assert folder.build().report.conforms
    return folder


def test_a_book_has_what_its_description_says_and_so_has_its_aip(harbour, store, tmp_path):
    facts = facts_of(store, ID)
    assert facts["creators"] == [("Exempel, Eva", "aut"), ("The Harbour Board", "isb")]
    assert facts["languages"] == ["swe", "eng"]
    assert facts["imprint"] == ["Göteborg", "The Quay Press"]
    cranes = ("Cranes", "article", [3, 4], [("Prov, Per", "aut")], [])
    assert facts["contents"] == [
        [("Arrival", "chapter", [1], [], []), ("The quays", "chapter", [2, 3, 4], [], [cranes])]
    ]
    assert facts_of(imported(store, ID, tmp_path), ID) == facts


def test_an_issues_aip_imports_to_the_same_facts(store, tmp_path):
    issue = digitised_issue(tmp_path / "scans", store).top('languages = "eng"')
    issue.build()
    assert facts_of(store, issue.id)["newspaper"] == "The Example Post"
    assert facts_of(imported(store, issue.id, tmp_path), issue.id) == facts_of(store, issue.id)


def test_a_lone_volume_is_not_imported_as_the_whole(store, tmp_path):
    folder = digitised_book(tmp_path / "scans", store, DESCRIPTION.partition("[[contents]]")[0], pages=1)
    folder.append('contents = { title = "First volume", type = "volume", pages = 1 }').build()
    assert facts_of(imported(store, ID, tmp_path), ID) == facts_of(store, ID)


@pytest.mark.parametrize("kind", ["book", "issue"])
def test_nor_is_a_lone_volume_in_a_package_for_kb(kind, request, store, tmp_path):
    folder = request.getfixturevalue(kind)
    assert folder.top('contents = { title = "First volume", type = "volume", pages = 1 }').report().conforms
    assert facts_of(imported(store, folder.id, tmp_path), folder.id) == facts_of(store, folder.id)


def test_the_year_of_digitisation_is_imported_apart_from_the_works(harbour, store, tmp_path):
    harbour.top("digitised = 2024").build()
    other = imported(store, ID, tmp_path)
    package = other.package(other.revision(ID))
    assert package.graph.text(package.instance, BF.provisionActivity, BF.date) == "2024"
    assert package.graph.text(package.work, BF.originDate) == "1911"


def test_identifiers_of_each_form_can_share_a_list(harbour, store):
    harbour.change('example-1911"]', 'example-1911", { isbn = "9780306406157" }, { type = "oclc", value = "42" }]')
    assert harbour.report().conforms
    kinds = [kind for kind, _ in facts_of(store, ID)["identifiers"]]
    assert kinds == ["isbn", "local", "oclc", "urn"]


@pytest.mark.parametrize("kind", ["book", "issue"])
def test_kbs_mets_keeps_its_form_and_the_aip_has_the_rest(kind, request, store, tmp_path):
    folder = request.getfixturevalue(kind)
    before = folder.build().mets.read_bytes().splitlines()
    result = make_fuller(folder).build()
    assert result.report.conforms, result.report
    assert "The Board" in finding(result.report, "not-delivered").message
    after = result.mets.read_bytes().splitlines()
    assert [line for line in after if b"CREATEDATE" not in line] == [old for old in before if b"CREATEDATE" not in old]
    facts = facts_of(store, folder.id)
    assert facts["subjects"] == ["Harbours & <quays>", store.vocabulary.find("script", "gothic")]
    assert ("The Board", "isb") in facts["creators"]
    assert facts_of(imported(store, folder.id, tmp_path), folder.id) == facts
    assert not folder.build().changed


def test_a_supplement_merges_at_both_ends(book, store, tmp_path):
    folder, library = make_fuller(book), Store(tmp_path / "library")
    workflows.import_file(library, folder.build(out=tmp_path / "first").mets)
    keeper = Store(tmp_path / "keeper")
    workflows.build(keeper, folder.path, out=tmp_path / "kept")
    folder.change("Två", "Tre", folder.alto(2))
    supplement = folder.build(out=tmp_path / "second", status="supplement")
    assert supplement.report.conforms, supplement.report
    assert supplement.files == 1
    for receiver in (library, keeper):
        report = workflows.import_file(receiver, supplement.mets).report
        assert report.conforms, report
    assert facts_of(library, folder.id)["files"] == facts_of(store, folder.id)["files"]
    assert facts_of(keeper, folder.id) == facts_of(store, folder.id)


def test_a_preserved_folder_has_them_too_and_a_level(store, tmp_path):
    level = '{ value = "full", role = "int", rationale = "Unique", date = 2020-01-02 }'
    folder = bare(tmp_path / "scans", store).change("digitised", "preservation")
    folder.append(f"{FULLER}preservation_level = {level}\n{BOARD}")
    for number in (1, 2):
        folder.write(f"{number}.tif", image(shade=number))
    assert b"<premis:preservationLevelValue>full<" in folder.build().mets.read_bytes()
    other = imported(store, ID, tmp_path)
    assert facts_of(other, ID) == facts_of(store, ID)
    graph = other.package(other.revision(ID)).graph
    assert [graph.text(node, PREMIS.rationale) for node in graph.instances(PREMIS.PreservationPolicy)] == ["Unique"]


@pytest.mark.parametrize("profile", ["digitised", "preservation"])
def test_a_record_fills_them_in_and_the_description_wins(profile, store, tmp_path):
    folder = bare(
        tmp_path / "scans", store, f'profile = "{profile}"\nid = "{ID}"\nrecord = "r.xml"\nlanguages = "fin"\n'
    )
    folder.write("r.xml", RECORD.encode())
    folder.write("1.tif", image())
    assert folder.report().conforms
    facts = facts_of(store, ID)
    assert (facts["label"], facts["languages"], facts["subjects"]) == ("Tides", ["fin"], ["Tides"])
    assert facts["creators"] == [("The Board",), ("Prov, Per", "aut")]
    assert (facts["imprint"], list(facts["files"])) == (["Visby", "The Press"], ["1.tif"])
    assert facts_of(imported(store, ID, tmp_path), ID) == facts


def test_what_the_first_release_left_of_a_record_is_no_cause_for_a_revision(book, store):
    tags = "language|subject|place|publisher|identifier"
    only_kbs = re.sub(rf'<name type="corporate">.*?</name>|<({tags})[ >].*?</\1>', "", RECORD)
    book.top('record = "r.xml"').write("r.xml", only_kbs.encode())
    assert book.build().revision == 1
    book.write("r.xml", RECORD.encode())
    assert book.build(dry_run=True).changed
    as_format(store, 1)
    for _ in range(2):
        result = book.build()
        assert result.revision == 1
        assert "--revise" in finding(result.report, "record-says-more").message
    assert book.build(revise=True).revision == 2
    assert facts_of(store, book.id)["subjects"] == ["Tides"]
    assert not book.build().changed


@pytest.mark.parametrize(
    ("line", "code", "key"),
    [
        ('languages = "swedish"', "term-unknown", "languages"),
        ('subjects = ["a", "script:gotic"]', "term-unknown", "subjects.2"),
        ('subjects = ["scrpt:gothic"]', "subject-unknown", "subjects.1"),
        ("subjects = [true]", "description-value", "subjects.1.text"),
        ('identifiers = { ibsn = "1" }', "term-unknown", "identifiers.1.type"),
        ('identifiers = "isbn:9.780.306.406.157"', "description-value", "identifiers.1"),
        ("identifiers = { isbn = true }", "description-value", "identifiers.1.value"),
        ('creators = [{ name = "A", family = "B" }]', "creator-name", "creators.1.name"),
        ('creators = "A\\u0001"', "description-value", "creators.1.name"),
        ('contents = [{ title = "A", pages = "1-2" }]', "contents-pages", "contents.1.pages"),
        ('contents = [{ title = "A", pages = 1, type = "chaptre" }]', "term-unknown", "contents.1.type"),
        (
            'contents = { title = "A", contents = { titel = "B", pages = 1 } }',
            "description-key",
            "contents.1.contents.1.titel",
        ),
        ('publisher = "The Press"', "description-value", "publisher"),
    ],
)
def test_a_mistake_is_told_at_its_key(line, code, key, store, tmp_path):
    folder = bare(tmp_path / "scans", store).append(line)
    folder.write("1.tif", image())
    assert finding(folder.report(), code).places[0].key == key


def test_a_subject_is_a_use_of_its_term(harbour, store, tmp_path):
    topics = tmp_path / "topics.csv"
    topics.write_text("notation,prefLabel@en\nt1,Docks\nt2,Ports\n")
    workflows.import_scheme(store, topics, scheme="topics")
    assert harbour.change('"Harbours"', '"topics:docks"').report().conforms
    assert facts_of(store, ID)["subjects"] == [store.vocabulary.find("topics", "t1")]
    workflows.deprecate_term(store, "topics", "t1", successor="t2")
    assert workflows.replace_term(store, "topics", "t1").report.conforms
    assert b">Ports</mods:topic>" in workflows.export(store, ID, "mods")
    assert not harbour.build().changed


def test_a_sheet_has_them_as_columns(store, tmp_path):
    folder = digitised_book(tmp_path / "scans", store, 'profile = "digitised"', pages=2)
    (tmp_path / "rows.csv").write_text(
        "folder,id,title,languages,subjects,identifiers.isbn,creators,originals.place,contents.1.title,"
        "contents.1.contents.title,contents.1.contents.pages\n"
        f'scans,{ID},T,"swe, eng","Ships, old; Quays",9 780 306 406 157,"Prov, Per; Anon",Visby,One,Two,1-2\n'
    )
    assert workflows.batch(store, tmp_path / "rows.csv").report.conforms
    facts = facts_of(store, folder.id)
    assert (facts["languages"], facts["subjects"]) == (["swe", "eng"], ["Quays", "Ships, old"])
    assert facts["creators"] == [("Prov, Per", "aut"), ("Anon", "aut")]
    assert ("isbn", "9780306406157") in facts["identifiers"]
    assert facts["contents"] == [[("One", "chapter", [1, 2], [], [("Two", "chapter", [1, 2], [], [])])]]


EDITS = {
    "subjects": ["Ships", "script:roman"],
    "identifiers": ["doi:10.1000/1"],
    "languages": ["swe", "fin"],
    "originals.1.place": ["Lund"],
    "originals.1.publisher": ["A", "B"],
    "contents.1.title": ["Coming in"],
    "contents.1.creators.1.name": ["The Pilots"],
    "contents.2.contents.1.pages": ["3"],
}


@pytest.mark.parametrize("is_kb", [False, True])
def test_edit_corrects_them_and_that_outlasts_a_rebuild(is_kb, request, store, tmp_path):
    folder = make_fuller(request.getfixturevalue("book")) if is_kb else request.getfixturevalue("harbour")
    folder.build()
    added = len(facts_of(store, folder.id)["creators"]) + 1
    edits = {**EDITS, f"creators.{added}.name": ["The Crew"], "contents.2.contents.1.title": ["Deep"]}
    result = workflows.edit(store, folder.id, edits | {"contents.2.title": "Second"})
    assert [found for found in result.report if found.severity is not Severity.INFO] == []
    keys = {key.key: sorted(key.values) for key in workflows.list_keys(store, folder.id)}
    assert {key: keys[key] for key in edits} == {key: sorted(v) for key, v in edits.items()} | {
        "identifiers": ["10.1000/1"]
    }
    corrected = facts_of(store, folder.id)
    assert corrected["languages"] == ["swe", "fin"]
    assert facts_of(imported(store, folder.id, tmp_path), folder.id) == corrected
    assert not folder.build().changed

    gone = ["contents.1", "subjects", "originals.1.publisher", f"creators.{added}"]
    assert workflows.edit(store, folder.id, unset=gone).report.conforms
    left = facts_of(store, folder.id)
    assert ([entry[0] for entry in left["contents"][0]], left["subjects"]) == (["Second"], [])
    assert left["imprint"] == ["Lund", None]
    assert not folder.build().changed


def test_edit_refuses_what_a_build_would(harbour, store):
    for values in ({"contents.1.pages": "9"}, {"subjects": "script:gotic"}):
        with pytest.raises(RefusedError):
            workflows.edit(store, ID, values)
    for values in ({"contents.7.title": "x"}, {"contents.1.titel": "x"}, {"contents.1": "x"}, {"subjects": " "}):
        with pytest.raises(InputError):
            workflows.edit(store, ID, values)
    assert len(store.history(ID)) == 1
