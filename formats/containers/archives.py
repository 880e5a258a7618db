"""ZIP and TAR files as containers. All their names and sizes are checked before any file is read."""

import errno
import lzma
import posixpath
import re
import shutil
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple, NoReturn

from ...base.errors import InputError, TooLargeError
from ...base.limits import MAX_UNPACKED_BYTES, MIB
from .reader import Container, Folder, inner_name

MAX_ENTRIES = 1_000_000
MAX_EXPANSION = 100  # times the archive's own size, once it unpacks to more than MAX_UNPACKED_BYTES

_ZIP = re.compile(rb"PK(\x03\x04|\x05\x06)")
_PLAIN_TAR = re.compile(rb"(?s).{257}ustar[\0 ][0 ]")
_COMPRESSED_TAR = re.compile(rb"\x1f\x8b|BZh[1-9]|\xfd7zXZ")
_OTHER = re.compile(rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd")
# zipfile raises a RuntimeError for a password, and for a compression that it does not know.
_DAMAGE = (EOFError, RuntimeError, zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError)
_ZIP_UTF8, _ZIP_ENCRYPTED = 0x800, 0x1
_LONGEST_LINK = 4096


class _Entry(NamedTuple):
    name: str
    size: int = 0
    open: Callable[[], IO[bytes] | None] | None = None  # none for a folder or a link
    link: str | None = None  # where it leads, from the archive's top


class Archive(Container):
    def __init__(self, path: Path, entries: dict[str, _Entry], is_sequential: bool) -> None:
        super().__init__(path)
        self._entries, self.is_sequential = entries, is_sequential

    def names(self) -> list[str]:
        return [name.removeprefix(self.prefix) for name in self._entries if name.startswith(self.prefix)]

    def size(self, name: str) -> int | None:
        entry = self._entries.get(self.prefix + name)
        return entry.size if entry else None

    @contextmanager
    def open(self, name: str) -> Generator[IO[bytes]]:
        entry = self._entries.get(self.prefix + name)
        try:
            if not (entry and entry.open and (stream := entry.open())):
                raise FileNotFoundError(errno.ENOENT, "there is no such file in the archive", name)
            with stream:
                yield stream
        except _DAMAGE as error:
            raise OSError(errno.EIO, f"the archive is damaged ({_problem(error)})", name) from error

    def unpack(self, folder: Path) -> Folder:
        """Into an empty folder, as ordinary files."""
        needed, free = sum(self.size(name) or 0 for name in self.names()), shutil.disk_usage(folder).free
        if needed > free:
            raise TooLargeError(
                f"{self.path} unpacks to {needed // MIB} MiB, and {folder.parent} has room for {free // MIB}. "
                "Set TMPDIR to a larger disk."
            )
        for name in self.names():
            target = folder / name
            if not target.resolve().is_relative_to(folder.resolve()):  # Windows reads more into a name than we do
                _refuse(self.path, name, "leads out of it")
            try:
                target.parent.mkdir(parents=True, exist_ok=True)
                with self.open(name) as source, target.open("xb") as stream:
                    shutil.copyfileobj(source, stream, MIB)
            except OSError as error:
                raise InputError(f"Cannot unpack {name!r} from {self.path}: {error.strerror or error}.") from error
        return Folder(folder)


def _start(path: Path) -> bytes:
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as stream:
                return stream.read(512)
    return b""


def is_archive(path: Path) -> bool:
    """By its content, whatever its name."""
    start = _start(path)
    return any(signature.match(start) for signature in (_ZIP, _PLAIN_TAR, _COMPRESSED_TAR, _OTHER))


def is_compressed_tar(path: Path) -> bool:
    start = _start(path)
    return bool(_COMPRESSED_TAR.match(start) and not _PLAIN_TAR.match(start))


@contextmanager
def open_container(path: Path, *, limited: bool = True) -> Generator[Container]:
    """A folder, a ZIP file, or a TAR file that is plain or compressed with gzip, bzip2 or xz."""
    if path.is_dir():
        yield Folder(path)
        return
    start = _start(path)
    if _OTHER.match(start):
        raise InputError(f"{path} is an archive, but not ZIP or TAR. Unpack it, and name the folder.")
    with ExitStack() as stack:
        try:
            if _ZIP.match(start):
                entries = _zip_entries(path, stack.enter_context(zipfile.ZipFile(path)))
            else:
                entries = _tar_entries(path, stack.enter_context(tarfile.open(path, encoding="utf-8")))
            files = _index(path, entries, limited)
        except (*_DAMAGE, OSError, ValueError) as error:
            if isinstance(error, OSError) and error.strerror:
                raise InputError(f"Cannot read {path}: {error.strerror}.") from error
            message = f"{path} is damaged, or is not a ZIP or TAR file ({_problem(error)}). Use another copy."
            raise InputError(message) from error
        yield Archive(path, files, is_compressed_tar(path))


def _problem(error: Exception) -> str:
    return str(error).partition("\n")[0].strip("\"':")


def _refuse(path: Path, name: str, fault: str) -> NoReturn:
    raise InputError(f"{path} is refused: its entry {name[:200]!r} {fault}. Ask for an archive without it.")


def _zip_entries(path: Path, archive: zipfile.ZipFile) -> Iterator[_Entry]:
    for member in archive.infolist():
        name = member.filename.replace("\\", "/")
        if not member.flag_bits & _ZIP_UTF8:
            with suppress(UnicodeError):  # macOS and Info-ZIP write UTF-8 without saying so
                name = name.encode("cp437").decode()
        if member.flag_bits & _ZIP_ENCRYPTED:
            raise InputError(f"{path} needs a password, or is damaged. Unpack it, and name the folder.")
        if name.endswith("/"):
            yield _Entry(name)
        elif stat.S_ISLNK(member.external_attr >> 16):
            with archive.open(member) as stream:
                target = stream.read(_LONGEST_LINK).decode(errors="replace")
            yield _Entry(name, link=posixpath.join(posixpath.dirname(name), target))
        else:
            yield _Entry(name, member.file_size, partial(archive.open, member))


def _tar_entries(path: Path, archive: tarfile.TarFile) -> Iterator[_Entry]:
    for member in archive:
        if member.isfile():
            yield _Entry(member.name, member.size, partial(archive.extractfile, member))
        elif member.isdir():
            yield _Entry(member.name)
        elif member.islnk():
            yield _Entry(member.name, link=member.linkname)
        elif member.issym():
            yield _Entry(member.name, link=posixpath.join(posixpath.dirname(member.name), member.linkname))
        else:
            _refuse(path, member.name, "is a device or a pipe")
    # tarfile takes a damaged header for the end. Reading on also makes gzip compare its own checksum.
    if archive.fileobj and archive.fileobj.read(16 * MIB).strip(b"\0"):
        raise tarfile.ReadError("there is data after its last readable entry")


def _index(path: Path, entries: Iterable[_Entry], limited: bool) -> dict[str, _Entry]:
    """The files by name. A link to a file in the archive becomes one more name for it."""
    files: dict[str, _Entry] = {}
    most, total = max(MAX_UNPACKED_BYTES, MAX_EXPANSION * path.stat().st_size), 0

    def count_bytes(size: int) -> None:
        nonlocal total
        total += size
        if limited and total > most:
            raise TooLargeError(
                f"{path} unpacks to more than the limit of {MAX_EXPANSION} times its own size. "
                "If that is meant, unpack it and name the folder."
            )

    for number, entry in enumerate(entries, 1):
        if limited and number > MAX_ENTRIES:
            raise TooLargeError(f"{path} has more than the limit of {MAX_ENTRIES:,} entries.")
        if not (name := inner_name(entry.name)):
            _refuse(path, entry.name, "leads out of it")
        if name in files:
            _refuse(path, name, "is there twice")
        count_bytes(entry.size)
        if entry.open or entry.link is not None:
            files[name] = entry
    for name, entry in files.items():
        if entry.link is not None:
            target = files.get(inner_name(entry.link) or "")
            if not (target and target.open):
                _refuse(path, name, "is a link that leads to no file inside it")
            count_bytes(target.size)
            files[name] = target
    return files
