import compileall
import gc
import os

import pytest

from metsgraph.store import Store
from metsgraph.workflows import demo
from support import ROOT, SHARED
from support.deposits import Deposit, deposit
from support.folders import Folder, book, issue
from support.full import full_book
from support.server import serving
from support.servers import postgresql


def pytest_configure(config):
    """Hundreds of processes start. Where Python keeps no bytecode by itself, each would compile the product again."""
    if not hasattr(config, "workerinput"):
        for top in ROOT.glob("*/__init__.py"):
            compileall.compile_dir(top.parent, quiet=2)
    # Python would keep a cut-off file of bytecode from the tests that fill the disk.
    os.environ["PYTHONDONTWRITEBYTECODE"] = "1"
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_finish():
    """Spares the garbage collector from walking every module and test, again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session", autouse=True)
def _environment(tmp_path_factory):
    """Never the user's own store or cache. Where the official schemas are at hand, every build meets them."""
    schemas = SHARED / "schemas"
    os.environ["METSGRAPH_SCHEMAS"] = str(schemas if schemas.is_dir() else tmp_path_factory.mktemp("no-schemas"))
    os.environ["METSGRAPH_CACHE"] = str(tmp_path_factory.mktemp("cache"))
    os.environ.pop("METSGRAPH_STORE", None)


@pytest.fixture
def store(tmp_path) -> Store:
    return Store(tmp_path / "store")


@pytest.fixture(scope="session")
def new_database():
    with postgresql() as database:
        yield database


@pytest.fixture(params=["sqlite", "postgresql"])
def any_store(request, tmp_path) -> Store:
    """A module runs on both databases by making this its `store`."""
    return Store(tmp_path / "store" if request.param == "sqlite" else request.getfixturevalue("new_database")())


@pytest.fixture(name="book")
def book_folder(tmp_path, store) -> Folder:
    return book(tmp_path / "book", store)


@pytest.fixture(name="issue")
def issue_folder(tmp_path, store) -> Folder:
    return issue(tmp_path / "issue", store)


@pytest.fixture(name="deposit")
def deposit_folder(tmp_path, store) -> Deposit:
    return deposit(tmp_path / "deposit", store)


@pytest.fixture(scope="session")
def collection(tmp_path_factory) -> Store:
    """The demo, the full book, an issue and a missing issue. Tests only read it."""
    path = tmp_path_factory.mktemp("collection")
    store = Store(path / "store")
    demo(store, path)
    full_book(path / "book", store).build()
    missing = issue(path / "missing", store).remove(1, 2, 3).top("missing = true").change("1876-02-03", "1876-02-04")
    missing.append("[placeholder]\nwidth = 300\nheight = 400").build()
    issue(path / "issue", store).build()
    return store


@pytest.fixture(scope="session")
def service(collection):
    with serving(collection) as client:
        yield client
