"""Reading packages over HTTP."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
import rdflib
from rdflib.namespace import SH

from metsgraph.workflows import export
from support.folders import BOOK, ISSUE
from support.server import bearer, serving

PLAIN = {"Accept-Encoding": "identity"}


def ids(service, **parameters):
    return [package["id"] for package in service.get("/packages", params=parameters).json()["packages"]]


def test_the_list_pages_by_cursor(service):
    seen, cursor = [], ""
    while cursor is not None:
        page = service.get("/packages", params={"limit": 2, "cursor": cursor}).json()
        seen, cursor = [*seen, *(package["id"] for package in page["packages"])], page["next"]
    assert seen == sorted(seen) == ids(service)
    assert len(seen) == 5


def test_the_list_s_filters(service):
    assert ids(service, q="RÖDA skild") == [BOOK]
    assert ids(service, q="%") == ids(service, q="' OR 1=1 --") == ids(service, warnings=True) == []
    assert ids(service, newspaper="Aftonbladet", until="1876-02-03") == [ISSUE]
    assert len(ids(service, since="1876", until="1876", profile="kb-newspaper")) == 2
    assert service.get("/packages?since=yesterday").status_code == 400


@pytest.mark.parametrize(
    ("format", "media_type", "name"),
    [
        ("mets", "application/mets+xml", f"{BOOK}.mets.metadata"),
        ("mods", "application/mods+xml", f"{BOOK}.mods.xml"),
        ("premis", "application/xml", f"{BOOK}.premis.xml"),
    ],
)
def test_an_export(service, format, media_type, name):
    path = f"/packages/{BOOK}/{format}"
    plain, packed = service.get(path, headers=PLAIN), service.get(path)
    assert plain.content == packed.content == export(service.store, BOOK, format)
    assert (plain.headers["content-type"], plain.headers["content-disposition"]) == (
        media_type,
        f'attachment; filename="{name}"',
    )
    assert (plain.headers.get("content-encoding"), packed.headers["content-encoding"]) == (None, "gzip")
    assert plain.headers["etag"][0] == '"' != packed.headers["etag"] != plain.headers["etag"]
    again = service.get(path, headers={**PLAIN, "If-None-Match": f'"other", {plain.headers["etag"]}'})
    assert (again.status_code, again.content) == (304, b"")
    head = service.head(path, headers=PLAIN)
    assert (head.content, head.headers["content-length"]) == (b"", str(len(plain.content)))


def test_a_package_by_accept(service):
    summary = service.get(f"/packages/{BOOK}").json()
    assert (summary["label"], summary["pages"], len(summary["contents"])) == ("Röda rummet : skildringar", 6, 15)
    for format, media_type in {"turtle": "text/turtle", "jsonld": "application/ld+json"}.items():
        assert service.get(f"/packages/{BOOK}", headers={"Accept": media_type}).content == export(
            service.store, BOOK, format
        )
    assert service.get(f"/packages/{BOOK}", headers={"Accept": "image/png"}).status_code == 406


def test_every_iri_in_a_package_resolves(store, book):
    book.remove(1, 2, 3).top('id = "bibå_dig2020"').scan("sub/a #1 + 100% å.jp2")
    book.build()
    with serving(store) as client:
        graph = rdflib.Graph().parse(data=client.get("/packages/bibå_dig2020?format=turtle").text)
        for subject in set(graph.subjects()):
            response = client.get(subject.removeprefix("http://localhost:8000"), headers={"Accept": "text/turtle"})
            assert (subject, None, None) in rdflib.Graph().parse(data=response.text), subject
        mix = client.get("/packages/bibå_dig2020/files/sub%2Fa%20%231%20%2B%20100%25%20%C3%A5.jp2/mix")
        assert b"imageWidth" in mix.content
        assert mix.headers["content-disposition"].endswith(
            "filename*=UTF-8''sub%2Fa%20%231%20%2B%20100%25%20%C3%A5.jp2.mix.xml"
        )

        report = client.get("/packages/bibå_dig2020/report").json()
        assert (report["conforms"], "alto-none" in [finding["code"] for finding in report["findings"]]) == (True, True)
        shacl = rdflib.Graph().parse(data=client.get("/packages/bibå_dig2020/report?format=turtle").text)
        assert rdflib.URIRef("https://w3id.org/metsgraph/shapes#alto-none") in shacl.objects(None, SH.sourceShape)


@pytest.mark.parametrize(
    "path", ["nothing", f"{BOOK}/nothing", f"{BOOK}/mets?revision=9", f"{BOOK}/files/x/mix", "../x"]
)
def test_what_is_not_there_is_a_problem_document(service, path):
    response = service.get(f"/packages/{path}")
    assert (response.status_code, response.headers["content-type"]) == (404, "application/problem+json")


def test_the_server_s_paths_stay_on_the_server(service):
    for path in ("/packages", f"/packages/{BOOK}", f"/packages/{BOOK}/revisions", "/changes"):
        response = service.get(path)
        assert BOOK in response.text
        assert str(service.store.folder.parent) not in response.text


def test_the_ontology_health_and_a_docs_page_that_needs_no_internet(service):
    assert "mg:Package" in service.get("/ns").text
    assert service.get("/health").json() == {"status": "ok"}
    sources = re.findall(r'(?:src|href)="([^"]+)"', service.get("/docs").text)
    assert (
        [service.get(source).status_code for source in sources if "//" not in source]
        == [200] * 4
        == [200] * len(sources)
    )


def test_schemathesis_finds_the_openapi_document_true(store, book, tmp_path):
    book.top('id = "bib0000001_dig2026"').build(out=tmp_path / "out")
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    with serving(store) as client:
        for role in ("reader", "writer", "editor"):
            command = [Path(sys.executable).with_name("schemathesis"), "run", f"{client.address}openapi.json"]
            command += [
                "--checks",
                checks,
                "--seed",
                "1",
                "--max-examples",
                "20",
                "--phases",
                "examples,coverage,fuzzing",
            ]
            command += ["--header", f"Authorization: {bearer(store, role)['Authorization']}"]
            command += ["--include-method", "GET"] if role == "reader" else ["--exclude-method", "GET"]
            result = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
            assert result.returncode == 0, result.stdout[-6000:]
