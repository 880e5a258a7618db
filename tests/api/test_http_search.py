"""Searching over HTTP: as JSON, as a page, and as IIIF Content Search."""

import json

import pytest
from fastapi.testclient import TestClient

from metsgraph.api import create_app
from metsgraph.store import Store
from metsgraph.workflows import add_rights, withdraw
from support import run
from support.browser import ACCEPT, parse_page, text_of
from support.server import bearer
from support.texts import alto, build_issue, import_files, import_pages

ISSUE, CLOSED = "bib0000002_19260504_0_17", "bib0000002_19300102_0_17"


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    store = Store(folder / "store")
    build_issue(store, folder / "a", "1926-05-04", "Isen har gått upp.", "Exempelbladet säger <b>isen</b> & snön.")
    build_issue(store, folder / "b", "1930-01-02", "Isen är hemlig.")
    add_rights(store, CLOSED, "policy", note=["Embargo"], prohibited=["disseminate"])
    import_files(store, folder / "long", {"all.xml": alto(*["blad"] * 60)}, [["all.xml"]] * 60)
    import_pages(store, folder / "gone", "isen")
    withdraw(store, "gone")
    return store


@pytest.fixture(scope="module")
def client(library):
    return TestClient(create_app(library))


def test_json_and_the_command_agree(client, library):
    answer = client.get("/search", params={"q": "isen"}).json()
    assert (answer["total"], answer["years"], answer["waiting"]) == (2, {"1926": 2}, 0)
    canvases = sorted(hit.pop("canvas") for hit in answer["hits"])
    assert canvases == [f"http://testserver/packages/{ISSUE}/canvas/{number}" for number in (1, 2)]
    assert json.loads(run("search", "isen", "--public", "--json", "--store", library.address).stdout) == answer


def test_a_prohibited_package_shows_no_word_without_a_token(client, library):
    for words in ("hemlig", "heml*"):
        for filters in ({}, {"package": CLOSED}, {"since": "1930"}):
            closed, absent = (client.get("/search", params={"q": q, **filters}).json() for q in (words, "okänd"))
            assert {**closed, "query": ""} == {**absent, "query": ""}
    assert "1930" not in text_of(client.get("/search?q=isen", headers=ACCEPT))
    assert client.get(f"/packages/{CLOSED}/search?q=hemlig").status_code == 401
    token = bearer(library, "reader")
    answer = client.get("/search?q=hemlig", headers=token)
    assert (answer.json()["years"], answer.headers["cache-control"]) == ({"1930": 1}, "private, no-cache")
    assert len(client.get(f"/packages/{CLOSED}/search?q=hemlig", headers=token).json()["hits"]) == 1


def test_a_private_service_needs_a_token(library):
    private = TestClient(create_app(library, private=True))
    for path in ("/search?q=isen", f"/packages/{ISSUE}/search?q=isen"):
        assert [private.get(path, headers=headers).status_code for headers in ({}, ACCEPT)] == [401, 401]


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/search", 200),
        ("/search?q=%22%FF*", 200),
        (f"/search?q=isen&offset={10**30}", 200),
        (f"/packages/long/search?q=blad&page={10**30}", 200),
        ("/search?q=isen&since=May", 400),
        ("/packages/none/search?q=isen", 404),
        ("/packages/gone/search?q=isen", 410),
    ],
)
def test_odd_requests(client, path, status):
    assert [client.get(path, headers=headers).status_code for headers in ({}, ACCEPT)] == [status, status]


def test_iiif_search(client):
    answer = client.get(f"/packages/{ISSUE}/search", params={"q": '"har gått"', "user": "me"}).json()
    [annotation], [hit] = answer["resources"], answer["hits"]
    first, second = client.get("/search", params={"q": '"har gått"'}).json()["hits"][0]["boxes"]
    place = f"{first['x']},{first['y']},{second['x'] + second['width'] - first['x']},{first['height']}"
    assert annotation["on"] == f"http://testserver/packages/{ISSUE}/canvas/1#xywh={place}"
    assert (hit["before"], hit["match"], hit["after"]) == ("Notiser Isen ", "har gått", " upp.")
    assert (answer["@type"], hit["annotations"]) == ("sc:AnnotationList", [annotation["@id"]])
    assert answer["within"] == {"@type": "sc:Layer", "total": 1, "ignored": ["user"]}
    assert client.get(f"/packages/{ISSUE}/search?q=isen&motivation=commenting").json()["resources"] == []


def test_iiif_search_is_paged(client):
    first = client.get("/packages/long/search?q=blad").json()
    second = client.get(first["next"]).json()
    canvases = [each["on"].rpartition("/")[2].partition("#")[0] for each in first["resources"] + second["resources"]]
    assert (canvases, "next" in second, second["prev"]) == (list(map(str, range(1, 61))), False, first["@id"])


def test_the_page_has_titles_text_and_years(client):
    page = parse_page(client.get("/search", params={"q": "exempelbladet"}, headers=ACCEPT))
    assert len(page.xpath("//*[@id='titles']//li")) == 2
    assert page.xpath("//*[@id='years']//li/a/@title") == ["1926: 1 page"]
    [hit] = page.xpath("//*[@id='hits']//li")
    assert hit.xpath(".//mark/text()") == ["Exempelbladet"]
    assert "säger <b>isen</b> & snön." in hit.text_content()
    assert "Page 2" in text_of(client.get(hit.xpath(".//a/@href")[0], headers=ACCEPT))
    assert "41–60 of 60" in text_of(client.get("/search?q=blad&page=9", headers=ACCEPT))
