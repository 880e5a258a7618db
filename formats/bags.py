"""A BagIt bag (RFC 8493) in one ZIP or TAR file: named files, and a list of their checksums."""

import io
import tarfile
import time
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterable
from contextlib import contextmanager
from pathlib import Path
from shutil import copyfileobj
from typing import IO

from ..base.disk import checksums, replacing
from ..model import InputError

Add = Callable[[str, bytes | IO[bytes]], None]
Open = Callable[[str], IO[bytes]]
_ROOT, _MANIFEST = "metsgraph-backup", "manifest-sha256.txt"
_DECLARATION = b"BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n"
# zipfile raises a RuntimeError for a flipped bit that asks for a password or for an unknown compression.
_BAD_CONTAINER = (EOFError, OSError, RuntimeError, zipfile.BadZipFile, tarfile.TarError, zlib.error)
_UNREADABLE = (*_BAD_CONTAINER, KeyError, ValueError, TypeError)


@contextmanager
def _container(path: Path, name: str) -> Generator[Callable[[str, IO[bytes], int], None]]:
    def to_tar(member: str, stream: IO[bytes], size: int) -> None:
        entry = tarfile.TarInfo(member)
        entry.size, entry.mtime = size, int(time.time())
        tar.addfile(entry, stream)

    def to_zip(member: str, stream: IO[bytes], size: int) -> None:
        entry = zipfile.ZipInfo(member, time.gmtime()[:6])
        entry.file_size = size
        entry.compress_type = zipfile.ZIP_DEFLATED
        entry.external_attr = 0o644 << 16
        with archive.open(entry, "w") as target:
            copyfileobj(stream, target)

    if name.endswith((".tar", ".tar.gz", ".tgz")):
        with tarfile.open(path, "w") if name.endswith(".tar") else tarfile.open(path, "w:gz", compresslevel=6) as tar:
            yield to_tar
    else:
        with zipfile.ZipFile(path, "w") as archive:
            yield to_zip


@contextmanager
def writing(path: Path) -> Generator[Add]:
    """A TAR file if the name says so, else a ZIP file. It gets its name only once it is whole."""
    manifest = io.BytesIO()

    def put(name: str, stream: IO[bytes]) -> None:
        size = stream.seek(0, io.SEEK_END)
        stream.seek(0)
        store(f"{_ROOT}/{name}", stream, size)

    def add(name: str, content: bytes | IO[bytes]) -> None:
        stream = io.BytesIO(content) if isinstance(content, bytes) else content
        stream.seek(0)
        manifest.write(f"{checksums(stream, ['sha256'])['sha256']}  data/{name}\n".encode())
        put(f"data/{name}", stream)

    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
        raise InputError(f"A backup is a file, such as backup.zip. Found {path}.")
    with replacing(path.resolve()) as temporary, _container(temporary, path.name.lower()) as store:
        put("bagit.txt", io.BytesIO(_DECLARATION))
        yield add
        put(_MANIFEST, manifest)


@contextmanager
def reading(path: Path) -> Generator[Open]:
    """Opens its files by name, once all of them have been found to match the list. Nothing is unpacked."""
    try:
        with _members(path) as member:
            lines = member(f"{_ROOT}/{_MANIFEST}").read().decode().splitlines()
            listed = {name: digest for digest, name in (line.split("  ", 1) for line in lines)}
            _verify(path, ((name, digest, member(f"{_ROOT}/{name}")) for name, digest in listed.items()))

            def opened(name: str) -> IO[bytes]:
                if f"data/{name}" not in listed:
                    raise KeyError(f"data/{name} is not in its list")
                return member(f"{_ROOT}/data/{name}")

            yield opened
    except _UNREADABLE as error:
        if isinstance(error, OSError) and error.strerror:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from error
        problem = str(error).partition("\n")[0].strip("\"':")
        raise InputError(f"{path} is damaged, or is not a metsgraph backup ({problem}). Use another copy.") from error


def _verify(path: Path, files: Iterable[tuple[str, str, IO[bytes]]]) -> None:
    for name, digest, stream in files:
        if checksums(stream, ["sha256"])["sha256"] != digest:
            raise InputError(f"{path} is damaged: {name} does not have its listed checksum. Use another copy.")


@contextmanager
def _members(path: Path) -> Generator[Open]:
    with path.open("rb") as stream:
        is_zip = stream.read(2) == b"PK"
        stream.seek(0)
        if is_zip:
            with zipfile.ZipFile(stream) as archive:
                yield archive.open
            return
        with tarfile.open(fileobj=stream) as tar:
            entries = {entry.name: entry for entry in tar if entry.isfile()}
            yield lambda name: tar.extractfile(entries[name]) or io.BytesIO()
