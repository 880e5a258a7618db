"""Who gets a page, what the pages say, and what guards them."""

import subprocess
import sys
from dataclasses import replace
from urllib.parse import urlsplit

import pytest

from metsgraph import workflows
from metsgraph.model import Literal, Package
from metsgraph.model.graph import literal
from metsgraph.model.namespaces import MG, RDF, REL
from metsgraph.store import Role, Selection, Store
from metsgraph.store.records import Change, Kind
from metsgraph.workflows import views
from support import shared
from support.browser import ACCEPT, Visitor, parse_page, text_of
from support.folders import BOOK, ISSUE, book
from support.server import serving


@pytest.fixture
def visitor(service):
    with Visitor(service) as client:
        yield client


@pytest.fixture(scope="module")
def private(tmp_path_factory):
    """A private service, for tests that change its store."""
    path = tmp_path_factory.mktemp("private")
    store = Store(path / "store")
    book(path / "book", store).build()
    with serving(store, "--private", "--max-upload", 1) as service:
        service.tokens = {role: store.tokens.create(role, role) for role in Role}
        yield service


@pytest.fixture
def editor(private):
    with Visitor(private) as client:
        client.sign_in(private.tokens["editor"])
        yield client


@pytest.mark.parametrize("accept", ["", "*/*", "text/*", "application/json, text/html", "text/html;q=0.5, */*"])
def test_only_a_client_that_prefers_html_gets_it(service, accept):
    for path in ("/", "/packages", f"/packages/{BOOK}", f"/packages/{BOOK}/work", "/vocab/script", "/sparql", "/ns"):
        response = service.get(path, headers={"Accept": accept})
        assert "html" not in response.headers["content-type"], path
        assert "set-cookie" not in response.headers


def test_a_browser_gets_data_from_an_export_or_a_link_with_a_format(visitor):
    assert visitor.get(f"/packages/{BOOK}/mets").headers["content-type"] == "application/mets+xml"
    assert visitor.get(f"/packages/{BOOK}?format=turtle").headers["content-type"].startswith("text/turtle")
    headers = visitor.get(f"/packages/{BOOK}").headers
    assert "Accept" in headers["vary"]
    assert "default-src 'none'" in headers["content-security-policy"]
    assert "unsafe" not in headers["content-security-policy"]
    assert not {"/", "/check", "/sign-in", "/edit/upload"} & visitor.get("/openapi.json").json()["paths"].keys()


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("/nothing", 404, "nothing at this address"),
        ("/packages/bib123_dig2021", 404, f"Did you mean '{BOOK}'"),
        (f"/packages/{BOOK}/pages/99", 404, "no node"),
        (f"/packages/{BOOK}/mets?revision=9", 404, "no revision 9"),
        ("/packages/x?format=turtle", 404, "no package"),
        ("/vocab/script/nothing", 404, "no term"),
        ("/sparql?example=nothing", 404, "no example"),
        ("/packages?since=yesterday", 400, "since"),
        ("/sparql?query=DROP+ALL", 400, "read-only"),
        ("/edit/upload", 401, "Sign in"),
    ],
)
def test_an_error_is_a_page(visitor, path, status, words):
    assert words in text_of(visitor.get(path), status)


def test_every_iri_in_a_package_has_a_page_that_hides_the_server_s_paths(visitor, collection):
    for subject in collection.public_graph(collection.revision(ISSUE)).all_subjects():
        response = visitor.get(urlsplit(subject).path)
        assert "Aftonbladet 1876-02-03" in text_of(response)
        assert str(collection.folder.parent) not in response.text
        assert "metsgraph.invalid" not in response.text


def test_the_list_s_filters(visitor):
    def ids(**parameters):
        return parse_page(visitor.get("/packages", params=parameters)).xpath("//td//*[@class='id']/text()")

    assert len(ids(q="", profile="", newspaper="", since="", until="", warnings="", audit="", page=10**30)) == 5
    assert ids(q="röda") == ids(profile="kb-monograph", until="1900") == [BOOK]
    assert ids(order="date", warnings="false")[0] == ISSUE
    assert ids(warnings="true") == ids(audit="fail") == ids(newspaper="Nothing") == []
    assert ids(newspaper="Aftonbladet", since="0000", until="9999")[0] == ISSUE


def test_only_web_addresses_become_links(visitor):
    query = "SELECT * { VALUES ?x { <javascript:alert(1)> <data:text/html,x> <https://example.org/> mg:Page '<b>' } }"
    table = parse_page(visitor.post("/sparql", data={"query": query})).xpath("//table")[0]
    assert table.xpath(".//@href") == ["https://example.org/", "/ns#Page"]
    assert "<b>" in table.text_content()
    assert "1 row" in text_of(visitor.get("/sparql", params={"query": "ASK {}"}))
    assert "3 triples" in text_of(visitor.get("/sparql", params={"query": "CONSTRUCT WHERE { ?s a mg:Page } LIMIT 3"}))


def test_revisions_a_failed_audit_and_a_withdrawal(private, editor, tmp_path):
    store, path = private.store, "/packages/bib9_dig2020"
    folder = book(tmp_path / "book", store).top('id = "bib9_dig2020"')
    folder.build(out=tmp_path / "first")
    folder.change("Röda rummet", "Hemsöborna").build(out=tmp_path / "out")
    workflows.add_rights(store, "bib9_dig2020", "license", acts=["migrate"], note="By agreement")
    changes = parse_page(editor.get(f"{path}/revisions?to=2"))
    assert "Röda rummet" in changes.xpath("//del/text()")
    assert "Hemsöborna" in changes.xpath("//ins/text()")
    assert "By agreement" in text_of(editor.get(path))
    earlier = parse_page(editor.get(f"{path}?revision=1"))
    assert earlier.xpath("//h1/text()") == ["Röda rummet"]
    assert earlier.xpath("//*[@class='sheet']//@href")[0] == f"{path}/pages/1?revision=1"

    next((tmp_path / "out").rglob("*0002.jp2")).unlink()
    workflows.audit(store, "bib9_dig2020")
    assert (
        "Hemsöborna" in parse_page(editor.get("/")).xpath("//section[contains(h2, 'Failed audits')]")[0].text_content()
    )

    workflows.withdraw(store, "bib9_dig2020", reason="Twice")
    assert f"{path}/revisions" in parse_page(editor.get(path), 410).xpath("//main//@href")
    assert "Withdrawn: Twice" in text_of(editor.get(f"{path}/revisions"))
    assert "since been withdrawn" in text_of(editor.get(f"{path}/pages/1?revision=1"))


def test_a_deposit_and_other_producers_packages(private, editor, tmp_path):
    subprocess.run([sys.executable, shared("tools/make-folder"), "preservation", tmp_path / "deposit"], check=True)
    deposit = workflows.build(private.store, tmp_path / "deposit").id
    overview = parse_page(editor.get(f"/packages/{deposit}"))
    assert overview.xpath("count(//svg//text[. = 'Representation'])") == 2
    (still,) = overview.xpath("//*[@class='outline']//a[contains(., '#1')]/@href")
    (picture,) = parse_page(editor.get(still)).xpath("//main//img/@src")
    assert editor.get(picture).headers["content-type"] == "image/jpeg"

    for name, words in (("dfg-sbb-pembroke", "No image is at hand"), ("archivematica-demo-premis3", "bird.mp3")):
        path = f"/packages/{workflows.import_file(private.store, shared(f'samples/mets/{name}.xml')).id}"
        assert words in text_of(editor.get(path))
        for link in parse_page(editor.get(path)).xpath("//*[@class='tabs']//@href | //svg//@href"):
            assert parse_page(editor.get(link)).xpath("//h1")


def stored(package, **summary):
    change = Change(Kind.PACKAGE, package.id, None, package.graph.ntriples(), "test", "Put", "")
    return replace(change, summary=replace(package.summary(), **summary))


def test_a_page_is_bounded_whatever_the_package_holds(private, editor):
    package = Package("huge")
    graph, root, numbers = package.graph, package.below("structure", "root"), range(1, 5001)
    files = [graph.describe(package.below("files", n), {MG.fileName: Literal(f"{n}.jp2")}) for n in numbers]
    pages = [
        graph.describe(package.below("pages", n), {RDF.type: MG.Page, MG.imageNumber: literal(n)}) for n in numbers
    ]
    graph.describe(root, {MG.division: [*pages, root], MG.file: files})  # and a cycle
    links = {
        MG.representation: graph.describe(package.below("representation"), {REL.inc: files}),
        MG.structMap: graph.describe(package.below("structure"), {MG.division: root}),
    }
    graph.describe(package.iri, links)
    private.store.commit(stored(Package("huge")), stored(package))
    for part in ("", "/pages", "/pages/4000", "/files", "/representation", "/structure/root", "/revisions"):
        assert len(parse_page(editor.get(f"/packages/huge{part}")).xpath("//*")) < 4000, part
    assert "4,801–5,000 of 5,000" in text_of(editor.get("/packages/huge/files?page=25"))


def test_the_calendar_and_the_list_read_no_graph(store):
    days = {"a": ("1900-03-01", 4, 0), "b": ("1900-03-01", 1, 1), "c": ("1900-03-02", 1, 1), "d": ("19XX", 1, 0)}
    facts = {"newspaper": "Tiden", "size": 2**62}
    store.commit(*(stored(Package(i), date=d, pages=p, missing=m, **facts) for i, (d, p, m) in days.items()))
    year = views.calendar_of(store, "Tiden")
    assert (year.years, *map(year.days, ("incomplete", "missing", "absent"))) == ({"1900": 3}, 1, 1, 363)
    assert views.calendar_of(store, "Tiden", "1904").days("absent") == 366
    assert views.glance(store).newspapers[0].size == 2**64
    second = views.listing(store, Selection(), "date", 2, 3)
    assert ([holding.id for holding in second.items], second.last, second.total) == (["d"], 2, 4)


def test_the_cookie_is_kept_from_scripts_and_ends_with_its_token(private):
    with Visitor(private) as visitor:
        assert BOOK not in text_of(visitor.get("/packages"), 401)
        assert "unknown" in text_of(visitor.sign_in("mg_wrong"), 401)
        cookie = visitor.sign_in(private.store.tokens.create("guest", Role.READER)).headers["set-cookie"]
        assert {"HttpOnly", "SameSite=lax"} <= set(cookie.split("; "))
        (picture, *_) = parse_page(visitor.get(f"/packages/{BOOK}")).xpath("//main//img/@src")
        assert (visitor.get(picture).status_code, private.get(picture).status_code) == (200, 401)
        assert "is a reader" in text_of(visitor.get("/edit/term/script"), 403)
        private.store.tokens.revoke("guest")
        assert visitor.get("/packages").status_code == 401


def test_the_cookie_neither_writes_nor_reads_for_another_origin(private):
    with Visitor(private) as visitor:
        for role, method, path in (("writer", "DELETE", f"/packages/{BOOK}"), ("editor", "PUT", "/vocab/script/new")):
            visitor.sign_in(private.tokens[role])
            assert visitor.request(method, path, headers={"Accept": "*/*"}).status_code == 401
        for accept in (ACCEPT, {"Accept": "*/*"}):
            assert visitor.get("/packages", headers=accept).status_code == 200
            foreign = visitor.get("/packages", headers={**accept, "Origin": "https://example.org"})
            assert foreign.status_code == 401
            assert "access-control-allow-credentials" not in foreign.headers


@pytest.mark.parametrize(
    "target", ["//example.org", "https://example.org", "/\\example.org", "/\t/example.org", "javascript:1", ""]
)
def test_signing_in_leads_nowhere_else(private, target):
    with Visitor(private) as visitor:
        assert visitor.sign_in(private.tokens["reader"], next=target).headers["location"] == "/"
        assert visitor.sign_in(private.tokens["reader"], next="/vocab?q=a").headers["location"] == "/vocab?q=a"


def test_a_form_from_elsewhere_is_refused(private, editor):
    path = "/edit/term/edition"
    form = {**editor.fields(path), "notation": "riks", "language": "sv", "label": "Riks", "step": "confirm"}
    with Visitor(private) as other:
        other.sign_in(private.tokens["editor"])
        for token in ("", "å", other.fields(path)["form_token"]):
            for action in (path, "/edit/upload", "/sign-in", "/sign-out", "/check"):
                assert "another site" in text_of(editor.post(action, data={**form, "form_token": token}), 403)
    for headers in ({"Origin": "https://example.org"}, {"Origin": "null", "Sec-Fetch-Site": "same-site"}):
        assert editor.post(path, data=form, headers=headers).status_code == 401
        assert editor.post("/sign-in", data=form, headers=headers).status_code == 403
    for damage in ({"states": "{}"}, {"seen": "["}, {"notation": " "}, {"message": "\0"}, {"broader": "nothing"}):
        assert editor.post(path, data={**form, **damage}).status_code in (400, 404)
    assert workflows.scheme_history(private.store, "edition") == []
    assert editor.post(path, data=form).headers["location"] == "/vocab/edition/riks?saved=1"


def test_an_upload_is_shown_again_if_the_vocabulary_changed_meanwhile(private, editor):
    def send(fields, data=None):
        return editor.post("/edit/upload", data=fields, files=data and {"file": ("topics.csv", data)})

    first = {**editor.fields("/edit/upload?scheme=supplement-type"), "step": "review"}
    review = parse_page(send(first, b"notation,prefLabel@en\nsport,Sport\n")).xpath("//main//form")[0]
    workflows.add_term(private.store, "supplement-type", "sport", labels={"en": "Games"})
    again = parse_page(send({**dict(review.form_values()), "step": "confirm"}), 409)
    assert (again.xpath("//del/text()"), again.xpath("//ins/text()")) == (["Games"], ["Sport"])
    assert workflows.show_term(private.store, "supplement-type", "sport").label == "Games"
    assert send({**dict(again.xpath("//main//form")[0].form_values()), "step": "confirm"}).status_code == 303

    assert "Choose a file" in text_of(send(first), 400)
    assert "notation" in text_of(send(first, b"no,header\n1,2\n"), 400)
    assert "limit of 1 MiB" in text_of(send(first, b"x" * 2**20), 413)
