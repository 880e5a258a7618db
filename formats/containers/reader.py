"""Reading files by name from a folder or an archive, without unpacking it. No name leads outside."""

import copy
import errno
import os
import posixpath
import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Generator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import IO, Self

from ...base.disk import TEMPORARY_PREFIX
from ...base.errors import InputError, TooLargeError
from ...base.limits import MIB


def inner_name(stated: str) -> str | None:
    """The plain form of a relative path. Nothing if it is absolute or leads out of its folder."""
    name = posixpath.normpath(stated)
    if name.startswith("/") or name.partition("/")[0] == ".." or "\0" in name or re.match(r"[A-Za-z]:(/|$)", name):
        return None
    return name


class Container(ABC):
    """Names are relative and have forward slashes. Damage shows as an `OSError` while a file is read."""

    is_sequential = False  # so reading is quick only in the order of `names`

    def __init__(self, path: Path) -> None:
        self.path = path
        self.prefix = ""  # the folder inside it that the names start from, with its slash

    def __str__(self) -> str:
        return str(self.path / self.prefix)

    @abstractmethod
    def names(self) -> list[str]: ...

    @abstractmethod
    def size(self, name: str) -> int | None:
        """Nothing if there is no such file."""

    @abstractmethod
    def open(self, name: str) -> AbstractContextManager[IO[bytes]]: ...

    def top_names(self) -> list[str]:
        return [name for name in self.names() if "/" not in name]

    def below(self, folder: str) -> Self:
        inner = copy.copy(self)
        inner.prefix = f"{self.prefix}{folder}/" if folder else self.prefix
        return inner

    def find(self, name: str) -> str | None:
        """The name as it is stored, whichever way that holds its accents."""
        forms = (name, unicodedata.normalize("NFC", name), unicodedata.normalize("NFD", name))
        return next((form for form in dict.fromkeys(forms) if self.size(form) is not None), None)

    def read(self, name: str, limit: int) -> bytes:
        place = self.path / self.prefix / name
        if (self.size(name) or 0) > limit:
            raise TooLargeError(f"{place} is larger than the limit of {limit // MIB} MiB. Is it the right file?")
        try:
            with self.open(name) as stream:
                return stream.read()
        except OSError as error:
            raise InputError(f"Cannot read {place}: {error.strerror or error}.") from error


class Folder(Container):
    """A link counts as a file only if it leads to one inside the folder."""

    @property
    def root(self) -> Path:
        return self.path / self.prefix

    def _file(self, name: str) -> Path | None:
        if not os.path.isfile(os.path.join(self.path, self.prefix, name)):  # noqa: PTH113, PTH118 (a Path is slower)
            return None
        try:
            path = (self.root / name).resolve(strict=True)
            return path if path.is_relative_to(self.root.resolve()) else None
        except (OSError, RuntimeError, ValueError):  # also a loop of links, or a NUL
            return None

    def locate(self, name: str) -> Path | None:
        """The file's real path, whichever way its name holds its accents."""
        if path := self._file(name):
            return path
        stored = self.find(name)
        return self._file(stored) if stored else None

    def _refuse(self, error: OSError) -> None:
        raise InputError(f"Cannot read the folder {error.filename}: {error.strerror}.") from error

    def names(self) -> list[str]:
        """With the links that lead nowhere or outside, which cannot be opened."""
        walk = os.walk(self.root, onerror=self._refuse)
        names = (Path(parent, file).relative_to(self.root).as_posix() for parent, _, files in walk for file in files)
        return sorted(name for name in names if f"/{TEMPORARY_PREFIX}" not in f"/{name}")

    def top_names(self) -> list[str]:
        _, _, files = next(os.walk(self.root, onerror=self._refuse))
        return sorted(files)

    def size(self, name: str) -> int | None:
        path = self._file(name)
        return path.stat().st_size if path else None

    @contextmanager
    def open(self, name: str) -> Generator[IO[bytes]]:
        if not (path := self._file(name)):
            raise FileNotFoundError(errno.ENOENT, "there is no such file inside the folder", name)
        with path.open("rb") as stream:
            yield stream
