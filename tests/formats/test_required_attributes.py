import pytest
from lxml import etree

from metsgraph.formats.ocr.required_attributes import RequiredAttributes

RULE = RequiredAttributes("urn:a", "top", {"line": ("ID",), "word": ("ID", "X")})


@pytest.mark.parametrize(
    ("content", "is_whole"),
    [
        ('<other any="1">text<line ID="" more="2">text<word ID="1" X="1"/></line></other>', True),
        ('<word xmlns="urn:b"/>', True),
        ('<other><other><line ID="1"><word ID="1" X="1"/><word ID="1"/></line></other></other>', False),
        ('<b:other xmlns:b="urn:b"><line/></b:other>', False),
        ('<word ID="1" X="1"><word X="1"/></word>', False),
        ('<word xmlns:a="urn:a" a:ID="1" X="1"/>', False),
    ],
)
def test_an_element_is_found_wherever_it_lies(content, is_whole):
    assert RULE.are_all_in(etree.fromstring(f'<top xmlns="urn:a">{content}</top>')) is is_whole
