"""Which folder a pattern of `--accept` is meant for, when one command builds several."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from ...base.findings import Remedy, warning
from ...base.patterns import tidy_pattern
from ...base.text import folded
from ...ingest import folder_state
from ...model import Finding, InputError
from ...store import Store
from ..storing.damage import matches_name


def patterns_within(folder: Path, patterns: Sequence[str]) -> list[str]:
    """A pattern may begin with the folder's name, or with more of its path."""
    return [each for pattern in patterns for each in (pattern, *_strip_folder(folder, pattern))]


def _strip_folder(folder: Path, pattern: str) -> Iterator[str]:
    ours, steps = folded(folder.resolve().as_posix()).split("/"), tidy_pattern(pattern).rstrip("/").split("/")
    for length in range(1, len(steps)):
        if ours[-length:] == [folded(step) for step in steps[:length]]:
            yield "/".join(steps[length:])


def drop_ambiguous(store: Store, folders: Sequence[Path], patterns: Sequence[str]) -> tuple[list[str], list[Finding]]:
    """Without the patterns that name files in several folders. `*` alone plainly means all of them."""
    if not (patterns and folders[1:]):
        return list(patterns), []
    meant = {pattern: list[Path]() for pattern in patterns}
    for folder in folders:
        names = _list_names(store, folder)
        for pattern in (each for each in meant if each != "*"):
            own = patterns_within(folder, [pattern])
            if any(matches_name(own, name) for name in names):
                meant[pattern].append(folder)
    findings = [
        warning(
            "accept-ambiguous",
            f"'{pattern}' names files in {len(found)} folders, so it accepts none.",
            remedy=Remedy("--accept", f"Put the folder first, as in --accept {found[0].resolve().name}/{pattern}"),
        )
        for pattern, found in meant.items()
        if found[1:]
    ]
    return [pattern for pattern, found in meant.items() if not found[1:]], findings


def _list_names(store: Store, folder: Path) -> set[str]:
    """Those that are there, and those that the last batch read, since a lost file can be accepted too."""
    last, whole = store.builds.of(folder), folder.resolve()
    names = {file.name for file in store.file_times.of(last.id)} if last else set[str]()
    with suppress(InputError):  # which the folder's own build reports
        names.update(Path(path).relative_to(whole).as_posix() for path in folder_state(folder))
    return names
