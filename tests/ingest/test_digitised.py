"""The profile `digitised`: which files are which pages, their names with --out, and the safeguards."""

import hashlib
import os

import pytest

from metsgraph import workflows
from metsgraph.model import Severity
from metsgraph.model.namespaces import MG, PREMIS
from support import ROOT, codes, finding, rot, snapshot
from support.digitised import ID, bare, digitised_book, image
from support.folders import alto, loose_book
from support.images import jp2

FORMATS = {"tif": "TIFF", "tiff": "TIFF", "jpg": "JPEG", "png": "PNG"}
NAMES = '[names]\nmaster = "m/{id}_{page:03}.{ext}"\naccess = "a/{page}"\nalto = "t/{page}.xml"'


def fill(folder, names):
    for shade, name in enumerate(names.split(), 1):
        ending = name.rpartition(".")[2].lower()
        if ending in FORMATS:
            folder.write(name, image(FORMATS[ending], shade))
        else:
            folder.write(name, {"jp2": jp2(shade=shade), "xml": alto("?").encode()}.get(ending, b"Some words\n"))
    return folder


def pages_of(package):
    graph = package.graph
    return [" ".join(map(package.name_of, graph.nodes(page, MG.file))) for page in package.pages()]


def faults(report):
    return {found.code for found in report if found.severity is not Severity.INFO}


@pytest.fixture
def empty(tmp_path, store):
    return bare(tmp_path / "scans", store)


@pytest.fixture
def harbour(tmp_path, store):
    return digitised_book(tmp_path / "scans", store)


@pytest.mark.parametrize(
    "pages",
    [
        ["p9.tif p9.jpg p9.xml p9.txt", "p10.TIF p10.jpg"],
        ["1.png", "2.jpg", "3.jp2", "4.tiff"],
        ["master/scan_001.jpg access/web-1.jpg alto/0001.xml", "master/scan_002.jpg access/web-2.jpg alto/0002.xml"],
        ["tif/a_1.tif jpg/b_1.jpg", "tif/a_2.tif jpg/b_2.jpg"],
        ["x_1_m.jp2 x_1_r.jp2 x_1_thumb.jpg x_1_alto.xml", "x_2_m.jp2 x_2.alto.xml"],
        ["vol1/master/1.tif vol1/alto/1.xml", "vol2/master/1.tif vol2/alto/1.xml", "vol10/1.jpg"],
        ["f1_r.tif f1_r.jpg f1_r.xml", "f1_v.tif f1_v.jpg f1_v.xml", "f2_r.tif f2_r_access.jpg"],
        ["1_L.tif 1_L_alto.xml", "1_R.tif 1_R_alto.xml"],
        ["cover1.jpg", "page1.tif", "page2.tif"],
    ],
)
def test_files_find_their_pages(empty, pages):
    fill(empty, " ".join(pages))
    assert faults(empty.report(dry_run=True)) == set()
    assert pages_of(empty.package()) == pages


@pytest.mark.parametrize(
    ("names", "code"),
    [
        ("notes.txt", "no-images"),
        ("1.tif 2.bmp", "image-no-page"),
        ("master/1.tif access/1.jpg access/2.jpg", "copy-without-image"),
        ("1.tif 1.jpg 2.jpg 3.tif 3.jpg 4.tif 4.jpg", "copy-without-image"),
        ("1.tif 2.xml", "alto-without-image"),
        ("1.tif 1.xml alto/1.xml", "file-twice"),
        ("1.tif 1.tiff", "file-twice"),
        ("1.tif 3.tif", "scan-gap"),
        ("big/1.jpg small/1.jpg", "scan-folders"),
    ],
)
def test_what_does_not_fit_is_told(empty, names, code):
    assert code in faults(fill(empty, names).report())


def test_the_description_can_name_the_masters(empty):
    fill(empty, "big/1.jpg small/1.jpg").append('masters = "big"')
    assert pages_of(empty.package()) == ["big/1.jpg small/1.jpg"]


def test_a_damaged_page_is_refused_with_one_finding(empty):
    fill(empty, "1.tif").write("2.png", image("PNG")[:-30])
    empty.write("3.tif", b"not an image\n")
    assert faults(empty.report()) == {"file-damaged", "file-format"}


def test_a_missing_page_keeps_its_place_and_other_files_are_kept(empty):
    fill(empty, "1.tif 3.tif README.txt").append('[pages.2]\nlabel = "missingpage"')
    assert faults(empty.report()) == set()
    package = empty.package()
    assert pages_of(package) == ["1.tif", "", "3.tif"]
    assert "README.txt" in package.files_by_name()


def test_nothing_is_kbs_and_no_time_zone_is_assumed(harbour):
    mets = harbour.append("[capture]\ndate = 2020-07-01T10:00:00").build().mets.read_text("utf-8")
    assert ">2020-07-01T10:00:00<" in mets
    assert not any(word in mets for word in ("kb.se", "Kungliga", "Riksarkivet", "Stockholm", "+02:00", "+01:00"))
    assert ">2020-07-01T10:00:00+09:00<" in harbour.top('timezone = "Asia/Tokyo"').build().mets.read_text("utf-8")


def test_names_apply_with_out_and_the_result_passes_check(harbour, tmp_path, store):
    before = snapshot(harbour.append(NAMES).path)
    result = harbour.build(out=tmp_path / "out")
    assert (result.mets.parent / f"m/{ID}_002.tif").read_bytes() == (harbour.path / "master/0002.tif").read_bytes()
    assert (result.mets.parent / "a/2.jpg").exists()
    assert snapshot(harbour.path) == before
    assert faults(workflows.check(store, result.mets.parent).report) == set()
    assert not harbour.build(out=tmp_path / "out").changed


@pytest.mark.parametrize(
    ("pattern", "code"),
    [
        *(
            (p, "names-pattern")
            for p in ("../{page}", "/tmp/{page}", "C:{page}", r"..\{page}", "a//{page}", "nul/{page}")
        ),
        *((p, "names-pattern") for p in ("{id.__class__}", "{page:999}", "{page}.jp2", "x" * 300 + "{page}")),
        ("{id}.mets.metadata/{page}", "names-pattern"),
        ("{id}", "names-collide"),
        ("ALTO/0001.xml/{page}", "names-collide"),
    ],
)
def test_a_pattern_cannot_lead_outside_or_collide(empty, tmp_path, pattern, code):
    fill(empty, "1.tif 2.tif alto/0001.xml").append(f"[names]\nmaster = '{pattern}'")
    report = empty.report(out=tmp_path / "out")
    assert faults(report) == {code}
    assert "names.master" in {place.key for place in finding(report, code).places}
    assert not (tmp_path / "out").exists()


def test_rot_is_refused_and_a_dropped_master_is_set_aside(harbour, tmp_path):
    out, master = tmp_path / "out", harbour.path / "master/0004.tif"
    assert harbour.append(NAMES).build(out=out).report.conforms
    good, stat = master.read_bytes(), master.stat()
    rot(master)
    assert "file-rotten" in codes(harbour.report(out=out))
    assert (out / ID / f"m/{ID}_004.tif").read_bytes() == good

    master.write_bytes(good)
    os.utime(master, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    for name in ("master/0004.tif", "access/0004.jpg", "alto/0004.xml"):
        (harbour.path / name).unlink()
    report = harbour.change('"3-4"', '"3"').report(out=out)
    assert {"file-removed", "file-set-aside"} <= {found.code for found in report}
    assert not (out / ID / f"m/{ID}_004.tif").exists()
    assert good in [path.read_bytes() for path in tmp_path.rglob(f"{ID}_004.tif")]


def test_another_work_is_told_by_its_masters_alone(harbour, tmp_path):
    harbour.append(NAMES).build(out=tmp_path / "out")
    for page in range(1, 5):
        harbour.write(f"master/{page:04}.tif", image(shade=100 + page))
    assert "other-work" in codes(harbour.change("The harbour", "The hills").report(out=tmp_path / "out"))


def test_processing_steps_follow_a_renumbered_scan(empty, tmp_path, store):
    step = '[[pages.1.processing]]\ndate = 2020-01-01\nactions = ["deskew"]'
    fill(empty, "2.tif 3.tif").append(f"{NAMES}\n{step}").build(out=tmp_path / "out")
    empty.change(step, "").write("1.tif", image(shade=77))
    result = empty.build(out=tmp_path / "out")
    package = store.package(store.revision(ID))
    processed = [file for file in package.files() if package.graph.value(file, MG.processing)]
    assert [(package.name_of(f), package.graph.text(f, PREMIS.originalName)) for f in processed] == [
        (f"m/{ID}_002.tif", "2.tif")
    ]
    assert len(result.comparison.renamed) == 2


def test_the_example_house_style(empty, tmp_path, store):
    workflows.add_shapes(store, ROOT / "shapes/examples/house-style.ttl", "digitised")
    options = {"defaults": ROOT / "docs/examples/house-style.toml", "out": tmp_path / "out"}
    fill(empty, "1.tif").write("2.tif", image(dpi=(72, 72)))
    assert faults(empty.report(**options)) == {"house-language", "house-subject", "house-master"}
    empty.append('languages = "eng"\nsubjects = "Harbours"').write("2.tif", image())
    result = empty.build(**options)
    assert faults(result.report) == set()
    assert (result.mets.parent / f"master/{ID}_0002.tif").exists()
    assert "The Example Town Library" in result.mets.read_text("utf-8")
    assert faults(workflows.check(store, result.mets.parent).report) == set()


def test_tiff_originals_beside_kbs_jp2_files_are_left_out(book, tmp_path):
    book.write("tiff/scan0001.tif", image())
    assert "image-not-jp2" in faults(book.report())
    result = book.build(out=tmp_path / "out")
    assert finding(result.report, "original-left-out").severity is Severity.INFO
    assert faults(result.report) == set()
    assert not list((tmp_path / "out").rglob("*.tif"))
    book.write("tiff/scan0004.tif", image())  # a page that was never converted
    assert "image-not-jp2" in faults(book.report(out=tmp_path / "out"))


def test_the_checksums_that_came_with_the_scans_are_verified(empty, tmp_path, store):
    fill(empty, "1.tif 2.tif")
    sums = {name: hashlib.md5((empty.path / name).read_bytes()).hexdigest() for name in ("1.tif", "2.tif")}
    empty.write("scans.md5", "".join(f"{value}  {name}\n" for name, value in sums.items()).encode())
    assert "name it in checksums" in finding(empty.report(dry_run=True), "file-other").message

    empty.append(f'checksums = "scans.md5"\n{NAMES}').write("2.tif", image(shade=9))
    assert [place.file for place in finding(empty.report(), "checksum-mismatch").places] == ["2.tif"]

    result = fill(empty, "1.tif 2.tif").build(out=tmp_path / "out")
    assert faults(result.report) == set()
    package = store.package(store.revision(ID))
    assert len(package.files()) == 2
    assert sums["2.tif"] in package.checksums(package.files()[1]).values()
    assert b"Verified the checksums that came with 2 files" in result.mets.read_bytes()
    assert faults(workflows.check(store, result.mets.parent).report) == set()
    assert faults(workflows.check(store, empty.build().mets.parent).report) == set()


def test_a_recto_is_no_viewing_copy_in_a_folder_for_kb_either(tmp_path, store):
    book = loose_book(tmp_path / "scans", store, pages=0)
    for shade, name in enumerate(("f1_r", "f1_v", "f2_r")):
        book.scan(f"{name}.jp2", f"{name}_alto.xml", shade)
    assert book.report(out=tmp_path / "out").conforms
    package = store.package(store.revision(book.id))
    masters = [package.graph.nodes(page, MG.file)[0] for page in package.pages()]
    assert [package.graph.text(file, PREMIS.originalName) for file in masters] == ["f1_r.jp2", "f1_v.jp2", "f2_r.jp2"]


@pytest.mark.parametrize(
    ("names", "masters", "pages"),
    [
        ("master/1.tif master/2.tif master/ColorChecker.tif", "", 2),
        ("1.tif 2.tif 3.tif targets/1.tif documentation/binding.jpg", "", 3),
        ("1.tif 2.tif target.tif", 'masters = "*.tif"', 3),
        ("moving_target_1.tif moving_target_2.tif cover.tif", "", 3),
    ],
)
def test_a_test_target_is_kept_and_is_no_page(empty, names, masters, pages):
    fill(empty, names).append(masters)
    assert faults(empty.report(dry_run=True)) == set()
    package = empty.package()
    assert (len(package.pages()), len(package.files())) == (pages, len(names.split()))


def test_a_refused_name_is_shown_since_the_id_may_be_the_cause(empty, tmp_path):
    report = fill(empty, "1.tif").change(ID, "urn:x").append(NAMES).report(out=tmp_path / "out")
    assert "'m/urn:x_001.tif'" in finding(report, "names-pattern").message


def test_a_supplement_is_refused_as_kbs_alone(empty, tmp_path):
    fill(empty, "1.tif").build()
    report = fill(empty, "1.tif 2.tif").report(out=tmp_path / "out", status="supplement")
    assert "Only KB's profiles" in finding(report, "supplement-alone").message
