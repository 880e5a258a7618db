"""The packages as the protocol's items: their headers, and their records in one format."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from lxml import etree

from ....base.xml import parse_xml
from ....mappings.namespaces import qualified
from ....model import PROFILES
from ....store import Store
from ....store.lists.harvest_list import Facet, HarvestList, LastChange
from ..exporting import write_document
from .arguments import Listing
from .datestamps import as_datestamp, find_renamings
from .repository import FORMATS, make_set_spec, read_set_spec

_SCHEMA_LOCATION = qualified("xsi:schemaLocation")
_ID = re.compile(r'\s(?:ID|xmlID|xml:id)="([^"]*)"')


class Header(NamedTuple):
    change: LastChange
    datestamp: str
    is_deleted: bool


class Record(NamedTuple):
    xml: str
    ids: set[str]  # that must be unique in the whole answer


class Items:
    def __init__(self, store: Store, prefix: str) -> None:
        self._store, self._format = store, FORMATS[prefix]
        # Events are in the archival METS, and neither in KB's nor in a description.
        archival = [name for name, profile in PROFILES.items() if not profile.delivery]
        self._list = HarvestList(store.ledger.database, archival if prefix == "mets" else ())
        self._renamings = find_renamings(store)

    def find(self, package_id: str) -> Header | None:
        change = self._list.find(package_id)
        return change and self._make_header(change, change.revision is None)

    def follow(self, listing: Listing) -> Iterator[Header]:
        """In the order of their last changes, so that one which changes during a harvest comes again at its end."""
        wanted = read_set_spec(listing.set) if listing.set else (None, None)
        if wanted is None:
            return
        facet, name = wanted
        is_any_renamed = max(self._renamings.values(), default="") >= listing.since
        since = "" if is_any_renamed else listing.since.removesuffix("Z")
        for change in self._list.follow(listing.after, since, facet, name):
            header = self._make_header(change, change.revision is None or not _is_in(change, facet, name))
            if listing.since <= header.datestamp <= (listing.until or header.datestamp):
                yield header

    def list_sets(self, header: Header) -> list[str]:
        """A deleted record has those that it has left."""
        change = header.change
        current: list[tuple[Facet, str | None]] = [("profile", change.profile), ("newspaper", change.newspaper)]
        sets = self._list.list_former(change.id) if header.is_deleted else current
        return [make_set_spec(facet, name) for facet, name in sets if name]

    def write_record(self, header: Header, base: str) -> Record:
        revision = self._store.revision(header.change.id, header.change.revision)
        document = write_document(self._store, revision, self._format.export, base)
        xml = document.decode().partition("?>")[2].strip()
        if "xsi:schemaLocation=" not in xml.partition(">")[0]:  # another producer's MODS
            root = parse_xml(document, huge=True)
            root.set(_SCHEMA_LOCATION, f"{self._format.namespace} {self._format.schema}")
            xml = etree.tostring(root, encoding="unicode")
        start, end, rest = xml.partition(">")
        if " xmlns=" not in start:  # or an element without a namespace would get the protocol's
            start = re.sub(r"^<[^\s/]+", r'\g<0> xmlns=""', start)
        return Record(start + end + rest, set(_ID.findall(xml)))

    def _make_header(self, change: LastChange, is_deleted: bool) -> Header:
        renamed = "" if is_deleted else self._renamings.get(change.id, "")
        return Header(change, max(as_datestamp(change.time), renamed), is_deleted)


def _is_in(change: LastChange, facet: Facet | None, name: str | None) -> bool:
    if facet is None:
        return True
    stated = change.profile if facet == "profile" else change.newspaper
    return stated == name if name else bool(stated)
