"""Every writing command in any order, against a plain model of what people have decided.

A decision is in force until it is ended by name, access never widens unannounced, no fact vanishes unreported, and a
backup changes none of that. METSGRAPH_TEST_EXAMPLES sets the number of histories, and METSGRAPH_TEST_SEED varies them.
"""

import os
import shutil
import tempfile
from itertools import count
from pathlib import Path

from hypothesis import HealthCheck, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from metsgraph import workflows
from metsgraph.store import Store
from metsgraph.workflows.views.access import Access, find_access
from support import codes
from support.corrected import keys
from support.digitised import image
from support.folders import BOOK, BOOK_DESCRIPTION, ISSUE, ISSUE_DESCRIPTION, Folder, alto
from support.images import jp2

ORIGINAL = '[[originals]]\nform = "print"\n'
DESCRIPTIONS = {
    "digitised": ("a", f'profile = "digitised"\ntitle = "The harbour"\n{ORIGINAL}'),
    "preservation": ("a", f'profile = "preservation"\ntitle = "The harbour"\n{ORIGINAL}'),
    "kb-monograph": (BOOK, BOOK_DESCRIPTION),
    "kb-newspaper": (ISSUE, ISSUE_DESCRIPTION),
}
# Facts that every profile has, that may be absent, and that KB's METS carries.
KEYS = SHELF, LOCATION = "originals.1.shelf", "originals.1.location"
PLACE = "pages.number"  # the printed number of the page that was the second scan at first
PERSON, ADDRESS = "creators.uri", "https://example.org/people/"  # of Berg, whom the folder moves down its list
CHAPTER = "contents.pages"  # from the first page to that numbered one
KEY = st.sampled_from(KEYS)
PROHIBITION = '[[rights]]\nbasis = "policy"\nprohibited = ["disseminate"]\n'


class Histories(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.root, self.serial = Path(tempfile.mkdtemp()), count(1)
        self.store, self.producer = Store(self.root / "store"), Store(self.root / "producer")
        self.source = {SHELF: "first", LOCATION: None}  # what the folder says
        self.read = {}  # what the source said when it was last stored
        self.decided = {}  # by key: the value, and what the source said before
        self.statements = set()  # the prohibitions that were added
        self.states, self.corrections = {}, {}  # by revision: its facts; and for a correction, its key
        self.is_closed_by_source = self.is_withdrawn = False
        self.scans, self.creators = ["b", "d"], ["Berg"]
        self.has_row = self.is_reverted = False

    def teardown(self):
        shutil.rmtree(self.root)

    @initialize(profile=st.sampled_from(sorted(DESCRIPTIONS)), is_imported=st.booleans())
    def start(self, profile, is_imported):
        self.profile, self.is_imported = profile, is_imported
        self.id, self.description = DESCRIPTIONS[profile]
        self.folder = Folder(self.root / "scans", self.producer if is_imported else self.store, self.id, "", "", "")
        for name in self.scans:
            self.scan(name)
        self.facts, self.access, self.page = {}, None, 2
        self.take_source("plain", revise=False)

    # What the store shows

    def look(self):
        found = keys(self.store, self.id)
        numbers = {key: value for key, value in found.items() if key.startswith("pages.") and key.endswith(".number")}
        assert numbers.keys() <= {f"pages.{self.page}.number"}, "a page's number is on another page"
        addresses = {key: value for key, value in found.items() if key.startswith("creators.") and key.endswith(".uri")}
        assert all(found[key.replace("uri", "family")] == "Berg" for key in addresses), "an address is another's"
        assert found.get("contents.1.pages") in (None, f"1-{self.page}"), "a chapter has other pages"
        return {
            **{key: found.get(key) for key in KEYS},
            PLACE: next(iter(numbers.values()), None),
            PERSON: next(iter(addresses.values()), None),
            CHAPTER: found.get("contents.1.title"),
        }

    def see_access(self):
        return [find_access(self.store, self.id, is_open=is_open) for is_open in (False, True)]

    def after(self, result, *, is_source=False):
        """What holds after any write that is not `rights`."""
        report = result.report
        assert report.conforms, report
        self.is_withdrawn = False
        before, self.facts = self.facts, self.look()
        is_wider = self.access is not None and any(map(Access.__gt__, self.see_access(), self.access))
        assert is_wider == ("access-opened" in codes(report)), report
        self.access = self.see_access()
        told = {change.name for change in result.facts.changes}
        for key, old in before.items():
            is_changed, is_told = old != self.facts[key], key.replace(".1.", ".") in told
            assert is_changed == is_told or (key == CHAPTER and is_told), (key, old, self.facts, result.facts)
            if is_source and old and not self.facts[key]:
                assert any(each.code == "facts-lost" and old in each.message for each in report), report
        self.states[self.store.revision(self.id).number] = self.facts

    def decide(self, key, value):
        """A value that was the source's own is no decision any more."""
        said = self.read.get(key)
        self.decided.pop(key, None)
        if value != said:
            self.decided[key] = value, said

    def corrected(self, result, key, value):
        previous = self.facts[key]
        self.after(result)
        assert self.facts[key] == value
        if previous != value:
            self.decide(key, value)
            self.corrections[result.revision] = key, previous, value

    # The folder

    def scan(self, name):
        number = next(self.serial)
        if self.profile.startswith("kb"):
            self.folder.write(f"{name}.jp2", jp2(xml=b"<scan>%09d</scan>" % number))
            self.folder.write(f"{name}.xml", alto(f"{name}.jp2").encode())
        else:
            self.folder.write(f"{name}.tif", image(shade=number))
        for path in self.folder.path.glob(f"{name}.*"):
            os.utime(path, (1.6e9, 1.6e9 + number))

    @rule(key=KEY, how=st.sampled_from(["new", "none", "agree", "back"]))
    def change_the_description(self, key, how):
        value, said = self.decided.get(key, (None, None))
        self.source[key] = {"new": f"said {next(self.serial)}", "none": None, "agree": value, "back": said}[how]

    @rule()
    def change_the_source_s_rights(self):
        self.is_closed_by_source = not self.is_closed_by_source

    @rule()
    def put_another_creator_first(self):
        self.creators.insert(0, f"Person {next(self.serial)}")

    def describe(self):
        names = ", ".join(f'{{ family = "{name}" }}' for name in self.creators)
        creators = "" if self.profile == "kb-newspaper" else f"creators = [{names}]\n"
        facts = "".join(f'{key.rpartition(".")[2]} = "{value}"\n' for key, value in self.source.items() if value)
        text = self.description.replace("[[originals]]\n", f"[[originals]]\n{facts}")
        self.folder.toml.write_text(
            f'id = "{self.id}"\n{creators}{text}\n{PROHIBITION * self.is_closed_by_source}', "utf-8"
        )

    # Reading the source: build, batch, import, PUT and reread

    @rule(
        way=st.sampled_from(["plain", "other"]),
        revise=st.booleans(),
        files=st.sampled_from(["same", "rescan", "insert"]),
    )
    def deliver(self, way, revise, files):
        if files == "rescan":
            self.scan(self.scans[next(self.serial) % 2])
        elif files == "insert":
            self.scan(f"c{next(self.serial):03}")
        self.take_source(way, revise)

    def take_source(self, way, revise):
        if self.is_withdrawn and (way == "other" or self.is_imported):
            way, revise = "plain", True
        revise = revise or (self.is_imported and way == "plain")  # an import needs it to take the id
        self.describe()
        result = self.write_source(way, revise)
        clashes = [key for key in KEYS if key in self.decided and self.source[key] not in self.decided[key]]
        ended = [each for each in result.report if each.code in ("correction-conflict", "correction-undone")]
        if not result.changed and result.report.conforms and self.source == self.read:
            clashes = []
        assert len(ended) == len(clashes), (self.decided, self.source, result.report)
        if codes(result.report, "violation"):
            assert (codes(result.report, "violation"), revise) == ({"correction-conflict"}, False), result.report
            assert self.is_withdrawn or self.look() == self.facts
            return
        for key in clashes:
            del self.decided[key]
        self.read = dict(self.source)
        self.page = len(list(self.folder.path.glob("*.tif")) + list(self.folder.path.glob("*.jp2")))
        self.after(result, is_source=True)

    def write_source(self, way, revise):
        out = {"out": self.root / "out", "jobs": 1, "accept": [self.id]}
        if self.is_imported:
            built = self.folder.build(**out)
            assert built.report.conforms, built.report
            if way == "plain":
                return workflows.import_file(self.store, built.mets, revise=revise)
            return workflows.put(self.store, self.id, built.mets.read_bytes(), revise=revise)
        if way == "plain":
            return self.folder.build(revise=revise, **out)
        self.folder.toml.touch()  # or the batch would skip the row
        (self.root / "sheet.csv").write_text("folder,subjects\nscans,Harbours\n")
        (row,) = workflows.batch(self.store, self.root / "sheet.csv", revise=revise, **out).rows
        self.has_row |= bool(row.revision)
        return row

    def is_there(self):
        return not self.is_withdrawn

    @precondition(lambda self: self.is_there() and self.is_imported)
    @rule()
    def reread(self):
        self.after(workflows.reread(self.store, self.id), is_source=True)

    # Correcting: edit, update, a whole graph, vocab replace, undo and revert

    @precondition(is_there)
    @rule(key=KEY, is_unset=st.booleans())
    def edit(self, key, is_unset):
        value = None if is_unset else f"edited {next(self.serial)}"
        self.corrected(
            workflows.edit(self.store, self.id, value and {key: value}, unset=[] if value else [key]), key, value
        )

    @precondition(lambda self: self.is_there() and self.profile != "preservation")
    @rule()
    def number_a_page(self):
        value = f"p{next(self.serial)}"
        self.corrected(workflows.edit(self.store, self.id, {f"pages.{self.page}.number": value}), PLACE, value)

    @precondition(lambda self: self.is_there() and self.profile != "kb-newspaper")
    @rule()
    def identify_a_person(self):
        (key,) = [key for key, value in keys(self.store, self.id).items() if value == "Berg"]
        value = f"{ADDRESS}{next(self.serial)}"
        self.corrected(workflows.edit(self.store, self.id, {key.replace("family", "uri"): value}), PERSON, value)

    @precondition(lambda self: self.is_there() and self.profile != "preservation")
    @precondition(lambda self: self.profile.startswith("kb") or not self.is_imported)
    @rule()
    def name_a_chapter(self):
        value = f"Chapter {next(self.serial)}"
        values = {"contents.1.title": value, "contents.1.pages": f"1-{self.page}"}
        self.corrected(workflows.edit(self.store, self.id, values), CHAPTER, value)

    @precondition(lambda self: self.is_there() and self.facts[LOCATION])
    @rule(is_graph=st.booleans())
    def update(self, is_graph):
        old, new = self.facts[LOCATION], f"updated {next(self.serial)}"
        if is_graph:
            graph = workflows.export(self.store, self.id, "ntriples")
            graph = graph.replace(f'physicalLocation> "{old}"'.encode(), f'physicalLocation> "{new}"'.encode())
            result = workflows.put(self.store, self.id, graph, "ntriples")
        else:
            where = "{ ?copy bf:physicalLocation ?old }"
            sparql = f'DELETE {where} INSERT {{ ?copy bf:physicalLocation "{new}" }} WHERE {where}'
            (result,) = workflows.update(self.store, sparql).packages
        self.corrected(result, LOCATION, new)

    @precondition(lambda self: self.is_there() and self.profile != "kb-newspaper")
    @rule()
    def replace_a_term(self):
        old, new = (f"l{next(self.serial)}" for _ in range(2))
        for code in (old, new):
            assert workflows.add_term(self.store, "language", code, labels={"en": code}).report.conforms
        self.after(workflows.edit(self.store, self.id, {"languages": old}))
        assert workflows.deprecate_term(self.store, "language", old, successor=new).report.conforms
        (result,) = workflows.replace_term(self.store, "language", old).packages
        self.after(result)
        self.language = new

    language = None

    @precondition(lambda self: self.is_there() and self.corrections)
    @rule(which=st.integers(0, 9), everywhere=st.booleans())
    def undo(self, which, everywhere):
        number = sorted(self.corrections)[which % len(self.corrections)]
        key, previous, value = self.corrections[number]
        result = (workflows.undo_all if everywhere else workflows.undo)(self.store, self.id, number)
        if self.facts[key] not in (previous, value):
            assert (codes(result.report, "violation"), self.look()) == ({"undo-conflict"}, self.facts), result.report
        elif everywhere and not result.packages:
            assert self.facts[key] == previous
        else:
            self.corrected(result.packages[0] if everywhere else result, key, previous)

    @rule(which=st.integers(0, 9))
    def revert(self, which):
        number = sorted(self.states)[which % len(self.states)]
        result, before = workflows.revert(self.store, self.id, number), self.facts
        if not result.report.conforms:
            assert "files-differ" in codes(result.report, "violation"), result.report
            return
        self.after(result)
        assert self.facts == self.states[number]
        self.language, self.is_reverted = None, True
        for key in (key for key in before if before[key] != self.facts[key]):
            assert key not in self.decided or "correction-undone" in codes(result.report, "info")
            self.decide(key, self.facts[key])

    # Rights, withdrawal and backup

    @precondition(is_there)
    @rule(is_removed=st.booleans())
    def change_rights(self, is_removed):
        if is_removed and self.statements:
            workflows.remove_rights(self.store, self.id, self.statements.pop())
        else:
            workflows.add_rights(self.store, self.id, "policy", prohibited=["disseminate"], note=f"{next(self.serial)}")
            self.statements = {each.id for each in workflows.list_rights(self.store, self.id) if each.added}
        self.access = self.see_access()

    @precondition(is_there)
    @rule()
    def withdraw(self):
        workflows.withdraw(self.store, self.id)
        self.is_withdrawn, self.access = True, self.see_access()

    @rule()
    def back_up_and_restore(self):
        workflows.backup(self.store, self.root / "backup.zip")
        self.store = Store(self.root / f"store-{next(self.serial)}")
        workflows.restore(self.store, self.root / "backup.zip")
        self.folder.store = self.producer if self.is_imported else self.store

    @invariant()
    def access_is_as_it_was_last_seen_and_closed_while_a_prohibition_stands(self):
        assert self.see_access() == self.access
        assert not self.statements or self.access == [Access.NOTHING] * 2

    @precondition(is_there)
    @invariant()
    def each_fact_is_what_was_decided_or_else_what_the_source_said(self):
        wanted = {key: self.decided[key][0] if key in self.decided else self.read.get(key) for key in self.facts}
        assert self.look() == wanted
        assert {each.id for each in workflows.list_rights(self.store, self.id) if each.added} == self.statements
        assert self.is_reverted or ("subjects" in keys(self.store, self.id)) == self.has_row
        assert not self.language or keys(self.store, self.id)["languages"] == self.language


TestHistories = seed(int(os.environ.get("METSGRAPH_TEST_SEED", 0)))(Histories).TestCase
TestHistories.settings = settings(
    max_examples=int(os.environ.get("METSGRAPH_TEST_EXAMPLES", 30)),
    stateful_step_count=20,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
