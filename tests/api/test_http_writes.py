"""Writing over HTTP, and who may."""

import json
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from metsgraph.store import Store
from metsgraph.workflows import export, history, query
from support import run
from support.folders import BOOK, book
from support.server import bearer, listener, serving

PATH, IRI = f"/packages/{BOOK}", f"http://localhost:8000/packages/{BOOK}"


@pytest.fixture(scope="module")
def elsewhere(tmp_path_factory):
    path = tmp_path_factory.mktemp("elsewhere")
    folder = book(path / "book", Store(path / "store"))
    folder.build()
    return folder.store


@pytest.fixture
def turtle(elsewhere):
    return export(elsewhere, BOOK, "ntriples").decode()


@pytest.fixture
def client(store):
    with serving(store, "--max-upload", 2) as client:
        client.headers.update({**bearer(store, name="the repository"), "Content-Type": "text/turtle"})
        yield client


def retitled(turtle, title):
    return turtle.replace("Röda rummet", title)


def test_put_withdraw_and_put_again(client, store, turtle, elsewhere):
    created = client.put(PATH, content=turtle)
    assert (created.status_code, created.headers["location"]) == (201, client.address + PATH[1:])
    assert client.get(f"{PATH}/mets").content == export(elsewhere, BOOK)
    assert client.put(PATH, content=turtle).json()["changed"] is False
    assert client.put(PATH, content=retitled(turtle, "Ny")).json()["revision"] == 2
    assert {revision.author for revision in history(store, BOOK)} == {"the repository"}

    assert client.delete(PATH).status_code == 204
    assert [client.get(PATH + end).status_code for end in ("", "/mets", "/mets?revision=1")] == [410, 410, 200]
    assert (client.delete(PATH).status_code, client.get("/packages").json()["packages"]) == (410, [])
    assert query(store, "ASK { ?p a mg:Package }").rows == [["false"]]
    assert [r["withdrawn"] for r in client.get(f"{PATH}/revisions").json()["revisions"]] == [False, False, True]
    assert client.put(PATH, content=turtle).status_code == 201

    feed = client.get("/changes?after=1&limit=2").json()
    assert ([change["revision"] for change in feed["changes"]], feed["next"]) == (
        [2, 3],
        feed["changes"][1]["sequence"],
    )
    rest = client.get(f"/changes?after={feed['next']}").json()
    assert [change["revision"] for change in rest["changes"]] == [4]
    assert client.get(f"/changes?after={rest['next']}").json() == {"changes": [], "next": rest["next"]}


def test_other_syntaxes_relative_iris_and_blank_nodes(client, turtle, elsewhere):
    client.put(PATH, content=turtle)
    same = [
        (turtle.replace(f"<{IRI}/", "<").replace(f"<{IRI}>", "<>"), "text/turtle"),
        (turtle.replace(f"<{IRI}/", "<#").replace(f"<{IRI}>", "<>"), "text/turtle; charset=utf-8"),
        (turtle.replace(f"<{IRI}", f"<{BOOK}"), "text/turtle"),
        (re.sub(r'"[0-9a-f]{32}"', lambda checksum: checksum[0].upper(), turtle), "application/n-triples"),
        (export(elsewhere, BOOK, "jsonld"), "application/ld+json"),
        (export(elsewhere, BOOK, "rdfxml"), "application/rdf+xml"),
    ]
    for body, media_type in same:
        assert client.put(PATH, content=body, headers={"Content-Type": media_type}).json()["changed"] is False

    blank = turtle.replace(f"<{IRI}/work/title>", "_:title").replace(f"<{IRI}>", "_:package")
    assert [client.put(PATH, content=blank).json()["revision"] for _ in range(2)] == [2, 2]
    assert "_:" not in client.get(f"{PATH}?format=ntriples").text
    assert client.get(f"{PATH}/mets").content == export(elsewhere, BOOK)


def test_what_fails_is_refused_and_nothing_is_stored(client, store, turtle):
    outside = ["https://w3id.org/metsgraph/vocab/script/roman", "http://localhost:8000/packages/other"]
    body = turtle.replace("script/roman", "script/runic") + "".join(f'<{iri}> <a:says> "mine" .\n' for iri in outside)
    response = client.put(PATH, content=body)
    found = {finding["code"]: finding["where"] for finding in response.json()["findings"]}
    assert (response.status_code, found["script"]) == (422, "key script")
    assert set(found["outside-subject"].split(", ")) == set(outside)
    assert client.post("/validate", content=body).json()["findings"] == response.json()["findings"]
    assert client.post("/validate", content=turtle).json()["conforms"]

    assert client.put("/packages/other", content=turtle).status_code == 422
    assert "line 1" in client.put(PATH, content="not turtle").json()["detail"]
    assert client.put(PATH, content=turtle, headers={"Content-Type": "text/html"}).status_code == 415
    assert client.put(PATH, content=" " * 3_000_000).status_code == 413
    assert client.put(PATH, content=iter([b" " * 100_000] * 22)).status_code == 413
    assert store.ledger.sequence() == 0


def test_an_upload_opens_no_connection_or_file_and_cannot_crash_the_server(client, tmp_path):
    (tmp_path / "context.json").write_text('{"@context": {"a": "a:secret"}}')
    rdf = '<RDF xmlns="http://www.w3.org/1999/02/22-rdf-syntax-ns#">&e;</RDF>'
    laughs = "".join(f'<!ENTITY e{"x" * n} "{f"&e{chr(120) * (n + 1)};" * 10}">' for n in range(12))
    chain = {"@context": {f"t{n}": f"t{n + 1}:x" for n in range(50_000)}, "t0": 1}
    with listener() as (address, was_called):
        bodies = [
            (json.dumps(chain), "ld+json"),
            (f'<!DOCTYPE RDF [{laughs}<!ENTITY e{"x" * 12} "ha">]>{rdf}', "rdf+xml"),
        ]
        for source in (address, (tmp_path / "context.json").as_uri()):
            bodies += [
                (json.dumps({"@context": source, "a": 1}), "ld+json"),
                (json.dumps({"@context": {"@import": source}, "a": 1}), "ld+json"),
                (f'<!DOCTYPE RDF [<!ENTITY e SYSTEM "{source}">]>{rdf}', "rdf+xml"),
            ]
        for body, kind in bodies:
            assert client.put(PATH, content=body, headers={"Content-Type": f"application/{kind}"}).status_code == 400
        assert not was_called()
    assert client.get("/health").status_code == 200


def test_if_match(client, turtle):
    assert client.put(PATH, content=turtle, headers={"If-Match": "*"}).status_code == 412
    client.put(PATH, content=turtle, headers={"If-None-Match": "*"})
    assert client.put(PATH, content=turtle, headers={"If-None-Match": "*"}).status_code == 412
    first = {"If-Match": client.get(f"{PATH}/mets").headers["etag"]}
    with ThreadPoolExecutor(6) as pool:
        rivals = list(pool.map(lambda n: client.put(PATH, content=retitled(turtle, f"T{n}"), headers=first), range(6)))
    assert sorted(response.status_code for response in rivals) == [200] + [412] * 5
    assert client.delete(PATH, headers=first).status_code == 412
    winner = next(response for response in rivals if response.is_success)
    assert client.delete(PATH, headers={"If-Match": winner.headers["etag"]}).status_code == 204


def test_writers_at_once_lose_nothing(client, turtle):
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(lambda n: client.put(PATH, content=retitled(turtle, f"T{n}")).json(), range(16)))
    assert [client.get(PATH, params={"revision": r["revision"]}).json()["label"] for r in results] == [
        f"T{n}" for n in range(16)
    ]


def test_tokens_and_roles(store, turtle):
    def token(*arguments):
        return run("token", *arguments, "--store", store.address)

    with serving(store) as client:
        assert client.address.startswith("http://127.0.0.1:")

        def put(headers):
            return client.put(PATH, content=turtle, headers={**headers, "Content-Type": "text/turtle"})

        assert (put({}).status_code, put({}).headers["www-authenticate"]) == (401, "Bearer")
        assert client.delete(PATH).status_code == put({"Authorization": "Bearer guess"}).status_code == 401
        assert [put(bearer(store, role)).status_code for role in ("reader", "editor")] == [403, 403]
        (secret,) = token("create", "--role", "writer", "ingest").out.splitlines()
        assert put({"Authorization": f"Bearer {secret}"}).status_code == 201
        assert token("create", "--role", "reader", "ingest").returncode == 2
        assert "ingest" in token("list").out
        assert not any(secret.encode() in path.read_bytes() for path in store.folder.glob("ledger*"))
        token("revoke", "ingest")
        assert put({"Authorization": f"Bearer {secret}"}).status_code == 401


def test_a_private_service_shows_nothing_without_a_token(book, store):
    book.build()
    with serving(store, "--private") as client:
        reader = bearer(store, "reader")
        for path, methods in client.get("/openapi.json").json()["paths"].items():
            for method in methods if path != "/health" else ():
                assert client.request(method, re.sub(r"\{\w+\}", BOOK, path)).status_code == 401, path
        assert client.get(f"{PATH}/mets", headers=reader).status_code == client.get("/health").status_code == 200
