"""An imported package's table of contents, and the page of unknown words."""

import pytest

from metsgraph.store import Role, Store
from support.browser import Visitor, parse_page, text_of
from support.other_mets import div, document, file, group, import_text, section, structure
from support.server import serving


@pytest.fixture(scope="module")
def editor(tmp_path_factory):
    folder = tmp_path_factory.mktemp("imported")
    store = Store(folder / "store")
    facts = "<titleInfo><title>Locks &lt;and&gt; weirs</title></titleInfo><name><namePart>Canal Board</namePart></name>"
    record = section("dmdSec", "d", "MODS", f'<mods xmlns="http://www.loc.gov/mods/v3">{facts}</mods>')
    first = div("chapter", "a.tif", div("PARAGRAPH", "b.tif"), div("section", "d.tif", LABEL="Gates"), DMDID="d")
    pages = [
        div("page", f"{name}.tif", ORDERLABEL=label)
        for name, label in zip("abcd", ("iv", "v", "1", " - "), strict=True)
    ]
    maps = structure("LOGICAL", first, div("&lt;Plansch&gt;", "c.tif", LABEL="A barge")) + structure("PHYSICAL", *pages)
    import_text(store, folder, document(group("MASTER", *(file(f"{name}.tif") for name in "abcd")), maps, record))
    with serving(store) as service, Visitor(service) as client:
        client.sign_in(store.tokens.create("editor", Role.EDITOR))
        yield client


def test_the_table_of_contents(editor):
    entries = parse_page(editor.get("/packages/other")).xpath("//*[@id='contents']//li")
    assert [(entry.get("class"), " ".join(entry.text_content().split())) for entry in entries] == [
        ("depth-0", "Chapter Locks <and> weirs by Canal Board p. iv-v, image 4"),
        ("depth-1", "Section Gates image 4"),
        ("depth-0", "<Plansch> A barge p. 1"),
    ]
    assert entries[0].xpath("a/@href")[1:] == ["/packages/other/pages/1", "/packages/other/pages/4"]


def test_a_word_is_mapped_from_the_list(editor):
    assert [each["word"] for each in editor.get("/vocab/unmapped?format=json").json()["words"]] == ["<Plansch>"]
    (link,) = parse_page(editor.get("/vocab/unmapped")).xpath("//tr[td = '<Plansch>']//a[starts-with(., 'Map')]/@href")
    fields = editor.fields(link)
    refused = editor.post("/edit/word/div-type", data={**fields, "term": "ilustration"})
    assert "Did you mean 'illustration'" in parse_page(refused, 422).text_content()
    assert editor.post("/edit/word/div-type", data={**fields, "term": "illustration"}).status_code == 303
    assert "Every word in the imported packages is known" in text_of(editor.get("/vocab/unmapped"))
