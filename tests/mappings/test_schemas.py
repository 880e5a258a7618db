"""The cache of official schemas."""

import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from metsgraph.mappings import schemas
from metsgraph.model import InputError
from metsgraph.workflows import install_schemas
from support import codes, shared


@pytest.fixture(autouse=True)
def cache(monkeypatch, tmp_path):
    monkeypatch.setenv("METSGRAPH_SCHEMAS", str(tmp_path / "cache"))
    return tmp_path / "cache"


def test_without_them_the_result_says_that_the_check_did_not_run(book):
    report = book.report(strict=True)
    assert (report.conforms, codes(report, "info")) == (True, {"schemas-absent"})


def test_once_installed_they_catch_a_fault_in_each_standard(book):
    install_schemas(str(shared("schemas")))
    result = book.build()
    assert result.report.findings == ()
    for name in ("mets:metsDocumentID", "mods:typeOfResource", "premis:compositionLevel", "mix:imageWidth"):
        broken = result.mets.read_bytes().replace(name.encode(), f"{name}X".encode())
        assert codes(schemas.check(broken, "a.xml")) == {"schema-invalid"}, name


def test_from_an_address(cache):
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=shared("schemas")))
    threading.Thread(target=server.serve_forever).start()
    try:
        address = f"http://127.0.0.1:{server.server_port}"
        with pytest.raises(InputError, match="Cannot fetch"):
            install_schemas(f"{address}/nothing")
        install_schemas(address)
    finally:
        server.shutdown()
        server.server_close()
    assert (cache / "mix/mix20.xsd").read_bytes() == shared("schemas/mix/mix20.xsd").read_bytes()


def test_a_folder_that_lacks_one_installs_none(cache, tmp_path):
    with pytest.raises(InputError, match=r"There is no xml\.xsd"):
        install_schemas(str(tmp_path))
    assert not cache.exists()
