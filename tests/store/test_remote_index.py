"""The index on a SPARQL server."""

import base64
import threading
from decimal import Decimal, InvalidOperation
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest

from metsgraph import workflows
from metsgraph.model import InputError, StoreError, TooLargeError
from metsgraph.store import Store
from metsgraph.store.indexes import remote as remote_index
from metsgraph.workflows import example_query, examples, export, query, query_document, reindex, verify
from support import codes, run
from support.corrected import multiply
from support.deposits import deposit
from support.folders import BOOK
from support.other_mets import div, document, file, group, import_text, section, structure
from support.server import listener
from support.servers import free_port, oxigraph, virtuoso

TITLES = "SELECT ?title { ?package a mg:Package ; rdfs:label ?title } ORDER BY ?title"
VALUES = {"low-resolution": {"least": "200"}}


def import_foreign(store, folder):
    """In its producer's own words, and with carried XML that a server might take for another format."""
    page = '<html xmlns="http://www.w3.org/1999/xhtml"><body>a ; b .\n"c" \\</body></html>'
    maps = structure("PHYSICAL", div("page", "a.tif")) + structure("LOGICAL", div("ARTICLE", "a.tif", LABEL="Ice"))
    import_text(store, folder, document(group("MASTER", file("a.tif")), maps, section("dmdSec", "d", "OTHER", page)))


def plain(answer):
    """Servers write the same number in different ways."""

    def value(text):
        try:
            return Decimal(text) if len(text) < 20 else text
        except InvalidOperation:
            return text.replace("+00:00", "Z")

    return answer.columns, [list(map(value, row)) for row in answer.rows]


@pytest.mark.parametrize("server", [virtuoso, lambda path: oxigraph(path, free_port())], ids=["virtuoso", "oxigraph"])
def test_a_server_answers_as_the_embedded_index_does(collection, store, tmp_path, monkeypatch, server):
    workflows.backup(collection, tmp_path / "b.zip"), workflows.restore(store, tmp_path / "b.zip")
    film = deposit(tmp_path / "film", store)
    film.build(), film.write("access/poster.jpg", b""), workflows.audit(store, film.id)
    workflows.add_event(store, film.id, "migration", sources=["archive/sound.wav"], results=["access/poster.jpg"])
    import_foreign(store, tmp_path)
    values = {**VALUES, "file-by-checksum": {"checksum": workflows.show(store, BOOK).contents[0].checksum}}
    queries = {name: example_query(name, values.get(name)) for name in examples()}
    queries |= {
        "ask": "ASK { ?f mg:fileName 'archive/a #1 + 100% å.tif' }",
        "carried": "SELECT ?xml { ?node ?p ?xml FILTER (isLiteral(?xml) && CONTAINS(STR(?xml), '<body>')) }",
        "no": "ASK { ?f mg:fileName 'none' }",
        "graph": "CONSTRUCT WHERE { ?f mg:frameCount ?n }",
    }
    expected = {name: plain(query(store, text)) for name, text in queries.items()}
    assert [name for name, (_, rows) in expected.items() if not rows] == []
    report = workflows.holdings_report(store)

    (tmp_path / "server").mkdir()
    monkeypatch.setattr(remote_index, "_PIECE", 100_000)
    with server(tmp_path / "server") as addresses:
        store.init(**addresses)
        if server is virtuoso:
            with pytest.raises(StoreError, match="METSGRAPH_INDEX_USER"):
                query(store, TITLES)
            monkeypatch.setenv("METSGRAPH_INDEX_USER", "dba"), monkeypatch.setenv("METSGRAPH_INDEX_PASSWORD", "dba")
            with pytest.raises(TooLargeError, match="cut its answer"):
                query(store, "SELECT * { ?s ?p ?o }")
        found = {name: plain(query(store, text)) for name, text in queries.items()}
        assert [(name, found[name], expected[name]) for name in queries if found[name] != expected[name]] == []
        assert workflows.holdings_report(store) == report
        assert query_document(store, TITLES, "csv").data.startswith(b"title\r\nAftonbladet")

        with listener() as (address, was_called):
            for text in (
                f"ASK {{ SERVICE <{address}> {{ ?s ?p ?o }} }}",
                f"LOAD <{address}>",
                f"SELECT (<bif:http_client>('{address}') AS ?x) {{}}",
            ):
                with pytest.raises(InputError):
                    query(store, text)
            for text in ("SELECT (IF(true, 1, <bif:length>('a')) AS ?x) {}", "ASK { # \\u000A SERVICE <a:> {}\n}"):
                with pytest.raises(InputError, match=r"own functions|different ways"):
                    query(store, text)
            assert not was_called()

        workflows.withdraw(store, film.id)
        assert ["Hamnen"] not in query(store, TITLES).rows
        assert verify(store).report.conforms
        auth = httpx.DigestAuth("dba", "dba")
        httpx.delete(
            addresses["index_graphs"], params={"graph": f"{store.base}packages/{BOOK}"}, auth=auth, trust_env=False
        )
        assert codes(verify(store).report) == {"index-differs"}
        store.init("https://data.example.org/"), reindex(store)
        assert (verify(store).report.conforms, len(query(store, TITLES).rows)) == (True, 5)


def test_an_index_that_is_down_blocks_no_write_and_catches_up(book, store, tmp_path):
    port = free_port()
    with oxigraph(tmp_path / "server", port) as addresses:
        assert (
            run(
                "init", "--index", addresses["index"], "--index-graphs", addresses["index_graphs"], "--store", store
            ).returncode
            == 0
        )
        book.build()
        assert query(store, TITLES).rows == [["Röda rummet"]]
    assert export(store, BOOK) != book.change("Röda", "Gula").build().mets.read_bytes() == export(store, BOOK)
    result = run("query", TITLES, "--store", store)
    assert (result.returncode, "catches up later" in result.err) == (2, True)
    for folder in ("server", "wiped"):
        with oxigraph(tmp_path / folder, port):
            assert query(store, TITLES).rows == [["Gula rummet"]]
    with oxigraph(tmp_path / "apart", port, union=False), pytest.raises(InputError, match="union-default-graph"):
        query(store, TITLES)
    store.init(index="embedded")
    assert query(Store(store.address), TITLES).rows == [["Gula rummet"]]


def test_basic_authentication_at_a_proxy_in_front_of_the_server(book, store, tmp_path, monkeypatch):
    class Proxy(BaseHTTPRequestHandler):
        def do_POST(self):
            body, answer = self.rfile.read(int(self.headers.get("content-length", 0))), httpx.Response(401)
            if self.headers["authorization"] == f"Basic {base64.b64encode(b'me:mine').decode()}":
                headers = {name: self.headers[name] for name in ("accept", "content-type")}
                answer = behind.request(self.command, self.path, content=body, headers=headers)
            self.send_response(answer.status_code)
            self.send_header("WWW-Authenticate", 'Basic realm="index"')
            self.end_headers()
            self.wfile.write(answer.content)

        def log_message(self, *_):
            pass

        do_PUT = do_DELETE = do_POST

    port = free_port()
    behind = httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False)
    monkeypatch.setenv("METSGRAPH_INDEX_USER", "me"), monkeypatch.setenv("METSGRAPH_INDEX_PASSWORD", "mine")
    with oxigraph(tmp_path / "server", port) as addresses, ThreadingHTTPServer(("127.0.0.1", 0), Proxy) as proxy:
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        store.init(**{name: url.replace(str(port), str(proxy.server_port)) for name, url in addresses.items()})
        book.build()
        assert query(store, TITLES).rows == [["Röda rummet"]]
        proxy.shutdown()


def test_a_graph_that_is_refused_once_is_sent_again(book, store, tmp_path, monkeypatch):
    book.build(), multiply(store, BOOK, 9)
    replace, refused, steps = remote_index.RemoteIndex._replace, set(), []

    def refuse_once(index, iri, lines):
        if "/packages/" in iri and iri not in refused:
            refused.add(iri)
            raise StoreError("Transaction deadlocked")
        replace(index, iri, lines)

    monkeypatch.setattr(remote_index.RemoteIndex, "_replace", refuse_once)
    with oxigraph(tmp_path / "server", free_port()) as addresses:
        store.init(**addresses)
        store.index.catch_up(progress=lambda *step: steps.append(step))
        assert (len(refused), len(query(store, TITLES).rows), steps[0], steps[-1]) == (10, 10, (0, 10), (10, 10))
