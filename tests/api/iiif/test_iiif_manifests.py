"""Manifests, annotations and collections."""

import json
import subprocess

import jsonschema
import numpy as np
import pytest
from PIL import Image

from metsgraph import workflows
from metsgraph.workflows.iiif import collections
from support import shared
from support.browser import ACCEPT
from support.folders import BOOK, ISSUE, alto
from support.iiif import body_of, client_of, encoded, md5, photographs, picture, service_of, tool
from support.other_mets import div, document, file, group, import_text, structure

DEMO, DEMO_ISSUE = "bib0000001_dig2026", "bib0000002_19260504_0_17"
_PREZI = """import json, sys, iiif_prezi3
for each in json.load(sys.stdin): getattr(iiif_prezi3, each["type"])(**each)"""


@pytest.fixture(scope="module")
def client(collection):
    return client_of(collection)


@pytest.fixture(scope="module")
def imported(tmp_path_factory, collection):
    """Two pages at hand, one at its producer's, and chapters."""
    folder = tmp_path_factory.mktemp("imported")
    files = {
        "small.png": encoded(Image.new("L", (21, 30)), "PNG"),
        "a.png": encoded(Image.new("L", (210, 297)), "PNG"),
        "b.tif": encoded(Image.new("L", (300, 200)), "TIFF"),
        "a.xml": alto("a.png").encode(),
    }
    for name, data in files.items():
        (folder / name).write_bytes(data)
    listed = [file(n, more=f'SIZE="{len(d)}" CHECKSUMTYPE="MD5" CHECKSUM="{md5(d)}"') for n, d in files.items()]
    remote = file("c.jpg", "image/jpeg", "").replace('href="', 'href="https://example.org/')
    groups = group("THUMBS", listed[0]) + group("MASTER", *listed[1:3], remote) + group("ALTO", listed[3])
    pages = div("page", "small.png", "a.png", "a.xml", ORDERLABEL="iv"), div("page", "b.tif"), div("page", "c.jpg")
    chapter = div("chapter", "a.png", div("section", "b.tif", LABEL="Gates"), "c.jpg", LABEL="Locks")
    maps = structure("LOGICAL", chapter, div("chapter", LABEL="Lost")) + structure("PHYSICAL", *pages)
    import_text(store := type(collection)(folder / "store"), folder, document(groups, maps))
    return client_of(store)


def crawl(client, address="/iiif/collection"):
    found = client.get(address).json()
    assert found["id"].endswith(address)
    yield found
    if found["type"] == "Collection":
        for item in found["items"]:
            yield from crawl(client, item["id"])
    elif found["type"] == "Manifest":
        for canvas in found["items"]:
            for page in canvas.get("annotations", []):
                yield from crawl(client, page["id"])


@pytest.fixture(scope="module")
def documents(client, imported, collection, tmp_path_factory):
    path = tmp_path_factory.mktemp("closed")
    photographs(
        path / "a", store := type(collection)(path / "store"), {"a.png": encoded(Image.new("L", (9, 9)), "PNG")}
    )
    workflows.add_rights(store, "photos", "policy", prohibited=["disseminate"])
    found = [*crawl(client), *crawl(imported), *crawl(client_of(store))]
    assert sum(each["type"] == "Manifest" for each in found) == 7
    return found


def test_the_official_schema(documents):
    validator = jsonschema.Draft7Validator(json.loads(shared("interop/iiif/iiif_3_0.json").read_text("utf-8")))
    for each in documents:
        validator.validate(each)
    assert not validator.is_valid({**documents[0], "label": "plain"})


def test_iiif_prezi3(documents):
    result = subprocess.run(
        [tool("bin/python"), "-c", _PREZI], input=json.dumps(documents).encode(), capture_output=True
    )
    assert result.returncode == 0, result.stderr.decode()[-3000:]


def test_ids_are_unique_and_images_target_their_canvases(documents):
    for manifest in (each for each in documents if each["type"] == "Manifest"):
        canvases = manifest["items"]
        painted = [(canvas, page, page["items"][0]) for canvas in canvases for page in canvas["items"]]
        assert len({part["id"] for parts in painted for part in parts}) == 3 * len(painted)
        assert all(annotation["target"] == canvas["id"] for canvas, _, annotation in painted)


def test_an_issue(client):
    manifest = client.get(f"/packages/{DEMO_ISSUE}/manifest", headers=ACCEPT).json()
    assert (manifest["navDate"], manifest["rights"]) == (
        "1926-05-04T00:00:00Z",
        "http://creativecommons.org/publicdomain/zero/1.0/",
    )
    assert {"label": {"en": ["Number"]}, "value": {"none": ["17"]}} in manifest["metadata"]
    assert manifest["structures"][-1]["label"] == {"none": ["Supplement: Trädgårdsbilagan"]}
    assert [item["id"] for item in client.get(manifest["partOf"][0]["id"]).json()["items"]] == [manifest["id"]]
    assert "navDate" not in client.get(f"/packages/{DEMO}/manifest").json()
    shown = client.get(manifest["items"][1]["id"], params={"q": "vind"}, headers=ACCEPT)
    assert shown.url.raw_path.decode() == f"/packages/{DEMO_ISSUE}/pages/2?q=vind"


def test_the_lines_cover_the_ink(client):
    canvas = client.get(f"/packages/{DEMO}/manifest").json()["items"][1]
    ink = np.asarray(picture(client.get(body_of(canvas)["id"])).convert("L")) < 128
    lines = client.get(canvas["annotations"][0]["id"]).json()["items"]
    assert lines[0]["body"]["value"] == "Första kapitlet"
    for line in lines:
        x, y, width, height = map(int, line["target"].removeprefix(f"{canvas['id']}#xywh=").split(","))
        assert ink[y : y + height, x : x + 12].any() and ink[y : y + height, x + width - 12 : x + width].any()
        ink[y : y + height, x - 1 : x + width + 1] = False
    assert not ink.any()


def test_an_imported_package(imported):
    manifest = imported.get("/packages/other/manifest").json()
    first, second, third = manifest["items"]
    assert [(each["label"]["none"], each["width"], each["height"]) for each in (first, second)] == [
        (["iv"], 210, 297),
        (["2"], 300, 200),
    ]
    assert picture(imported.get(f"{service_of(first)}/full/max/0/default.jpg")).size == (210, 297)
    assert imported.get(first["seeAlso"][0]["id"]).content == alto("a.png").encode()
    assert body_of(third)["id"] == "https://example.org/c.jpg"
    (chapter,) = manifest["structures"]
    before, section, after = chapter["items"]
    assert [before["id"], section["items"][0]["id"], after["id"]] == [each["id"] for each in manifest["items"]]
    assert (chapter["label"], section["label"]) == ({"none": ["Locks"]}, {"none": ["Gates"]})


def test_markup_in_a_description_stays_text(store, book):
    book.change("Röda rummet", "<b>Röda</b>").build()
    manifest = client_of(store).get(f"/packages/{BOOK}/manifest").json()
    assert manifest["label"] == {"none": ["<b>Röda</b>"]}  # which no viewer reads as HTML
    assert manifest["metadata"][0]["value"] == {"none": ["<span>&lt;b&gt;Röda&lt;/b&gt;</span>"]}


def test_a_large_collection_comes_in_parts(client, monkeypatch):
    monkeypatch.setattr(collections, "_PART", 1)
    assert {item["type"] for item in client.get("/iiif/collection").json()["items"]} == {"Collection"}
    assert sum(each["type"] == "Manifest" for each in crawl(client)) == 5


@pytest.mark.parametrize(
    "address",
    [
        "/packages/none/manifest",
        f"/packages/{ISSUE}/canvas/0",
        f"/packages/{ISSUE}/canvas/4/lines",
        "/iiif/collection?newspaper=Aftonbladet&year=1700",
        "/iiif/collection?part=0",
    ],
)
def test_what_is_not_there(client, address):
    assert client.get(address).status_code == 404
