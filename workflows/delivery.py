"""Putting a built package on disk: beside its scans, or assembled in a folder of its own."""

import hashlib
import os
import shutil
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..ingest import Entry
from ..ingest.inspection import has_changed
from ..model import Finding, InputError, Package, Place
from ..model.disk import TEMPORARY_PREFIX, is_clutter, sync, write_durably
from ..model.findings import violation
from ..model.profiles import METS_SUFFIX
from ..model.staging import staging


def _copy(entry: Entry, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(entry.facts.path, target)
    os.utime(target, ns=(entry.facts.modified_ns, entry.facts.modified_ns))
    sync(target)


@contextmanager
def _staged(parent: Path, package_id: str, entries: Sequence[Entry]) -> Generator[Path]:
    try:
        with staging(parent / (TEMPORARY_PREFIX + hashlib.sha256(package_id.encode()).hexdigest()[:12])) as work:
            yield work
    except OSError as error:
        _check_at_rest(entries)
        raise InputError(f"Cannot write the package in {parent}: {error.strerror or error}.") from error


def _check_at_rest(entries: Sequence[Entry]) -> None:
    if changed := next((entry.facts.path for entry in entries if has_changed(entry.facts)), None):
        raise InputError(f"{changed} changed during the build. Wait until it is written, and build again.")


class InPlace:
    def __init__(self, entries: Sequence[Entry], package_id: str, folder: Path) -> None:
        self.folder, self.mets_path = folder, folder / (package_id + METS_SUFFIX)
        self._entries, self._id = entries, package_id
        self._generated = [entry for entry in entries if entry.generated]
        self.paths = (*(folder / entry.name for entry in self._generated), self.mets_path)  # that it writes

    def check(self) -> Iterator[Finding]:
        for path in self.paths:
            if path.is_dir():
                message = "A folder has the name that this file needs. Move it."
                yield violation("out-occupied", message, Place(path.name))

    @contextmanager
    def staged(self, mets: bytes) -> Generator[None]:
        """Write under temporary names, and give the final ones if the block succeeds. The METS comes last."""
        with _staged(self.folder, self._id, self._entries) as work:
            for number, entry in enumerate(self._generated):
                _copy(entry, work / str(number))
            write_durably(work / str(len(self._generated)), mets)
            _check_at_rest(self._entries)
            yield
            for number, target in enumerate(self.paths):
                (work / str(number)).replace(target)
            for folder in {path.parent for path in self.paths}:
                sync(folder)


class Assembly:
    def __init__(
        self, entries: Sequence[Entry], package_id: str, out: Path, source: Path, earlier: Iterator[Package]
    ) -> None:
        self.folder = out / package_id
        self.mets_path = self.folder / (package_id + METS_SUFFIX)
        self._entries, self._source, self._earlier = entries, source, earlier
        self.paths = (*(self.folder / entry.name for entry in entries), self.mets_path)

    def check(self) -> Iterator[Finding]:
        """The folder is replaced whole, so it may hold nothing but an earlier build of this package."""
        source = self._source.resolve()
        if source.is_relative_to(self.folder.resolve()) or self.folder.parent.resolve() == source:
            message = f"--out would put the package at {self.folder}, among the scans themselves. Name another folder."
            yield violation("out-occupied", message)
        elif self.folder.is_symlink() or self.folder.is_file():
            yield violation("out-occupied", f"{self.folder} is in the way. Move it, or name another folder with --out.")
        elif self.folder.exists():
            message = f"{self.folder} would be replaced, but this is not from an earlier build. Move it away."
            yield from (violation("out-occupied", message, Place(name)) for name in sorted(self._strangers()))

    def _strangers(self) -> set[str]:
        paths = (path for path in self.folder.rglob("*") if path.is_symlink() or not path.is_dir())
        names = {path.relative_to(self.folder).as_posix() for path in paths if not is_clutter(path.name)}
        if self.mets_path.name in names:
            names -= {self.mets_path.name, *(entry.name for entry in self._entries)}
            while names and (package := next(self._earlier, None)):
                names -= set(map(package.name_of, package.files()))
        return names

    @contextmanager
    def staged(self, mets: bytes) -> Generator[None]:
        """Assemble under a temporary name, and give the final one if the block succeeds."""
        with _staged(self.folder.parent, self.folder.name, self._entries) as work:
            (new := work / "new").mkdir()
            for entry in self._entries:
                _copy(entry, new / entry.name)
            write_durably(new / self.mets_path.name, mets)
            for folder in {new, *((new / entry.name).parent for entry in self._entries)}:
                sync(folder)
            _check_at_rest(self._entries)
            yield
            if self.folder.exists():
                self.folder.rename(work / "old")
            new.rename(self.folder)
            sync(self.folder.parent)
