"""Keeping what a build displaces: in `.set-aside/ID/`, beside the package's folder."""

import os
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from ...base.disk import checksums
from ...ingest import Entry

SET_ASIDE = ".set-aside"

Listing = dict[str, tuple[int, int, int]]  # by name: size, time and inode


def set_aside_folder(beside: Path, package_id: str, revision: int) -> Path:
    """One that is not there yet."""
    first = beside.resolve().parent / SET_ASIDE / package_id / f"before-revision-{revision}"
    folders = (first.with_name(f"{first.name}-{number}") if number > 1 else first for number in count(1))
    return next(folder for folder in folders if not os.path.lexists(folder))


def list_everything(folder: Path) -> Listing:
    """Every file and link, clutter too. Raises `OSError` rather than pass over what cannot be read."""
    return dict(_walk(folder, "")) if folder.is_dir() else {}


def _walk(folder: Path, prefix: str) -> Iterator[tuple[str, tuple[int, int, int]]]:
    for entry in list(os.scandir(folder)):
        if entry.is_dir(follow_symlinks=False):
            yield from _walk(Path(entry.path), f"{prefix}{entry.name}/")
        else:
            found = entry.stat(follow_symlinks=False)
            yield prefix + entry.name, (found.st_size, found.st_mtime_ns, found.st_ino)


def not_held(folder: Path, listing: Listing, entries: Sequence[Entry]) -> list[str]:
    """The files whose content is in none of the entries. Names and times prove nothing, so each is read."""
    held = {(entry.facts.size, *checksum) for entry in entries for checksum in entry.facts.checksums.items()}
    sizes, algorithms = {size for size, _, _ in held}, {algorithm for _, algorithm, _ in held}

    def is_held(path: Path, size: int) -> bool:
        if size not in sizes or path.is_symlink() or not path.is_file():
            return False
        with suppress(OSError), path.open("rb") as stream:
            return any((size, *checksum) in held for checksum in checksums(stream, algorithms).items())
        return False

    return sorted(name for name, (size, _, _) in listing.items() if not is_held(folder / name, size))


def drop_all_but(folder: Path, listing: Listing, kept: Collection[str]) -> None:
    """Remove the listed files that are not to be kept, and the folders that this leaves empty."""
    for name in listing.keys() - set(kept):
        with suppress(OSError):  # one file too many does no harm
            (folder / name).unlink()
    for inner, _, _ in os.walk(folder, topdown=False):
        with suppress(OSError):
            Path(inner).rmdir()
