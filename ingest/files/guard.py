"""Opening a file again, but only the very file that a build recorded."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ...base.disk import checksums
from ...model import Package
from ...model.namespaces import MG, PREMIS
from .fixity import algorithms_of


class RecordedFile(NamedTuple):
    name: str
    size: int
    algorithm: str  # hashlib's name
    checksum: str

    def path_in(self, folder: Path) -> Path | None:
        """Nothing if it is gone, has another size, or is reached by a link that leads out of the folder."""
        try:
            path = (folder / self.name).resolve(strict=True)
            is_it = path.is_relative_to(folder.resolve()) and path.is_file() and path.stat().st_size == self.size
        except (OSError, RuntimeError, ValueError):  # also a loop of links, or a NUL
            return None
        return path if is_it else None

    @contextmanager
    def opened(self, folder: Path) -> Generator[BinaryIO]:
        """Raises `OSError` unless the bytes are those that were recorded."""
        if not (path := self.path_in(folder)):
            raise FileNotFoundError(self.name)
        with path.open("rb") as stream:
            if checksums(stream, [self.algorithm])[self.algorithm] != self.checksum:
                raise OSError(f"{self.name} has changed")
            stream.seek(0)
            yield stream


def recorded_files(package: Package, files: list[str]) -> Iterator[RecordedFile]:
    """Those of the files that have a name, a size and a checksum that can be calculated."""
    for file in files:
        name, size = package.graph.text(file, MG.fileName), package.graph.number(file, PREMIS.size)
        known = list(algorithms_of(package, file).items())
        if name and size is not None and known and known[-1][1].isalnum():
            yield RecordedFile(name, size, *known[-1])
