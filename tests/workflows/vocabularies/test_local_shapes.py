"""An institution's own shapes."""

import pytest

from metsgraph.model import InputError
from metsgraph.workflows import add_shapes, export, export_shapes, list_shapes, remove_shapes, validate
from support import codes, finding
from support.folders import BOOK
from support.images import box, jp2, resolution

PREFIXES = """@prefix sh: <http://www.w3.org/ns/shacl#> . @prefix mg: <https://w3id.org/metsgraph/ns#> .
@prefix : <https://example.org/shapes#> .
"""


@pytest.fixture
def add(store, tmp_path):
    def added(text, profile="kb-monograph", **options):
        (tmp_path / "ours.ttl").write_bytes(text if isinstance(text, bytes) else (PREFIXES + text).encode())
        return add_shapes(store, tmp_path / "ours.ttl", profile, **options)

    return added


def scan(ppi, **options):
    return jp2(header=box(b"res ", resolution(b"resc", ppi)), **options)


def test_the_example_tightens_one_profile(store, book, issue, add):
    for page, data in enumerate((scan(300), scan(299), scan(400, irreversible=True)), 1):
        book.image(page).write_bytes(data)
    mets = book.build().mets.read_bytes()
    example = export_shapes(store, "archival-masters")
    failing = add(example, dry_run=True).failing
    assert {f.code: f.places[0].page for f in failing[BOOK]} == {"master-resolution": 2, "master-lossless": 3}
    assert validate(store, BOOK).conforms

    add(example)
    assert validate(store, BOOK).findings == validate(store, BOOK, engine="pyshacl").findings
    assert (validate(store, BOOK).conforms, book.report().conforms, issue.report().conforms) == (False, False, True)
    assert (export(store, BOOK), export_shapes(store, "ours")) == (mets, example)
    remove_shapes(store, "ours")
    assert book.report().conforms


def test_plain_shapes_without_messages_still_say_what_is_wrong(book, add):
    add(
        ":wide sh:targetClass mg:Image ; sh:property [ sh:path mg:width ; sh:minInclusive 100 ;"
        " sh:severity sh:Warning ] .",
        "core",
    )
    found = finding(book.report(), "wide")
    assert (found.severity, found.message) == (
        "warning",
        "mg:width breaks the local rule MinInclusive 100. Found '60'.",
    )


def test_what_the_fast_engine_is_not_tested_for_runs_on_pyshacl(store, book, add):
    query = "SELECT $this { $this <https://w3id.org/metsgraph/ns#imageNumber> 2 }"
    add(f':second sh:targetClass mg:Page ; sh:sparql [ sh:message "Not this one." ; sh:select "{query}" ] .')
    assert [shapes.engine for shapes in list_shapes(store) if shapes.kind == "local"] == ["pyshacl"]
    found = finding(book.report(), "second")
    assert (found.message, found.places[0].page) == ("Not this one.", 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<https://w3id.org/metsgraph/shapes#kb-script> sh:deactivated true .", "tighten a profile but not change"),
        (":a sh:path mg:width ; sh:minCount 1 .", "would check nothing"),
        (':a sh:targetClass mg:Image ; sh:path mg:width ; sh:minCount "many" .', "not valid SHACL"),
        (':a sh:targetClass mg:Image ; sh:sparql [ sh:select "SELECT nonsense" ] .', "not valid SHACL"),
        (':a sh:targetClass mg:Image ; sh:sparql [ sh:select "SELECT $this FROM <a:b> {}" ] .', "SERVICE or FROM"),
        (":a sh:targetClass mg:Image ; sh:rule [] .", "is not run here"),
        ("not turtle", "line 3"),
    ],
)
def test_shapes_that_would_loosen_or_could_not_run_are_refused(store, add, text, message):
    with pytest.raises(InputError, match=message):
        add(text)
    assert not store.exists


def test_statements_among_local_shapes_loosen_nothing(book, add):
    scheme, member = "https://w3id.org/metsgraph/vocab/script", "http://www.w3.org/2004/02/skos/core#inScheme"
    add(f":a sh:targetClass mg:Page ; sh:class mg:Page . <{scheme}/runic> <{member}> <{scheme}> .")
    assert codes(book.change('"roman"', '"runic"').report()) == {"script"}
