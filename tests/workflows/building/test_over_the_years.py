"""Whatever is done to a package, in whatever order: nothing delivered is lost, and rot never gets in."""

import hashlib
import os
import shutil
import tempfile
from itertools import count
from pathlib import Path

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from metsgraph.store import Store
from metsgraph.workflows import add_event, audit, export, import_file, list_events, show, withdraw
from support import codes, rot, snapshot
from support.folders import BOOK, Folder, alto
from support.folders import BOOK_DESCRIPTION as DESCRIPTION
from support.images import jp2

PAGE = st.integers(0, 9)
ORDINARY_REFUSALS = {"supplement-empty", "supplement-insufficient", "supplement-over-delivery"}


def md5(data):
    return hashlib.md5(data).hexdigest()


class Years(RuleBasedStateMachine):
    """The scans are named so that a new one sorts between any two: m, mm, mmm."""

    def __init__(self):
        super().__init__()
        self.root = Path(tempfile.mkdtemp())
        self.store, self.library, self.serial = Store(self.root / "store"), Store(self.root / "library"), count(1)
        self.folder = Folder(self.root / "scans", self.store, BOOK, f'id = "{BOOK}"\n{DESCRIPTION}', "", "")
        self.delivered = set()  # every content that a delivery has held
        self.built = {}  # by name: the content that the last build read
        self.rotten = set()  # contents
        self.failed = set()  # contents that an audit has not found
        self.checked = {}  # by content: the virus checks that it has had
        self.to_import, self.imported, self.last_delivered = [], [], None
        self.is_withdrawn = False

    def teardown(self):
        shutil.rmtree(self.root)

    def images(self):
        return sorted(self.folder.path.glob("*.jp2"), key=lambda path: path.name)

    def image(self, page):
        return self.images()[page % len(self.images())]

    def write(self, path, data):
        """Each content is unlike all others, and each edit has a time of its own."""
        path.write_bytes(data)
        os.utime(path, (1e9, 1e9 + next(self.serial)))

    def scan(self, path):
        self.write(path, jp2(xml=b"<scan>%09d</scan>" % next(self.serial)))

    def read_text(self, image):
        self.write(image.with_suffix(".xml"), alto(image.name).replace("Två", f"w{next(self.serial)}").encode())

    def contents(self):
        return {p.name: md5(p.read_bytes()) for p in self.folder.path.iterdir() if p.suffix in (".jp2", ".xml")}

    @initialize()
    def deliver_the_original(self):
        for name in "bdf":
            self.scan(self.folder.path / f"{name}.jp2"), self.read_text(self.folder.path / f"{name}.jp2")
        self.build(self.root / "original", None, accept=False, is_sent=True)

    @rule(page=PAGE)
    def edit(self, page):
        self.read_text(self.image(page))

    @rule(page=PAGE)
    def rescan(self, page):
        self.scan(self.image(page))

    @rule(page=PAGE)
    def insert(self, page):
        image = self.image(page).with_stem(f"{self.image(page).stem}m")
        if not image.exists():
            self.scan(image), self.read_text(image)

    @precondition(lambda self: len(self.images()) > 2)
    @rule(page=PAGE)
    def remove(self, page):
        image = self.image(page)
        image.unlink(), image.with_suffix(".xml").unlink()

    @rule(page=PAGE)
    def decay(self, page):
        """Only what a build has read can be known to have rotted."""
        image = self.image(page)
        if self.built.get(image.name) == md5(image.read_bytes()):
            rot(image, at=image.read_bytes().index(b"<scan>") + 6)
            self.rotten.add(md5(image.read_bytes()))

    @rule(out=st.sampled_from([None, "trial", "original"]), accept=st.booleans())
    def rebuild(self, out, accept):
        """What replaces the original counts as delivered, so it is sent too."""
        if out == "original" and len(self.to_import) + len(self.imported) > 1:
            out = "trial"
        self.build(out and self.root / out, None, accept, is_sent=out == "original")

    @rule(status=st.sampled_from(["supplement", "replacement"]), is_new_folder=st.booleans(), accept=st.booleans())
    def deliver(self, status, is_new_folder, accept):
        out = self.root / (f"{status}-{next(self.serial)}" if is_new_folder else status)
        self.build(out, status, accept, is_sent=True)

    @rule(page=PAGE)
    def send_a_correction(self, page):
        self.edit(page)
        self.deliver("supplement", is_new_folder=True, accept=False)

    def build(self, out, status, accept, is_sent):
        contents = self.contents()
        result = self.folder.build(out=out, status=status, accept=["*"] if accept else [], jobs=1)
        refusals = codes(result.report, "violation")
        expected = set(ORDINARY_REFUSALS) if status == "supplement" else set()
        if not accept:
            assert ("file-rotten" in refusals) == bool(self.rotten & {*contents.values()})
            expected |= {"file-rotten"} | ({"file-failed-audit"} if self.failed - {*contents.values()} else set())
            if not {digest for name, digest in contents.items() if name.endswith("2")} & {*self.built.values()}:
                expected.add("other-work")
        assert refusals <= expected, result.report
        if refusals:
            return
        self.built, self.is_withdrawn = contents, False
        self.rotten -= {*contents.values()}
        self.checked = {digest: self.checked.get(digest, []) for digest in contents.values()}
        if out:
            self.delivered |= {md5(path.read_bytes()) for path in result.written if path != result.mets}
        if is_sent:
            sent = shutil.copytree(result.mets.parent, self.root / "inbox" / str(next(self.serial)) / BOOK)
            self.to_import.append((sent, export(self.store, BOOK), status))

    @precondition(lambda self: not self.is_withdrawn)
    @rule()
    def withdraw(self):
        withdraw(self.store, BOOK)
        self.is_withdrawn = True

    @precondition(lambda self: not self.is_withdrawn)
    @rule()
    def audit(self):
        if audit(self.store, BOOK, jobs=1).outcome == "fail":
            self.failed |= {*self.built.values()}

    @precondition(lambda self: not self.is_withdrawn)
    @rule()
    def check_for_viruses(self):
        event = add_event(self.store, BOOK, "virus check")
        for checks in self.checked.values():
            checks.append(event.id)

    @precondition(lambda self: self.to_import)
    @rule()
    def import_what_was_delivered(self):
        while self.to_import:
            folder, expected, status = self.to_import.pop(0)
            result = import_file(self.library, folder, revise=status is None)
            assert result.report.conforms, result.report
            assert without_header(export(self.library, BOOK)) == without_header(expected)
            self.imported.append(folder)
        assert audit(self.library, BOOK, jobs=1).report.conforms

    @precondition(lambda self: self.imported)
    @rule(which=PAGE)
    def import_again(self, which):
        before = export(self.library, BOOK)
        import_file(self.library, self.imported[which % len(self.imported)])
        assert export(self.library, BOOK) == before

    @invariant()
    def no_delivered_content_is_gone(self):
        outs = (path for path in self.root.iterdir() if path.name not in ("scans", "inbox", "store", "library"))
        there = {md5(data) for out in outs for data in snapshot(out).values()}
        assert self.delivered <= there

    @precondition(lambda self: self.built and not self.is_withdrawn)
    @invariant()
    def each_file_has_its_own_events_and_no_rot_is_stored(self):
        for line in show(self.store, BOOK).contents:
            checks = [e.id for e in list_events(self.store, BOOK, file=line.name) if e.type == "virus check"]
            assert (checks, line.checksum in self.rotten) == (self.checked[line.checksum], False)


def without_header(mets):
    """A merged supplement has no record status."""
    return mets.replace(b' RECORDSTATUS="REPLACEMENT"', b"")


TestYears = Years.TestCase
TestYears.settings = settings(
    max_examples=int(os.environ.get("METSGRAPH_TEST_EXAMPLES", 12)),
    stateful_step_count=25,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
