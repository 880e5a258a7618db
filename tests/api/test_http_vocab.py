"""The vocabularies over HTTP."""

import rdflib

from metsgraph.workflows import add_term, export, export_scheme
from support.folders import BOOK
from support.server import bearer, serving

SKOS = "@prefix skos: <http://www.w3.org/2004/02/skos/core#> . "
JSON = {"Accept": "application/json"}


def test_negotiation_and_search(service):
    assert "script" in [scheme["name"] for scheme in service.get("/vocab").json()["schemes"]]
    for media_type, format in {"text/turtle": "turtle", "application/ld+json": "jsonld", "text/csv": "csv"}.items():
        assert service.get("/vocab/script", headers={"Accept": media_type}).content == export_scheme(
            service.store, "script", format
        )
    assert [term["notation"] for term in service.get("/vocab?q=SAKNAD+sida").json()["terms"]][:1] == ["missingpage"]
    assert service.get("/vocab/language?q=swe").json()["terms"][0]["label"] == "Swedish"
    assert service.get("/vocab/script/roman", headers=JSON).json()["packages"] == 3
    graph = rdflib.Graph().parse(data=service.get("/vocab/file-use/image-master").text)
    assert rdflib.Literal("image/master") in graph.objects(None, rdflib.SKOS.notation)
    assert [service.get(path).status_code for path in ("/vocab/nothing", "/vocab/script/nothing")] == [404, 404]


def test_editing(store, book):
    book.build()
    with serving(store) as client:
        editor = {**bearer(store, "editor", "the maintainer"), "Content-Type": "text/turtle"}
        runic = f'{SKOS}<> skos:prefLabel "Runes"@en ; skos:broader <mixed> .'
        assert client.put("/vocab/script/runic", content=runic, headers={**editor, **bearer(store)}).status_code == 403
        stale = {"If-Match": client.get("/vocab/script").headers["etag"]}
        trial = client.put("/vocab/script/runic?dry_run=true", content=runic, headers=editor).json()
        assert (trial["changes"][0]["change"], trial["revisions"]) == ("added", {})
        assert client.put("/vocab/script/runic", content=runic, headers={**editor, **stale}).status_code == 201
        assert client.get("/vocab/script/runic", headers=JSON).json()["term"]["broader"] == ["mixed"]
        assert client.get("/changes?after=1").json()["changes"][0]["author"] == "the maintainer"

        whole = client.get("/vocab/script").text
        assert client.put("/vocab/script", content=whole, headers={**editor, **stale}).status_code == 412
        refused = client.put("/vocab/script", content=whole.replace('"roman" ;', '"x" ;'), headers=editor)
        assert (refused.status_code, refused.json()["findings"][0]["code"]) == (422, "term-in-use")
        own = f'{SKOS}<> a skos:ConceptScheme . <oak> skos:notation "oak" ; skos:prefLabel "Oak"@en .'
        assert client.put("/vocab/trees", content=own, headers=editor).status_code == 201
        assert "http://localhost:8000/vocab/trees/oak" in client.get("/vocab/trees/oak").text


def test_a_term_added_elsewhere_is_usable_in_a_running_server(store, book):
    book.build()
    graph = export(store, BOOK, "ntriples").replace(
        b"https://w3id.org/metsgraph/vocab/script/roman", b"/vocab/script/runic"
    )
    with serving(store) as client:
        headers = {**bearer(store), "Content-Type": "text/turtle"}
        assert client.put(f"/packages/{BOOK}", content=graph, headers=headers).status_code == 422
        add_term(store, "script", "runic", labels={"en": "Runes"})
        assert client.put(f"/packages/{BOOK}", content=graph, headers=headers).status_code == 200
        assert b">runic<" in client.get(f"/packages/{BOOK}/mets").content


def test_revisions_merging_and_going_back(store):
    add_term(store, "script", "runic", labels={"en": "Runes"})
    with serving(store) as client:
        editor = {**bearer(store, "editor"), "Content-Type": "text/csv"}
        for path in ("/vocab/script", "/vocab/script/roman"):
            for accept in ("text/turtle", "application/json", "text/html"):
                answers = [client.get(f"{path}?revision={n}", headers={"Accept": accept}) for n in (0, 1, 7)]
                assert [answer.status_code for answer in answers] == [200, 200, 404]
        for accept in ("text/turtle", "application/json", "text/html"):
            assert "Runes" not in client.get("/vocab/script?revision=0", headers={"Accept": accept}).text

        sheet = client.get("/vocab/script?format=csv&revision=0").content
        merged = client.put("/vocab/script", content=sheet.replace(b"Roman", b"Latin"), headers=editor).json()
        assert [change["term"] for change in merged["changes"]] == ["roman"]
        clash = client.put("/vocab/script", content=sheet.replace(b"Roman", b"Antiqua"), headers=editor)
        assert (clash.status_code, clash.json()["findings"][0]["code"]) == (422, "vocab-clash")

        filtered = b"".join(client.get("/vocab/language?format=csv").content.splitlines(keepends=True)[:3])
        assert client.put("/vocab/language", content=filtered, headers=editor).status_code == 422
        assert client.put("/vocab/language?replace=true", content=filtered, headers=editor).status_code == 200
        assert client.post("/vocab/language/revert?revision=0", headers=bearer(store)).status_code == 403
        assert client.post("/vocab/language/revert?revision=0", headers=editor).json()["revisions"] == {"language": 2}
        assert client.get("/vocab/language/swe").status_code == 200
