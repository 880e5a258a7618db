"""Which file of the folder a checksum list's path means. A list does not say where its program was run."""

import os
import posixpath
import re
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath

from ...base.text import nfc

_ABSOLUTE = re.compile(r"/|[A-Za-z]:/")


class FolderContents:
    def __init__(self, folder: Path, names: Sequence[str]) -> None:
        self.folder, self.names = folder, {nfc(name): name for name in names}
        self._root = f"/{nfc(folder.resolve().name)}/"  # so that a path may leave the folder and come back
        self._by_case: dict[str, list[str]] = {}
        self._by_stem: dict[str, list[str]] = {}
        for key, name in self.names.items():
            self._by_case.setdefault(key.casefold(), []).append(name)
            self._by_stem.setdefault(posixpath.splitext(key)[0], []).append(name)

    def find(self, start: str, spellings: Sequence[str]) -> str | None:
        whole = (posixpath.normpath(f"{self._root}{start}/{spelling}") for spelling in spellings)
        paths = [path.removeprefix(self._root) for path in whole if path.startswith(self._root)]
        for path in paths:
            if path in self.names:
                return self.names[path]
        for path in paths:
            if name := _only(self._by_case.get(path.casefold(), [])):  # Windows and macOS take a name in any case
                return name
        # What lies here without being content, such as the list itself. Path.is_file raises for too long a name.
        return next((path for path in paths if os.path.isfile(self.folder / path)), None)  # noqa: PTH113

    def find_by_stem(self, stem: str) -> str | None:
        return _only(self._by_stem.get(stem, []))


class ListedPaths:
    """Each path is given as its possible spellings. The whole list decides where they start from."""

    def __init__(self, contents: FolderContents, list_name: str, paths: Sequence[Sequence[str]]) -> None:
        self._contents, self._home = contents, posixpath.dirname(nfc(list_name))
        self._stem = PurePosixPath(nfc(list_name)).stem
        relative = [path for path in paths if not _is_absolute(path)]
        self._start = self._choose_start(relative)
        origins = {self._find_origin(path[-1]) for path in paths if _is_absolute(path)}
        self._origins: list[tuple[str, str]] = sorted(filter(None, origins))  # which puts a shorter beginning first

    def find(self, spellings: Sequence[str]) -> str | None:
        if not _is_absolute(spellings):
            return self._contents.find(self._start, spellings) or self._find_namesake(spellings)
        for prefix, start in self._origins:
            if rests := [path.removeprefix(prefix) for path in spellings if path.startswith(prefix)]:
                return self._contents.find(start, rests)
        return None

    def _find_namesake(self, spellings: Sequence[str]) -> str | None:
        """`scan.md5` may hold the bare checksum of `scan.tif`."""
        if spellings[0] != self._stem:
            return None
        return self._contents.find_by_stem(posixpath.join(self._home, self._stem))

    def _starts(self) -> Iterator[str]:
        """The list's own folder, and those above it."""
        home = PurePosixPath(self._home)
        yield from map(str, (home, *home.parents))

    def _choose_start(self, paths: Sequence[Sequence[str]]) -> str:
        """A list speaks of the files beside it, unless more of its paths are found from a folder above."""
        own, *above = self._starts()
        best = self._find_all(own, paths)
        if len(best) == len(paths) or (len(paths) == 1 and self._find_namesake(paths[0])):
            return own
        inside = [name for name in self._contents.names if name.startswith(f"{self._home}/")]
        kinds = {PurePosixPath(path[-1]).suffix for path in paths}
        has_own_files = any(PurePosixPath(name).suffix in kinds for name in inside)
        chosen = own
        for start in (*above, ".."):
            found = self._find_all(start, paths)
            # Namesakes elsewhere must not stand in for files that are missing beside the list.
            is_likely = not has_own_files or not set(inside).isdisjoint(map(nfc, found))
            if is_likely and len(found) > len(best):
                chosen, best = start, found
        return chosen

    def _find_origin(self, path: str) -> tuple[str, str] | None:
        """The shortest beginning of an absolute path that stands for one of our folders, and that folder."""
        for slash in re.finditer("/", path):
            for start in self._starts():
                if self._contents.find(start, [path[slash.end() :]]):
                    return path[: slash.end()], start
        return None

    def _find_all(self, start: str, paths: Sequence[Sequence[str]]) -> list[str]:
        return [name for path in paths if (name := self._contents.find(start, path))]


def _only(names: list[str]) -> str | None:
    return names[0] if len(names) == 1 else None


def _is_absolute(spellings: Sequence[str]) -> bool:
    return bool(_ABSOLUTE.match(spellings[-1]))
