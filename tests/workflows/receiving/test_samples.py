"""Real documents of many producers, in one store with built packages."""

import pytest

from metsgraph.store import Store
from metsgraph.workflows import demo, example_query, import_file, query
from support import codes, shared
from support.folders import Xml
from support.other_mets import VOCAB

# Counted in the sources: the pages of the physical map, the images kept for preservation, ALTO files, and articles.
COUNTS = {
    "archivematica-demo-premis3": (0, 4, 0, 0),  # the TIFF files among the originals and the preservation copies
    "british-library-newspaper": (4, 4, 4, 26),
    "dfg-sbb-pembroke": (195, 0, 0, 0),  # DEFAULT is for viewing
    "docworks-loc-sample": (3, 3, 3, 33),
    "dspace-sword": (0, 0, 0, 0),
    "eark-commons-ip-full": (0, 0, 0, 0),
    "finland-multi-image": (0, 0, 0, 0),  # one TIFF, of no stated use
    "goobi-wellcome-b30074976": (8, 8, 8, 0),
    "hathitrust-mets1": (12, 12, 0, 0),  # its OCR is plain text and HTML
    "hathitrust-mets2": (12, 12, 0, 0),
    "kb-aftonbladet-aip": (6, 6, 6, 0),
    "meemoo-newspaper": (0, 0, 0, 0),  # its pages are in other documents
    "metsboard-borndigital-mets2": (0, 0, 0, 0),
    "metsboard-complex-mets1": (0, 0, 0, 0),
    "ndk-monograph-main": (8, 8, 8, 0),  # as many user copies have the same USE as the masters
    "ndk-periodical-amd": (1, 1, 1, 0),
    "ndnp-issue-validated": (1, 1, 1, 0),
    "norway-nb-mets1": (4, 0, 4, 0),  # it has only browsing copies
}
PATTERNS = (
    "?x a mg:Page",
    f"?x a premis:File ; mg:use/skos:closeMatch? <{VOCAB}file-use/image-master>",
    f"?x a premis:File ; mg:use/skos:closeMatch? <{VOCAB}file-use/text-alto>",
    f"?x mg:divisionType/skos:closeMatch? <{VOCAB}div-type/article>",
)
BOOK, ISSUE = "bib0000001_dig2026", "bib0000002_19260504_0_17"


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    paths, folder = sorted(shared("samples/mets").glob("*.xml")), tmp_path_factory.mktemp("library")
    store = Store(folder / "store")
    demo(store, folder)
    store.reports = {path.stem: import_file(store, path, package_id=path.stem).report for path in paths}
    assert store.reports.keys() == COUNTS.keys()
    return store


def ask(store, text):
    return [[cell.rpartition("/packages/")[2] for cell in row] for row in query(store, text).rows]


@pytest.fixture(scope="module")
def counted(library):
    texts = (f"SELECT ?g (COUNT(DISTINCT ?x) AS ?n) {{ GRAPH ?g {{ {each} }} }} GROUP BY ?g" for each in PATTERNS)
    return [dict(ask(library, text)) for text in texts]


@pytest.mark.parametrize("name", COUNTS)
def test_pages_masters_alto_files_and_articles(counted, name):
    assert tuple(int(counts.get(name, 0)) for counts in counted) == COUNTS[name]


def test_every_article_covers_its_pages(library):
    found = ask(library, example_query("articles"))
    assert len(found) == 26 + 33
    assert all(int(pages) > 0 for *_, pages in found)
    # The British Library labels each link with its page, as in "page2 area7", which the import does not read.
    source, expected = Xml(shared("samples/mets/british-library-newspaper.xml").read_bytes()), set()
    for name in source.all("//mets:div[@TYPE='ARTICLE']/@ID"):
        labels = source.all(f"//mets:smLinkGrp[*/@xlink:href='#{name}']/*/@xlink:label[starts-with(., 'page')]")
        expected |= {(name, label.split()[0].removeprefix("page")) for label in labels}
    pattern = '?a mg:xmlId ?id ; mg:covers/mg:imageNumber ?n FILTER STRSTARTS(?id, "art")'
    assert set(map(tuple, ask(library, f"SELECT ?id ?n {{ {pattern} }}"))) == expected


def test_the_examples_find_built_and_imported_packages_alike(library):
    def example(name, **values):
        return ask(library, example_query(name, values))

    alto = {name: str(counts[2]) for name, counts in COUNTS.items() if counts[2]}
    assert dict(example("files-by-use", use="text/alto")) == {**alto, BOOK: "4", ISSUE: "3"}
    newspapers = {name.lower(): counts for name, *counts in example("pages-per-newspaper")}
    expected = {"exempelbladet": "3", "aftonbladet": "6", "the statesman.": "4"}
    assert {name: newspapers.get(name) for name in expected} == {name: ["1", n] for name, n in expected.items()}
    issues = example("newspaper-issues", newspaper="The Statesman.", **{"from": "1824-01-01", "to": "1824-12-31"})
    assert [(date, package) for date, _, package in issues] == [("1824-02-17", "british-library-newspaper")]
    assert {row[3] for row in example("books-by-creator", family="Pembroke")} == {"dfg-sbb-pembroke"}


def test_no_sample_is_warned_of_words_or_of_what_it_may_leave_out(library):
    warned = set().union(*map(codes, library.reports.values()))
    assert "file-fixity" in warned
    assert warned.isdisjoint({"term-foreign", "format-name", "division-type", "file-size", "values-disagree"})
