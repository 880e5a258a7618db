"""The names that `[names]` gives the files of an assembled package. A pattern is the user's text, and is never run."""

import re
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath

from ...base.disk import TEMPORARY_PREFIX, is_clutter
from ...base.findings import violation
from ...base.text import folded, nfc
from ...model import Finding, Place, terms
from ...model.profiles import METS_SUFFIX
from ..description.keys import Names
from ..entry import Entry
from ..files.listing import DESCRIPTION_NAME
from .roles import IMAGE_SUFFIXES, OTHER, TEXT, THUMBNAIL, XML_SUFFIXES

_KEYS = {
    terms.MASTER: "master",
    terms.REFERENCE: "access",
    THUMBNAIL: "thumbnail",
    terms.ALTO: "alto",
    TEXT: "text",
    terms.PDF: "pdf",
    OTHER: "other",
}
_FIELD = re.compile(r"\{(id|stem|ext|page)\}|\{page:0?([1-9])d?\}")
_UNPORTABLE = re.compile(
    r'[\\:*?"<>|\x00-\x1f\x7f]|^ |[. ]$|^$|^(con|prn|aux|nul|com[0-9]|lpt[0-9])(\.|$)', re.IGNORECASE
)
_LONGEST_SEGMENT, _LONGEST_PATH = 255, 1000  # bytes


def check_patterns(names: Names) -> Iterator[Finding]:
    for key, pattern in names:
        if pattern and (problem := _find_pattern_problem(pattern)):
            yield violation("names-pattern", f"{problem} Found {pattern[:120]!r}.", Place(key=f"names.{key}"))


def rename_files(entries: Sequence[Entry], names: Names, package_id: str) -> Iterator[Finding]:
    """The patterns have passed their check. A file whose use has none keeps its name."""
    for entry in entries:
        key = _KEYS[entry.role]
        if pattern := getattr(names, key):
            name = _fill_in(pattern, entry, package_id)
            if problem := _find_file_problem(pattern, name, entry):
                yield violation("names-pattern", problem, Place(entry.facts.name, entry.page, f"names.{key}"))
            else:
                entry.name = name
    if collisions := list(_find_collisions(entries)):
        yield from collisions
        for entry in entries:  # so that no two share a node
            entry.name = entry.facts.name


def _find_pattern_problem(pattern: str) -> str | None:
    example = _FIELD.sub("x", pattern)
    if "{" in example or "}" in example:
        return "A pattern may hold {id}, {page}, {page:04}, {stem} and {ext}, and no other braces."
    return _find_path_problem(example)


def _find_path_problem(name: str) -> str | None:
    segments = name.split("/")
    if any(_UNPORTABLE.search(segment) for segment in segments):
        return (
            "A name is a path inside the package that any system can hold: with / between folders, "
            "without '..' or any of \\ : * ? \" < > |, and no part of it empty or ending in a dot."
        )
    if len(name.encode()) > _LONGEST_PATH or any(len(segment.encode()) > _LONGEST_SEGMENT for segment in segments):
        return f"A file's or folder's name is at most {_LONGEST_SEGMENT} bytes long, and a path {_LONGEST_PATH}."
    if folded(segments[0]) == DESCRIPTION_NAME or any(map(_is_reserved, segments)):
        return "The name is one that metsgraph or the operating system keeps for its own files. Choose another."
    return None


def _is_reserved(segment: str) -> bool:
    return is_clutter(segment) or segment.startswith(TEMPORARY_PREFIX) or folded(segment).endswith(METS_SUFFIX)


def _fill_in(pattern: str, entry: Entry, package_id: str) -> str:
    """A pattern without an ending gets the file's own."""
    own = PurePosixPath(entry.facts.name)
    values = {"id": package_id, "stem": own.stem, "ext": own.suffix.lower().removeprefix("."), "page": str(entry.page)}
    name = _FIELD.sub(lambda field: values[field[1]] if field[1] else values["page"].zfill(int(field[2])), pattern)
    if pattern.endswith("{ext}"):
        stem = name.removesuffix(values["ext"]).removesuffix(".")
        return nfc(stem + own.suffix.lower())
    return nfc(name if re.search(r"\.[A-Za-z][A-Za-z0-9]{1,4}$", pattern) else name + own.suffix.lower())


def _find_file_problem(pattern: str, name: str, entry: Entry) -> str | None:
    if entry.page is None and "{page" in pattern:
        return "This file belongs to no page, so its pattern cannot hold {page}. Use {stem}."
    suffixes = {PurePosixPath(name).suffix.lower(), entry.facts.suffix}
    is_same_format = len({IMAGE_SUFFIXES.get(suffix, suffix) for suffix in suffixes}) == 1
    if not (is_same_format or suffixes <= set(XML_SUFFIXES)):
        return "The pattern would give the file another format's ending, and no file is converted. End it in .{ext}."
    problem = _find_path_problem(name)
    return problem and f"The pattern would give the name {name[:120]!r}. {problem}"


def _find_collisions(entries: Sequence[Entry]) -> Iterator[Finding]:
    """Also in all but case, which Windows and macOS do not tell apart, and of a file with a folder."""
    by_name: dict[str, list[Entry]] = {}
    for entry in entries:
        by_name.setdefault(folded(entry.name), []).append(entry)
    folders = {str(folder): entry for entry in entries for folder in PurePosixPath(folded(entry.name)).parents}
    places: list[Place] = []
    for name, sharers in by_name.items():
        rivals = [*sharers, folders[name]] if name in folders else sharers
        if rivals[1:] and any(entry.name != entry.facts.name for entry in rivals):
            places += (Place(entry.facts.name, entry.page, f"names.{_KEYS[entry.role]}") for entry in rivals)
    if places:
        message = "These files would get the same name, or a folder's. Tell them apart with {page}, {stem} or {ext}."
        yield violation("names-collide", message, *places)
