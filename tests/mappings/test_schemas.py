"""The cache of official schemas."""

import re
import shutil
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


@pytest.fixture
def downloads(tmp_path):
    return shutil.copytree(shared("schemas"), tmp_path / "downloads", copy_function=shutil.copyfile)


def test_another_version_under_the_same_name_is_not_taken(cache, downloads):
    wanted = downloads / "mets/mets-1-12-1.xsd"
    true = wanted.read_bytes()
    wanted.unlink()
    (downloads / "mets.xsd").write_bytes(re.sub(rb"Version 1\.(9|1[0-2])[.0-9]*", b"Version 1.8", true))
    with pytest.raises(InputError, match=r"mets\.xsd is version 1\.8, and not 1\.12\.1"):
        install_schemas(str(downloads))
    (downloads / "xml/mets.xsd").write_bytes(true)
    install_schemas(str(downloads))
    assert (cache / "mets/mets-1-12-1.xsd").read_bytes() == true


def test_a_cache_without_alto_checks_the_mets_and_says_what_it_lacks(book, downloads):
    shutil.rmtree(downloads / "alto")
    install_schemas(str(downloads))
    book.change('ID="w1"', 'ID="w1" WC="90"', book.alto(1))
    result = book.build(strict=True)
    assert [found.message[:38] for found in result.report] == ["The cache lacks the schema of ALTO 2.1"]
    assert codes(schemas.check(result.mets.read_bytes().replace(b"imageWidth", b"x"), "a")) == {"schema-invalid"}
    assert "2.1" in schemas.list_lacking()
    install_schemas(str(shared("schemas")))
    assert (schemas.list_lacking(), codes(book.report())) == ([], {"alto-schema"})
