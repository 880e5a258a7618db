"""Addresses behind a proxy, and under a path prefix."""

import re
from types import SimpleNamespace

import httpx
import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient

from metsgraph import workflows
from metsgraph.api import create_app
from metsgraph.model import InputError
from metsgraph.store import Store
from support import ROOT
from support.browser import ACCEPT, chromium, parse_page, window
from support.proxy import crawl, nginx
from support.server import bearer, serving
from support.servers import free_port

BOOK = "bib0000001_dig2026"
MANUAL = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/proxy.md").read_text(), re.DOTALL)[1]
PUBLIC = "https://example.org/lib/"
TOLD = {"X-Forwarded-Proto": "https", "X-Forwarded-Host": "example.org", "X-Forwarded-Prefix": "/lib"}


def connect(app, peer="127.0.0.1", **options):
    return TestClient(app, "http://127.0.0.1:8000", client=(peer, 50000), follow_redirects=False, **options)


def find_root(client, path="/", headers=None):
    answer = client.get(f"{path}oai?verb=Identify", headers=headers)
    return re.search("<baseURL>(.*)oai</baseURL>", answer.text)[1]


@pytest.mark.parametrize("path", ["/", "/lib/"], ids=["stripped", "passed on"])
@pytest.mark.parametrize(
    ("base", "options", "headers"),
    [
        (None, {}, TOLD),
        (None, {}, {**TOLD, "X-Forwarded-Host": "example.org, inner:81", "X-Forwarded-Port": "443"}),
        (
            None,
            {},
            {"Forwarded": 'for=192.0.2.1;Host="example.org";proto=https, host=b', "X-Forwarded-Prefix": "/lib/"},
        ),
        (None, {"public_url": PUBLIC}, {"X-Forwarded-Host": "other.example"}),
        (PUBLIC, {}, {"Host": "example.org"}),
        (PUBLIC, {}, {"X-Forwarded-For": "192.0.2.1"}),
        ("https://ids.example/x/", {}, TOLD),
    ],
)
def test_each_way_of_telling_the_root(store, base, options, headers, path):
    store.init(base)
    client = connect(create_app(store, **options), headers=headers)
    assert find_root(client, path) == PUBLIC
    assert client.get(f"{path}static/base.css").status_code == 200
    assert client.get(f"{path}packages/").headers["location"] == f"{PUBLIC}packages"
    assert client.get(f"{path}openapi.json").json()["servers"] == [{"url": "/lib"}]
    assert "secure" in client.get(f"{path}sign-in", headers=ACCEPT).headers["set-cookie"].lower()


def test_a_store_with_a_public_base_still_answers_as_this_machine(store):
    store.init(PUBLIC)
    assert find_root(connect(create_app(store))) == "http://127.0.0.1:8000/"


def test_a_mount_and_a_root_path(store):
    app, site = create_app(store), FastAPI()
    site.mount("/a", app)
    assert find_root(connect(site), "/a/") == "http://127.0.0.1:8000/a/"
    assert find_root(connect(site), "/a/", TOLD) == f"{PUBLIC}a/"
    assert connect(site).get("/a/fonts/SourceSansPro-Regular.ttf").status_code == 200
    for path in ("/", "/lib/", "/lib/lib/"):  # uvicorn puts its root path before a prefix that is still there
        assert find_root(connect(app, root_path="/lib"), path, TOLD) == PUBLIC


@pytest.mark.parametrize("prefix", ["/packages", "/oai", "/b%C3%B6cker/a%20b"])
def test_a_prefix_may_be_one_of_our_own_words_or_need_escapes(store, prefix):
    client = connect(create_app(store), headers={"X-Forwarded-Prefix": prefix})
    for path in ("/", f"{prefix}/"):
        assert find_root(client, path) == f"http://127.0.0.1:8000{prefix}/"
        page = parse_page(client.get(f"{path}sparql", headers=ACCEPT))
        assert page.xpath("//form[@class='query']/@action") == [f"{prefix}/sparql"]


def test_only_a_trusted_proxy_is_believed(store):
    app, behind = create_app(store), create_app(store, trusted_proxies=["192.0.2.0/24"])
    assert find_root(connect(app, "192.0.2.1"), "/", TOLD) == "http://127.0.0.1:8000/"
    assert find_root(connect(behind, "192.0.2.1"), "/", TOLD) == PUBLIC
    assert find_root(connect(behind), "/", TOLD) == "http://127.0.0.1:8000/"


def test_mistakes_in_the_set_up_are_named(store):
    for name, value in (("X-Forwarded-Prefix", "//example.org"), ("X-Forwarded-Host", "a/b")):
        answer = connect(create_app(store)).get("/health", headers={name: value})
        assert answer.status_code == 400
        assert name in answer.json()["detail"]
    for options in ({"public_url": "example.org/lib"}, {"trusted_proxies": ["proxy"]}):
        with pytest.raises(InputError, match="such as"):
            create_app(store, **options)


def test_the_page_for_a_fault_of_our_own_is_under_the_prefix(store, monkeypatch):
    monkeypatch.setattr(workflows.views, "ontology_terms", None)
    client = connect(create_app(store), headers=TOLD, raise_server_exceptions=False)
    assert parse_page(client.get("/ns", headers=ACCEPT), 500).xpath("//a[@class='brand']/@href") == ["/lib/"]


def test_no_template_or_script_has_an_address_from_the_top_of_the_host():
    files = [*(ROOT / "api/templates").rglob("*.html"), *(ROOT / "api/static").glob("*.*s")]
    rooted = r"""(href|src|action)="/|["'`]/[a-z]+[/"'`?]|url\(/"""
    assert [path.name for path in files if re.search(rooted, path.read_text())] == []


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The demo behind the manual's set-up, the same with the prefix stripped, and a bare proxy with the base IRI."""
    folder, port = tmp_path_factory.mktemp("site"), free_port()
    store, origin = Store(folder / "store"), f"http://127.0.0.1:{port}"
    store.init(f"{origin}/bare/")
    workflows.demo(store, folder)
    with serving(store) as service:
        manual = MANUAL.replace("http://127.0.0.1:8000", service.address.rstrip("/"))
        stripping = MANUAL.replace("http://127.0.0.1:8000", service.address).replace("/library", "/a/b")
        with nginx(folder, port, f"{manual} {stripping} location /bare/ {{ proxy_pass {service.address}; }}"):
            yield SimpleNamespace(origin=origin, store=store)


def sign_in(client, root, token, target=""):
    form = parse_page(client.get(f"{root}sign-in", params={"next": target}, headers=ACCEPT)).forms[-1]
    fields = {**form.fields, "token": token["Authorization"].removeprefix("Bearer ")}
    return client.post(httpx.URL(root).join(form.action), data=fields, headers=ACCEPT)


@pytest.mark.parametrize(("prefix", "role"), [("/library", "writer"), ("/a/b", "editor")])
def test_every_link_leads_somewhere_under_the_prefix(site, prefix, role):
    root = f"{site.origin}{prefix}/"
    with httpx.Client(trust_env=False, timeout=60) as client:
        assert sign_in(client, root, bearer(site.store, role), "/elsewhere").headers["location"] == f"{prefix}/"
        assert {cookie.path for cookie in client.cookies.jar} == {prefix}
        statuses = crawl(client, root, "search?q=the", "search?q=och")
    paths = {path.partition("?")[0] for path in statuses}
    assert {"docs", "fonts/SourceSansPro-Regular.ttf", f"packages/{BOOK}/mets2", f"packages/{BOOK}/dc"} <= paths
    assert {f"packages/{BOOK}/manifest", "search"} <= paths
    # 403 is a form for the other role, and 405 the address that a form posts to.
    assert {path: status for path, status in statuses.items() if status not in (200, 303, 403, 405)} == {}


@pytest.mark.parametrize("prefix", ["/library", "/a/b", "/bare"])
def test_a_location_header_can_be_followed(site, prefix):
    root = f"{site.origin}{prefix}/"
    with httpx.Client(base_url=root, trust_env=False, timeout=60, headers=bearer(site.store)) as client:
        event = client.post(f"packages/{BOOK}/events", json={"type": "virus check", "outcome": "success"})
        graph = client.get(f"packages/{BOOK}?format=turtle")
        stored = client.put(f"packages/{BOOK}", content=graph.content, headers={"Content-Type": "text/turtle"})
        for location in (event.headers["location"], stored.headers["location"]):
            assert location.startswith(f"{root}packages/{BOOK}")
            assert client.get(location).status_code == 200


def test_a_browser_signs_in_and_out_and_tries_the_api(site):
    root = f"{site.origin}/library/"
    with chromium() as browser, window(browser, SimpleNamespace(address=root)) as page:
        page.goto(f"packages/{BOOK}/pages/1")
        page.get_by_role("link", name="Sign in").click()
        page.fill("[name=token]", bearer(site.store)["Authorization"].removeprefix("Bearer "))
        page.press("[name=token]", "Enter")
        page.wait_for_url(f"{root}packages/{BOOK}/pages/1", wait_until="networkidle")
        page.get_by_role("button", name="Sign out").click()
        page.get_by_role("link", name="Sign in").wait_for()
        assert page.url == root
        page.goto("docs#/store/get_health")
        page.get_by_role("button", name="Try it out").click()
        with page.expect_response(f"{root}health") as answer:
            page.get_by_role("button", name="Execute").click()
        assert answer.value.ok
