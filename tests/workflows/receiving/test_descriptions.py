"""What other producers say of their packages, found by the same paths as what we build."""

import pytest

from metsgraph.mappings import read_mets
from metsgraph.mappings.reading.mets_source import Source, id_of, parse_mets, recognise_profile
from metsgraph.model.namespaces import BF, DCT, MG, RDF, RDFS, SCHEMA, SKOS
from metsgraph.store import Store
from metsgraph.vocab import shipped
from metsgraph.workflows import export, import_file, query, views
from support import shared
from support.folders import Xml
from support.full import full_book, full_issue
from support.schemas import assert_valid


def read(data):
    root = parse_mets(data if isinstance(data, bytes) else data.encode(), "mets.xml")
    wanted, package_id = recognise_profile(root), id_of(root)
    return read_mets(Source(root, "mets.xml"), wanted, package_id, shipped())


def facts(package):
    """Those that it has, without the id that every package gets."""
    graph, work = package.graph, package.work
    languages = (graph.node(term, SKOS.closeMatch) or term for term in graph.nodes(work, BF.language))
    found = {
        "title": graph.text(work, BF.title, BF.mainTitle),
        "creators": [graph.text(each, BF.agent, RDFS.label) for each in graph.nodes(work, BF.contribution)],
        "date": graph.text(work, BF.originDate),
        "newspaper": graph.text(work, BF.partOf, BF.title, BF.mainTitle),
        "number": graph.text(work, SCHEMA.issueNumber),
        "languages": sorted({term.rpartition("/")[2] for term in languages}),
        "identifiers": {graph.text(n, RDF.value) for n in graph.nodes(package.instance, BF.identifiedBy)}
        - {package.id},
    }
    return {name: value for name, value in found.items() if value}


def unclear(reading):
    return " ".join(finding.message for finding in reading.findings if finding.code == "description-unclear")


# Read from each document by a model. Where there is nothing, the description lies in another file or is of parts.
SAMPLES = {
    "archivematica-demo-premis3": {},
    "british-library-newspaper": {
        "title": "The Statesman.",
        "date": "1824-02-17",
        "newspaper": "The Statesman.",
        "languages": ["eng"],  # of every article
        "identifiers": {"0002647-00000"},
    },
    "dfg-sbb-pembroke": {
        "title": "Des Grafen und der Gräfin von Pembrock sämtliche Werke der Punctirkunst",
        "creators": ["Pembroke, Henry Herbert", "Pembroke, Mary Herbert", "Deutsche Forschungsgemeinschaft"],
        "date": "1766",
        "languages": ["ger"],
        "identifiers": {
            "PPN85249078X",
            "http://resolver.staatsbibliothek-berlin.de/SBB0001CA7900000000",
            "12702439",
            "PPN348462042",
        },
    },
    "docworks-loc-sample": {
        "title": "Unknown",
        "date": "1883-01-10",
        "newspaper": "Unknown",
        "number": "75",
        "languages": ["fin"],
        "identifiers": {"MF_61871"},
    },
    "dspace-sword": {
        "title": "Attempts to detect retrotransposition and de novo deletion of Alus and other dispersed repeats at "
        "specific loci in the human genome",
        "creators": ["Hollies, C.R.", "Monckton, D.G.", "Jeffreys, A.J."],
        "date": "2001-02",
        "languages": ["eng"],
        "identifiers": {"http://www.myu.ac.uk/some/identifier"},
    },
    "eark-commons-ip-full": {},
    "finland-multi-image": {"title": "Some title", "identifiers": {"id-1234"}},
    "goobi-wellcome-b30074976": {
        "title": "[Report 1962] /",
        "creators": ["Seaham (England) Riparian Health Authority."],
        "date": "1962",
        "languages": ["eng"],
        "identifiers": {"b30074976"},
    },
    "hathitrust-mets1": {},
    "hathitrust-mets2": {},
    "kb-aftonbladet-aip": {
        "title": "AFTONBLADET 1830-12-06",
        "date": "1830-12-06",
        "newspaper": "AFTONBLADET",
        "number": "1",
        "languages": ["swe", "und"],
        "identifiers": {"bib4345612_18301206_0_1", "urn:nbn:se:kb:dark-37623"},
    },
    "meemoo-newspaper": {},
    "metsboard-borndigital-mets2": {
        "title": "Understanding and implementing METS, A tutorial focused on METS 2",
        "creators": ["Karin Bredenberg", "Aaron Elkiss", "Juha Lehtonen"],
        "date": "2023-09-19",
        "identifiers": {"https://hdl.handle.net/2142/121056"},
    },
    "metsboard-complex-mets1": {},
    "ndk-monograph-main": {
        "title": "Karpatská Rus a hranice našeho státu",
        "creators": ["Hora, Alois"],
        "date": "1919",
        "languages": ["cze"],
        "identifiers": {
            "urn:nbn:cz:nk-00172f",
            "1002701148",
            "b50eb6b0-f0a4-11e3-b72e-005056827e52",
            "cnb000572615",
            "nos190115002",
        },
    },
    "ndk-periodical-amd": {},
    "ndnp-issue-validated": {
        "title": "Evening star (Washington, D.C.), 1920-11-15",
        "date": "1920-11-15",
        "newspaper": "Evening star (Washington, D.C.)",
    },
    "norway-nb-mets1": {},
}


@pytest.mark.parametrize("name", SAMPLES)
def test_each_sample_s_description(name):
    reading = read(shared(f"samples/mets/{name}.xml").read_bytes())
    assert (facts(reading.package), unclear(reading)) == (SAMPLES[name], "")


def test_no_sample_is_left_out():
    assert {path.stem for path in shared("samples/mets").glob("*.xml")} == set(SAMPLES)


POST, TIDES, WRITER, BOARD = "The Harbour Post", "Tide Tables", "Invented, Writer", "Example Harbour Board"
URN = "urn:example:tides"
CASES = {
    "date-in-second-mods-of-same-div": {"title": POST, "date": "1901-05-03", "newspaper": POST},
    "date-with-dots": {"title": POST, "date": "1901-05-23", "newspaper": POST},
    "dc-gives-only-title": {
        "title": TIDES,
        "creators": [WRITER],
        "date": "1901",
        "languages": ["eng"],
        "identifiers": {URN},
    },
    "dc-with-xsi-type-dropped-from-aip": {"title": TIDES, "date": "1901-05-03"},
    "first-article-becomes-package-title": {"title": f"{POST}, 3 May 1901", "date": "1901-05-03", "newspaper": POST},
    "identifiers-names-language-not-in-graph": {
        "title": TIDES,
        "creators": [BOARD, WRITER],
        "languages": ["eng"],
        "identifiers": {URN, "000111"},
    },
    "marcxml-gives-nothing": {"title": TIDES, "creators": [WRITER]},
    "newspaper-host-without-kb-genre": {
        "title": f"{POST} 1901-05-03",
        "date": "1901-05-03",
        "newspaper": POST,
        "number": "7",
    },
    "nonsort-dropped-from-title": {"title": "The Lighthouse Keeper"},
    "one-bad-value-drops-whole-mods": {"title": TIDES, "creators": [BOARD], "identifiers": {URN}},
    "structlink-and-chapter-mods-opaque": {"title": TIDES},
    "title-of-one-file-becomes-package-title": {},
    "unsplit-name-missed-by-example-query": {"title": TIDES, "creators": [WRITER]},
}


@pytest.mark.parametrize("name", CASES)
def test_the_reported_cases(name):
    package = read(shared(f"cases/mets/{name}.xml").read_bytes()).package
    assert (facts(package), package.graph.text(package.iri, RDFS.label)) == (CASES[name], CASES[name].get("title"))


def section(name, content, extra=""):
    kind, wrapper = ("DC", "dc") if "<dc:" in content else ("MODS", "mods")
    namespace = "urn:own" if kind == "DC" else "http://www.loc.gov/mods/v3"
    inner = f'<{wrapper} xmlns="{namespace}">{content}</{wrapper}>'
    return f'<dmdSec ID="{name}" {extra}><mdWrap MDTYPE="{kind}"><xmlData>{inner}</xmlData></mdWrap></dmdSec>'


def titled(title, more=""):
    return f"<titleInfo><title>{title}</title>{more}</titleInfo>"


def issued(date):
    return f"<originInfo><dateIssued>{date}</dateIssued></originInfo>"


def div(kind, *inner, **values):
    attributes = "".join(f' {name.upper()}="{value}"' for name, value in values.items())
    return f'<div TYPE="{kind}"{attributes}>{"".join(inner)}</div>'


def mets(sections, logical, root='OBJID="x"', physical=""):
    page = '<div TYPE="page" ORDER="1"><fptr FILEID="f"/></div>'
    return f"""<mets xmlns="http://www.loc.gov/METS/" xmlns:x="http://www.w3.org/1999/xlink"
    xmlns:dc="http://purl.org/dc/elements/1.1/" {root}>{"".join(sections)}
    <fileSec><fileGrp><file ID="f" MIMETYPE="image/tiff"><FLocat LOCTYPE="URL" x:href="1.tif"/></file>
    </fileGrp></fileSec>
    <structMap TYPE="PHYSICAL"><div TYPE="physSequence" {physical}>{page}</div></structMap>
    <structMap TYPE="LOGICAL">{logical}</structMap></mets>"""


ELSEWHERE = '<mptr LOCTYPE="URL" x:href="https://example.org/other.xml"/>'
NUMBER = '<part><detail type="issue"><number>7</number></detail></part>'
ENGLISH = "<language><languageTerm>en-GB</languageTerm></language>"
ISSUES = {
    "kitodo": mets(
        [section("i", titled("Morgenausgabe") + NUMBER + ENGLISH)],
        div(
            "newspaper",
            ELSEWHERE,
            div("year", ELSEWHERE, div("month", div("day", div("issue", dmdid="i"), orderlabel="1901-05-03"))),
            label=POST,
        ),
    ),
    "goobi": mets(
        [
            section("i", f"{titled('Ausgabe 7 vom 03.05.1901')}{issued('1901-05-03')}{NUMBER}{ENGLISH}"),
            section("v", f'<relatedItem type="host">{titled(POST)}</relatedItem>{issued("1901")}'),
        ],
        div("Newspaper", ELSEWHERE, div("NewspaperVolume", div("NewspaperIssue", dmdid="i"), dmdid="v")),
    ),
    "ndk": mets(
        [
            section("MODSMD_TITLE_1", titled(POST) + issued("1880-1920") + ENGLISH),
            section("MODSMD_VOLUME_1", "<identifier>of the year</identifier>" + issued("1901")),
            section("MODSMD_ISSUE_1", "<titleInfo><partNumber>7</partNumber></titleInfo>" + issued("03.05.1901")),
            section("MODSMD_SUPPL_1", titled("Fashions")),
        ],
        div(
            "PERIODICAL_TITLE",
            div(
                "PERIODICAL_VOLUME",
                div("ISSUE", dmdid="MODSMD_ISSUE_1"),
                div("SUPPLEMENT", dmdid="MODSMD_SUPPL_1"),
                dmdid="MODSMD_VOLUME_1",
            ),
            dmdid="MODSMD_TITLE_1",
        ),
        physical='DMDID="MODSMD_ISSUE_1"',
    ),
    "docworks": mets(
        [
            section("MODSMD_ELEC", titled(POST) + issued("2009")),
            section("MODSMD_PRINT", titled(POST, "<partNumber>7</partNumber>") + issued("03.05.1901") + ENGLISH),
        ],
        div("Newspaper", div("VOLUME", div("ISSUE", div("CONTENT")), dmdid="MODSMD_ELEC MODSMD_PRINT")),
    ),
    "with the catalogue's record": mets(
        [
            section("t", f"{titled(POST)}{issued('1880')}<originInfo><issuance>serial</issuance></originInfo>"),
            section("i", issued("03.05.1901") + NUMBER + ENGLISH),
        ],
        div("Newspaper", div("ISSUE", dmdid="t i")),
    ),
    "ndnp": mets(
        [section("i", f'<relatedItem type="host">{NUMBER}</relatedItem>{issued("1901-05-03")}{ENGLISH}')],
        div("np:issue", dmdid="i"),
        f'OBJID="x" TYPE="urn:example:newspaper:issue" LABEL="{POST}, Friday, May 3, 1901"',
    ),
}


@pytest.mark.parametrize("producer", ISSUES)
def test_each_producer_s_way_of_describing_an_issue(producer):
    reading = read(ISSUES[producer])
    found = {name: value for name, value in facts(reading.package).items() if name != "title"}
    assert found == {"newspaper": POST, "date": "1901-05-03", "number": "7", "languages": ["eng"]}
    assert not unclear(reading)


def test_a_newspaper_s_name_keeps_its_brackets():
    name = "The Post (Harbour, Ex. : 1880)"
    document = mets([], div("np:issue"), f'TYPE="newspaper" LABEL="{name}, 1901-05-03"')
    assert facts(read(document).package)["newspaper"] == name


def test_what_is_only_part_of_something_is_no_issue():
    host = f'<relatedItem type="host">{titled("Works")}</relatedItem>'
    volume = f'{host}<part><detail type="volume"><number>2</number></detail></part>'
    package = read(mets([section("v", volume)], div("multivolume_work", ELSEWHERE, div("volume", dmdid="v")))).package
    assert (facts(package), package.graph.text(package.iri, RDFS.label)) == ({"title": "Works"}, "Works. 2")
    assert package.graph.text(package.work, DCT.isPartOf, BF.title, BF.mainTitle) == "Works"
    cutting = f"{titled('Storm')}<genre>newspaper article</genre>{issued('1901-05-03')}{host}"
    assert "newspaper" not in facts(read(mets([section("a", cutting)], div("item", dmdid="a"))).package)


@pytest.mark.parametrize(
    "logical",
    [
        div("monograph", div("chapter", dmdid="part", label="Metadata"), dmdid="old whole"),
        div("Directory", div("Directory", div("Item", dmdid="part"), label="objects", dmdid="old whole")),
        div("", div("", label="Metadata", dmdid="old whole"), div("", label="Data", dmdid="part")),
        div("monograph", div("chapter", dmdid="part")),
    ],
    ids=["top", "archivematica", "e-ark", "unattached"],
)
def test_the_current_description_of_the_whole_is_the_package_s(logical):
    part = titled("Ebb") + "<name><namePart>Testsson, Åsa</namePart></name>"
    sections = [section("part", part), section("old", titled("Old"), 'STATUS="superseded"')]
    package = read(mets([*sections, section("whole", f"<dc:title>{TIDES}</dc:title>")], logical)).package
    graph = package.graph
    assert facts(package) == {"title": TIDES}
    described = {graph.node(division, MG.describedBy) for division in graph.instances(MG.Division)}
    (own,) = described - {None, package.work}
    assert graph.text(own, BF.title, BF.mainTitle) == "Ebb"
    assert graph.text(own, BF.contribution, BF.agent, SCHEMA.familyName) == "Testsson"


def test_a_division_may_point_into_the_contents_of_the_whole():
    article = f'<relatedItem type="constituent" ID="c1">{titled("Storm")}</relatedItem>'
    logical = div("issue", div("article", dmdid="c1", label="First"), dmdid="d")
    graph = read(mets([section("d", titled(POST) + article)], logical)).package.graph
    (division,) = (node for node in graph.instances(MG.Division) if graph.text(node, RDFS.label) == "First")
    assert graph.text(division, MG.describedBy, BF.title, BF.mainTitle) == "Storm"


def test_a_volume_with_one_issue_is_still_the_package():
    sections = [section("v", titled(TIDES) + "<identifier>v1</identifier>"), section("i", titled("Heft 1"))]
    logical = div("Periodical", ELSEWHERE, div("PeriodicalVolume", div("PeriodicalIssue", dmdid="i"), dmdid="v"))
    found = facts(read(mets(sections, logical)).package)
    assert (found["title"], found["identifiers"]) == (TIDES, {"v1"})


def test_sections_add_up_without_saying_a_thing_twice():
    name = "<name><namePart>Testsson, Åsa</namePart><role><roleTerm>aut</roleTerm></role></name>"
    twin = "<dc:title>Tides</dc:title><dc:creator>Testsson, Åsa</dc:creator><dc:identifier>uuid:1</dc:identifier>"
    sections = [
        section("dc", f"{twin}<dc:date>3 May 1901</dc:date><dc:language>Swedish</dc:language>"),
        section("mods", f'{titled(TIDES)}{name}{issued("1901")}<identifier type="uuid">1</identifier>'),
    ]
    package = read(mets(sections, div("monograph", dmdid="dc mods"))).package
    expected = {"title": TIDES, "creators": ["Testsson, Åsa"], "date": "1901-05-03", "languages": ["swe"]}
    assert facts(package) == {**expected, "identifiers": {"1"}}


@pytest.mark.parametrize(
    ("sections", "logical", "told"),
    [
        ([section("a", issued("1901")), section("b", issued("1902"))], div("monograph", dmdid="a b"), "disagree"),
        ([section("a", titled("One")), section("b", titled("Two"))], div("monograph"), "only a was read"),
        ([section("a", issued("[19--]"))], div("monograph", dmdid="a"), "not one certain year"),
        ([section("a", titled(POST))], div("newspaper", div("issue", dmdid="a")), "no calendar"),
        ([section("a", issued("1901-05-03"))], div("newspaper", div("issue", dmdid="a")), "does not name"),
    ],
    ids=range(5),
)
def test_what_is_unclear_is_told(sections, logical, told):
    assert told in unclear(read(mets(sections, logical)))


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    path = tmp_path_factory.mktemp("library")
    book = f"""<dc:title>{TIDES} &amp; &lt;more&gt;</dc:title><dc:creator>Strindberg, Test</dc:creator>
    <dc:contributor>Harbour Board</dc:contributor><dc:language>en</dc:language><dc:subject>Tides</dc:subject>
    <dc:publisher>Quay Press</dc:publisher><dc:rights>Closed</dc:rights><dc:identifier>{URN}</dc:identifier>"""
    documents = {"book": mets([section("d", book)], div("monograph", dmdid="d")), "issue": ISSUES["kitodo"]}
    store = Store(path / "store")
    for name, document in documents.items():
        (path / f"{name}.xml").write_text(document.replace('OBJID="x"', f'OBJID="{name}"'), "utf-8")
        assert import_file(store, path / f"{name}.xml").revision == 1
    return store


def test_an_imported_issue_is_in_the_calendar(library):
    days = [day for month in views.calendar_of(library, POST).months for week in month for day in week if day]
    assert [(str(day.date), [issue.id for issue in day.issues]) for day in days if day.issues] == [
        ("1901-05-03", ["issue"])
    ]


def test_the_producer_s_word_is_kept_beside_ours(library):
    pattern = "?work bf:language [ skos:notation ?word ; skos:closeMatch <http://id.loc.gov/vocabulary/iso639-2/eng> ]"
    assert query(library, f"SELECT ?word {{ {pattern} }} ORDER BY ?word").rows == [["en"], ["en-GB"]]


def test_the_page_shows_the_fuller_description(library):
    shown = {
        fact.name: [value.text for value in fact.values]
        for fact in views.description(views.open_package(library, "book"))
    }
    expected = {
        "Creator": ["Strindberg, Test"],
        "Contributor": ["Harbour Board"],
        "Published by": ["Quay Press"],
        "Language": ["English"],
        "Subject": ["Tides"],
        "Access": ["Closed"],
    }
    assert {name: shown.get(name) for name in expected} == expected
    assert URN in shown["Identifier"]


def test_dublin_core_is_exported_as_mods(library):
    assert_valid(document := export(library, "book", "mods"), "driver-all.xsd")
    mods = Xml(document)
    assert mods.all("//mods:title | //mods:name[@type='corporate']/mods:namePart | //mods:languageTerm") == [
        f"{TIDES} & <more>",
        "Harbour Board",
        "eng",
    ]
    assert mods.all("//mods:publisher | //mods:topic | //mods:accessCondition") == ["Quay Press", "Tides", "Closed"]


@pytest.mark.parametrize("make", [full_book, full_issue])
def test_our_own_aip_imports_to_the_facts_that_were_built(make, tmp_path, store):
    folder = make(tmp_path / "folder", store)
    folder.build()
    built, imported = folder.package(), read(export(store, folder.id, "aip")).package
    assert facts(imported) == facts(built) != {}
    assert (imported.summary().date, imported.summary().label) == (built.summary().date, built.summary().label)
