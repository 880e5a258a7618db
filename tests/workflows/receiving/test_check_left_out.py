"""What KB asks for "if applicable" is applicable when the file itself tells it."""

import pytest
from lxml import etree

from metsgraph.store import Store
from metsgraph.workflows import check
from support.full import full_book
from support.images import exif_box, jp2


@pytest.fixture(scope="module")
def delivery(tmp_path_factory):
    path = tmp_path_factory.mktemp("left-out")
    store = Store(path / "store")
    book = full_book(path / "book", store)
    book.image(1).write_bytes(jp2(boxes=exif_box({0x010F: "Maker", 0x0110: "Flatbed"}, {})))
    mets = book.build(out=path / "out").mets
    return store, mets, mets.read_bytes()


@pytest.mark.parametrize(
    ("element", "told"),
    [
        ("CodecCompliance", [("info", "The METS gives no codec")]),
        ("ScannerCapture", [("warning", "The METS gives no modelName")]),
        ("TargetData", []),
    ],
)
def test_a_fact_that_the_file_has_is_missed(delivery, element, told):
    store, mets, whole = delivery
    root = etree.fromstring(whole)
    etree.strip_elements(root, f"{{*}}{element}")
    mets.write_bytes(etree.tostring(root, encoding="UTF-8", xml_declaration=True))
    report = check(store, mets.parent, jobs=1).report
    differing = [found for found in report if found.code == "mix-differs"]
    assert [(found.severity, found.message.partition(",")[0]) for found in differing] == told
