"""What the fixture of format 2 holds beside its exports is still understood, from its ledger and from its backup."""

import shutil

import pytest

from metsgraph import workflows
from metsgraph.store import Store
from metsgraph.store.databases.schema import FORMAT_VERSION
from metsgraph.store.lists.harvest_list import HarvestList
from metsgraph.workflows.storing.proposals import read_past
from support import ROOT
from support.corrected import keys
from support.deposits import DEPOSIT
from support.folders import BOOK


@pytest.fixture(scope="module", params=["ledger", "backup"])
def old(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("old") / "store"
    if request.param == "ledger":
        return Store(shutil.copytree(ROOT / "tests/format-2", folder))
    workflows.restore(Store(folder), ROOT / "tests/format-2/backup.zip")
    return Store(folder)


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
