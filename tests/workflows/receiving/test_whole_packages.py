"""Packages of several documents, in folders, bags and archives."""

import hashlib
import json
import shutil
import tempfile

import pytest

from metsgraph.model import InputError, NotFoundError
from metsgraph.model.namespaces import MG
from metsgraph.store import Store
from metsgraph.workflows import audit, backup, check, export, import_file, list_copies, list_events, restore, views
from support import codes, finding, rot, run, shared
from support.folders import BOOK, Xml
from support.packages import MODS, bag, eark, entry, link, mets, pack, write
from support.schemas import assert_valid

SCAN = "representations/scans/data/sida 1 å.jp2"
FORMS = {
    "folder": lambda folder: folder,
    "zip": lambda folder: pack(folder, "zip"),
    "tar": lambda folder: pack(folder, "tar", with_top=False),
    "bag": lambda folder: bag(folder, folder.with_name("bag")),
    "bag in tar.gz": lambda folder: pack(bag(folder, folder.with_name("bag")), "gztar"),
}


@pytest.fixture
def letters(tmp_path):
    return eark(tmp_path / "letters")


def stored(store, package_id="letters"):
    return store.package(store.revision(package_id))


def files_by_page(package):
    return [sorted(package.name_of(file) for file in package.graph.nodes(page, MG.file)) for page in package.pages()]


def about_files(report):
    return {
        (f.code, place.file) for f in report if f.code.startswith("file") and f.severity != "info" for place in f.places
    }


def simple(folder, href, name="a.txt", checksum=True):
    write(folder / name, "x\n")
    file = entry(folder, name, "f", "text/plain", href) if checksum else f'<file ID="f"><FLocat {link(href)}/></file>'
    parts = f"<fileSec><fileGrp>{file}</fileGrp></fileSec>", '<structMap><div><fptr FILEID="f"/></div></structMap>'
    return write(folder / "METS.xml", mets(*parts)).parent


@pytest.mark.parametrize("form", FORMS)
def test_a_package_is_one_however_it_comes(letters, store, form, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(write(tmp_path / "tmp/mark", "").parent))
    path = FORMS[form](letters)
    checked = check(store, path, jobs=1)
    assert (checked.report.conforms, checked.files, checked.verified, about_files(checked.report)) == (
        True,
        10,
        10,
        set(),
    )
    assert "points-outside" not in codes(import_file(store, path).report)
    package = stored(store)
    assert package.summary().label == "Letters home"
    assert files_by_page(package) == [
        [f"representations/scans/data/sida {n} å.jp2", f"representations/text/data/{n}.xml"] for n in (1, 2)
    ]
    assert list_events(store, "letters")[0].type == "capture"
    assert [copy.location for copy in list_copies(store, "letters")] == [str(path / "data" if form == "bag" else path)]
    audited = audit(store, "letters")
    assert (audited.outcome, audited.files) == ("success", 10)
    assert not import_file(store, letters).changed
    assert [each.name for each in (tmp_path / "tmp").iterdir() if each.name.startswith("metsgraph")] == []


def test_its_aip_stands_alone_and_its_sources_outlast_a_backup(letters, store, tmp_path):
    import_file(store, letters)
    assert_valid(export(store, "letters", "aip"), "driver-all.xsd")
    import_file(other := Store(tmp_path / "other"), write(tmp_path / "aip.xml", export(store, "letters", "aip")))
    assert (stored(other).summary(), files_by_page(stored(other))) == (
        stored(store).summary(),
        files_by_page(stored(store)),
    )
    backup(store, tmp_path / "b.zip"), restore(restored := Store(tmp_path / "restored"), tmp_path / "b.zip")
    assert export(restored, "letters", "source") == (letters / "METS.xml").read_bytes()
    name = "representations/text/metadata/mods.xml"
    assert export(restored, "letters", "source", file=name) == (letters / name).read_bytes()
    with pytest.raises(NotFoundError, match="metadata/descriptive"):
        export(restored, "letters", "source", file="mods.xml")


@pytest.mark.parametrize("name", [SCAN, "representations/text/METS.xml", "metadata/descriptive/mods.xml"])
def test_a_missing_file_or_document_is_a_violation(letters, store, name):
    (letters / name).unlink()
    result = check(store, pack(letters, "zip"), jobs=1)
    assert [place.file for place in finding(result.report, "file-missing").places] == [name]
    assert not result.report.conforms
    assert ("file-missing", name) in about_files(import_file(store, letters).report)


def test_an_altered_metadata_file_is_found(letters, store):
    write(letters / (name := "metadata/descriptive/mods.xml"), MODS.format("Letters away"))
    result = check(store, letters, jobs=1)
    assert (result.report.conforms, result.verified, about_files(result.report)) == (False, 9, {("file-altered", name)})
    assert about_files(import_file(store, letters).report) == {("file-altered", name)}


def test_a_package_without_its_own_mets_does_not_pass_for_its_representation(letters, store):
    (
        shutil.rmtree(letters / "metadata"),
        shutil.rmtree(letters / "representations/text"),
        (letters / "METS.xml").unlink(),
    )
    with pytest.raises(InputError, match="has none"):
        check(store, pack(letters, "zip"))


@pytest.mark.parametrize("receive", [check, import_file])
def test_a_bag_that_fails_its_manifest_is_refused(tmp_path, store, receive):
    folder = bag(simple(tmp_path / "in", "a.txt", checksum=False), tmp_path / "bag")
    write(folder / "data/a.txt", "y\n")
    assert ("file-altered", "data/a.txt") in about_files(report := receive(store, pack(folder, "zip")).report)
    assert not (report.conforms or store.exists)


def test_a_bag_s_checksums_serve_where_the_mets_has_none(tmp_path, store):
    folder = bag(simple(tmp_path / "in", "a.txt", checksum=False), tmp_path / "bag")
    assert (check(store, tmp_path / "in").verified, check(store, folder).verified) == (0, 1)
    import_file(store, folder)
    assert Xml(export(store, "letters", "aip")).all("//mets:file/@CHECKSUM") == [hashlib.sha512(b"x\n").hexdigest()]
    write(folder / "data/a.txt", "y\n")
    assert audit(store, "letters").outcome == "fail"


@pytest.mark.parametrize(
    ("href", "name"), [("two+words.txt", "two words.txt"), ("a.txt", "streams/a.txt"), ("50%25.txt", "50%25.txt")]
)
def test_a_file_is_found_by_its_producer_s_convention(tmp_path, store, href, name):
    result = check(store, folder := simple(tmp_path / "in", href, name))
    assert (result.verified, about_files(result.report), finding(result.report, "file-found").where) == (1, set(), name)
    import_file(store, folder)
    assert audit(store, "letters").outcome == "success"


def test_a_manifest_beside_a_mets_does_not_make_a_bag(tmp_path, store):
    write(tmp_path / "in/manifest-md5.txt", "")
    assert check(store, simple(tmp_path / "in", "data/a.txt", "data/a.txt")).report.conforms


def test_an_issue_s_newspaper_and_year_are_not_missed(tmp_path, store):
    hosts = f'<div><mptr {link("paper")}/><div><mptr {link("paper_1868")}/><div TYPE="issue"/></div></div>'
    document = simple(tmp_path / "in", "a.txt") / "METS.xml"
    write(document, document.read_text().replace("</mets>", f'<structMap TYPE="LOGICAL">{hosts}</structMap></mets>'))
    assert check(store, document.parent).report.conforms


def test_a_plus_sign_that_is_meant_stays(tmp_path, store):
    write(tmp_path / "in/a b.txt", "another")
    assert check(store, simple(tmp_path / "in", "a+b.txt", "a+b.txt")).verified == 1


@pytest.mark.parametrize(
    ("case", "expected", "conforms"),
    [
        (
            "passes-without-payload",
            {("file-altered", "rep1/data/letter.txt"), ("file-missing", "rep1/data/gone.txt")},
            False,
        ),
        ("ignores-mdref-checksum", {("file-altered", "metadata/about.xml")}, False),
        ("plus-for-space", set(), True),
        ("files-in-streams-folder", set(), True),
    ],
)
def test_the_reference_cases(store, case, expected, conforms):
    report = check(store, shared(f"cases/mets/check-{case}"), jobs=1).report
    assert (about_files(report), report.conforms, "file-found" in codes(report, "info")) == (
        expected,
        conforms,
        conforms,
    )


@pytest.mark.parametrize("href", ["../outside.xml", "%2E%2E/outside.xml", "x/../../outside.xml", "{}", "link.xml"])
def test_no_pointer_leads_outside(tmp_path, store, href):
    outside = write(tmp_path / "outside.xml", MODS.format("Private"))
    pointer = link(href.format(outside))
    parts = (
        f'<dmdSec ID="d"><mdRef {pointer} MDTYPE="MODS"/></dmdSec>',
        f'<structMap><div DMDID="d"><mptr {pointer}/></div></structMap>',
    )
    document = write(tmp_path / "in/METS.xml", mets(*parts))
    (tmp_path / "in/link.xml").symlink_to(outside)
    assert "points-outside" in {found.code for found in import_file(store, document.parent).report}
    assert b"Private" not in export(store, "letters", "turtle") + store.ledger.source(store.revision("letters"))


def test_volumes_follow_one_another_and_pointers_back_end_there(tmp_path, store):
    for volume in ("one", "two"):
        write(tmp_path / f"in/{volume}.txt", volume)
        files = f"<fileSec><fileGrp>{entry(tmp_path / 'in', f'{volume}.txt', 'f', 'image/tiff')}</fileGrp></fileSec>"
        inner = f'<div TYPE="page" ORDER="1"><fptr FILEID="f"/></div><div><mptr {link("work.xml")}/></div>'
        write(tmp_path / f"in/{volume}.xml", mets(files, f'<structMap TYPE="physical"><div>{inner}</div></structMap>'))
    volumes = "".join(f'<div TYPE="volume"><mptr {link(f"{name}.xml")}/></div>' for name in ("one", "two"))
    write(tmp_path / "in/work.xml", mets(f'<structMap TYPE="logical"><div>{volumes}</div></structMap>'))
    import_file(store, tmp_path / "in")
    assert files_by_page(stored(store)) == [["one.txt"], ["two.txt"]]
    assert audit(store, "letters").outcome == "success"


def test_what_was_not_verified_is_not_said_to_conform(tmp_path, store):
    folder = simple(tmp_path / "in", "https://example.org/a.txt")
    (folder / "a.txt").unlink()
    assert codes(check(store, folder).report, "violation") == {"files-none"}
    result = run("check", folder / "METS.xml", "--store", store)
    assert (result.returncode, "the METS conforms to core, but 1 of 1 file could not be" in result.out) == (0, True)


def test_a_kb_delivery_in_an_archive(book, store, tmp_path):
    path, library = pack(book.build(out=tmp_path / "out").mets.parent, "zip"), Store(tmp_path / "library")
    (result,) = json.loads(run("check", path, "--json", "--store", library).out)["packages"]
    assert (result["conforms"], result["profile"], result["verified"]) == (True, "kb-monograph", 6)
    import_file(library, path)
    assert export(library, BOOK) == export(library, BOOK, "source") == export(store, BOOK)


def test_an_archive_is_audited_where_it_lies(letters, store, tmp_path):
    import_file(store, path := pack(letters, "tar"))
    (tmp_path / "vault").mkdir()
    path = path.rename(tmp_path / "vault" / path.name)
    assert audit(store, "letters").outcome is None
    assert audit(store, "letters", root=tmp_path / "vault").outcome == "success"
    rot(path, path.read_bytes().index((letters / SCAN).read_bytes()) + 50)
    assert about_files(audit(store, "letters").report) == {("file-altered", SCAN)}
    path.write_bytes(b"gone")
    assert audit(store, "letters").outcome == "fail"


def test_an_archive_of_several_packages_says_so(tmp_path, store):
    simple(tmp_path / "many/a", "a.txt"), simple(tmp_path / "many/b", "a.txt")
    with pytest.raises(InputError, match="several packages: a, b"):
        check(store, pack(tmp_path / "many", "zip"))


@pytest.mark.parametrize("form", ["folder", "zip"])
def test_pictures_and_text_of_an_import(letters, store, form):
    import_file(store, FORMS[form](letters))
    view = views.open_package(store, "letters")
    page = views.page_view(view, view.node("pages/1"))
    assert (page.tile.picture, page.text) == (
        hashlib.sha256((letters / SCAN).read_bytes()).hexdigest(),
        ["Två tid-\nningar"],
    )
    assert views.thumbnail(store, "letters", page.tile.picture).startswith(b"\xff\xd8")


@pytest.mark.parametrize("which", ["book", "deposit"])
def test_our_premis_export_imports(request, store, tmp_path, which):
    built, other = request.getfixturevalue(which).build(), Store(tmp_path / "other")
    path = write(tmp_path / "premis.xml", export(store, built.id, "premis"))
    assert import_file(other, path).id == built.id

    def contents(store):
        package = stored(store, built.id)
        return {name: package.checksums(file) for name, file in package.files_by_name().items()}, package.summary().size

    assert contents(other) == contents(store)
    assert {event.id for event in list_events(store, built.id)} < {event.id for event in list_events(other, built.id)}
    assert export(other, built.id, "source") == path.read_bytes()
    assert_valid(export(other, built.id, "aip"), "driver-all.xsd")


@pytest.mark.parametrize("form", ["folder", "one space", "dot"])
def test_a_backup_is_restored_from_any_valid_bag(collection, store, tmp_path, form):
    count = backup(collection, tmp_path / "b.zip")
    shutil.unpack_archive(tmp_path / "b.zip", tmp_path / "b")
    folder = tmp_path / "b/metsgraph-backup"
    if form == "one space":
        (folder / "tagmanifest-sha256.txt").unlink()
        write(folder / "manifest-sha256.txt", (folder / "manifest-sha256.txt").read_text().replace("  ", " "))
    assert restore(store, pack(folder.parent, "tar", with_top=False) if form == "dot" else folder) == count


@pytest.mark.parametrize("other", ["b.txt", "https://example.org/b.txt"])
def test_one_file_that_cannot_be_verified_fails_the_package(tmp_path, store, other):
    document = simple(tmp_path / "in", "a.txt") / "METS.xml"
    assert check(store, document).as_json()["complete"]
    write(tmp_path / "in/b.txt", "y\n")
    write(
        document, document.read_text().replace("</fileGrp>", f'<file ID="g"><FLocat {link(other)}/></file></fileGrp>')
    )
    for path in (document, document.parent):
        result = check(store, path)
        assert (result.report.conforms, finding(result.report, "files-unverified").where) == (False, other)
    alone = check(store, write(tmp_path / "alone/METS.xml", document.read_text())).as_json()
    assert (alone["conforms"], alone["complete"]) == (True, False)


@pytest.mark.parametrize(
    ("sizes", "pages"), [({"vol1": 2, "vol2": 2}, 4), ({"rep1": 2, "rep2": 3}, 5), ({"master": 2, "access": 2}, 2)]
)
def test_representations_that_are_volumes_keep_their_pages(tmp_path, store, sizes, pages):
    for name, size in sizes.items():
        folder, numbers = tmp_path / "in/representations" / name, range(1, size + 1)
        files = "".join(
            entry(folder, write(folder / f"{n}.tif", f"{name}{n}").name, f"f{n}", "image/tiff") for n in numbers
        )
        divisions = "".join(f'<div TYPE="page" ORDER="{n}"><fptr FILEID="f{n}"/></div>' for n in numbers)
        parts = f"<fileSec><fileGrp>{files}</fileGrp></fileSec>", f"<structMap><div>{divisions}</div></structMap>"
        write(folder / "METS.xml", mets(*parts))
    pointers = "".join(f"<div><mptr {link(f'representations/{name}/METS.xml')}/></div>" for name in sizes)
    write(tmp_path / "in/METS.xml", mets(f'<structMap LABEL="CSIP"><div>{pointers}</div></structMap>'))
    assert len(finding(import_file(store, tmp_path / "in").report, "pages-joined").places) == 2
    assert len(stored(store).pages()) == pages


@pytest.mark.parametrize(
    "year", ['<div TYPE="year">{}<div TYPE="issue"/></div>', '<div TYPE="year">{}</div><div TYPE="issue"/>']
)
def test_an_issue_s_year_is_not_followed_to_the_other_issues(tmp_path, store, year):
    document = simple(tmp_path / "in", "a.txt") / "METS.xml"
    write(
        tmp_path / "in/year/1868.xml", mets(f'<structMap><div TYPE="issue"><mptr {link("2.xml")}/></div></structMap>')
    )
    hosts = '<div TYPE="newspaper">' + year.format(f"<mptr {link('year/1868.xml')}/>") + "</div>"
    write(document, document.read_text().replace("</mets>", f'<structMap TYPE="LOGICAL">{hosts}</structMap></mets>'))
    report = check(store, document.parent).report
    assert (report.conforms, "documents-joined" in codes(report, "info")) == (True, False)
