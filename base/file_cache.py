"""A folder of files that can be made again, kept below a size by deleting those that were used longest ago."""

import hashlib
import os
import secrets
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

_BLOCK = 4096  # the least that a file takes on a disk
_KEPT = 0.8  # of the limit, after making room
_LOCKS = 64


class FileCache:
    """Several processes may share the folder. Each measures it again whenever it has added a tenth of the limit."""

    def __init__(self, folder: Path, limit: int) -> None:
        self.folder, self.limit = folder, limit
        self._room = 0  # what may be added before the next measuring
        self._measuring = threading.Lock()
        self._making = [threading.RLock() for _ in range(_LOCKS)]

    def read(self, key: str) -> bytes | None:
        path = self._path_of(key)
        try:
            os.utime(path)
            return path.read_bytes()
        except OSError:
            return None

    def write(self, key: str, data: bytes) -> None:
        """A full or read-only disk costs only time."""
        with suppress(OSError):
            self._add(self._path_of(key), lambda path: path.write_bytes(data))

    def provide(self, key: str, make: Callable[[Path], object]) -> Path:
        """The file, which `make` writes unless it is there. Threads that want the same one wait for the first."""
        path = self._path_of(key)
        with self._making[hash(key) % _LOCKS]:
            try:
                os.utime(path)
            except OSError:
                self._add(path, make)
        return path

    def _path_of(self, key: str) -> Path:
        name = hashlib.sha256(key.encode(errors="replace")).hexdigest()[:40]
        return self.folder / name[:2] / name

    def _add(self, path: Path, make: Callable[[Path], object]) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{secrets.token_hex(4)}")
        try:
            make(draft)
            size = draft.stat().st_size
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
        with self._measuring:
            self._room -= max(size, _BLOCK)
            if self._room < 0:
                self._room = min(self.limit - self._make_room(path), self.limit // 10)

    def _make_room(self, newest: Path) -> int:
        """Gives the size of what is left. The newest file stays, since someone is about to use it."""
        files: list[tuple[int, int, Path]] = []
        for path in self.folder.glob("*/*"):
            with suppress(OSError):
                state = path.stat()
                files.append((state.st_mtime_ns, max(state.st_size, _BLOCK), path))
        total = sum(size for _, size, _ in files)
        if total <= self.limit:
            return total
        for _, size, path in sorted(files):
            if total > self.limit * _KEPT and path != newest:
                with suppress(OSError):
                    path.unlink()
                    total -= size
        return total
