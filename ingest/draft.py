"""A package as it is read from a folder, before it is validated."""

import hashlib
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, tzinfo
from pathlib import Path
from typing import NamedTuple

from ..base.disk import checksums
from ..base.progress import Progress
from ..formats.facts import FileFacts, Method
from ..model import Finding, Package, Place, Severity
from ..model.comparison import FileState, file_states
from ..vocab.vocabulary import last_part
from .entry import Entry
from .files.inspection import Reader, inspect_files, read_any_format
from .files.listing import Listing
from .graph.setting import UNKNOWN_ID


class SourceFolder(NamedTuple):
    folder: Path
    listing: Listing
    own_mets: Mapping[str, bool]  # those that metsgraph wrote, and whether it was in a build of this folder
    jobs: int | None
    progress: Progress | None

    def read(self, names: Sequence[str], method: Method, read: Reader = read_any_format) -> list[FileFacts]:
        return inspect_files(self.folder, names, method, self.jobs, self.progress, read)


@dataclass
class Draft:
    findings: list[Finding]
    package: Package = field(default_factory=lambda: Package(UNKNOWN_ID))
    entries: list[Entry] = field(default_factory=list[Entry])
    unread_keys: Collection[str] = ()
    timezone: tzinfo = UTC
    verified: Sequence[str] = ()  # the files that agreed with a checksum that came with them
    is_fuller_by_record: bool = False  # all that it has beyond KB's keys comes from a catalogue record

    @property
    def id(self) -> str | None:
        return self.package.id if self.package.id != UNKNOWN_ID else None

    def file_states(self, stored: Sequence[FileState]) -> list[FileState]:
        """If the description has changed the algorithm, the files are read with the stored one too, to compare them."""
        states = file_states(self.package)
        old, new = ({kind for file in files for kind in file.checksums} for files in (stored, states))
        kind = next((kind for kind in sorted(old) if last_part(kind) in hashlib.algorithms_guaranteed), None)
        if not kind or old & new:
            return states
        name, paths = last_part(kind), {self.package.below("files", e.name): e.facts.path for e in self.entries}
        for number, state in enumerate(states):
            with suppress(OSError), paths[state.iri].open("rb") as stream:  # an unreadable file has its finding
                states[number] = state._replace(checksums={kind: checksums(stream, [name])[name], **state.checksums})
        return states

    def without_echoes(self, findings: Iterable[Finding]) -> Iterator[Finding]:
        """Leave out what only follows from a mistake that is already reported."""
        broken = {entry.facts.name for entry in self.entries if not entry.facts.readable}
        is_empty = not any(entry.page or not entry.role for entry in self.entries)

        def follows(finding: Finding, place: Place) -> bool:
            if not self.id and (place.key == "id" or finding.code in ("file-name-form", "alto-file-name")):
                return True
            if is_empty and (place.node or place.key == "parts" or (place.key or "").startswith("contents")):
                return True
            return place.file in broken or any(f"{place.key}.".startswith(f"{key}.") for key in self.unread_keys)

        has_violation = any(finding.severity is Severity.VIOLATION for finding in self.findings)
        for finding in findings:
            places = tuple(place for place in finding.places if not (has_violation and follows(finding, place)))
            if places or not finding.places:
                yield replace(finding, places=places)
