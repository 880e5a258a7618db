"""Validation without a tree gives the verdict that libxml2 gives on the tree."""

import pytest
from lxml import etree

from metsgraph.mappings import schemas
from support import shared

MODS = '<mods xmlns="http://www.loc.gov/mods/v3"{}><note{}>a</note></mods>'
AGENT = """<agent xmlns="http://www.loc.gov/premis/v3" xmlID="{}"><agentIdentifier>
<agentIdentifierType>a</agentIdentifierType><agentIdentifierValue>b</agentIdentifierValue></agentIdentifier></agent>"""


@pytest.mark.parametrize(
    ("wrapped", "division", "is_valid"),
    [
        (MODS.format("", ' ID="note"'), 'ID="top"', True),
        (AGENT.format("agent"), 'ID="top"', True),
        (MODS.format(' colour="red"', ""), "", False),
        (MODS.format("", ""), 'ORDER="first"', False),
        (MODS.format("", ""), 'ID="dmd"', False),
        (MODS.format("", ' ID=" dmd"'), "", False),
        (MODS.format("", ' ID="dmd&#10;"'), "", False),
        (AGENT.format("top"), 'ID="top"', False),
    ],
)
def test_pieces_are_judged_as_their_tree(wrapped, division, is_valid):
    shared()
    pieces = [
        '<?xml version="1.0" encoding="UTF-8"?>\n<mets xmlns="http://www.loc.gov/METS/"><dmdSec ID="dmd">',
        f'<mdWrap MDTYPE="OTHER"><xmlData>{wrapped}</xmlData></mdWrap></dmdSec>',
        f"<structMap><div {division}/></structMap></mets>",
    ]
    assert schemas.accepts(pieces, schemas.GENERAL_SET) is is_valid
    if "dmd" not in wrapped:  # whether white space makes another ID differs between versions of libxml2
        assert (schemas.errors(etree.fromstring("".join(pieces).encode()), schemas.GENERAL_SET) == []) is is_valid


def test_nothing_is_accepted_without_the_schemas(tmp_path, monkeypatch):
    monkeypatch.setenv("METSGRAPH_SCHEMAS", str(tmp_path))
    assert not schemas.accepts(["<a/>"], schemas.GENERAL_SET)
