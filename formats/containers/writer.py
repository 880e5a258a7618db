"""Writing files into a new folder, ZIP or TAR file. Each is read once, in pieces, and hashed on the way."""

import hashlib
import io
import os
import shutil
import tarfile
import time
import zipfile
from collections.abc import Callable, Generator, Iterable
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import IO, Literal, NamedTuple

from ...base.disk import replacing, sync, temporary_beside
from ...base.errors import InputError
from ...base.limits import MIB
from .reader import inner_name

Kind = Literal["folder", "zip", "tar", "tar.gz"]
Content = bytes | Path | IO[bytes]  # a stream is written from its start

_ENDINGS: dict[str, Kind] = {".zip": "zip", ".tar": "tar", ".tar.gz": "tar.gz", ".tgz": "tar.gz"}


class Written(NamedTuple):
    size: int
    checksums: dict[str, str]  # by hashlib's name


class _Hashing:
    def __init__(self, stream: IO[bytes], algorithms: Iterable[str]) -> None:
        self._stream, self.size = stream, 0
        self.digests = {name: hashlib.new(name, usedforsecurity=False) for name in algorithms}

    def read(self, size: int = -1, /) -> bytes:
        chunk = self._stream.read(size)
        self.size += len(chunk)
        for digest in self.digests.values():
            digest.update(chunk)
        return chunk


_Put = Callable[[str, _Hashing, int, bool], None]  # the name, content and size, and whether to compress


def kind_by_name(path: Path, default: Kind = "folder") -> Kind:
    for ending, kind in _ENDINGS.items():
        if path.name.lower().endswith(ending):
            return kind
    return default


class Writer:
    def __init__(self, put: _Put, prefix: str) -> None:
        self._put, self._prefix, self._names = put, prefix, set[str]()

    def add(
        self,
        name: str,
        content: Content,
        algorithms: Iterable[str] = (),
        *,
        compress: bool = True,
        size: int | None = None,
    ) -> Written:
        """Returns the size and checksums of what was written. `compress` matters only in a ZIP file.

        `size` spares a seek to the end of the stream, which reads all of it if it is compressed.
        """
        if inner_name(name) != name or name in self._names:
            raise InputError(f"Cannot write a file as {name!r}: the name is taken, or is not a plain relative path.")
        self._names.add(name)
        with _open_content(content) as stream:
            if size is None:
                size = stream.seek(0, io.SEEK_END)
                stream.seek(0)
            source = _Hashing(stream, algorithms)
            self._put(self._prefix + name, source, size, compress)
        return Written(source.size, {algorithm: digest.hexdigest() for algorithm, digest in source.digests.items()})


def _open_content(content: Content) -> AbstractContextManager[IO[bytes]]:
    if isinstance(content, Path):
        return content.open("rb")
    return nullcontext(io.BytesIO(content) if isinstance(content, bytes) else content)


@contextmanager
def write_container(path: Path, kind: Kind, top: str = "") -> Generator[Writer]:
    """It gets its name only once it is whole. An archive replaces a file of that name; a folder replaces nothing.

    `top` names the one folder in an archive that holds all its files.
    """
    if kind == "folder":
        with _write_folder(path) as put:
            yield Writer(put, "")
        return
    if path.exists() and not path.is_file():
        raise InputError(f"Cannot write an archive as {path}, which is a folder, a pipe or a device.")
    if top and inner_name(top) != top:
        raise InputError(f"A folder in an archive cannot be named {top!r}.")
    with (
        replacing(path.resolve()) as temporary,
        _write_zip(temporary) if kind == "zip" else _write_tar(temporary, kind) as put,
    ):
        yield Writer(put, f"{top}/" if top else "")


@contextmanager
def _write_folder(path: Path) -> Generator[_Put]:
    def put(name: str, source: _Hashing, size: int, compress: bool) -> None:
        (temporary / name).parent.mkdir(parents=True, exist_ok=True)
        with (temporary / name).open("xb") as stream:
            shutil.copyfileobj(source, stream, MIB)
        sync(temporary / name)

    if path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise InputError(f"{path} exists already. Name a new or empty folder.")
    path = path.resolve()
    temporary = temporary_beside(path)
    temporary.mkdir(parents=True)
    try:
        yield put
        for folder, _, _ in os.walk(temporary):
            sync(Path(folder))
        if path.exists():
            path.rmdir()
        temporary.rename(path)
        sync(path.parent)
    finally:
        shutil.rmtree(temporary, ignore_errors=True)


@contextmanager
def _write_zip(path: Path) -> Generator[_Put]:
    def put(name: str, source: _Hashing, size: int, compress: bool) -> None:
        entry = zipfile.ZipInfo(name, time.gmtime()[:6])
        entry.file_size = size  # by which zipfile knows to use ZIP64
        entry.compress_type = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
        entry.external_attr = 0o644 << 16
        with archive.open(entry, "w") as stream:
            shutil.copyfileobj(source, stream, MIB)

    with zipfile.ZipFile(path, "w") as archive:
        yield put


@contextmanager
def _write_tar(path: Path, kind: Kind) -> Generator[_Put]:
    def put(name: str, source: _Hashing, size: int, compress: bool) -> None:
        entry = tarfile.TarInfo(name)
        entry.size, entry.mtime = size, int(time.time())
        archive.addfile(entry, source)

    with tarfile.open(path, "w") if kind == "tar" else tarfile.open(path, "w:gz", compresslevel=6) as archive:
        yield put
