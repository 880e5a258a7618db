"""The files of a stored package that a user names."""

import re
from collections.abc import Iterable

from ...base.patterns import match_names, tidy_pattern
from ...base.text import several
from ...model import Package

_FRAME_NUMBER = re.compile(r"#+|%[0-9]*d")  # as we list a sequence, and as ffmpeg takes one


def find_files(package: Package, patterns: Iterable[str]) -> list[str]:
    """Each is a file's name, a folder, a pattern with `*`, or a sequence such as `frame#.dpx`, and must find a file."""
    files, found = package.files_by_name(), list[str]()
    for pattern in several(patterns):
        names = [pattern] if pattern in files else match_names(pattern, files) or _match_frames(pattern, files)
        found += [files[name] for name in names] or [package.file(pattern)]  # which raises, and suggests a name
    return list(dict.fromkeys(found))


def _match_frames(pattern: str, names: Iterable[str]) -> list[str]:
    marks = list(_FRAME_NUMBER.finditer(pattern))
    if not marks:
        return []
    before, after = pattern[: marks[-1].start()], pattern[marks[-1].end() :]
    series = re.compile(re.escape(tidy_pattern(before)) + "[0-9]+" + re.escape(after))
    return list(filter(series.fullmatch, names))
