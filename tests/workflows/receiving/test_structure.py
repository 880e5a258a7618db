"""The pages, uses and chapters of other producers' packages."""

import pytest

from metsgraph.model import Finding, Place, Severity
from metsgraph.model.namespaces import MG, SKOS
from metsgraph.workflows import example_query, export, query
from support import codes, finding
from support.folders import Xml
from support.other_mets import div, document, file, group, import_text, rows, section, structure

MEDIA = group("MASTER", *map(file, ("a.tif", "b.tif", "c.tif", "a.xml", "b.xml", "c.xml", "side.wav", "essay.pdf")))
PAGES = structure(
    "PHYSICAL",
    div("page", "a.tif", "a.xml", ID="p1"),
    div("page", "b.tif", "b.xml", div("pagearea", ID="corner"), ID="p2"),
    div("page", "c.tif", "c.xml", ID="p3"),
)


@pytest.fixture
def read(store, tmp_path):
    """Imports, and gives the stored package."""

    def package(*parts, **options):
        return store.package(store.revision(import_text(store, tmp_path, document(*parts, **options)).id))

    return package


@pytest.mark.parametrize(
    ("maps", "expected"),
    [
        (structure("PHYSICAL", div("track", "side.wav", ORDER=1), div("page", "side.wav", ORDER=2)), []),
        (structure("PHYSICAL", div("item", "essay.pdf", ORDER=1)), []),
        (
            structure("PHYSICAL", div("spine", "a.tif", ORDER=1), div("np:page", "b.tif", "side.wav")),
            ["a.tif", "b.tif side.wav"],
        ),
        (structure("PHYSICAL", div("page", div("image", "a.tif", ORDER=1), div("ocr", "a.xml"))), ["a.tif a.xml"]),
        (structure("PHYSICAL", div("doublepage", div("page", "a.tif"), div("page", "b.tif"))), ["a.tif", "b.tif"]),
        (
            structure("PHYSICAL", div("cover", div("x", "a.tif", ORDER=1), div("x", "b.tif", ORDER=2))),
            ["a.tif", "b.tif"],
        ),
        (structure("PHYSICAL", div("page"), div("page", "b.tif")), ["", "b.tif"]),
        (structure("LOGICAL", div("PAGE", "a.tif")) + structure("PHYSICAL", div("page", "b.tif")), ["b.tif"]),
        (structure("physical", div("Directory")) + structure("PHYSICAL", div("page", "b.tif")), ["b.tif"]),
        (structure("LOGICAL", div("chapter", div("page", "c.tif"))), ["c.tif"]),
        (structure("LOGICAL", div("title_page", "a.tif"), div("chapter", "b.tif", ORDER=1)), []),
    ],
    ids=range(11),
)
def test_which_divisions_are_pages(read, maps, expected):
    package = read(MEDIA, maps)
    assert [" ".join(map(package.name_of, package.graph.nodes(page, MG.file))) for page in package.pages()] == expected


def test_a_page_gains_no_pointer_in_the_aip(read, store):
    read(MEDIA, structure("PHYSICAL", div("page", div("image", "a.tif"))))
    assert Xml(export(store, "other", "aip")).all("//mets:div[mets:fptr]/@TYPE") == ["image"]


def test_the_word_the_surroundings_and_the_media_type_settle_a_use(read, store):
    expected = {
        "m.jp2": ("Images", "image-master"),
        "u.jp2": ("Images", "image-reference"),
        "v.jpg": ("Images", "image-reference"),
        "p.jpg": ("Preservation-Master", "image-master"),
        "p.wav": ("Preservation-Master", "preservation"),
        "o.xml": ("fulltext", "text-alto"),
        "o.txt": ("fulltext", "text-ocr"),
        "page.xml": ("fulltext", "text-ocr"),
        "w.xml": ("STEP-7", "text-alto"),
        "7_alto.xml": ("STEP-7", "text-alto"),
        "palo_alto.xml": ("STEP-7", ""),
        "w.tif": ("STEP-7", ""),
        "n.xml": (None, "text-alto"),
    }
    groups = (
        group("Images", file("m.jp2", "image/jp2"), file("v.jpg"), more='ID="MC"'),
        group("Images", file("u.jp2", "image/jp2"), more='ID="UC_IMGGRP"'),
        group("Preservation-Master", file("p.jpg", "image/jpeg"), file("p.wav", "application/octet-stream")),
        group("fulltext", file("o.xml", "text/xml"), file("o.txt"), file("page.xml", "application/vnd.prima.page+xml")),
        group("STEP-7", file("w.xml", "application/alto+xml"), file("w.tif")),
        group("STEP-7", file("7_alto.xml"), file("palo_alto.xml")),
        group(None, file("n.xml", "text/xml"), more='ID="ALTOGRP"'),
    )
    package = read("".join(groups))
    graph, aip = package.graph, Xml(export(store, "other", "aip"))
    for name, (word, use) in expected.items():
        term = graph.node(package.file(name), MG.use)
        assert (graph.text(term, SKOS.notation), (graph.node(term, SKOS.closeMatch) or "").rpartition("/")[2]) == (
            word,
            use,
        )
        assert aip.all(f"//mets:file[mets:FLocat/@xlink:href='{name}']/@USE") == ([word] if word else [])


def area(name, more=""):
    return f'<fptr><seq><area FILEID="{name}" {more}/></seq></fptr>'


def link_group(*arcs):
    ends = (("one", "text"), ("p1", "first place"), ("corner", "rest"), ("p3", "rest"))
    locators = "".join(f'<smLocatorLink x:href="#{name}" x:label="{label}"/>' for name, label in ends)
    return f"<smLinkGrp>{locators}{''.join(arcs)}</smLinkGrp>"


@pytest.mark.parametrize(
    ("inside", "links", "pages"),
    [
        ("", '<smLink x:from="one" x:to="p1"/><smLink x:from="one" x:to="p3"/>', "13"),
        ("", '<smLink x:from="p2" x:to="one"/>', "2"),
        ("", '<smLink x:from="one" x:to="PHYSICAL"/>', "123"),
        (div("section", ID="inner"), '<smLink x:from="inner" x:to="#corner"/>', "2"),
        ("", link_group('<smArcLink x:from="text" x:to="rest"/>'), "23"),
        ("", link_group('<smArcLink x:from="text" x:to="first place"/>'), "1"),
        ("", link_group('<smArcLink x:from="text"/>'), "123"),
        (div("BODY", div("TEXT", area("bxml", 'BETYPE="IDREF" BEGIN="b1"')), div("IMAGE", area("ctif"))), "", "23"),
        ("essay.pdf", "", ""),
    ],
    ids=range(9),
)
def test_a_chapter_covers_its_pages(read, inside, links, pages):
    logical = structure("LOGICAL", div("Chapter", *filter(None, [inside]), ID="one"), div("chapter", ID="two"))
    graph = read(MEDIA, logical + PAGES + (f"<structLink>{links}</structLink>" if links else "")).graph
    covered = {
        graph.text(division, MG.xmlId): "".join(
            sorted(graph.text(page, MG.imageNumber) for page in graph.nodes(division, MG.covers))
        )
        for division in graph.instances(MG.Division)
    }
    assert [covered[name] for name in ("one", "LOGICAL", "two", "PHYSICAL")] == [pages, pages, "", ""]


def test_a_place_in_one_file_for_all_pages_covers_only_its_page(read, store):
    pages = (div("page", name, area("axml", f'BEGIN="{name}"')) for name in ("a.tif", "b.tif"))
    read(
        MEDIA,
        structure("PHYSICAL", *pages)
        + structure("LOGICAL", div("ARTICLE", area("axml", 'BEGIN="b.tif"'), LABEL="Ice")),
    )
    assert [row[1:] for row in query(store, example_query("articles")).rows] == [["Ice", "2", "1"]]


def test_a_link_to_no_division_is_told(store, tmp_path):
    text = document(MEDIA, PAGES + '<structLink><smLink x:from="gone" x:to="p1"/></structLink>')
    assert "'gone'" in finding(import_text(store, tmp_path, text).report, "reference-dangling").message


def mix(per_cm):
    size = "<BasicImageCharacteristics><imageWidth>80</imageWidth></BasicImageCharacteristics>"
    frequency = f"<xSamplingFrequency><numerator>{per_cm}</numerator></xSamplingFrequency>"
    metrics = f"<SpatialMetrics><samplingFrequencyUnit>cm</samplingFrequencyUnit>{frequency}</SpatialMetrics>"
    inner = f"<BasicImageInformation>{size}</BasicImageInformation>"
    inner += f"<ImageAssessmentMetadata>{metrics}</ImageAssessmentMetadata>"
    return section("techMD", f"mix{per_cm}", "NISOIMG", f'<mix xmlns="http://www.loc.gov/mix/v20">{inner}</mix>')


def test_a_page_s_mix_is_its_master_s_and_a_resolution_in_cm_is_compared_in_inches(read, store):
    groups = group("MASTER", file("a.tif"), file("b.tif")) + group("THUMBS", file("a.jpg"))
    pages = div("page", "a.jpg", "a.tif", ADMID="mix50"), div("page", "b.tif", ADMID="mix118")
    read(groups, structure("PHYSICAL", *pages), f"<amdSec>{mix(50)}{mix(118)}</amdSec>")
    assert rows(store, "?name", "?file mg:width 80 ; mg:fileName ?name") == [["a.tif"], ["b.tif"]]
    assert [row[1:] for row in query(store, example_query("low-resolution")).rows] == [["a.tif", "127"]]


@pytest.mark.parametrize("name", ["Lind, Asta", "Asta Lind"])
def test_a_creator_is_found_by_a_name_that_is_not_in_parts(read, store, name):
    facts = f'<titleInfo><title>Reeds</title></titleInfo><name type="personal"><namePart>{name}</namePart></name>'
    record = section("dmdSec", "d", "MODS", f'<mods xmlns="http://www.loc.gov/mods/v3">{facts}</mods>')
    read(MEDIA, f"<structMap>{div('book', DMDID='d')}</structMap>", record)
    for family, expected in (("Lind", [["Reeds", name]]), ("Asta", [])):
        found = query(store, example_query("books-by-creator", {"family": family})).rows
        assert [row[:2] for row in found] == expected


def test_only_what_can_be_acted_on_is_a_warning(store, tmp_path):
    report = import_text(store, tmp_path, document(group("Kartor", file("a.tif"), file("b.tif", more="")))).report
    assert codes(report) == {"file-fixity"}
    assert finding(report, "file-fixity").where == "other.xml line 1; b.tif"
    assert "file-use 'Kartor'" in finding(report, "term-foreign").message
    assert "physSequence" not in finding(report, "term-foreign").message


def test_a_finding_names_a_few_places_and_counts_the_rest():
    places = [place for n in range(1, 400, 2) for place in (Place("m.xml", line=n), Place(f"{n}.tif", page=n))]
    assert Finding("x", Severity.VIOLATION, "", tuple(places)).where == (
        "pages 1, 3, 5, 7, 9, 11 and 194 more; "
        "m.xml line 1, line 3, line 5 and 197 more; 1.tif, 3.tif, 5.tif and 197 more"
    )
