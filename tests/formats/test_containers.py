"""Folders, archives and bags, written and read."""

import hashlib
import io
import shutil
import stat
import tarfile
import zipfile

import pytest

from metsgraph.formats.containers import archives
from metsgraph.formats.containers.archives import open_container
from metsgraph.formats.containers.bag_reader import find_bag
from metsgraph.formats.containers.bag_writer import write_bag
from metsgraph.formats.containers.sources import Sources
from metsgraph.formats.containers.writer import kind_by_name, write_container
from metsgraph.model import InputError, TooLargeError
from support import require, snapshot
from support.packages import bag, write

FILES = {"a.txt": b"one", "deep/er/två ord.txt": b"two" * 100_000, "empty": b""}


def faults(path):
    with open_container(path) as container:
        return {(f.code, f.severity.value, f.places[0].file) for f in find_bag(container).verify()}


def tar_of(path, *members):
    with tarfile.open(path, "w") as archive:
        for name, kind, target in members:
            member = tarfile.TarInfo(name)
            member.type, member.linkname, member.size = kind, target, 3 if kind == tarfile.REGTYPE else 0
            archive.addfile(member, io.BytesIO(b"one"))
    return path


@pytest.mark.parametrize("name", ["out", "out.zip", "out.tar", "out.tgz"])
def test_a_bag_that_we_write_is_valid_to_us_and_to_bagit(tmp_path, name):
    path = tmp_path / name
    with write_container(path, kind_by_name(path), "top") as writer, write_bag(writer, ["md5", "sha512"]) as payload:
        written = [payload.add(file, data, ["sha1"]) for file, data in FILES.items()]
        assert not path.exists()
    assert [(w.size, w.checksums["sha1"]) for w in written] == [
        (len(d), hashlib.sha1(d).hexdigest()) for d in FILES.values()
    ]
    assert faults(path) == set()
    if path.is_file():
        shutil.unpack_archive(path, tmp_path)
        path = tmp_path / "top"
    assert snapshot(path / "data") == FILES
    try:
        import bagit
    except ImportError:
        require(False, "needs bagit")
    assert bagit.Bag(str(path)).validate()


@pytest.mark.parametrize("name", ["out", "out.zip"])
@pytest.mark.parametrize("bad", ["../b", "/b", "a"])
def test_a_write_that_fails_leaves_nothing(tmp_path, name, bad):
    with pytest.raises(InputError), write_container(tmp_path / name, kind_by_name(tmp_path / name)) as writer:
        writer.add("a", b"1"), writer.add(bad, b"2")
    assert list(tmp_path.iterdir()) == []


def test_a_folder_with_files_is_not_replaced(tmp_path):
    write(tmp_path / "mine", "x")
    with pytest.raises(InputError, match="exists already"), write_container(tmp_path, "folder"):
        pass


@pytest.mark.parametrize(
    ("member", "fault"),
    [
        (("../b", tarfile.REGTYPE, ""), "leads out"),
        (("x/../../b", tarfile.REGTYPE, ""), "leads out"),
        (("/b", tarfile.REGTYPE, ""), "leads out"),
        (("C:/b", tarfile.REGTYPE, ""), "leads out"),
        (("./a", tarfile.REGTYPE, ""), "twice"),
        (("b", tarfile.SYMTYPE, "../a"), "link"),
        (("b", tarfile.SYMTYPE, ".."), "link"),
        (("b", tarfile.LNKTYPE, "/a"), "link"),
        (("b", tarfile.FIFOTYPE, ""), "pipe"),
    ],
)
def test_an_entry_that_is_no_file_inside_is_refused(tmp_path, member, fault):
    path = tar_of(tmp_path / "x.tar", ("a", tarfile.REGTYPE, ""), member)
    with pytest.raises(InputError, match=fault), open_container(path):
        pass


@pytest.mark.parametrize(("name", "mode"), [("..\\b", stat.S_IFREG), ("../b", stat.S_IFREG), ("b", stat.S_IFLNK)])
def test_so_is_one_in_a_zip_file(tmp_path, name, mode):
    with zipfile.ZipFile(tmp_path / "x.zip", "w") as archive:
        member = zipfile.ZipInfo(name)
        member.external_attr = mode << 16
        archive.writestr(member, "../a")
    with pytest.raises(InputError, match="is refused"), open_container(tmp_path / "x.zip"):
        pass


def test_links_inside_are_unpacked_as_files(tmp_path):
    members = ("a", tarfile.REGTYPE, ""), ("x/b", tarfile.SYMTYPE, "../a"), ("x/c", tarfile.LNKTYPE, "a")
    (tmp_path / "out").mkdir()
    with open_container(tar_of(tmp_path / "x.tar", *members)) as archive:
        archive.unpack(tmp_path / "out")
    assert snapshot(tmp_path / "out") == dict.fromkeys(("a", "x/b", "x/c"), b"one")
    assert not (tmp_path / "out/x/b").is_symlink()


def test_a_zip_file_s_names_may_be_utf8_without_saying_so(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "x.zip", "w") as archive:
        archive.writestr("tv__.txt", "x")
    path.write_bytes(path.read_bytes().replace(b"tv__", "två".encode()))
    with open_container(path) as archive:
        assert archive.read("två.txt", 10) == b"x"


@pytest.mark.parametrize("format", ["zip", "gztar"])
@pytest.mark.parametrize(("limit", "value"), [("MAX_UNPACKED_BYTES", 1000), ("MAX_ENTRIES", 1)])
def test_limits(tmp_path, monkeypatch, format, limit, value):
    write(tmp_path / "in/a", bytes(1_000_000)), write(tmp_path / "in/b", "b")
    path = tmp_path / shutil.make_archive(tmp_path / "x", format, tmp_path / "in")
    monkeypatch.setattr(archives, limit, value)
    with pytest.raises(TooLargeError, match="limit"), open_container(path):
        pass


def test_a_damaged_header_does_not_pass_for_the_end_of_a_tar_file(tmp_path):
    path = tar_of(tmp_path / "x.tar", *((name, tarfile.REGTYPE, "") for name in "abc"))
    data = bytearray(path.read_bytes())
    data[1024] ^= 1
    with pytest.raises(InputError, match="damaged"), open_container(write(path, bytes(data))):
        pass


@pytest.fixture
def small_bag(tmp_path):
    write(tmp_path / "in/a.txt", "one")
    return bag(tmp_path / "in", tmp_path / "bag")


@pytest.mark.parametrize(
    ("name", "content", "code", "at"),
    [
        ("data/a.txt", "two", "file-altered", "data/a.txt"),
        ("data/a.txt", None, "file-missing", "data/a.txt"),
        ("data/b.txt", "two", "file-unlisted", "data/b.txt"),
        ("bagit.txt", None, "bag-invalid", "bagit.txt"),
        ("bag-info.txt", "Payload-Oxum: 4.1\n", "bag-invalid", "bag-info.txt"),
        ("manifest-md5.txt", f"{'0' * 32} data/a.txt\n", "file-altered", "data/a.txt"),
        ("manifest-md5.txt", "", "file-unlisted", "data/a.txt"),
        ("tagmanifest-md5.txt", f"{'0' * 32} bagit.txt\n", "file-altered", "bagit.txt"),
        ("tagmanifest-md5.txt", f"{'0' * 32} ../in/a.txt\n", "bag-invalid", "tagmanifest-md5.txt"),
        ("tagmanifest-md5.txt", "no checksum\n", "bag-invalid", "tagmanifest-md5.txt"),
    ],
)
def test_each_fault_of_a_bag(small_bag, name, content, code, at):
    (small_bag / name).unlink() if content is None else write(small_bag / name, content)
    assert faults(small_bag) == {(code, "violation", at)}


def test_a_bag_whose_only_manifest_we_cannot_verify_is_not_valid(small_bag):
    (small_bag / "manifest-sha512.txt").rename(small_bag / "manifest-whirlpool.txt")
    assert {code for code, _, _ in faults(small_bag)} == {"bag-invalid", "bag-unverifiable"}


@pytest.mark.parametrize("line", ["{} data/100%25.txt\r\n", "{}\t./data/100%.txt", "\ufeff{} *data\\100%.txt\r"])
def test_a_manifest_as_tools_write_it(small_bag, line):
    (small_bag / "data/a.txt").rename(small_bag / "data/100%.txt")
    write(small_bag / "manifest-sha512.txt", line.format(hashlib.sha512(b"one").hexdigest().upper()))
    assert faults(small_bag) == set()


def test_sources_are_kept_as_they_are_and_come_back():
    assert Sources("a.xml", b"<a/>").pack() == b"<a/>"
    several = Sources(
        "å.xml", b"<a/>", {"x/" * 80 + "b.xml": b"<b/>"}, {"c+d": "c d"}, {"c d": {"md5": "0"}}, {"c d": 1}
    )
    assert Sources.unpack(several.pack()) == several
