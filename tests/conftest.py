import os

import pytest

from metsgraph.store import Store
from support import SHARED
from support.folders import Folder, book, issue


@pytest.fixture(scope="session", autouse=True)
def _environment(tmp_path_factory):
    """Never the user's own store or cache. Where the official schemas are at hand, every build meets them."""
    schemas = SHARED / "schemas"
    os.environ["METSGRAPH_SCHEMAS"] = str(schemas if schemas.is_dir() else tmp_path_factory.mktemp("no-schemas"))
    os.environ.pop("METSGRAPH_STORE", None)


@pytest.fixture
def store(tmp_path) -> Store:
    return Store(tmp_path / "store")


@pytest.fixture(name="book")
def book_folder(tmp_path, store) -> Folder:
    return book(tmp_path / "book", store)


@pytest.fixture(name="issue")
def issue_folder(tmp_path, store) -> Folder:
    return issue(tmp_path / "issue", store)
