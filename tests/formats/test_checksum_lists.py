"""Checksum lists, as the programs that write them mean them."""

import hashlib

import pytest

from metsgraph.workflows import list_events
from support import codes, finding
from support.media import outside, premis, preserve

ONE, TWO = b"first\n", b"second\n"


def digest(data, algorithm="md5"):
    return hashlib.new(algorithm, data).hexdigest()


@pytest.fixture
def deliver(store, tmp_path):
    def build(files, lists, **options):
        everything = {**files, **{name: text.encode() for name, text in lists.items()}}
        return preserve(store, tmp_path / "in", everything, f"checksums = {list(lists)}", **options).report

    return build


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("l.md5", ["md5sum"]),
        ("l.md5", ["md5sum", "--binary"]),
        ("l.md5", ["md5sum", "--zero"]),
        ("l.txt", ["sha224sum"]),
        ("l.txt", ["sha256sum", "--tag"]),
        ("l.txt", ["b2sum", "--tag"]),
        ("B2SUMS", ["b2sum"]),
        ("l.txt", ["shasum", "-a", "512256", "--tag"]),
        ("l.txt", ["openssl", "dgst", "-sha3-256"]),
        ("l.txt", ["openssl", "dgst", "-sha256"]),
    ],
)
def test_a_list_from_the_program_itself(deliver, tmp_path, name, command):
    files = {each: each.encode() for each in ("a (1).txt", "ends ", "ends", " starts", "*star", "back\\slash", "5%25")}
    deliver(files, {}, dry_run=True)
    lists = {name: outside(*command, *files, cwd=tmp_path / "in").decode()}
    assert codes(deliver(files, lists, dry_run=True)) == set()
    assert finding(deliver({"ends ": b"other"}, lists), "checksum-mismatch").places[0].file == "ends "


def hashdeep(columns, *sums):
    head = f"%%%% HASHDEEP-1.0\n%%%% size,{columns},filename\n## Invoked from: /mnt/in\n##\n"
    return f"{head}{len(ONE)},{','.join(sums)},/mnt/in/a,b.txt\n"


def test_every_algorithm_of_hashdeep_is_verified_and_kept(deliver, store):
    wrong = hashdeep("md5,sha256", digest(ONE), digest(TWO, "sha256"))
    assert "sha256" in finding(deliver({"a,b.txt": ONE}, {"l": wrong}), "checksum-mismatch").message
    assert codes(deliver({}, {"l": hashdeep("md5,sha1", digest(ONE), digest(ONE, "sha1"))})) == set()
    assert premis(store, "a,b.txt").all(".//p:messageDigest") == [digest(ONE, a) for a in ("md5", "sha1", "sha256")]


def test_an_algorithm_that_cannot_be_calculated_verifies_nothing(deliver, store):
    report = deliver({"a,b.txt": ONE}, {"l": hashdeep("tiger", "0" * 48)})
    assert codes(report) == {"checksum-algorithm", "checksums-none"}
    assert "fixity check" not in [event.type for event in list_events(store, "kept")]


def test_a_file_that_no_list_covers_is_not_shown_as_verified(deliver, store):
    report = deliver({"a.txt": ONE, "disc2/a.txt": ONE}, {"disc2/l.md5": f"{digest(ONE)}  a.txt"})
    assert finding(report, "checksum-unlisted").where == "a.txt"
    checked = [
        name
        for name in ("a.txt", "disc2/a.txt")
        for e in list_events(store, "kept", file=name)
        if e.type == "fixity check"
    ]
    assert checked == ["disc2/a.txt"]


@pytest.mark.parametrize(
    ("lists", "missing"),
    [
        ({"l.md5": "{1}  a.txt", "disc2/l.md5": "{2}  a.txt"}, False),
        ({"l.md5": "{1}  /mnt/x/a.txt", "disc2/l.md5": "{2}  D:\\a.txt"}, False),
        ({"disc2/l.md5": "{1}  a.txt\n{2}  disc2/a.txt"}, False),
        ({"disc2/l.md5": "{1}  ../a.txt\n{2}  ./a.txt"}, False),
        ({"lists/l.md5": "{1}  a.txt\n{2}  disc2/a.txt"}, False),
        ({"l.md5": "{1}  in/a.txt\n{2}  in/disc2/a.txt"}, False),
        ({"l.md5": "{1}  A.TXT\n{2}  DISC2\\A.TXT\n{1}  l.md5\n{1}  package.toml"}, False),
        ({"a.txt.md5": "{1}\n", "disc2/a.md5": "{2}\n"}, False),
        ({"l.csv": '"Algorithm","Hash","Path"\n"MD5","{1}","C:\\x\\a.txt"\n"MD5","{2}","C:\\x\\disc2\\a.txt"'}, False),
        ({"l.md5": "{1}  /x/a.txt\n{2}  /x/disc2/a.txt\n{1}  /x/disc3/a.txt"}, True),
        ({"l.md5": "{1}  a.txt\n{2}  disc2/a.txt\n{1}  ../outside.txt"}, True),
    ],
)
def test_where_a_list_s_paths_start(deliver, tmp_path, lists, missing):
    (tmp_path / "outside.txt").write_bytes(ONE)
    lists = {name: text.format("", digest(ONE), digest(TWO)) for name, text in lists.items()}
    report = deliver({"a.txt": ONE, "disc2/a.txt": TWO}, lists, dry_run=True)
    assert codes(report) == ({"checksum-file-missing"} if missing else set())


def test_a_namesake_does_not_stand_in_for_a_missing_file(deliver):
    listed = f"{digest(ONE)}  1.txt\n{digest(ONE)}  2.txt"
    report = deliver(dict.fromkeys(("1.txt", "2.txt", "disc2/1.txt"), ONE), {"l.md5": listed, "disc2/l.md5": listed})
    assert finding(report, "checksum-file-missing").places[0].file == "disc2/l.md5"


@pytest.mark.parametrize("stated", ["50%25.txt", "50%.txt"])
def test_a_bag_s_manifest_with_or_without_its_percent_encoding(deliver, stated):
    assert codes(deliver({"data/50%.txt": ONE}, {"manifest-md5.txt": f"{digest(ONE)} data/{stated}"})) == set()
