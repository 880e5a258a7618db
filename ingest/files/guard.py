"""Opening a file again, but only the very file that a build or an import recorded."""

import threading
from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import IO, NamedTuple

from ...base.disk import checksums
from ...base.text import nfc
from ...formats.containers.archives import is_compressed_tar, open_container
from ...formats.containers.reader import Container, Folder
from ...model import InputError, Package
from ...model.namespaces import MG, PREMIS
from .fixity import algorithms_of
from .mets_finder import levels

_hashing = [threading.Lock() for _ in range(16)]  # a viewer asks for many tiles of one master at once


class FileState(NamedTuple):
    """What changes when a file is written to or replaced. No program can set `changed` back."""

    path: Path
    inode: int
    size: int
    modified: int
    changed: int


def read_state(path: Path) -> FileState:
    state = path.stat()
    return FileState(path, state.st_ino, state.st_size, state.st_mtime_ns, state.st_ctime_ns)


class RecordedFile(NamedTuple):
    name: str
    size: int
    algorithm: str  # hashlib's name
    checksum: str

    def path_in(self, folder: Path) -> Path | None:
        """Nothing if it is gone, has another size, or is reached by a link that leads out of the folder."""
        path = Folder(folder).locate(self.name)
        return path if path and path.stat().st_size == self.size else None

    def is_in(self, location: Path) -> bool:
        """In a folder or an archive, by its name and size."""
        if not location.is_file():
            return self.path_in(location) is not None
        try:
            state = location.stat()
            return (nfc(self.name), self.size) in _list_archive(location, state.st_size, state.st_mtime_ns)
        except OSError:
            return False

    @contextmanager
    def opened(self, location: Path) -> Generator[IO[bytes]]:
        """Raises `OSError` unless the bytes are those that were recorded."""
        with self.opened_unchecked(location) as stream:
            if checksums(stream, [self.algorithm])[self.algorithm] != self.checksum:
                raise OSError(f"{self.name} has changed")
            stream.seek(0)
            yield stream

    @contextmanager
    def opened_unchecked(self, location: Path) -> Generator[IO[bytes]]:
        """By its name and size alone, so nothing that is read may be shown but an image's size."""
        if not self.is_in(location):
            raise FileNotFoundError(self.name)
        with open_container(location, limited=False) as container, self._open_in(container) as stream:
            yield stream

    @contextmanager
    def checked_path(self, folder: Path) -> Generator[Path]:
        """Like `opened`, but hashed only once while the file stays as it is. Raises too if it changes in use."""
        if not (path := self.path_in(folder)):
            raise FileNotFoundError(self.name)
        state = read_state(path)
        with _hashing[hash(path) % len(_hashing)]:
            if _calculate_checksum(state, self.algorithm) != self.checksum:
                raise OSError(f"{self.name} has changed")
        yield path
        if read_state(path) != state:
            raise OSError(f"{self.name} has changed")

    def _open_in(self, container: Container) -> AbstractContextManager[IO[bytes]]:
        for level in levels(container):
            if name := level.find(self.name):
                return level.open(name)
        raise FileNotFoundError(self.name)


@lru_cache(maxsize=4096)
def _calculate_checksum(state: FileState, algorithm: str) -> str:
    with state.path.open("rb") as stream:
        return checksums(stream, [algorithm])[algorithm]


@lru_cache(maxsize=8)
def _list_archive(archive: Path, _size: int, _modified: int) -> frozenset[tuple[str, int | None]]:
    """Names and sizes. A compressed TAR file shows none: it would be read from its start for each picture."""
    if is_compressed_tar(archive):
        return frozenset()
    try:
        with open_container(archive, limited=False) as container:
            return frozenset((nfc(name), level.size(name)) for level in levels(container) for name in level.names())
    except InputError:
        return frozenset()


def recorded_files(package: Package, files: list[str]) -> Iterator[RecordedFile]:
    """Those of the files that have a name, a size and a checksum that can be calculated."""
    for file in files:
        name, size = package.graph.text(file, MG.fileName), package.graph.number(file, PREMIS.size)
        known = list(algorithms_of(package, file).items())
        if name and size is not None and known and known[-1][1].isalnum():
            yield RecordedFile(name, size, *known[-1])
