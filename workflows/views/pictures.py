"""Pictures from one image file that may be read: decoded in a worker, through the store's caches."""

import os
import shutil
import tempfile
from collections.abc import Generator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from ...base.file_cache import FileCache
from ...base.isolation import run_isolated
from ...base.limits import MIB
from ...formats.pixels.geometry import Header, Rendering, Size, fit_within
from ...ingest.files.guard import FileState, RecordedFile, read_state
from ...model import InputError, NotFoundError
from ...store import Store
from .access import PREVIEW_SIDE, Access

_SECONDS, _MEMORY = 60, 2048 * MIB
_WORTH_A_COPY = 4_000_000  # pixels, in a format that is decoded only whole


class Caches(NamedTuple):
    tiles: FileCache  # finished answers
    copies: FileCache  # working copies
    unpacked: FileCache  # images out of ZIP and TAR files, since OpenJPEG wants a path


@cache
def open_caches(store_folder: Path) -> Caches:
    folder = store_folder / "pictures"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        folder = Path(_make_temporary_folder().name)
    return Caches(
        FileCache(folder / "tiles", 512 * MIB),
        FileCache(folder / "copies", 1024 * MIB),
        FileCache(folder / "unpacked", 512 * MIB),
    )


@cache
def _make_temporary_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="metsgraph-", ignore_cleanup_errors=True)


@dataclass(frozen=True)
class ImageFile:
    """Its methods raise `NotFoundError` if the file is gone, has changed or cannot be decoded."""

    store: Store
    file: RecordedFile
    location: Path  # a folder or an archive
    orientation: int | None  # what the graph states, which may correct the file

    @cached_property
    def header(self) -> Header:
        with self._explaining():
            path = self.file.path_in(self.location) if self.location.is_dir() else self.location
            header = _read_header(self.file, self.location, read_state(path)) if path else None
            if not header:
                raise OSError("no header")
        return header._replace(orientation=self.orientation or header.orientation)

    def measure(self, access: Access) -> Size:
        """To someone who may have only a preview, the preview is the image."""
        return limit_size(self.header.size, access)

    def check(self) -> None:
        with self._explaining(), self._checked_path():
            pass

    def render(self, rendering: Rendering, access: Access = Access.FULL) -> bytes:
        """The box is in the pixels of `measure`."""
        from ...formats.pixels.rendering import render

        header, size = self.header, self.measure(access)
        is_part = rendering.box != (0, 0, *size)
        is_slow = not header.has_parts and size[0] * size[1] > _WORTH_A_COPY
        with self._explaining():
            # Every region of a preview is cut from one small copy, so no set of regions adds up to more detail.
            if size != header.size or (is_part and is_slow):
                copy = self._provide_working_copy(header, size)
                return run_isolated(
                    render, copy, Header("TIFF", size, 1, True), rendering, seconds=_SECONDS, memory=_MEMORY
                )
            with self._checked_path() as path:
                return run_isolated(render, path, header, rendering, seconds=_SECONDS, memory=_MEMORY)

    def _provide_working_copy(self, header: Header, size: Size) -> Path:
        from ...formats.pixels.rendering import write_working_copy

        def write(target: Path) -> None:
            with self._checked_path() as path:
                run_isolated(write_working_copy, path, header, size, target, seconds=_SECONDS, memory=_MEMORY)

        return open_caches(self.store.folder).copies.provide(repr((self.file, header.orientation, size)), write)

    @contextmanager
    def _checked_path(self) -> Generator[Path]:
        if self.location.is_dir():
            with self.file.checked_path(self.location) as path:
                yield path
        elif not self.file.is_in(self.location):
            raise FileNotFoundError(self.file.name)
        else:
            yield open_caches(self.store.folder).unpacked.provide(repr(self.file), self._unpack)

    def _unpack(self, target: Path) -> None:
        with self.file.opened(self.location) as source, target.open("wb") as copy:
            shutil.copyfileobj(source, copy, MIB)

    @contextmanager
    def _explaining(self) -> Generator[None]:
        try:
            yield
        except (OSError, InputError) as error:
            problem = "is gone, has changed or cannot be decoded. `metsgraph audit` checks the package's files"
            raise NotFoundError(f"The image {self.file.name} {problem}.") from error


def limit_size(size: Size, access: Access) -> Size:
    return size if access is Access.FULL else fit_within(size, PREVIEW_SIDE)


@lru_cache(maxsize=4096)
def _read_header(file: RecordedFile, location: Path, _state: FileState) -> Header | None:
    from ...formats.pixels.headers import read_header

    with file.opened_unchecked(location) as stream:
        return read_header(stream)
