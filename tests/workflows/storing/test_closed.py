"""In doubt, closed: other producers' rights, writes that open, and every route that gives pixels or text."""

import pytest

from metsgraph import workflows
from metsgraph.model import Graph, Package
from metsgraph.model.namespaces import MG
from metsgraph.store import Store
from metsgraph.workflows import add_rights, export, put
from metsgraph.workflows.views.access import Access, decide_access, read_periods
from support import codes, finding, run
from support.browser import ACCEPT
from support.decided import (
    CLOSED,
    OPEN,
    RESERVED,
    UNRULED,
    access,
    mets_rights,
    mods,
    other_mets,
    premis_rights,
    prohibit,
    scans,
)
from support.digitised import image
from support.folders import BOOK, Xml
from support.iiif import client_of, md5
from support.other_mets import section

YEARS = ("2020-01-01", "2090-12-31")
LINKED = '<accessCondition x:href="https://creativecommons.org/licenses/by/3.0/de/">{}</accessCondition>'
ALLOWED = premis_rights().replace('"r"', '"allowed"').replace("r1", "r2")
ELSEWHERE = '<mdRef LOCTYPE="URL" MDTYPE="PREMIS" x:href="premis.xml"/>'
PUBLIC = '<Context CONTEXTCLASS="GENERAL PUBLIC"{}><Permissions DISCOVER="true" DISPLAY="{}"/></Context>'


@pytest.mark.parametrize("restrictions", [[], ["Allow"], ["Embargo"], ["Staff only", "Disallow"]])
def test_a_term_of_restriction_is_an_embargo_and_stays_in_its_rule(store, tmp_path, restrictions):
    put(store, "a", other_mets(premis_rights(restrictions=restrictions, termOfRestriction=YEARS)))
    put(second := Store(tmp_path / "second"), "a", export(store, "a", "aip"))
    for each in (store, second):
        assert access(each) == CLOSED
        rule = Xml(export(each, "a", "aip")).at("//p:rightsGranted")
        assert (rule.all("p:termOfRestriction/*"), set(rule.all("p:restriction"))) == (list(YEARS), set(restrictions))
        rights = Xml(export(each, "a", "dc")).all("*[local-name() = 'rights']")
        assert [text.partition(";")[0] for text in rights] == [
            "Prohibited: disseminate (from 2020-01-01 until 2090-12-31)"
        ]
    later = decide_access(read_periods(store.package(store.revision("a"))), day="2091-01-01")
    assert later is (Access.FULL if restrictions in ([], ["Allow"]) else Access.PREVIEW)


def test_an_embargo_that_an_earlier_release_only_carried_holds_before_the_package_is_read_again():
    term = "<termOfRestriction><startDate>2020</startDate><endDate>2090</endDate></termOfRestriction>"
    xml = section("rightsMD", "r", 'OTHER" OTHERMDTYPE="unmapped', term).replace('"', '\\"')
    package = Package("a", Graph.stored(f'<urn:x> <{MG.xml}> "{xml}" .\n'.encode()))
    package.graph.describe(package.iri, {MG.section: "urn:x"})
    assert [decide_access(read_periods(package), day=day).name for day in ("2050-01-01", "2091-01-01")] == [
        "NOTHING",
        "PREVIEW",
    ]


@pytest.mark.parametrize(
    ("sections", "expected", "is_unclear"),
    [
        (premis_rights("Publish", ["Disallow"]), CLOSED, False),
        (premis_rights("Display", ["Disallow"]), CLOSED, False),
        (premis_rights("Publish", ["Allow"]), OPEN, False),
        (premis_rights("Zugriff", ["Disallow"]), RESERVED, True),
        (premis_rights("Zugriff", ["Allow"]), RESERVED, True),
        (premis_rights("Zugriff", termOfRestriction=YEARS), CLOSED, True),
        (premis_rights(termOfGrant=("2000", "2099"), termOfRestriction=YEARS), CLOSED, False),
        (premis_rights(termOfRestriction=YEARS[::-1]), CLOSED, False),
        (premis_rights("migrate", termOfRestriction=YEARS), UNRULED, False),
        (mets_rights(PUBLIC.format("", "false")), CLOSED, False),
        (mets_rights(PUBLIC.format("", "true")), UNRULED, False),
        (mets_rights(PUBLIC.format(' start-date="2090-01-01"', "true")), CLOSED, False),
        (mets_rights(PUBLIC.format("", "true").replace("GENERAL PUBLIC", "ACADEMIC USER")), RESERVED, True),
        (mets_rights("", "COPYRIGHTED"), RESERVED, False),
        (mets_rights("", "PUBLIC DOMAIN"), UNRULED, False),
        (f"<amdSec>{section('rightsMD', 'r', 'OTHER', '<policy>staff</policy>')}</amdSec>", RESERVED, True),
        (mods("<accessCondition>Open Access</accessCondition>"), UNRULED, False),
        (mods("<accessCondition>info:eu-repo/semantics/embargoedAccess</accessCondition>"), CLOSED, False),
        (
            mods(LINKED.format("CC BY 3.0 DE")),
            UNRULED,
            False,
        ),
        (mods("<accessCondition>http://rightsstatements.org/vocab/InC-EDU/1.0/</accessCondition>"), RESERVED, False),
        (mods("<accessCondition>Nur im Lesesaal</accessCondition>"), RESERVED, True),
        (mods(LINKED.format("Embargoed until 2090")), RESERVED, True),
        (mods("<accessCondition>CC BY-NC-SA 4.0 International</accessCondition>"), UNRULED, False),
        (mods("<accessCondition>http://rightsstatements.org/vocab/NoC-CR/1.0/</accessCondition>"), RESERVED, False),
        (mods('<accessCondition><copyright xmlns="urn:x" status="yes"/></accessCondition>'), RESERVED, True),
        (mods("") + mods("<accessCondition>Closed access</accessCondition>").replace('"d"', '"e"'), CLOSED, False),
        (premis_rights(restrictions=["Not allowed"]), CLOSED, False),
        (premis_rights(restrictions=["Conditional"]) + ALLOWED, RESERVED, True),
        (premis_rights("Zugriff", ["Disallow"]) + ALLOWED, RESERVED, True),
        (premis_rights("use", ["Disallow"]) + ALLOWED, RESERVED, False),
        (mets_rights("", "COPYRIGHTED") + ALLOWED, OPEN, False),
        (f'<amdSec><digiprovMD ID="p">{ELSEWHERE}</digiprovMD></amdSec>', RESERVED, True),
    ],
    ids=lambda value: None if isinstance(value, bool) else "",
)
def test_other_producers_rights(store, sections, expected, is_unclear):
    report = put(store, "a", other_mets(sections)).report
    assert (access(store), "rights-unclear" in codes(report)) == (expected, is_unclear)


@pytest.mark.parametrize(
    ("sections", "mapping", "expected"),
    [
        (
            mods("<accessCondition>Nur im Lesesaal</accessCondition>"),
            ("access-condition", "Nur im Lesesaal", "closed"),
            CLOSED,
        ),
        (mods("<accessCondition>Frei</accessCondition>"), ("access-condition", "Frei", "open"), UNRULED),
        (premis_rights("Zugriff", ["Allow"]), ("actions-granted", "Zugriff", "disseminate"), OPEN),
    ],
    ids=["closes", "frees", "opens"],
)
def test_a_mapped_word_counts_once_the_package_is_read_again(store, sections, mapping, expected):
    put(store, "a", other_mets(sections))
    assert mapping[:2] in [(each.scheme, each.word) for each in workflows.unmapped_words(store)]
    workflows.map_word(store, *mapping)
    assert access(store) == RESERVED
    told = codes(workflows.reread(store, "a").report)
    assert (access(store), told) == (expected, set() if expected == CLOSED else {"access-opened"})


@pytest.mark.parametrize(
    ("basis", "facts", "expected"),
    [
        ("copyright", {"status": "copyrighted", "jurisdiction": "se", "prohibited": ["use"]}, RESERVED),
        ("copyright", {"status": "copyrighted", "jurisdiction": "se"}, RESERVED),
        ("copyright", {"status": "copyrighted", "jurisdiction": "se", "end": "1999"}, UNRULED),
        ("copyright", {"status": "public domain", "jurisdiction": "se"}, UNRULED),
        ("policy", {"prohibited": ["use"]}, RESERVED),
        ("license", {"terms": "Staff only"}, RESERVED),
        ("license", {"terms": "https://creativecommons.org/licenses/by/4.0/"}, UNRULED),
    ],
)
def test_an_open_service_gives_no_full_images_where_rights_are_reserved(book, store, basis, facts, expected):
    book.build(), add_rights(store, BOOK, basis, **facts)
    assert access(store, BOOK) == expected


def test_every_write_but_rights_warns_when_it_opens(store, tmp_path):
    embargo = '[[rights]]\nbasis = "policy"\nprohibited = ["disseminate"]\nend = "2090"'
    folder = scans(tmp_path / "a", store)
    folder.build(), folder.append(embargo).build()
    assert "on a later day" in finding(folder.change("2090", "2080").report(), "access-opened").message
    assert codes(folder.change("2080", "2085").report()) == set()
    lifting = "DELETE WHERE { ?statement premis:prohibits ?rule . ?rule ?p ?o }"
    assert "access-opened" in codes(workflows.update(store, lifting, dry_run=True).report)
    assert codes(workflows.revert(store, "a", 1).report) == {"access-opened"}
    assert codes(workflows.edit(store, "a", {"title": "X"}).report) == set()
    assert codes(workflows.undo(store, "a", prohibit(store).number).report) == {"access-opened"}
    workflows.withdraw(store, "a")
    assert codes(folder.report()) == {"access-opened"}


def test_a_replaced_page_is_given_by_no_route(store, tmp_path):
    folder = scans(tmp_path / "a", store)
    folder.build(out=tmp_path / "out")
    old, client = workflows.show(store, "a").contents[1].checksum, client_of(store)
    routes = [f"/thumbnails/a/{old}?size=large", f"/thumbnails/a/{old}", f"/iiif/images/a/{old}/full/max/0/default.jpg"]
    answers = [client.get(route) for route in routes]
    assert {(each.status_code, "no-cache" in each.headers["cache-control"]) for each in answers} == {(200, True)}
    folder.write("master/0002.tif", image(shade=99)), folder.build(out=tmp_path / "out")
    assert {client.get(route).status_code for route in routes} == {404}


def test_nor_is_the_text_that_a_supplement_has_replaced(book, store, tmp_path):
    book.change("Två", "Hemlig", book.alto(2)).build(out=tmp_path / "whole")
    old, client = md5(book.image(2).read_bytes()), client_of(store)
    assert "Hemlig" in client.get(f"/packages/{BOOK}/pages/2", headers=ACCEPT).text
    book.change("Hemlig", "XXXXXXX", book.alto(2)).scan(book.image(2).name, shade=99)
    book.build(out=tmp_path / "part", status="supplement")
    for page in ("pages/2", f"files/{book.alto(2).name}"):
        shown = client.get(f"/packages/{BOOK}/{page}?revision=1", headers=ACCEPT)
        assert (shown.status_code, "Hemlig" in shown.text, f"/{BOOK}/{old}" in shown.text) == (200, False, False)


def test_a_manifest_states_only_the_licence_that_is_in_force(book, store):
    book.build(), add_rights(store, BOOK, "license", terms="https://creativecommons.org/licenses/by/4.0/", start="2090")
    assert not {"rights", "requiredStatement"} & client_of(store).get(f"/packages/{BOOK}/manifest").json().keys()
    add_rights(store, BOOK, "license", terms="https://creativecommons.org/licenses/by-nc/4.0/", end="2089")
    assert client_of(store).get(f"/packages/{BOOK}/manifest").json()["rights"].endswith("/by-nc/4.0/")


def test_a_permission_that_is_added_settles_a_doubt_but_lifts_no_prohibition(store):
    put(store, "a", other_mets(mods("<accessCondition>Nur im Lesesaal</accessCondition>")))
    add_rights(store, "a", "policy", acts=["disseminate"])
    assert (access(store), "rights-unclear" in codes(workflows.validate(store, "a"))) == (OPEN, False)
    assert "rights-unclear" not in codes(workflows.show(store, "a").report)
    put(store, "a", other_mets(mods("<accessCondition>Closed</accessCondition>")))
    told = run("rights", "list", "a", "--store", store).err
    assert ("the condition 'Closed' gives nothing" in told, "token gets nothing" in told, access(store)) == (
        True,
        True,
        CLOSED,
    )
    page = client_of(store).get("/packages/a", headers=ACCEPT).text
    assert ("gives nothing" in page, "&lt;code" in page) == (True, False)


def test_an_update_that_unlinks_a_statement_removes_it_and_says_so(store, tmp_path):
    folder = scans(tmp_path / "a", store)
    folder.build(), prohibit(store)
    report = workflows.update(store, "DELETE WHERE { ?package mg:rights ?statement }").report
    assert (codes(report), access(store), folder.build().changed) == ({"access-opened"}, UNRULED, False)
