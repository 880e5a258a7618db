"""The files of two states of a package, compared by content. Findings, events and histories all follow from this."""

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..base.findings import Place, some
from ..base.text import nfc
from .namespaces import MG, PREMIS, RDF, REL
from .package import Package


class FileState(NamedTuple):
    """One file, as one revision has it."""

    iri: str
    name: str
    source_name: str  # in the folder that it was built from
    page: int | None
    size: int | None
    checksums: Mapping[str, str]  # by the algorithm's concept
    is_placeholder: bool
    is_scan: bool  # a master in a KB package; elsewhere any file with content

    @property
    def place(self) -> Place:
        return Place(self.source_name, self.page)

    @property
    def marks(self) -> list[str]:
        """What it is known by from one revision to the next."""
        return list(self.checksums.values()) or [self.name]

    def as_json(self) -> dict[str, Any]:
        checksum = next(reversed(list(self.checksums.values())), None)
        return {"name": self.name, "page": self.page, "size": self.size, "checksum": checksum}


class Pair(NamedTuple):
    before: FileState
    after: FileState

    def as_json(self) -> dict[str, Any]:
        return {**self.after.as_json(), "before": self.before.as_json()}


@dataclass(frozen=True)
class FileChanges:
    """Each file of either state is in exactly one of the lists."""

    revision: int | None = None  # that the new files were compared with; none for a new package
    unchanged: list[Pair] = field(default_factory=list[Pair], repr=False)
    renamed: list[Pair] = field(default_factory=list[Pair], repr=False)  # or moved to another page
    changed: list[Pair] = field(default_factory=list[Pair], repr=False)
    added: list[FileState] = field(default_factory=list[FileState], repr=False)
    removed: list[FileState] = field(default_factory=list[FileState], repr=False)

    @property
    def any(self) -> bool:
        return bool(self.renamed or self.changed or self.added or self.removed)

    @property
    def kept(self) -> list[Pair]:
        """The files whose content is as it was."""
        return [*self.unchanged, *self.renamed]

    @property
    def new(self) -> list[FileState]:
        """Content that the earlier state did not have."""
        return [*(pair.after for pair in self.changed), *self.added]

    @property
    def lost(self) -> list[FileState]:
        """Content that the later state does not have."""
        return [*(pair.before for pair in self.changed), *self.removed]

    @property
    def uncompared(self) -> list[Pair]:
        """Those among the kept files that have no kind of checksum in common, and so agree only in name and size."""
        return [pair for pair in self.kept if not pair.before.checksums.keys() & pair.after.checksums.keys()]

    def __str__(self) -> str:
        if self.revision is None:
            return f"a new package: {len(self.added)} added"
        named = {
            "renamed or moved": [pair.after.name for pair in self.renamed],
            "changed": [pair.after.name for pair in self.changed],
            "added": [file.name for file in self.added],
            "removed": [file.name for file in self.removed],
        }
        parts = [f"{len(names)} {what} ({some(names, 2)})" for what, names in named.items() if names]
        if self.uncompared:
            parts.append(f"{len(self.uncompared)} compared only by name and size")
        return f"against revision {self.revision}: {', '.join([f'{len(self.unchanged)} unchanged', *parts])}"

    def as_json(self) -> dict[str, Any]:
        return {
            "revision": self.revision,
            "unchanged": [pair.after.as_json() for pair in self.unchanged],
            "renamed": [pair.as_json() for pair in self.renamed],
            "changed": [pair.as_json() for pair in self.changed],
            "added": [file.as_json() for file in self.added],
            "removed": [file.as_json() for file in self.removed],
        }


def file_states(package: Package) -> list[FileState]:
    graph, has_pages = package.graph, package.profile.has_pages
    states: list[FileState] = []
    for file in package.files():
        name, size = nfc(package.name_of(file)), graph.number(file, PREMIS.size)
        is_placeholder = graph.has(file, RDF.type, MG.Placeholder)
        is_master = graph.has(file, RDF.type, MG.Image) and not graph.value(file, REL.hss)
        state = FileState(
            iri=file,
            name=name,
            source_name=nfc(graph.text(file, PREMIS.originalName) or name),
            page=package.page_of(file),
            size=size,
            checksums={kind: value for kind, value in package.checksums(file).items() if value},
            is_placeholder=is_placeholder,
            is_scan=not is_placeholder and (is_master if has_pages else size != 0),
        )
        states.append(state)
    return states


def compare_files(before: list[FileState], after: list[FileState], revision: int | None) -> FileChanges:
    """Content is matched first, so a file that has only been renumbered is never taken for a changed one."""
    matching = _Matching(before, after)
    same = [
        *matching.pair(lambda file: ((file.source_name, *checksum) for checksum in file.checksums.items())),
        *matching.pair(lambda file: ((file.name, *checksum) for checksum in file.checksums.items())),
        *matching.pair(lambda file: file.checksums.items()),
    ]
    namesakes = [*matching.pair(lambda file: [file.source_name]), *matching.pair(lambda file: [file.name])]
    changes = FileChanges(revision, added=matching.after, removed=matching.before)
    for pair in (*same, *namesakes):
        if _differs(*pair):
            changes.changed.append(pair)
        elif (pair.before.name, pair.before.page) == (pair.after.name, pair.after.page):
            changes.unchanged.append(pair)
        else:
            changes.renamed.append(pair)
    return changes


def _differs(before: FileState, after: FileState) -> bool:
    """Without an algorithm in common, only the size can tell."""
    if common := before.checksums.keys() & after.checksums.keys():
        return any(before.checksums[kind] != after.checksums[kind] for kind in common)
    return None not in (before.size, after.size) and before.size != after.size


class _Matching:
    """The files that have no partner yet."""

    def __init__(self, before: list[FileState], after: list[FileState]) -> None:
        self.before, self.after = before, after

    def pair(self, keys_of: Callable[[FileState], Iterable[Hashable]]) -> Iterator[Pair]:
        """Take out the files that have a key in common, in their order."""
        if not (self.before and self.after):
            return
        free = {file.iri: file for file in self.before}
        waiting: dict[Hashable, deque[str]] = {}
        for file in self.before:
            for key in keys_of(file):
                waiting.setdefault(key, deque()).append(file.iri)
        alone: list[FileState] = []
        for file in self.after:
            if partner := _take_first((waiting[key] for key in keys_of(file) if key in waiting), free):
                yield Pair(partner, file)
            else:
                alone.append(file)
        self.before, self.after = list(free.values()), alone


def _take_first(queues: Iterable[deque[str]], free: dict[str, FileState]) -> FileState | None:
    for queue in queues:
        while queue:
            if file := free.pop(queue.popleft(), None):
                return file
    return None
