"""The service's addresses as its clients see them. Every link, redirect and identifier is made here."""

import re
from collections.abc import Generator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple
from urllib.parse import quote, urlencode


class Root(NamedTuple):
    scheme: str
    host: str  # with its port, unless that is the scheme's own
    prefix: str  # such as /library, percent-encoded; empty at the top of a host

    @property
    def origin(self) -> str:
        return f"{self.scheme}://{self.host}"


_root: ContextVar[Root] = ContextVar("root")


@contextmanager
def answering_at(root: Root) -> Generator[None]:
    """Hold the root for the length of one request, in its threads too."""
    token = _root.set(root)
    try:
        yield
    finally:
        _root.reset(token)


def public_root() -> str:
    """Such as `https://example.org/library/`, always with the last slash."""
    return absolute()


def address(*segments: str | int, **query: object) -> str:
    """For a link, a form or a redirect: `/library/packages/ID?revision=2`. Each segment is escaped, slashes too."""
    path = "/".join(quote(str(segment), safe="") for segment in segments)
    return with_query(f"{_root.get().prefix}/{path}", query)


def absolute(*segments: str | int, **query: object) -> str:
    """The same with scheme and host, for a document that is read elsewhere."""
    return _root.get().origin + address(*segments, **query)


def with_query(path: str, query: Mapping[str, object]) -> str:
    stated = urlencode({name: value for name, value in query.items() if value not in (None, "")}, doseq=True)
    return f"{path}?{stated}" if stated else path


def local(target: str) -> str:
    """The target if it is a path on this service, else the home page. Browsers read `\\` as `/` and drop tabs."""
    is_path = re.fullmatch(r"/(?!/)[\x21-\x5b\x5d-\x7e]*", target)
    climbs = re.search(r"/(\.|%2e){2}(/|$)", re.split("[?#]", target)[0], re.IGNORECASE)
    return target if is_path and not climbs and target.startswith(address()) else address()


def cookie_path() -> str:
    """So that the host's other services are not sent our tokens."""
    return _root.get().prefix or "/"
