"""The six verbs."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from itertools import chain

from ....base.memory import uncollected
from ....base.times import now
from ....mappings.engine.xml_text import Output, attributes
from ....mappings.namespaces import NAMESPACES
from ....model import PROFILES
from ....store import Store
from ....store.lists.harvest_list import HarvestList
from ....store.store import DEFAULT_BASE
from .arguments import Listing, ProtocolError, check_prefix, read_arguments, read_token, start_listing, write_token
from .datestamps import as_datestamp
from .items import Header, Items, Record
from .repository import FORMATS, Repository, find_namespace, make_identifier, make_set_spec, read_identifier

_OAI = "http://www.openarchives.org/OAI/2.0/"
_NO_EMAIL = "not-set@metsgraph.invalid"  # the protocol demands one
_FILES_IN_AN_ANSWER = 5000  # a record takes time by its package's files
_URI = r"[A-Za-z][A-Za-z0-9+.-]*:(?!//)([A-Za-z0-9;/?:@&=+$,_.!~*'()-]|%[0-9A-Fa-f]{2})+"
_ROOT = {"xmlns": _OAI, "xmlns:xsi": NAMESPACES["xsi"], "xsi:schemaLocation": f"{_OAI} {_OAI}OAI-PMH.xsd"}


class Harvesting:
    """Answers requests to `{root}oai`."""

    def __init__(self, store: Store, repository: Repository, root: str) -> None:
        self._store, self._repository, self._address = store, repository, f"{root}oai"
        self._list = HarvestList(store.ledger.database)
        base = store.base
        self._namespace = find_namespace(repository, base)
        self._base = root if base == DEFAULT_BASE else base  # a portal needs a link that leads here

    @uncollected()
    def answer(self, parameters: Sequence[tuple[str, str]]) -> bytes:
        date = as_datestamp(now())
        arguments: dict[str, str] = {}
        try:
            arguments = read_arguments(parameters)
            out = self._begin(date, arguments)
            with out.element(arguments["verb"]):
                self._write_answer(out, arguments)
        except ProtocolError as error:
            out = self._begin(date, arguments)
            out.leaf("error", str(error), attributes({"code": error.code}))
        out.end()
        return out.document()

    def _begin(self, date: str, arguments: dict[str, str]) -> Output:
        out, repeated = Output(), dict(arguments)
        if not re.fullmatch(_URI, repeated.get("identifier", "")):  # which the schema would refuse
            repeated.pop("identifier", None)
        out.start("OAI-PMH", attributes(_ROOT))
        out.leaf("responseDate", date)
        out.leaf("request", self._address, attributes(repeated))
        return out

    def _write_answer(self, out: Output, arguments: dict[str, str]) -> None:
        match arguments["verb"]:
            case "Identify":
                self._identify(out)
            case "ListMetadataFormats":
                self._list_formats(out, arguments.get("identifier"))
            case "ListSets":
                self._list_sets(out, arguments.get("resumptionToken"))
            case "GetRecord":
                items = Items(self._store, check_prefix(arguments["metadataPrefix"]))
                header = self._find(items, arguments["identifier"])
                self._write_record(out, items, header, self._make_record(items, header))
            case _:
                self._list_items(out, arguments)

    def _identify(self, out: Output) -> None:
        out.leaf("repositoryName", self._repository.name)
        out.leaf("baseURL", self._address)
        out.leaf("protocolVersion", "2.0")
        out.leaf("adminEmail", self._repository.email or _NO_EMAIL)
        out.leaf("earliestDatestamp", as_datestamp(self._list.find_first_time() or now()))
        out.leaf("deletedRecord", "persistent")
        out.leaf("granularity", "YYYY-MM-DDThh:mm:ssZ")
        out.leaf("compression", "gzip")

    def _list_formats(self, out: Output, identifier: str | None) -> None:
        if identifier:
            self._find(Items(self._store, "oai_dc"), identifier)
        for prefix, format in FORMATS.items():
            with out.element("metadataFormat"):
                out.leaf("metadataPrefix", prefix)
                out.leaf("schema", format.schema)
                out.leaf("metadataNamespace", format.namespace)

    def _list_sets(self, out: Output, token: str | None) -> None:
        if token:
            raise ProtocolError("badResumptionToken", "The sets come in one answer, so they have no tokens.")
        sets = {"profile": "Packages, by profile"}
        for name in self._list.list_names("profile"):
            label = self._store.vocabulary.label(PROFILES[name].iri) if name in PROFILES else name
            sets[make_set_spec("profile", name)] = label
        if titles := self._list.list_names("newspaper"):
            sets["newspaper"] = "Issues, by newspaper"
            sets.update((make_set_spec("newspaper", title), title) for title in titles)
        for spec, name in sets.items():
            with out.element("set"):
                out.leaf("setSpec", spec)
                out.leaf("setName", name)

    def _find(self, items: Items, identifier: str) -> Header:
        package_id = read_identifier(self._namespace, identifier)
        if package_id and (header := items.find(package_id)):
            return header
        example = make_identifier(self._namespace, "ID")
        raise ProtocolError("idDoesNotExist", f"There is no such item. An identifier has the form {example}.")

    def _list_items(self, out: Output, arguments: dict[str, str]) -> None:
        token = arguments.get("resumptionToken")
        listing = read_token(token) if token else start_listing(arguments)
        if token and listing.mark != self._mark(listing.after):
            raise ProtocolError("badResumptionToken", "The store has been replaced since. Begin the list again.")
        self._list.wait_for_writers()  # so that a harvest from this answer's date misses nothing
        items = Items(self._store, listing.prefix)
        headers = items.follow(listing)
        if arguments["verb"] == "ListRecords":
            given, following = self._write_records(out, items, headers, listing.prefix)
        else:
            given, following = self._write_headers(out, items, headers)
        if not given:
            raise ProtocolError("noRecordsMatch", "No record is in this set and period.")
        if following:
            size = listing.size or len(given) + sum(1 for _ in chain([following], headers))
            self._write_token(out, listing, given, size)
        elif token:
            counts = {"completeListSize": str(listing.cursor + len(given)), "cursor": str(listing.cursor)}
            out.leaf("resumptionToken", "", attributes(counts))

    def _write_token(self, out: Output, listing: Listing, given: list[Header], size: int) -> None:
        after, cursor = given[-1].change.sequence, listing.cursor + len(given)
        size = max(size, cursor + 1)  # the list may have grown, and some harvesters stop by counting
        token = write_token(listing._replace(after=after, mark=self._mark(after), cursor=cursor, size=size))
        out.leaf("resumptionToken", token, attributes({"completeListSize": str(size), "cursor": str(listing.cursor)}))

    def _mark(self, sequence: int) -> str:
        return hashlib.sha256(repr(self._store.ledger.change_at(sequence)).encode()).hexdigest()[:8]

    def _write_headers(
        self, out: Output, items: Items, headers: Iterator[Header]
    ) -> tuple[list[Header], Header | None]:
        """Returns those that were written, and the first that was not."""
        given: list[Header] = []
        for header in headers:
            if len(given) == self._repository.page_size:
                return given, header
            self._write_header(out, items, header)
            given.append(header)
        return given, None

    def _write_records(
        self, out: Output, items: Items, headers: Iterator[Header], prefix: str
    ) -> tuple[list[Header], Header | None]:
        """Likewise. An answer in which an ID comes twice is invalid, and any two METS have some in common."""
        given: list[Header] = []
        files, ids = 0, set[str]()
        for header in headers:
            has_mets = prefix == "mets" and ids and not header.is_deleted
            if has_mets or len(given) == self._repository.page_size or files >= _FILES_IN_AN_ANSWER:
                return given, header
            if record := self._make_record(items, header):
                if record.ids & ids:
                    return given, header
                ids |= record.ids
                files += header.change.files or 0
            self._write_record(out, items, header, record)
            given.append(header)
        return given, None

    def _make_record(self, items: Items, header: Header) -> Record | None:
        return None if header.is_deleted else items.write_record(header, self._base)

    def _write_record(self, out: Output, items: Items, header: Header, record: Record | None) -> None:
        with out.element("record"):
            self._write_header(out, items, header)
            if record:
                with out.element("metadata"):
                    out.splice(record.xml)

    def _write_header(self, out: Output, items: Items, header: Header) -> None:
        with out.element("header", {"status": "deleted" if header.is_deleted else None}):
            out.leaf("identifier", make_identifier(self._namespace, header.change.id))
            out.leaf("datestamp", header.datestamp)
            for spec in items.list_sets(header):
                out.leaf("setSpec", spec)
