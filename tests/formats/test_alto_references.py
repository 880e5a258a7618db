"""XML Schema's rule that an IDREF names an ID, which libxml2 leaves out."""

import pytest
from lxml import etree

from metsgraph.formats.alto_schemas import validate_alto
from support import shared

BOX = 'HPOS="0" VPOS="0" WIDTH="9" HEIGHT="9"'


@pytest.mark.parametrize(
    ("references", "faulty"),
    [('STYLEREFS="s" IDNEXT="b"', []), ('STYLEREFS="s gone"', ["STYLEREFS"]), ('IDNEXT="gone"', ["IDNEXT"])],
)
def test_a_reference_must_name_an_id(references, faulty):
    shared()
    root = etree.fromstring(f"""<alto xmlns="http://www.loc.gov/standards/alto/ns-v2#">
        <Styles><TextStyle ID="s" FONTSIZE="9"/></Styles><Layout><Page ID="p" PHYSICAL_IMG_NR="1"><PrintSpace {BOX}>
        <TextBlock ID="a" {BOX} {references}/><TextBlock ID="b" {BOX}/></PrintSpace></Page></Layout></alto>""")
    found = [(each.code, each.message.partition(": ")[2].split()[0], each.where) for each in validate_alto(root, "a")]
    assert found == [("alto-schema", name, "a line 3") for name in faulty]
