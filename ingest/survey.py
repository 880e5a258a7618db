"""What a folder's files and their names tell before it has a description."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path, PurePosixPath

from ..base.times import is_time
from ..formats.checksum_lists import is_named_like_a_list
from ..formats.facts import FileFacts, Method
from ..formats.records import look_up_record
from ..model import InputError
from .digitised.content import read_digitised_file
from .digitised.pagination import Pagination
from .digitised.roles import IMAGE_SUFFIXES, TEXT_SUFFIXES, XML_SUFFIXES, FileName, parse_name
from .files.inspection import inspect_file
from .files.listing import list_folder
from .kb.pagination import ISSUE_NAME

_KB_BOOK = re.compile(r"(?i)(bib[0-9a-z]+_dig[0-9]{4})_[0-9]")
_DAY = re.compile(r"(?<![0-9])(1[5-9][0-9]{2}|20[0-9]{2})([-_]?)([01][0-9])\2([0-3][0-9])(?![0-9])")
_COVERS = {"frontcover": r"front[ _-]?cover|cover[ _-]?front", "backcover": r"back[ _-]?cover|cover[ _-]?back"}
_RECORD_SUFFIXES = (".xml", ".mrc", ".marc", ".jsonld", ".mods")
_MOST_RECORDS_TRIED = 5
_MOST_MISSING_SUGGESTED = 10  # in one gap


@dataclass
class Survey:
    folder: Path

    @cached_property
    def names(self) -> list[str]:
        return list_folder(self.folder).names

    @cached_property
    def pagination(self) -> Pagination:
        return Pagination(self.names)

    @property
    def masters(self) -> list[FileName]:
        return list(self.pagination.masters)

    def guess_profile(self) -> str:
        if self.kb_issue:
            return "kb-newspaper"
        if self.kb_book_id:
            return "kb-monograph"
        of_pages = (*IMAGE_SUFFIXES, *XML_SUFFIXES, *TEXT_SUFFIXES, ".pdf")
        others = [name for name in self.names if not name.lower().endswith(of_pages)]
        others = [name for name in others if name not in (*self.checksum_lists, self.record)]
        return "digitised" if len(self.masters) > len(others) else "preservation"

    def _match_all(self, pattern: re.Pattern[str]) -> tuple[str, ...] | None:
        """What the names of the JP2 files agree on."""
        found = [pattern.match(PurePosixPath(name).name) for name in self.names if name.lower().endswith(".jp2")]
        agreed = {match and match.groups() for match in found}
        return agreed.pop() if len(agreed) == 1 else None

    @property
    def kb_book_id(self) -> str | None:
        return (self._match_all(_KB_BOOK) or [None])[0]

    @property
    def kb_issue(self) -> tuple[str, ...] | None:
        """The Libris number, date, edition and number."""
        return self._match_all(ISSUE_NAME)

    @property
    def day(self) -> str | None:
        """One that the folder's name holds, or else every master's. It may as well be that of the scanning."""
        for texts in ([self.folder.resolve().name], [master.stem for master in self.masters]):
            days = {found and f"{found[1]}-{found[3]}-{found[4]}" for found in map(_DAY.search, texts)}
            if len(days) == 1 and (day := days.pop()) and is_time(day):
                return day
        return None

    @cached_property
    def checksum_lists(self) -> list[str]:
        return [name for name in self.names if is_named_like_a_list(name)]

    @cached_property
    def record(self) -> str | None:
        """The one file that is a catalogue record."""
        stems = {master.stem for master in self.masters}
        beside = [n for n in self.names if n.lower().endswith(_RECORD_SUFFIXES) and parse_name(n).stem not in stems]
        records: list[str] = []
        for name in sorted(beside, key=lambda name: name.count("/"))[:_MOST_RECORDS_TRIED]:
            with suppress(InputError):
                if look_up_record(name, self.folder, None, lambda _: None).record.title:
                    records.append(name)
        return records[0] if len(records) == 1 else None

    @cached_property
    def first_master(self) -> FileFacts | None:
        return (
            inspect_file(self.folder, self.masters[0].name, Method(()), read_digitised_file) if self.masters else None
        )

    def list_covers(self) -> Iterator[tuple[int, str, str]]:
        """Each one's page, type and file."""
        for master, page in self.pagination.masters.items():
            yield from ((page, kind, master.name) for kind, words in _COVERS.items() if re.search(words, master.stem))

    def list_gaps(self) -> Iterator[tuple[range, str]]:
        """The pages that would be missing if the scans' numbers are right, and the file that follows them."""
        gaps = {place.file for f in self.pagination.findings if f.code == "scan-gap" for place in f.places}
        skipped = 0
        for (first, page), (second, _) in pairwise(self.pagination.masters.items()):
            size = (second.number or 0) - (first.number or 0) - 1
            if second.name in gaps and size <= _MOST_MISSING_SUGGESTED:
                yield range(page + skipped + 1, page + skipped + size + 1), second.name
                skipped += size


def count_by_ending(names: Sequence[str]) -> str:
    counts = Counter(PurePosixPath(name).suffix.lower() or "without an ending" for name in names)
    return ", ".join(f"{number} {ending}" for ending, number in counts.most_common(8))
