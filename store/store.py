"""A store: the ledger and its index."""

import atexit
import hashlib
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from pyoxigraph import NamedNode

from ..base.findings import Remedy
from ..base.text import did_you_mean, nfc
from ..model import Graph, InputError, NotFoundError, Package, StoreError, WithdrawnError
from ..model.namespaces import STORED_BASE
from ..vocab import Vocabulary
from .backfill import backfill
from .databases.database import Database
from .databases.sqlite import Sqlite
from .ledger import Ledger
from .lists.builds import Builds
from .lists.checksum_samples import ChecksumSamples
from .lists.copies import Copies
from .lists.file_times import FileTimes
from .lists.holdings import Holdings
from .lists.outputs import Outputs
from .lists.recipes import Recipes
from .lists.tokens import Tokens
from .lists.uses import Uses
from .records import Change, Revision
from .rules import Rules, load_rules
from .trail import events_at

if TYPE_CHECKING:
    from .indexes.embedded import Index
    from .indexes.remote import RemoteIndex
    from .text.engine import Engine
    from .text.index import TextIndex

DEFAULT_BASE = "http://localhost:8000/"
DEFAULT_FOLDER = "metsgraph-store"
_NAME_A_STORE = Remedy("--store", "Name one with --store, or build a package first.")


class Store:
    def __init__(self, location: str | os.PathLike[str] | None = None) -> None:
        """The store at `location`, else at `METSGRAPH_STORE`, else `./metsgraph-store`. The first write makes it."""
        where = os.fspath(location or os.environ.get("METSGRAPH_STORE") or DEFAULT_FOLDER)
        database: Database
        if where.startswith(("postgresql://", "postgres://")):
            from .databases.postgres import Postgres

            database = Postgres(where, backfill)
            self.address = where
            self.folder = _cache_for(database.name)
            self._name = database.name
        elif re.match(r"[a-z][a-z0-9+]+://", where):
            raise InputError(f"A store is a folder or a postgresql:// address. Found {where.partition(':')[0]}://.")
        else:
            self.folder = Path(where).expanduser()
            self.address = str(self.folder.absolute())
            self._name = str(self.folder)
            if self.folder.is_file():
                raise InputError(f"{self.folder} is a file. A store is a folder; `metsgraph restore` reads a backup.")
            database = Sqlite(self.folder / "ledger.sqlite", backfill)
        self.ledger = Ledger(database)
        self.holdings = Holdings(database)
        self.tokens = Tokens(database)
        self.uses = Uses(database)
        self.builds = Builds(database)
        self.recipes = Recipes(database)
        self.copies = Copies(database)
        self.outputs = Outputs(database)
        self.file_times = FileTimes(database)
        self.checksum_samples = ChecksumSamples(database)
        self._rules: Rules | None = None

    def __str__(self) -> str:
        return self._name

    @property
    def exists(self) -> bool:
        return self.ledger.database.exists

    @property
    def base(self) -> str:
        return self.ledger.setting("base") or DEFAULT_BASE

    @property
    def rules(self) -> Rules:
        """The vocabularies and local shapes as they stand now, whichever process changed them."""
        state, rules = self.ledger.rules_state(), self._rules
        if rules is None or rules.state != state:
            rules = self._rules = load_rules(self.ledger, state)
        return rules

    @property
    def vocabulary(self) -> Vocabulary:
        return self.rules.vocabulary

    @property
    def index(self) -> "Index | RemoteIndex":
        from .indexes.feed import Feed  # these are slow to import

        self.require()
        feed = Feed(self.ledger, self.base, lambda: self.vocabulary)
        if addresses := self.ledger.setting("index"):
            from .indexes.remote import RemoteIndex
            from .indexes.sparql_client import Endpoint

            return RemoteIndex(Endpoint.at(*addresses.split()), feed)
        from .indexes.embedded import Index

        return Index(self.folder / "index", feed, _own_index_folders(self.address))

    def open_text_index(self) -> "TextIndex":
        """The store's own, if it may be written or lacks nothing. Otherwise one that this user keeps.

        Every package that has changed is marked in it, but not yet read.
        """
        from .text.index import TextIndex

        self.require()
        for engine in self._list_text_engines():
            index = TextIndex(self.ledger, engine)
            if engine.is_writable():
                index.note_changes()
                return index
            if index.is_complete():
                return index
        raise StoreError(
            "There is nowhere to keep the text index. Set METSGRAPH_CACHE to a folder that can be written."
        )

    def _list_text_engines(self) -> Iterator["Engine"]:
        from .databases.postgres import Postgres
        from .text.embedded import EmbeddedEngine
        from .text.shared import SharedEngine

        database = self.ledger.database
        if isinstance(database, Postgres):
            yield SharedEngine(database)
        else:
            yield EmbeddedEngine(self.folder / "text", may_write=os.access(database.name, os.W_OK))
        yield EmbeddedEngine(_cache_for(self.address) / "text")
        yield EmbeddedEngine(_make_temporary_folder(f"{self.address} text"))

    def require(self) -> None:
        if not self.exists:
            raise NotFoundError(self._describe_absence(), remedy=_NAME_A_STORE)

    def init(self, base_iri: str | None = None, *, index: str | None = None, index_graphs: str | None = None) -> None:
        """Make the store if it is not there. Neither a new base nor a new index changes a revision.

        `index` is a SPARQL server's query address, with `index_graphs` its Graph Store address; or `embedded`.
        """
        base = _check_base(base_iri) if base_iri else None
        addresses = _check_index(index, index_graphs)
        if not self.exists:
            self.ledger.create({"base": base or DEFAULT_BASE})
            with suppress(OSError):  # an index that is not yet built, as against one that is lost
                (self.folder / "index").mkdir(parents=True)
                (self.folder / "index" / "state").touch()
        if addresses is not None:
            self.ledger.set_setting("index", addresses)
        if base and base != self.base:
            self.ledger.set_setting("base", base)

    def commit(self, *changes: Change) -> list[Revision]:
        self.init()
        return self.ledger.append(*changes)

    def history(self, package_id: str) -> list[Revision]:
        if revisions := self.ledger.history(nfc(package_id)):
            return revisions
        if not self.exists:
            raise NotFoundError(f"There is no package '{package_id}'. {self._describe_absence()}", remedy=_NAME_A_STORE)
        hint = did_you_mean(package_id, self.holdings.ids_near(package_id))
        remedy = None if hint else Remedy("list", "`metsgraph list` shows those there are.")
        raise NotFoundError(f"There is no package '{package_id}' in the store.{hint}", remedy=remedy)

    def revision(self, package_id: str, number: int | None = None) -> Revision:
        """The newest revision, or the one with this number."""
        revisions = self.history(package_id)
        if number is not None and not 1 <= number <= len(revisions):
            raise NotFoundError(f"The package {package_id} has no revision {number}: its newest is {len(revisions)}.")
        revision = revisions[-1 if number is None else number - 1]
        if revision.withdrawn:
            when = f"on {revision.time[:10]}, in revision {revision.number}"
            raise WithdrawnError(f"The package {package_id} was withdrawn {when}. Its earlier revisions can be read.")
        return revision

    def events(self, revision: Revision, *, in_hindsight: bool = False) -> bytes:
        """The package's events up to its next revision, each linked to the files that it covers in this one."""
        return events_at(self.ledger, revision, in_hindsight=in_hindsight)

    def package(self, revision: Revision, *, with_events: bool = False) -> Package:
        events = self.events(revision) if with_events else b""
        return Package(revision.id, Graph.stored(self.ledger.document(revision) + events))

    def public_graph(self, revision: Revision) -> Graph:
        """The revision's graph with its events, under the store's own base."""
        return self.package(revision, with_events=True).graph.rebased(STORED_BASE, self.base)

    def _describe_absence(self) -> str:
        return f"There is no store at {self}."


def _cache_for(name: str) -> Path:
    """Where this user keeps what is derived from a store in PostgreSQL, or from one that can only be read."""
    from platformdirs import user_cache_path

    folder = Path(os.environ.get("METSGRAPH_CACHE") or user_cache_path("metsgraph"))
    return folder / "stores" / hashlib.sha256(os.fsencode(name)).hexdigest()[:16]


def _own_index_folders(address: str) -> Iterator[Path]:
    yield _cache_for(address) / "index"
    yield _make_temporary_folder(address)


@cache
def _make_temporary_folder(_address: str) -> Path:
    """One for each store, for as long as the process lives."""
    import tempfile

    folder = tempfile.mkdtemp(prefix="metsgraph-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _check_index(query: str | None, graphs: str | None) -> str | None:
    """As the setting holds it: both addresses, or no text for the embedded index. `None` leaves it as it is."""
    if not graphs and query is None:
        return None
    if not graphs and query == "embedded":
        return ""
    if not all(re.fullmatch(r"https?://[^/@\s]+(/\S*)?", address or "") for address in (query, graphs)):
        raise InputError(
            "A SPARQL server needs two web addresses: --index for queries and --index-graphs for its Graph Store. "
            "Its account goes in METSGRAPH_INDEX_USER and METSGRAPH_INDEX_PASSWORD."
        )
    return f"{query} {graphs}"


def _check_base(iri: str) -> str:
    try:
        if re.fullmatch(r"https?://[^/?#]+[^?#]*", iri):
            return NamedNode(iri.rstrip("/") + "/").value
    except ValueError:
        pass
    raise InputError(
        f"The base must be a web address such as https://data.example.org/, with no ? or #. Found '{iri}'."
    )
