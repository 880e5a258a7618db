"""`describe` writes a first description, which builds or says what it lacks."""

import re
import tomllib

import pytest

from metsgraph import workflows
from metsgraph.model import InputError
from support import codes
from support.digitised import bare, image


@pytest.fixture
def scans(tmp_path, store):
    folder = bare(tmp_path / 'The "harbour"_1911', store)
    folder.toml.unlink()
    for shade, name in enumerate(("a_front_cover.tif", "p1.tif", "p3.tif")):
        folder.write(name, image(shade=shade))
    return folder


def uncomment(folder):
    text = folder.toml.read_text("utf-8")
    folder.toml.write_text(re.sub(r"(?m)^# (?=[\w.]+ = |\[)", "", text).replace(', "SCHEME:TERM"', ""), "utf-8")


def test_it_tells_what_the_names_do_and_builds_as_it_is(scans):
    assert workflows.describe(scans.path).pages == 3
    assert tomllib.loads(scans.toml.read_text("utf-8")) == {
        "profile": "digitised",
        "id": "The-harbour-_1911",
        "title": 'The "harbour" 1911',
        "pages": {"1": {"type": "frontcover"}},
    }
    assert "300 ppi" in scans.toml.read_text("utf-8")
    assert scans.report().conforms
    uncomment(scans)
    report = scans.report()
    assert report.conforms
    assert "scan-gap" not in codes(report)


def test_it_never_overwrites(scans):
    scans.toml.write_text("mine")
    with pytest.raises(InputError, match="never overwritten"):
        workflows.describe(scans.path)
    assert scans.toml.read_text() == "mine"


def test_a_record_in_the_folder_is_named(scans):
    scans.write("r.xml", b'<mods xmlns="http://www.loc.gov/mods/v3"><titleInfo><title>Tides</title></titleInfo></mods>')
    workflows.describe(scans.path)
    assert b">Tides<" in scans.build().mets.read_bytes()


@pytest.mark.parametrize(("kind", "profile"), [("book", "kb-monograph"), ("issue", "kb-newspaper")])
def test_kbs_names_give_the_profile_and_the_comments_all_that_it_needs(kind, profile, request):
    folder = request.getfixturevalue(kind)
    folder.toml.unlink()
    assert workflows.describe(folder.path).profile == profile
    uncomment(folder)
    result = folder.build()
    assert (result.id, result.report.conforms) == (folder.id, True), result.report


def test_other_files_are_preserved(tmp_path, store):
    (folder := tmp_path / "papers").mkdir()
    (folder / "a.csv").write_text("a,b\n")
    assert workflows.describe(folder).profile == "preservation"
    assert workflows.build(store, folder).report.conforms
