"""A shape's finding gives the rule, what is wrong, and what to do."""

import pytest

from metsgraph.model import Graph, Literal, Package
from metsgraph.model.namespaces import BF, DCT, PREMIS, RDFS
from metsgraph.shapes import validate
from metsgraph.shapes.imported import relax_gaps


@pytest.fixture
def book(collection):
    stored = collection.package(collection.revision("bib0000001_dig2026"))
    return Package(stored.id, Graph(stored.graph))


def test_a_rule_with_no_cure_of_its_own_gets_one(collection, book):
    first, second = book.files()[:2]
    book.graph.replace(book.graph.node(first, DCT.format), RDFS.label, None)
    book.graph.describe(first, {PREMIS.size: Literal("1", book.graph.value(first, PREMIS.size).datatype)})
    book.graph.replace(book.graph.node(book.work, BF.title), BF.subtitle, second)
    findings = {finding.code: finding for finding in validate(book, collection.vocabulary)}
    name = findings["format-name"]
    assert name.message == "A format has one name. Here that is missing. Add it (in METS: premis:formatName)."
    assert "Here there are too many. Remove those" in findings["file-size"].message
    assert any(f.message.endswith("Correct subtitle (in METS: mods:subTitle).") for f in findings.values())
    (notice,) = relax_gaps([name])
    assert notice.message.startswith("A format has one name. The producer has left this out")
