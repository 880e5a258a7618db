"""The preservation profile: any folder, its formats, and what came with it."""

import hashlib
import json
import shutil
import subprocess
from fractions import Fraction

import pytest

from metsgraph.store import Store
from metsgraph.workflows import build, conformance, export, holdings_report, query
from support import codes, finding, require, run, shared
from support.deposits import DEPOSIT, deposit, dpx, still
from support.folders import Xml
from support.schemas import tool

SAMPLES = {
    "av": ["valid_2.0.dpx", "valid_2_bwf.wav", "valid__jpeg2000.mxf", "valid__wav.wav"],
    "tiff": [
        "BigTIFF.tif",
        "epson-v800-scanner.tiff",
        "jhove-AA_Banner.tif",
        "multiple_pages_and_modes.tif",
        "proarc-testscan-lzw.tiff",
    ],
    "jpeg": ["Canon_40D.jpg", "kodak-film-scanner.jpg", "landscape_6.jpg"],
    "pdf": ["simple-PDFA-1a.pdf", "valid_1.7.pdf", "valid_A-2b.pdf"],
}


def premis_of(document, name):
    return document.at(f"//p:object[p:objectIdentifier/p:objectIdentifierValue='{name}']")


def outside(program, *arguments):
    require(shutil.which(program), f"needs {program}")
    return json.loads(subprocess.run([program, *arguments], capture_output=True, check=True).stdout)


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    path = tmp_path_factory.mktemp("samples")
    for kind in SAMPLES:
        shutil.copytree(shared(f"samples/{kind}"), path / "folder" / kind)
    (path / "folder/package.toml").write_text('profile = "preservation"\nid = "s"\ntitle = "Samples"')
    store = Store(path / "store")
    assert build(store, path / "folder").report.conforms
    return Xml(export(store, "s", "premis"))


@pytest.mark.parametrize("name", [f"{kind}/{name}" for kind in ("tiff", "jpeg") for name in SAMPLES[kind]])
def test_a_still_has_the_facts_that_exiftool_reads(samples, name):
    (tags,) = outside("exiftool", "-json", "-n", "-EXIF:all", "-File:all", "-JFIF:all", shared(f"samples/{name}"))
    ours = premis_of(samples, name).at(".//mix:mix")
    facts = ours.leaves()
    assert (int(facts["imageWidth"]), int(facts["imageHeight"])) == (tags["ImageWidth"], tags["ImageHeight"])
    assert int(facts["samplesPerPixel"]) == tags.get("ColorComponents", tags.get("SamplesPerPixel", 1))
    assert set(ours.all(".//mix:bitsPerSampleValue")) == set(str(tags.get("BitsPerSample", 1)).split())
    assert (facts.get("scannerManufacturer") or facts.get("digitalCameraManufacturer")) == tags.get("Make")
    assert (facts.get("scannerModelName") or facts.get("digitalCameraModelName")) == tags.get("Model")
    if tags.get("ResolutionUnit") == 2:
        across = Fraction(*map(int, ours.all(".//mix:xSamplingFrequency/*")))
        assert float(across) == pytest.approx(tags["XResolution"], abs=0.01)
    if name.endswith("Canon_40D.jpg"):
        assert (float(facts["fNumber"]), int(facts["isoSpeedRatings"])) == (tags["FNumber"], tags["ISO"])
        assert float(facts["exposureTime"]) == pytest.approx(tags["ExposureTime"])


@pytest.mark.parametrize("name", SAMPLES["av"])
def test_sound_and_film_have_the_facts_that_ffprobe_reads(samples, name):
    probe = outside("ffprobe", "-v", "0", "-of", "json", "-show_streams", "-show_format", shared(f"samples/av/{name}"))
    ours, (stream, *_) = premis_of(samples, f"av/{name}"), probe["streams"]
    facts = ours.leaves()
    significant = dict(zip(*(ours.all(f".//p:significantProperties{end}") for end in ("Type", "Value")), strict=True))
    if name.endswith(".wav"):
        numbers = ("channelCount", "sampleRate", "bitsPerSample", "dataRate")
        theirs = ("channels", "sample_rate", "bits_per_sample", "bit_rate")
        assert [int(facts[key]) for key in numbers] == [int(stream[key]) for key in theirs]
        assert facts["dataSign"] == {"s": "signed", "u": "unsigned"}[stream["codec_name"][4]]
    else:
        assert significant["pixels"] == f"{stream['width']} x {stream['height']}"
    if name.endswith(".mxf"):
        kinds = [stream["codec_type"] for stream in probe["streams"]]
        assert (int(facts["videoTracks"]), int(facts["audioTracks"])) == (kinds.count("video"), kinds.count("audio"))
    if name.endswith(".dpx"):
        (tags,) = outside("exiftool", "-json", shared(f"samples/av/{name}"))
        assert (facts["colorSpace"], int(facts["bitsPerSample"])) == ("RGB", tags["BitDepth"])
        assert tags["ComponentsConfiguration"] == "R, G, B"
    else:
        assert float(significant["duration"][:-2]) == pytest.approx(float(probe["format"]["duration"]), abs=0.002)


@pytest.mark.parametrize("name", SAMPLES["pdf"])
def test_a_pdf_has_the_version_that_exiftool_reads(samples, name):
    (tags,) = outside("exiftool", "-json", shared(f"samples/pdf/{name}"))
    version = f"{tags['Part']}{tags['Conformance'].lower()}" if "Part" in tags else str(tags["PDFVersion"])
    assert premis_of(samples, f"pdf/{name}").leaves()["formatVersion"] == version


def test_the_reference_folder_is_accepted_by_an_outside_checker(tmp_path, store):
    tool("make-folder", "preservation", tmp_path / "folder")
    result = build(store, tmp_path / "folder")
    assert (result.files, codes(result.report)) == (4, {"checksums-none", "format-unknown"})
    tool("check-mets", result.mets, "--files")


def test_representations_sub_files_and_bitstreams(deposit):
    mets = deposit.mets()
    assert codes(deposit.report()) == set()
    assert mets.outline() == "entity(representation(sequence file file(file)) representation(file))"
    assert mets.all("//mets:fileGrp/@USE") == ["access", "archive"]
    assert "file:archive/a%20%231%20%2B%20100%25%20%C3%A5.tif" in mets.all("//@xlink:href")
    assert len(mets.all("//mets:file/mets:stream")) == len(mets.all("//p:object[@xsi:type='premis:bitstream']")) == 1
    sound = premis_of(mets, "archive/sound.wav")
    assert sound.one("p:relationship[p:relationshipSubType='has Part']//p:relatedObjectIdentifierValue").endswith("pdf")
    data = (deposit.path / "archive/sound.wav").read_bytes()
    assert sound.all(".//p:messageDigest") == [hashlib.md5(data).hexdigest(), hashlib.sha256(data).hexdigest()]
    assert (deposit.build().changed, deposit.build().revision) == (False, 1)


def test_a_sequence_is_one_and_its_gaps_are_found(deposit):
    deposit.write("archive/frame0007.dpx", dpx(width=9))
    report = deposit.supply().report()
    assert codes(report) == {"sequence-gap", "sequence-mixed"}
    assert "frames 4-6" in finding(report, "sequence-gap").message
    found = query(deposit.store, "SELECT ?n ?gaps { ?s mg:frameCount ?n ; mg:missingFrames ?gaps }")
    assert found.rows == [["4", "4-6"]]


def test_what_cannot_be_read_is_preserved_with_a_warning(deposit):
    for name, data in {"x.bin": b"\x01\x02\x03", "empty": b"", "cut.tif": still("TIFF")[:400]}.items():
        deposit.write(f"archive/{name}", data)
    result = deposit.supply().build()
    assert (result.files, codes(result.report, "warning")) == (10, {"format-unknown", "file-damaged"})
    assert result.report.conforms


@pytest.mark.parametrize(
    ("line", "encoding"),
    [
        ("{sum}  {name}", "utf-8"),
        ("{sum} *./{name}\r", "utf-8-sig"),
        ("{SUM}  C:\\in\\{windows}\r", "utf-16"),
        ("SHA256 ({name}) = {sum}", "cp1252"),
        ("\n{sum}\u00a0\u00a0{decomposed} ", "utf-8"),
    ],
)
def test_a_checksum_list_however_it_was_saved(deposit, line, encoding):
    def written(path):
        name, digest = path.relative_to(deposit.path).as_posix(), hashlib.sha256(path.read_bytes()).hexdigest()
        forms = {"windows": name.replace("/", "\\"), "decomposed": name.replace("å", "a\u030a")}
        return line.format(sum=digest, SUM=digest.upper(), name=name, **forms)

    deposit.write("delivery.md5", "\n".join(map(written, deposit.path.glob("*/*"))).encode(encoding))
    assert codes(deposit.report(dry_run=True)) <= {"text-encoding"}
    deposit.write("access/poster.jpg", still("JPEG", (41, 30)))
    assert finding(deposit.report(), "checksum-mismatch").where == "access/poster.jpg"
    assert not deposit.store.exists


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda d: (d.path / "archive/frame0003.dpx").unlink(), "checksum-file-missing"),
        (lambda d: d.write("archive/new.jpg", still("JPEG")), "checksum-unlisted"),
        (lambda d: d.write("delivery.md5", b"not a list"), "checksum-list"),
        (lambda d: d.change('checksums = "delivery.md5"', "").path.joinpath("delivery.md5").unlink(), "checksums-none"),
        (lambda d: d.append('[files."access/poster.jpg"]\nsize = 5'), "size-mismatch"),
        (lambda d: d.write("stray.jpg", still("JPEG")), "representation-coverage"),
        (lambda d: d.change("access/*", "acces/*"), "file-unmatched"),
        (lambda d: d.change(DEPOSIT, "../x"), "id-characters"),
        (lambda d: d.change('"migrate"', '"migrera"'), "rights-act"),
    ],
)
def test_a_fault_in_a_delivery_is_named(deposit, change, code):
    change(deposit)
    assert code in codes(deposit.report())


def test_tiff_masters_in_a_kb_folder_get_a_clear_finding(book):
    book.write("page4.tif", still("TIFF"))
    assert "profile = 'preservation'" in finding(book.report(), "image-not-jp2").message


def test_the_reports(book, tmp_path):
    film = deposit(tmp_path / "film", book.store)
    assert book.build().changed and film.build().changed
    assert [conformance(book.store, [name]).level for name in (book.id, DEPOSIT)] == ["1B", "1B and rights"]
    whole = conformance(book.store)
    size = next(unit for unit in whole.units if unit.name == "size")
    assert (whole.level, size.present, size.place, whole.information["rights"]) == ("1B", 13, "premis:size", 1)
    holdings = holdings_report(book.store)
    assert {group.name: group.count for group in holdings.formats}["JPEG2000 (x-fmt/392)"] == 3
    assert [(group.name, group.count) for group in (*holdings.sizes, *holdings.audits)] == [
        ("under 1 MB", 13),
        ("never", 2),
    ]
    assert "Level reached: 1B and rights" in run("report", "conformance", DEPOSIT, "--store", book.store).out
    assert "never" in run("report", "holdings", "--store", book.store).out
