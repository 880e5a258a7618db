"""What the fixtures hold beside their exports is still understood, from their ledgers and from their backups."""

import shutil

import pytest

from metsgraph import workflows
from metsgraph.store import Store
from metsgraph.store.databases.schema import FORMAT_VERSION
from metsgraph.store.lists.harvest_list import HarvestList
from metsgraph.workflows.storing.proposals import read_past
from support import ROOT
from support.corrected import keys
from support.decided import CLOSED, RESERVED, access, scans
from support.deposits import DEPOSIT
from support.folders import BOOK, ISSUE


def open_fixture(number, kind, folder):
    fixture = ROOT / f"tests/format-{number}"
    if kind != "backup":
        store = Store(shutil.copytree(fixture, folder))
        if kind == "migrated":
            store.ledger.upgrade()
        return store
    workflows.restore(Store(folder), fixture / "backup.zip")
    return Store(folder)


@pytest.fixture(scope="module", params=["ledger", "migrated", "backup"])
def old(request, tmp_path_factory):
    return open_fixture(2, request.param, tmp_path_factory.mktemp("old") / "store")


@pytest.fixture(params=["ledger", "backup"])
def third(request, tmp_path):
    return open_fixture(3, request.param, tmp_path / "store")


def causes(store, package_id):
    return [revision.cause for revision in store.history(package_id)]


def test_every_format_has_a_fixture():
    assert {path.name for path in ROOT.glob("tests/format-*")} == {f"format-{n + 1}" for n in range(FORMAT_VERSION)}


def test_copies_keep_their_supplements_and_audits(old):
    assert {copy.location: copy.audit for copy in old.copies.of(DEPOSIT)} == {
        "/srv/scans/film": "success",
        "/srv/scans/mirror/film": "fail",
    }
    assert (f"/srv/scans/first/{BOOK}", f"/srv/scans/second/{BOOK}") in [copy.folders for copy in old.copies.of(BOOK)]


def test_deliveries_and_the_files_that_were_read_are_known(old):
    outputs = [(output.revision, output.status, output.since) for output in old.outputs.of(BOOK)]
    assert outputs == [(1, None, None), (2, "supplement", 1), (4, "replacement", None)]
    assert "master/0001.tif" in [file.name for file in old.file_times.of("harbour-1911")]


def test_a_correction_still_tells_what_the_source_said(old):
    assert keys(old, "resa")["title"] == "Resa i Norrland"
    assert b'"Resa i Norland"' in read_past(old, "resa").decisions.corrections.said.graph.ntriples()


def test_joined_sources_come_apart(old):
    assert b"Letters home" in workflows.export(old, "letters", "source", file="metadata/descriptive/mods.xml")


def test_a_large_scheme_is_read_through_its_patches(old):
    labels = [workflows.show_term(old, "headings", "H500", revision=number).label for number in (1, 2, 3)]
    assert labels == ["Heading 500", "Harbours", "Harbours"]
    assert workflows.show_term(old, "headings", "quays").broader == ["H500"]
    assert len(workflows.list_terms(old, "headings")) == 901


def test_harvesters_still_learn_which_set_a_package_left(old):
    assert HarvestList(old.ledger.database).list_former("post-1926-03-01") == [("newspaper", "The Example Post")]


def test_local_shapes_and_tokens_are_there(old):
    assert b"sh:" in workflows.export_shapes(old, "masters")
    assert {token.name: bool(token.revoked) for token in old.tokens.all()} == {"ingest": False, "former": True}


def test_each_revision_of_format_2_gets_its_cause(old):
    assert {name: causes(old, name) for name in (BOOK, ISSUE, DEPOSIT, "resa")} == {
        BOOK: ["built", "built", "corrected", "built"],
        ISSUE: ["built", "withdrawn"],
        DEPOSIT: ["built", "rights"],
        "resa": ["imported", "corrected", "reverted", "corrected"],
    }


def test_an_update_of_format_2_can_be_undone(tmp_path):
    store = open_fixture(2, "ledger", tmp_path / "store")
    assert workflows.undo_all(store, "resa", 4).report.conforms
    assert keys(store, "resa")["title"] == "Resa i Norland"


def test_format_3_keeps_causes_and_what_is_closed(third):
    assert causes(third, "quay") == ["built", "corrected", "corrected", "undone", "withdrawn", "reverted"]
    assert causes(third, "resa") == ["uploaded", "graph"]
    assert [access(third, name) for name in ("harbour", "letters", "diary")] == [CLOSED, CLOSED, RESERVED]


def test_format_3_knows_which_packages_an_update_touched(third):
    assert [each.id for each in workflows.undo_all(third, "quay", 2).packages] == ["harbour", "quay"]
    assert (keys(third, "harbour")["title"], access(third, "harbour")) == ("The harbour", CLOSED)


def test_format_3_keeps_a_folder_s_row_and_defaults_and_a_correction_that_it_agreed_with(third, tmp_path):
    """The folder has moved, and has gone back to the misspelt subtitle."""
    description = 'profile = "digitised"\nid = "harbour"\ntitle = "The harbour"\nsubtitle = "ships and qays"\n'
    result = scans(tmp_path / "harbour", third, description, "harbour").build(revise=True, accept=["harbour"])
    assert (result.revision, str(result.facts)) == (6, "against revision 5: unchanged"), result.report
    found = keys(third, "harbour")
    assert (found["creators.1.name"], found["subtitle"]) == ("The Harbour Board", "ships and quays")
