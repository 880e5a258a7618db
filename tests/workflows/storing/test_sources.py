"""What a source may lose or bring back is reported, and what a write says of itself is true."""

import json
import os
import shutil

import pytest

from metsgraph import workflows
from metsgraph.store import Store
from metsgraph.workflows import add_event, batch, build, edit, export, import_file, list_events, pack, put
from support import codes, finding, rot, run, shared
from support.corrected import MODS, foreign_mets, keys
from support.decided import CLOSED, OPEN, UNRULED, access, mods, other_mets, scans
from support.digitised import image
from support.folders import BOOK
from support.iiif import CLOSED as PROHIBITION
from support.iiif import OPEN as PERMISSION
from support.older_formats import as_format

BARE = 'profile = "digitised"\nid = "a"\ntitle = "The harbour"\n'


@pytest.fixture
def batched(tmp_path, store):
    folder = scans(tmp_path / "a", store, BARE)
    (tmp_path / "sheet.csv").write_text("folder,creators.1.family,subjects\na,Berg,Harbours\n")
    (tmp_path / "shared.toml").write_text(PROHIBITION)
    assert batch(store, tmp_path / "sheet.csv", defaults=tmp_path / "shared.toml").conforms
    folder.write("master/0002.tif", image(shade=99))
    return folder


def test_a_plain_rebuild_uses_the_row_and_the_defaults_again(batched, store, tmp_path):
    (tmp_path / "sheet.csv").unlink(), (tmp_path / "shared.toml").unlink()
    (
        workflows.backup(store, tmp_path / "b.zip"),
        workflows.restore(restored := Store(tmp_path / "new"), tmp_path / "b.zip"),
    )
    for each, path in ((store, batched.path), (restored, shutil.copytree(batched.path, tmp_path / "moved"))):
        result = build(each, path, revise=True)
        assert (result.revision, str(result.facts), codes(result.report)) == (2, "against revision 1: unchanged", set())
        assert codes(result.report, "info") >= {"row-remembered", "defaults-remembered"}
        assert (keys(each, "a")["creators.1.family"], access(each)) == ("Berg", CLOSED)
        assert not build(each, path).changed


def test_a_batch_without_defaults_keeps_those_that_were_used(batched, store, tmp_path):
    assert (batch(store, tmp_path / "sheet.csv").rows[0].revision, access(store)) == (2, CLOSED)


@pytest.mark.parametrize("is_older", [False, True])
def test_without_them_the_losses_are_named(batched, store, is_older):
    batched.store = as_format(store, 2) if is_older else store
    tried = batched.build(forget=not is_older, dry_run=True)
    assert str(tried.facts) == "against revision 1: rights, creators, subjects removed"
    assert codes(tried.report) == {"facts-lost", "access-opened"}
    assert any("'Berg'" in each.message for each in tried.report if each.code == "facts-lost")
    assert batched.build(forget=not is_older, strict=True).revision is None
    assert (batched.build(forget=not is_older).revision, access(store)) == (2, UNRULED)
    assert (codes(batched.report(), "info") & {"row-remembered"}, codes(batched.report())) == (set(), set())
    assert workflows.list_packages(store)[0].warnings == 0


def test_a_folder_that_is_used_for_another_work_does_not_get_the_row(batched, store):
    shutil.rmtree(batched.path)
    assert scans(batched.path, store, BARE.replace('"a"', '"b"'), "b").build().revision == 1
    assert ("creators.1.family" in keys(store, "b"), access(store, "b")) == (False, UNRULED)


def test_what_an_imported_description_loses_is_named_even_if_it_is_only_carried(store):
    put(store, "resa", foreign_mets())
    result = put(store, "resa", foreign_mets(MODS.replace("<mods:abstract>En vandring.</mods:abstract>", "")))
    assert "'En vandring.'" in finding(result.report, "facts-lost").message
    assert str(put(store, "resa", foreign_mets(MODS.replace("Holm", "Holme"))).facts) == (
        "against revision 2: creators changed; <abstract> added"
    )


def test_every_command_prints_the_facts_that_change(tmp_path, store):
    def line(*arguments):
        return [each for each in run(*arguments, "--store", store).out.splitlines() if each.startswith("  Facts")]

    folder = scans(tmp_path / "a", store)
    assert line("build", folder.path) == ["  Facts, a new package: creators, genre, title, subtitle, identifiers"]
    assert line("edit", "a", "--set", "pages.2.number=ii", "--dry-run") == [
        "  Facts, against revision 1: pages.number added"
    ]
    assert line("rights", "add", "a", "--basis", "policy", "--act", "use") == [
        "  Facts, against revision 1: rights added"
    ]
    told = json.loads(run("build", folder.change("qays", "quays").path, "--json", "--store", store).out)
    change = {"name": "subtitle", "before": ["ships and qays"], "after": ["ships and quays"], "lost": []}
    assert told["packages"][0]["facts"] == {"revision": 2, "changes": [change]}


def test_a_pattern_accepts_a_file_in_one_folder_only(store, tmp_path):
    a, b = (scans(tmp_path / name, store, BARE.replace('"a"', f'"{name}"'), name) for name in "ab")
    (sheet := tmp_path / "sheet.csv").write_text("folder\na\nb\n")
    batch(store, sheet, jobs=1)
    rot(a.path / "master/0002.tif"), rot(b.path / "master/0002.tif")
    result = batch(store, sheet, accept=["master/0002.tif"], jobs=1)
    assert [row.outcome for row in result.rows] == ["failed", "failed"]
    assert "--accept a/master/0002.tif" in finding(result.report, "accept-ambiguous").message
    assert run("build", a.path, b.path, "--accept", "0002.tif", "--store", store).err.count("[file-rotten]") == 2
    assert [row.outcome for row in batch(store, sheet, accept=["a/master/0002.tif"], jobs=1).rows] == [
        "built",
        "failed",
    ]


def test_a_scan_from_an_old_backup_does_not_return_unnoticed(store, tmp_path):
    folder = scans(tmp_path / "a", store)
    folder.build(), shutil.copytree(folder.path, tmp_path / "old")
    folder.write("master/0002.tif", image(shade=99))
    folder.build(), edit(store, "a", {"title": "Later"})
    shutil.copytree(tmp_path / "old", folder.path, dirs_exist_ok=True)
    refusal = finding(folder.report(), "file-outdated")
    assert (refusal.severity, refusal.remedy.action, "revision 1" in refusal.message) == ("violation", "--accept", True)
    assert folder.build(accept=["0002.tif"]).revision == 4


def test_the_good_file_may_return_after_damage_was_accepted(store, tmp_path):
    folder = scans(tmp_path / "a", store)
    good = folder.build() and (folder.path / "master/0002.tif").read_bytes()
    rot(folder.path / "master/0002.tif"), folder.build(accept=["0002.tif"])
    folder.write("master/0002.tif", good), os.utime(folder.path / "master/0002.tif", (2e9, 2e9))
    assert (folder.build().revision, codes(folder.report())) == (3, set())


def test_the_scan_of_a_page_that_is_still_declared_missing_is_refused(store, tmp_path):
    folder = scans(tmp_path / "a", store, pages=(1, 2, 4)).append(
        '[pages.3]\nlabel = "missingpage"\n[pages.4]\nnumber = "4"'
    )
    folder.build(), folder.write("master/0003.tif", image(shade=99))
    assert codes(folder.report(), "violation") == {"missing-but-present"}
    assert folder.change('label = "missingpage"', "").build().revision == 2
    assert workflows.show(store, "a").summary.pages == 4


def test_an_import_claims_no_check_of_the_files(book, store, tmp_path):
    built = book.build()
    book.image(2).unlink()
    for number, path in enumerate((book.path, shutil.copy(built.mets, tmp_path))):
        report = import_file(library := Store(tmp_path / f"library-{number}"), path).report
        (event,) = [each for each in list_events(library, BOOK) if each.type == "validation"]
        assert "completeness" not in event.detail[0] and "not the content of the files" in event.detail[0]
        assert ("file-missing" in codes(report), event.outcome == "warning") == (path == book.path,) * 2


@pytest.mark.parametrize("format", ["eark", "bagit", "aip"])
def test_an_event_covers_no_later_file_at_the_receiver_either(store, tmp_path, format):
    folder = scans(tmp_path / "a", store)
    folder.build(), add_event(store, "a", "virus check")
    folder.write("master/0005.tif", image(shade=99)), folder.build()
    for step in ("library", "archive"):
        path = tmp_path / f"{step}.{'xml' if format == 'aip' else 'zip'}"
        path.write_bytes(export(store, "a", "aip")) if format == "aip" else pack(store, "a", format, path)
        store = Store(tmp_path / step)
        assert import_file(store, path).revision
        names = [line.name for line in workflows.show(store, "a").contents]
        checked = [[each.type for each in list_events(store, "a", file=name)].count("virus check") for name in names]
        assert checked == [1, 1, 1, 1, 0]
        assert export(store, "a", "premis").count(b"It does not cover") == 5


def test_no_warnings_means_that_the_package_has_none(store, tmp_path):
    folder = scans(tmp_path / "a", store, pages=(1, 2, 4))
    folder.write("master/0005.tif", (folder.path / "master/0001.tif").read_bytes())
    assert codes(folder.report()) == {"scan-gap", "page-twice"}
    assert (
        "revision 2, 2 warnings" in run("edit", "a", "--set", "title=X", "-m", "Why", "--strict", "--store", store).out
    )
    workflows.add_rights(store, "a", "policy", acts=["use"])
    reports = (
        workflows.undo(store, "a", 2).report,
        workflows.revert(store, "a", 2).report,
        put(store, "a", export(store, "a", "turtle").replace(b"qays", b"quays")).report,
        workflows.validate(store, "a", strict=True),
        put(store, "a", export(store, "a")).report,
    )
    assert [(codes(each) >= {"scan-gap", "page-twice"}, each.conforms) for each in reports] == [(True, True)] * 5


@pytest.mark.parametrize(
    ("description", "code"),
    [
        ('originals = [{ isbn = "9780306406158" }]', "check-digit"),
        ('identifiers = ["isbn:978-0-306-40615-8"]', "check-digit"),
        ('identifiers = ["isbn:978-0-306-40615-7"]', None),
        ('date = 1850-01-01\nnewspaper = { title = "Post", start = 1901 }', "issue-date-range"),
        ("digitised = 2999", "digitised-year"),
    ],
)
def test_general_rules_hold_outside_kb_s_profiles(store, tmp_path, description, code):
    assert codes(scans(tmp_path / "a", store, BARE + description).report()) == ({code} if code else set())


def test_also_in_a_preserved_folder(deposit):
    assert "check-digit" in codes(deposit.top('identifiers = ["isbn:9780306406158"]').report())


def test_and_in_an_imported_package(store):
    for number, expected in (("0-306-40615-2 (pbk.)", False), ("0-306-40615-3", True)):
        report = put(store, "a", other_mets(mods(f'<identifier type="isbn">{number}</identifier>'))).report
        assert ("check-digit" in codes(report)) is expected


def test_a_build_says_that_the_receiver_will_refuse_invalid_alto(book):
    shared("schemas")
    warning = finding(book.change("<Layout>", "<Layout><Odd/>", book.alto(1)).report(), "alto-schema")
    assert (warning.severity, "`check` will refuse the delivery" in warning.message) == ("warning", True)


def test_files_with_no_checksum_in_common_are_not_said_to_be_compared(store):
    put(store, "resa", foreign_mets())
    other = foreign_mets().replace(b'"MD5"', b'"SHA-1"').replace(b"a" * 32, b"b" * 40)
    assert str(put(store, "resa", other).comparison).endswith("1 compared only by name and size")


def test_a_folder_without_a_description_passes_nothing_on_to_the_next_work(store, tmp_path):
    def run_batch(name, **options):
        scans(tmp_path / "in", store, "", name).toml.unlink()
        (tmp_path / "sheet.csv").write_text(f"folder,profile,id,title\nin,digitised,{name},Work {name}\n")
        assert batch(store, tmp_path / "sheet.csv", **options).conforms

    (tmp_path / "open.toml").write_text(PERMISSION)
    run_batch("a", defaults=tmp_path / "open.toml")
    (
        shutil.move(tmp_path / "in", tmp_path / "kept"),
        shutil.copytree(tmp_path / "kept", tmp_path / "in", copy_function=shutil.copy),
    )
    (tmp_path / "open.toml").write_text(PROHIBITION)
    assert codes(build(store, tmp_path / "in").report) == {"defaults-changed"}
    shutil.rmtree(tmp_path / "in"), run_batch("b")
    assert (access(store), access(store, "b")) == (OPEN, UNRULED)


def test_defaults_are_read_once_and_a_prohibition_in_them_is_not_replaced_unnoticed(store, tmp_path):
    reading, writing = os.pipe()
    os.write(writing, PROHIBITION.encode()), os.close(writing)
    folder = scans(tmp_path / "a", store)
    assert (folder.build(defaults=f"/dev/fd/{reading}").revision, access(store)) == (1, CLOSED)
    os.close(reading)
    assert "rights-overridden" in codes(folder.append(PERMISSION).report(dry_run=True))


def test_accepting_the_work_accepts_no_damage(store, tmp_path):
    folder = scans(tmp_path / "a", store)
    folder.build(), rot(folder.path / "master/0002.tif")
    assert codes(folder.report(accept=["a"])) == {"file-rotten"}


@pytest.mark.parametrize(
    ("before", "after", "key"),
    [
        ('[pages.2]\nnumber = "ii"', '[pages.3]\nnumber = "iii"', "pages.number"),
        ('[capture]\nsoftware = "Scan 7"\nmodel = "A"', '[capture]\nmodel = "A"', "capture"),
        (
            'creators = [{ name = "Berg", uri = "https://example.org/1" }, { name = "Ek" }]',
            'creators = [{ name = "Berg" }, { name = "Ek", uri = "https://example.org/2" }]',
            "creators.uri",
        ),
    ],
)
def test_a_loss_is_not_hidden_by_a_gain_elsewhere(store, tmp_path, before, after, key):
    folder = scans(tmp_path / "a", store, BARE + before)
    folder.build()
    assert finding(folder.change(before, after).report(), "facts-lost").where.startswith(f"key {key}")


@pytest.mark.parametrize("table", ['[publisher]\nname = "Town Library"', '[project]\ntitle = "Quays"'])
def test_a_loss_is_told_under_its_own_key_alone(store, tmp_path, table):
    folder = scans(tmp_path / "a", store, BARE + table)
    folder.build()
    changes = folder.change(table, "").build().facts.changes
    assert [each.name for each in changes] == ["publisher.name" if "publisher" in table else "project.title"]
