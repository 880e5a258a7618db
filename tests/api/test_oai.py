"""OAI-PMH: every answer is checked against the official schemas, with its records."""

import shutil
from concurrent.futures import ThreadPoolExecutor, wait
from urllib.parse import unquote

import pytest
from fastapi.testclient import TestClient
from oaipmh_scythe import Scythe

from metsgraph import workflows
from metsgraph.api import Repository, create_app
from metsgraph.store import Store, ledger
from support import ROOT
from support.all_schemas import parse_valid
from support.other_mets import document, file, group, import_text, section
from support.server import bearer

NS = {"o": "http://www.openarchives.org/OAI/2.0/", "dc": "http://purl.org/dc/elements/1.1/"}
ISSUE = """<mods xmlns="http://www.loc.gov/mods/v3" ID="m"><titleInfo><title>{title}</title></titleInfo>
<genre>issue</genre><originInfo><dateIssued>1901-02-03</dateIssued></originInfo><extension><plain xmlns=""/></extension>
<relatedItem type="host"><genre>newspaper</genre><titleInfo><title>{paper}</title></titleInfo></relatedItem></mods>"""


class Portal:
    def __init__(self, store, page_size=2, **options):
        self.client = TestClient(create_app(store, repository=Repository(page_size=page_size), **options))

    def ask(self, query):
        response = self.client.get(f"/oai?{query}")
        assert (response.status_code, response.headers["content-type"]) == (200, "text/xml; charset=utf-8")
        return parse_valid(response.content)

    def pages(self, query="", verb="ListIdentifiers", prefix="oai_dc"):
        query = f"metadataPrefix={prefix}&{query}"
        while query:
            page = self.ask(f"verb={verb}&{query}")
            yield page
            token = page.findtext(".//o:resumptionToken", namespaces=NS)
            query = token and f"resumptionToken={token}"

    def harvest(self, query="", **options):
        return [name for page in self.pages(query, **options) for name in list_names(page)]


def list_names(page):
    """The packages' ids, with a minus before one that is deleted."""
    names = []
    for header in page.iterfind(".//o:header", NS):
        name = header.findtext("o:identifier", namespaces=NS).split(":", 2)[2]
        names.append(f"-{name}" if header.get("status") == "deleted" else name)
    return names


def error_of(answer):
    return answer.xpath("string(o:error/@code)", namespaces=NS)


@pytest.fixture
def add(store, tmp_path):
    def add(name, paper="Posten", title="An issue"):
        sections = section("dmdSec", "d", "MODS", ISSUE.format(title=title, paper=paper))
        text = document(group("MASTER", file(f"{name}.tif")), sections=sections, root=f'OBJID="{name}"')
        import_text(store, tmp_path, text, revise=True)

    return add


@pytest.fixture
def set_day(monkeypatch):
    """Changes are stamped at noon on this day of January 2020."""
    return lambda day: monkeypatch.setattr(ledger, "now", lambda: f"2020-01-{day:02}T12:00:00+00:00")


@pytest.fixture(scope="module")
def portal(collection):
    return Portal(collection)


@pytest.mark.parametrize("prefix", ["oai_dc", "mods", "mets"])
def test_an_outside_harvester_gets_every_package(service, portal, collection, prefix):
    expected = sorted(holding.id for holding in workflows.list_packages(collection))
    with Scythe(f"{service.address}oai", http_method="POST" if prefix == "mods" else "GET") as scythe:
        records = list(scythe.list_records(metadata_prefix=prefix))
        assert scythe.identify().baseURL == f"{service.address}oai"
        assert {"profile:kb-monograph", "newspaper:Aftonbladet"} <= {each.setSpec for each in scythe.list_sets()}
    assert sorted(record.header.identifier.rpartition(":")[2] for record in records) == expected
    assert all(record.metadata for record in records)
    assert sorted(portal.harvest(verb="ListRecords", prefix=prefix)) == expected


def test_a_split_list_counts_and_ends_in_an_empty_token(portal):
    tokens = [page.find(".//o:resumptionToken", NS) for page in portal.pages()]
    assert [(each.get("cursor"), each.get("completeListSize"), bool(each.text)) for each in tokens] == [
        ("0", "5", True),
        ("2", "5", True),
        ("4", "5", False),
    ]


LIST = "verb=ListRecords&metadataPrefix=oai_dc"


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("verb=Identify", ""),
        ("verb=ListSets", ""),
        ("verb=ListMetadataFormats&identifier=oai:localhost:bib123_dig2020", ""),
        ("verb=GetRecord&metadataPrefix=mets&identifier=oai:localhost:bib123_dig2020", ""),
        ("", "badVerb"),
        ("verb=identify", "badVerb"),
        ("verb=Identify&verb=Identify", "badVerb"),
        ("verb=Identify&%01=%FF", "badArgument"),
        ("verb=ListRecords", "badArgument"),
        ("verb=GetRecord&metadataPrefix=mets", "badArgument"),
        (f"{LIST}&metadataPrefix=mods", "badArgument"),
        (f"{LIST}&resumptionToken=x", "badArgument"),
        (f"{LIST}&from=2020-02-30", "badArgument"),
        (f"{LIST}&from=2020-01-01T00:00:00", "badArgument"),
        (f"{LIST}&from=2020-01-01&until=2021-01-01T00:00:00Z", "badArgument"),
        (f"{LIST}&from=2021-01-01&until=2020-01-01", "badArgument"),
        (f"{LIST}&set=a%20b", "badArgument"),
        (f"{LIST}&set=newspaper:~00", "noRecordsMatch"),
        (f"{LIST}&until=1990-01-01", "noRecordsMatch"),
        ("verb=ListRecords&metadataPrefix=marc", "cannotDisseminateFormat"),
        ("verb=ListRecords&resumptionToken=%3C%C3%A5", "badResumptionToken"),
        ("verb=ListRecords&resumptionToken=WzEsMiwzLDRd", "badResumptionToken"),
        ("verb=ListSets&resumptionToken=x", "badResumptionToken"),
        ("verb=ListMetadataFormats&identifier=oai:localhost:none", "idDoesNotExist"),
        ("verb=GetRecord&metadataPrefix=mods&identifier=%22%25%5B", "idDoesNotExist"),
    ],
)
def test_errors_are_the_protocols(portal, query, code):
    answer = portal.ask(query)
    assert error_of(answer) == code
    assert bool(answer.find("o:request", NS).attrib) == (code not in ("badVerb", "badArgument"))


def test_a_private_service_needs_a_token(store):
    client = Portal(store, private=True).client
    assert client.get("/oai?verb=Identify").status_code == client.post("/oai").status_code == 401
    answer = client.post("/oai", data={"verb": "ListSets"}, headers=bearer(store, "reader"))
    assert error_of(parse_valid(answer.content)) == ""


def test_a_token_outlasts_the_server_but_not_the_store(portal, collection, store, add):
    token = next(portal.pages()).findtext(".//o:resumptionToken", namespaces=NS)
    query = f"verb=ListIdentifiers&resumptionToken={token}"
    assert list_names(Portal(collection).ask(query)) == portal.harvest()[2:4]
    add("a")
    assert error_of(Portal(store).ask(query)) == "badResumptionToken"


def test_a_store_of_format_1_is_harvested_as_it_is(tmp_path):
    shutil.copy(ROOT / "tests/format-1/ledger.sqlite", tmp_path)
    store = Store(tmp_path)
    portal, holdings = Portal(store), workflows.list_packages(store)
    names = portal.harvest("set=profile", verb="ListRecords")
    assert sorted(map(unquote, names)) == [holding.id for holding in holdings]
    assert store.ledger.setting("format") == "1"
    workflows.withdraw(store, unquote(names[0]))
    assert portal.harvest("set=profile")[-1] == f"-{names[0]}"


def test_foreign_records_stay_valid_side_by_side(store, add):
    add("å:1")
    add("b")
    portal = Portal(store)
    pages = list(portal.pages(verb="ListRecords", prefix="mods"))
    assert list(map(list_names, pages)) == [["%C3%A5:1"], ["b"]]  # both have the ID m
    assert pages[0].find(".//plain") is not None
    record = portal.ask("verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:localhost:%25C3%25A5:1")
    assert record.findtext(".//dc:identifier", namespaces=NS) == "http://testserver/packages/%C3%A5%3A1"


def test_a_renamed_term_dates_only_the_packages_that_use_it(store, add, issue, set_day):
    set_day(1)
    add("a")
    issue.package()
    portal = Portal(store)
    set_day(2)
    assert workflows.edit_term(store, "language", "fin", labels={"en": "Finnish language"}).revisions
    assert portal.harvest("from=2020-01-02") == []
    set_day(3)
    assert workflows.edit_term(store, "language", "swe", labels={"en": "Swedish language"}).revisions
    assert portal.harvest("from=2020-01-03") == [issue.id]


class TestOnBothDatabases:
    @pytest.fixture
    def store(self, any_store):
        return any_store

    def test_datestamps_follow_what_changes_each_format(self, store, add, book, set_day):
        set_day(1)
        add("a")
        book.package()
        portal = Portal(store)
        set_day(2)
        for package_id in ("a", book.id):
            workflows.add_event(store, package_id, type="virus check", outcome="success")
        assert portal.harvest("from=2020-01-02", prefix="mets") == ["a"]  # KB's METS has no events
        assert portal.harvest("from=2020-01-02") == []
        set_day(3)
        workflows.edit(store, book.id, {"title": "Corrected"})
        (page,) = portal.pages("from=2020-01-03T12:00:00Z&until=2020-01-03T12:00:00Z", "ListRecords")
        assert page.findtext(".//dc:title", namespaces=NS).startswith("Corrected")
        assert portal.harvest("until=2020-01-01") == ["a"]

    def test_a_package_that_leaves_a_set_is_deleted_there(self, store, add, tmp_path):
        for name in "abc":
            add(name, "Öst_&amp; Väst")
        old = "newspaper:~C3~96st~5F~26_V~C3~A4st"
        add("a", "Posten")
        workflows.withdraw(store, "b")
        workflows.backup(store, tmp_path / "backup.zip")
        workflows.restore(restored := Store(tmp_path / "restored"), tmp_path / "backup.zip")
        for portal in (Portal(store), Portal(restored)):
            assert portal.harvest(f"set={old}", verb="ListRecords") == ["c", "-a", "-b"]
            assert portal.harvest("set=newspaper:Posten") == ["a"]
            assert portal.harvest("set=newspaper") == portal.harvest("set=profile:core") == ["c", "a", "-b"]
        add("b", "Posten")
        portal = Portal(store)
        assert portal.harvest(f"set={old}") == ["c", "-a", "-b"]
        assert portal.harvest() == ["c", "a", "b"]

    def test_resumption_misses_nothing_while_others_write(self, store, add):
        for name in "bcde":
            add(name)
        pages = Portal(store).pages()
        assert list_names(next(pages)) == ["b", "c"]
        add("a")
        add("b", title="Changed")
        workflows.withdraw(store, "d")
        assert [name for page in pages for name in list_names(page)] == ["e", "a", "b", "-d"]

    def test_a_list_waits_for_a_change_that_is_stamped_and_not_committed(self, store, add, monkeypatch):
        add("a")
        portal, harvests, insert = Portal(store), [], ledger._insert

        def insert_slowly(execute, ready):
            revision = insert(execute, ready)
            if not harvests:
                harvests.append(pool.submit(portal.harvest))
                wait(harvests, 0.5)
            return revision

        monkeypatch.setattr(ledger, "_insert", insert_slowly)
        with ThreadPoolExecutor() as pool:
            add("b")
        assert harvests[0].result() == ["a", "b"]
