"""Putting a built package on disk: beside its scans, or assembled in a folder of its own."""

import os
import shutil
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..ingest import Entry
from ..ingest.inspection import has_changed
from ..model import Finding, InputError, Package, Place
from ..model.disk import is_clutter, temporary_beside, write_durably
from ..model.findings import violation
from ..model.namespaces import MG
from ..model.profiles import METS_SUFFIX


def _copy(entry: Entry, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(entry.facts.path, target)
    os.utime(target, ns=(entry.facts.modified_ns, entry.facts.modified_ns))
    if has_changed(entry.facts):
        raise InputError(f"{entry.facts.path} changed during the build. Wait until it is written, and build again.")


@contextmanager
def _writing(folder: Path) -> Generator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write the package in {folder}: {error.strerror or error}.") from error


class InPlace:
    def __init__(self, entries: Sequence[Entry], package_id: str, folder: Path) -> None:
        self.folder, self.mets_path = folder, folder / (package_id + METS_SUFFIX)
        self._generated = [entry for entry in entries if entry.generated]

    def check(self) -> Iterator[Finding]:
        for path in (self.mets_path, *(self.folder / entry.name for entry in self._generated)):
            if path.is_dir():
                yield violation(
                    "out-occupied", "A folder has the name that this file needs. Move it.", Place(path.name)
                )

    @contextmanager
    def staged(self, mets: bytes) -> Generator[None]:
        """Write under temporary names, and give the final ones if the block succeeds. The METS comes last."""
        targets = [*(self.folder / entry.name for entry in self._generated), self.mets_path]
        temporary = [temporary_beside(target) for target in targets]
        with _writing(self.folder):
            try:
                for entry, path in zip(self._generated, temporary, strict=False):
                    _copy(entry, path)
                write_durably(temporary[-1], mets)
                yield
                for path, target in zip(temporary, targets, strict=True):
                    path.replace(target)
            finally:
                for path in temporary:
                    path.unlink(missing_ok=True)


class Assembly:
    def __init__(
        self, entries: Sequence[Entry], package_id: str, out: Path, source: Path, stored: Package | None
    ) -> None:
        self.folder = out / package_id
        self.mets_path = self.folder / (package_id + METS_SUFFIX)
        self._entries, self._source, self._stored = entries, source, stored

    def check(self) -> Iterator[Finding]:
        """The folder is replaced whole, so it may hold nothing but an earlier build of this package."""
        if (
            self._source.resolve().is_relative_to(self.folder.resolve())
            or self.folder.parent.resolve() == self._source.resolve()
        ):
            message = f"--out would put the package at {self.folder}, among the scans themselves. Name another folder."
            yield violation("out-occupied", message)
        elif self.folder.is_symlink() or self.folder.is_file():
            yield violation("out-occupied", f"{self.folder} is in the way. Move it, or name another folder with --out.")
        elif self.folder.exists():
            ours = {self.mets_path.name, *(entry.name for entry in self._entries)}
            if self._stored:
                ours.update(self._stored.graph.text(file, MG.fileName) or "" for file in self._stored.files())
            was_built = self.mets_path.exists()
            for path in sorted(path for path in self.folder.rglob("*") if path.is_symlink() or not path.is_dir()):
                name = path.relative_to(self.folder).as_posix()
                if not (is_clutter(path.name) or (was_built and name in ours)):
                    message = f"{self.folder} would be replaced, but this is not from an earlier build. Move it away."
                    yield violation("out-occupied", message, Place(name))

    @contextmanager
    def staged(self, mets: bytes) -> Generator[None]:
        """Assemble under a temporary name, and give the final one if the block succeeds."""
        new, old = temporary_beside(self.folder), temporary_beside(self.folder)
        with _writing(self.folder):
            try:
                new.mkdir(parents=True)
                for entry in self._entries:
                    _copy(entry, new / entry.name)
                write_durably(new / self.mets_path.name, mets)
                yield
                if self.folder.exists():
                    self.folder.rename(old)
                new.rename(self.folder)
                shutil.rmtree(old, ignore_errors=True)
            finally:
                shutil.rmtree(new, ignore_errors=True)
