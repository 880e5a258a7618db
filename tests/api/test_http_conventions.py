"""What RFC 9110 asks of every address: the Allow header, and preconditions."""

import pytest
from fastapi.testclient import TestClient

from metsgraph import workflows
from metsgraph.api import create_app
from metsgraph.store import Store
from support.folders import BOOK, book
from support.server import bearer

PATH = f"/packages/{BOOK}"
STALE = '"9.000000000000.0"'


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    path = tmp_path_factory.mktemp("conventions")
    store = Store(path / "store")
    book(path / "book", store).build()
    with TestClient(create_app(store), "http://localhost:8000", headers=bearer(store)) as client:
        client.store = store
        yield client


@pytest.mark.parametrize(
    ("path", "allowed"),
    [
        (PATH, {"GET", "HEAD", "PUT", "DELETE"}),
        (f"{PATH}/events", {"GET", "HEAD", "POST"}),
        ("/sparql", {"GET", "HEAD", "POST"}),
        ("/validate", {"POST"}),
        ("/vocab/genre", {"GET", "HEAD", "PUT"}),
        ("/health", {"GET", "HEAD"}),
        ("/static/base.css", {"GET", "HEAD"}),
    ],
)
def test_a_405_names_the_methods_that_the_address_takes(client, path, allowed):
    response = client.request("TRACE", path)
    assert (response.status_code, set(response.headers["allow"].split(", ")) - {"PATCH"}) == (405, allowed)


@pytest.mark.parametrize(
    ("lines", "status"),
    [
        ([("If-None-Match", "TAG")], 412),
        ([("If-None-Match", "W/TAG")], 412),
        ([("If-None-Match", STALE), ("If-None-Match", "TAG")], 412),
        ([("If-None-Match", STALE)], 200),
        ([("If-Match", STALE), ("If-Match", "TAG")], 200),
        ([("If-Match", "W/TAG")], 412),
        ([("If-Match", "TAG"), ("If-None-Match", "TAG")], 412),
    ],
)
def test_the_preconditions_of_a_put(client, lines, status):
    current = client.get(PATH, headers={"Accept": "application/n-triples"})
    headers = [(name, value.replace("TAG", current.headers["etag"])) for name, value in lines]
    response = client.put(PATH, content=current.content, headers=[("Content-Type", "text/turtle"), *headers])
    assert response.status_code == status


def test_a_second_line_counts_in_a_get_too(client):
    tag = client.get(PATH).headers["etag"]
    assert client.get(PATH, headers=[("If-None-Match", STALE), ("If-None-Match", tag)]).status_code == 304


def test_an_event_for_a_revision_that_is_past_is_not_recorded(client):
    before = len(workflows.list_events(client.store, BOOK))
    statuses = [
        client.post(f"{PATH}/events", json={"type": "virus check"}, headers={"If-Match": tag}).status_code
        for tag in (STALE, client.get(PATH).headers["etag"])
    ]
    assert (statuses, len(workflows.list_events(client.store, BOOK))) == ([412, 201], before + 1)
