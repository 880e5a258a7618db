"""Events, rights and migrations."""

import json
import re
from importlib.metadata import version

import pytest

from metsgraph.model import InputError, NotFoundError, RefusedError
from metsgraph.workflows import (
    add_event,
    add_rights,
    add_term,
    compare,
    example_query,
    export,
    list_events,
    list_rights,
    put,
    query,
    remove_rights,
)
from support import codes, run
from support.deposits import DEPOSIT, still, wav
from support.folders import BOOK, Xml
from support.server import bearer, serving

BUILD = ["message digest calculation", "format identification", "validation", "ingestion"]


def types(store, package_id=BOOK, **options):
    return [event.type for event in list_events(store, package_id, **options)]


def test_a_build_records_what_it_did_in_one_event_for_all_files(book, deposit, store):
    book.build(), book.build(), deposit.build()
    assert types(store) == BUILD
    assert types(store, DEPOSIT) == [BUILD[0], "fixity check", *BUILD[1:]]
    assert {(e.outcome, *e.agents, e.objects) for e in list_events(store, BOOK)} == {
        ("success", f"metsgraph {version('metsgraph')}", "all")
    }


def test_an_event_leaves_the_delivery_alone_and_outlives_revisions(book, store):
    delivered, aip = book.build().mets.read_bytes(), export(store, BOOK, "aip")
    add_event(store, BOOK, "Virus check", outcome="success", software="ClamAV", files=[book.image(2).name])
    assert (export(store, BOOK), len(store.history(BOOK))) == (delivered, 1)
    first = export(store, BOOK, "aip")
    assert first != aip

    book.change("Röda", "Gula").build()
    without = b"".join(line for line in export(store, BOOK, "ntriples").splitlines(True) if b"/events/" not in line)
    assert put(store, BOOK, without.replace(b"Gula", b"Vita"), "ntriples").revision == 3
    assert types(store).count("virus check") == 1
    assert export(store, BOOK, "aip", revision=1) == first
    assert "virus check" in types(store, file=book.image(2).name)
    assert "virus check" not in types(store, file=book.image(1).name)


def test_a_wrong_event_is_refused_and_an_institutions_own_type_is_not(book, store):
    book.build()
    with pytest.raises(RefusedError) as refusal:
        add_event(store, BOOK, "virus chek")
    assert [(f.where, "Did you mean 'virus check'" in f.message) for f in refusal.value.report] == [("the event", True)]
    with pytest.raises(NotFoundError, match="no file"):
        add_event(store, BOOK, "virus check", files=["nothing.jp2"])
    with pytest.raises(InputError, match="03/02/1876"):
        add_event(store, BOOK, "virus check", time="03/02/1876")
    with pytest.raises(RefusedError):
        add_event(store, BOOK, "virus check", detail="a\x0bb")
    assert types(store) == BUILD
    add_term(store, "event-type", "dusting", labels={"en": "dusting"}, broader=["modification"])
    add_event(store, BOOK, "dusting", detail="<&>")
    kind = Xml(export(store, BOOK, "premis")).at("//p:eventType[.='dusting']")
    assert kind.one("@valueURI") == "http://localhost:8000/vocab/event-type/dusting"
    assert kind.one("..//p:eventDetail") == "<&>"


def test_events_over_http(book, store):
    book.build()
    with serving(store) as client:
        path, event = f"/packages/{BOOK}", {"type": "virus check", "outcome": "fail", "software": "ClamAV"}
        before = {name: client.get(f"{path}/{name}").headers["etag"] for name in ("mets", "aip", "premis", "didl")}
        assert client.post(f"{path}/events", json=event).status_code == 401
        client.headers.update(bearer(store))
        created = client.post(f"{path}/events", json=event)
        assert (created.status_code, client.get(created.headers["location"]).status_code) == (201, 200)
        assert [name for name, tag in before.items() if client.get(f"{path}/{name}").headers["etag"] == tag] == ["mets"]
        assert client.get(f"{path}/events").json()["events"][-1]["agents"] == ["ClamAV"]
        wrong = ({"type": "x"}, {"kind": "x"})
        assert [client.post(f"{path}/events", json=body).status_code for body in wrong] == [422, 400]
        assert client.get("/changes").json()["changes"][-1]["kind"] == "event"


def test_rights_are_inherited_and_say_what_may_be_migrated(book, deposit, store):
    def migratable():
        return [(row[0].rpartition("/")[2], row[2]) for row in query(store, example_query("may-migrate")).rows]

    premis, delivered = deposit.exported("premis"), book.build().mets.read_bytes()
    assert len(premis.all("//p:object[@xsi:type='premis:file'][count(p:linkingRightsStatementIdentifier) = 3]")) == 7
    assert premis.all("//p:rightsGranted[p:restriction='Disallow']/p:act") == ["disseminate"]
    assert migratable() == [("reel-1961%3A7", "7")]

    add_rights(store, BOOK, "licence", acts=["migrate"], end="2001")
    assert len(migratable()) == 1
    result = run("rights", "add", BOOK, "--basis", "policy", "--act", "migrate", "--store", store)
    assert (result.returncode, migratable()[0], export(store, BOOK)) == (0, (BOOK, "6"), delivered)
    add_rights(store, DEPOSIT, "other", prohibited=["migrate"])
    assert migratable() == [(BOOK, "6")]

    assert not book.build().changed
    book.change("Röda", "Gula").build()
    first, second = list_rights(store, BOOK)
    remove_rights(store, BOOK, first.id)
    assert list_rights(store, BOOK) == [second]


def test_added_rights_do_not_bring_back_the_files_that_they_govern(book, store):
    book.build(), add_rights(store, BOOK, "policy", acts=["use"], holder="The archive")
    graph = export(store, BOOK, "ntriples").decode()
    graph = re.sub(r"(governs> <\S+)/instance>", r"\1/representation>", graph)
    assert put(store, BOOK, graph.encode(), "ntriples").revision == 3
    assert book.remove(3).build(revise=True).revision == 4
    assert [name for name in Xml(export(store, BOOK, "premis")).all("//p:object//*") if "_0003" in (name or "")] == []
    assert list_rights(store, BOOK)[0].facts == {"holder": "The archive"}


def test_rights_that_break_a_rule_are_refused(book, store):
    book.build()
    with pytest.raises(RefusedError) as refusal:
        add_rights(store, BOOK, "copyright")
    assert codes(refusal.value.report) == {"copyright-status", "rights-jurisdiction"}
    assert run("rights", "add", BOOK, "--basis", "gift", "--store", store).returncode == 1


def test_a_migration_is_recorded_and_compared(deposit, store):
    source = "archive/sound.wav"
    for name, data in {"same.wav": wav(1.01), "short.wav": wav(0.5), "small.jpg": still("JPEG", (20, 15))}.items():
        deposit.write(f"access/{name}", data)
    deposit.supply().build()
    result = run(
        "event", "add", DEPOSIT, "migration", "--source", source, "--result", "access/same.wav", "--store", store
    )
    assert result.returncode == 0
    assert [row[1:4] for row in query(store, example_query("derived-files")).rows] == [
        [source, "access/same.wav", "migration"]
    ]
    assert compare(store, DEPOSIT, source, "access/same.wav").outcome == "success"
    assert compare(store, DEPOSIT, "archive/a #1 + 100% å.tif", "access/poster.jpg").outcome == "success"
    assert compare(store, DEPOSIT, "archive/a #1 + 100% å.tif", "access/small.jpg").outcome == "fail"
    assert compare(store, DEPOSIT, source, "archive/cue sheet.pdf").outcome == "warning"
    result = run("compare", DEPOSIT, source, "access/short.wav", "--json", "--store", store)
    assert (result.returncode, json.loads(result.out)["properties"][0]) == (
        1,
        {"name": "duration", "source": "1 s", "result": "0.5 s", "same": False},
    )
    last = list_events(store, DEPOSIT)[-1]
    assert (last.type, last.outcome, last.notes[0]) == ("validation", "fail", "duration: 1 s -> 0.5 s")
