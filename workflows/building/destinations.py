"""Putting a built package on disk: beside its scans, or assembled in a folder of its own.

Nothing is destroyed that metsgraph did not generate. What is in the way stops the build, or is set aside.
"""

import hashlib
import logging
import os
import shutil
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import lru_cache
from pathlib import Path

from ...base.disk import TEMPORARY_PREFIX, is_clutter, is_refusal_to_write, sync, write_durably
from ...base.errors import OvertakenError
from ...base.findings import Remedy, info, violation
from ...base.staging import staging
from ...ingest import Entry
from ...ingest.files.inspection import has_changed
from ...model import Finding, InputError, Place
from ...model.profiles import METS_SUFFIX
from ...store import Store
from ..storing.own_mets import Author, author_of, read_mets_file, stated_status
from .set_aside import Listing, drop_all_but, list_everything, not_held, set_aside_folder

_ELSEWHERE = Remedy("--out", "Name another folder with --out.")


def _copy(entry: Entry, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(entry.facts.path, target)
    try:
        os.utime(target, ns=(entry.facts.modified_ns, entry.facts.modified_ns))
    except OSError as error:  # many shares let only a file's owner set its time
        _tell_once(f"The copies do not keep the scans' modification times: {error.strerror}.")
    sync(target)


@lru_cache(maxsize=8)
def _tell_once(message: str) -> None:
    logging.getLogger("metsgraph").warning(message)


@contextmanager
def _stage(parent: Path, package_id: str, entries: Sequence[Entry], cure: str) -> Generator[Path]:
    """`cure` is for a folder that can only be read."""
    try:
        with staging(parent / (TEMPORARY_PREFIX + hashlib.sha256(package_id.encode()).hexdigest()[:12])) as work:
            yield work
    except OSError as error:
        _check_at_rest(entries)
        problem = f"Cannot write the package in {parent}: {error.strerror or error}."
        raise InputError(f"{problem} {cure}" if is_refusal_to_write(error) else problem) from error


def _check_at_rest(entries: Sequence[Entry]) -> None:
    if changed := next((entry.facts.path for entry in entries if has_changed(entry.facts)), None):
        raise InputError(f"{changed} changed during the build. Wait until it is written, and build again.")


class Destination(ABC):
    """The folder that a build writes, and the METS that lies there now."""

    def __init__(self, store: Store, package_id: str, folder: Path, revision: int) -> None:
        self.folder, self.mets_path = folder, folder / (package_id + METS_SUFFIX)
        self.old_mets = read_mets_file(self.mets_path)
        self.aside = set_aside_folder(folder, package_id, revision)
        self._store, self._id = store, package_id
        self._displaced: list[str] = []

    @abstractmethod
    def paths(self, entries: Sequence[Entry]) -> tuple[Path, ...]:
        """What it writes. The METS comes last."""

    @abstractmethod
    def check(self, entries: Sequence[Entry], mets: bytes | None) -> Iterator[Finding]:
        """Also settles what will be set aside."""

    @abstractmethod
    def staged(self, entries: Sequence[Entry], mets: bytes) -> AbstractContextManager[None]:
        """Write under temporary names, and give the final ones if the block succeeds."""

    def _check_old_mets(self, mets: bytes | None) -> Iterator[Finding]:
        place = Place(self.mets_path.name)
        if not os.path.lexists(self.mets_path) or self.mets_path.is_dir():
            return
        author = Author.OTHER if self.old_mets is None else author_of(self._store, self._id, self.old_mets, mets)
        if author is Author.OTHER:
            message = (
                f"metsgraph did not write this file in {self.folder}, and its own METS needs the name. "
                "Rename it or move it away."
            )
            remedy = Remedy("import", "To take it as the package, use `metsgraph import`.")
            yield violation("mets-foreign", message, place, remedy=remedy)
        elif stated_status(mets) == "supplement" and stated_status(self.old_mets) != "supplement":
            message = f"{self.folder} holds the whole package, which a supplement must not replace."
            yield violation("supplement-over-delivery", message, place, remedy=_ELSEWHERE)
        elif author is Author.METSGRAPH and mets:
            self._displaced.append(self.mets_path.name)

    def _tell_displaced(self) -> Iterator[Finding]:
        message = f"The new build does not hold this, so it is set aside in {self.aside}"
        yield from (info("file-set-aside", message, Place(name)) for name in self._displaced)


class InPlace(Destination):
    def paths(self, entries: Sequence[Entry]) -> tuple[Path, ...]:
        return *(self.folder / entry.name for entry in entries if entry.generated), self.mets_path

    def check(self, entries: Sequence[Entry], mets: bytes | None) -> Iterator[Finding]:
        for path in self.paths(entries):
            if path.is_dir():
                message = "A folder has the name that this file needs. Move it."
                yield violation("out-occupied", message, Place(path.name))
        yield from self._check_old_mets(mets)
        yield from self._tell_displaced()

    @contextmanager
    def staged(self, entries: Sequence[Entry], mets: bytes) -> Generator[None]:
        generated, paths = [entry for entry in entries if entry.generated], self.paths(entries)
        cure = "To leave this folder as it is, assemble the package in another with --out FOLDER."
        with _stage(self.folder, self._id, entries, cure) as work:
            if read_mets_file(self.mets_path) != self.old_mets:
                raise OvertakenError(f"Someone else wrote {self.mets_path} meanwhile. Try again.")
            for number, entry in enumerate(generated):
                _copy(entry, work / str(number))
            write_durably(work / str(len(generated)), mets)
            if self._displaced and self.old_mets:
                self.aside.mkdir(parents=True)
                write_durably(self.aside / self.mets_path.name, self.old_mets)
                sync(self.aside)
            _check_at_rest(entries)
            yield
            for number, target in enumerate(paths):
                (work / str(number)).replace(target)
            for folder in {path.parent for path in paths}:
                sync(folder)


class Assembly(Destination):
    def __init__(self, store: Store, package_id: str, out: Path, revision: int, source: Path) -> None:
        super().__init__(store, package_id, out / package_id, revision)
        self._source, self._listing = source.resolve(), Listing()

    def paths(self, entries: Sequence[Entry]) -> tuple[Path, ...]:
        return *(self.folder / entry.name for entry in entries), self.mets_path

    def check(self, entries: Sequence[Entry], mets: bytes | None) -> Iterator[Finding]:
        """The folder is replaced whole, so it may hold nothing but an earlier build of this package."""
        if self._source.is_relative_to(self.folder.resolve()) or self.folder.parent.resolve() == self._source:
            message = f"The package would be put at {self.folder}, among the scans themselves."
            yield violation("out-occupied", message, remedy=_ELSEWHERE)
            return
        if self.folder.is_symlink() or self.folder.is_file():
            yield violation("out-occupied", f"{self.folder} is in the way, unless you move it.", remedy=_ELSEWHERE)
            return
        self._listing = self._list()
        message = f"{self.folder} would be replaced, but this is not from an earlier build. Move it away."
        refusals = [violation("out-occupied", message, Place(name)) for name in self._strangers(entries)]
        refusals += self._check_old_mets(mets)
        yield from refusals
        if mets and not refusals:
            content = {name: facts for name, facts in self._listing.items() if name != self.mets_path.name}
            self._displaced += not_held(self.folder, content, entries)
            yield from self._tell_displaced()

    def _list(self) -> Listing:
        try:
            return list_everything(self.folder)
        except FileNotFoundError as error:
            raise OvertakenError(f"Someone else is writing {self.folder}. Try again.") from error
        except OSError as error:
            raise InputError(
                f"Cannot read {error.filename}, which the build would replace: {error.strerror}."
            ) from error

    def _strangers(self, entries: Sequence[Entry]) -> list[str]:
        names = {name for name in self._listing if not any(map(is_clutter, name.split("/")))}
        if self.mets_path.name in names:
            names -= {self.mets_path.name, *(entry.name for entry in entries)}
            for revision in reversed(self._store.ledger.history(self._id)):
                if names and not revision.withdrawn:
                    package = self._store.package(revision)
                    names -= set(map(package.name_of, package.files()))
        return sorted(names)

    @contextmanager
    def staged(self, entries: Sequence[Entry], mets: bytes) -> Generator[None]:
        with _stage(self.folder.parent, self.folder.name, entries, "Name another folder with --out.") as work:
            (new := work / "new").mkdir()
            for entry in entries:
                _copy(entry, new / entry.name)
            write_durably(new / self.mets_path.name, mets)
            for folder in {new, *((new / entry.name).parent for entry in entries)}:
                sync(folder)
            _check_at_rest(entries)
            is_other_mets = read_mets_file(self.mets_path) != self.old_mets
            if is_other_mets or self._list() != self._listing or os.path.lexists(self.aside):
                raise OvertakenError(f"Someone else wrote in {self.folder} meanwhile. Try again.")
            if self._displaced:
                self.aside.parent.mkdir(parents=True, exist_ok=True)
            yield
            self._put_in_place(new, work / "old")

    def _put_in_place(self, new: Path, discarded: Path) -> None:
        """The old folder is set aside whole and thinned afterwards, so a kill can leave too much, never too little."""
        if self.folder.exists():
            self.folder.rename(self.aside if self._displaced else discarded)
        new.rename(self.folder)
        sync(self.folder.parent)
        if self._displaced:
            sync(self.aside.parent)
            drop_all_but(self.aside, self._listing, self._displaced)
