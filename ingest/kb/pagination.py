"""Which file is which page: by the number in KB's names, or else in the natural order of the scans."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count, pairwise
from pathlib import PurePosixPath
from typing import NamedTuple

from ...base.findings import violation, warning
from ...base.limits import MAX_PAGES
from ...base.text import folded, nfc
from ...base.times import is_time
from ...formats.facts import FileFacts
from ...model import Finding, Place, terms
from ..description.keys import Issue
from ..entry import Entry
from ..files.sides import are_named_by_side

_ALTO_ENDING = re.compile(r"[._ -]alto$", re.IGNORECASE)
_ROLE_ENDING = re.compile(rf"(?<=[0-9])_[mr]$|{_ALTO_ENDING.pattern}", re.IGNORECASE)
_NUMBERED = re.compile(r"(.+)_([0-9]+)")
ISSUE_NAME = re.compile(r"(?i)bib([0-9a-z]+)_([0-9]{8})_([0-9]+)_([^_]+)_[0-9]")
_QUALITY_REPORT = re.compile(r"performance|quality|kvalitet", re.IGNORECASE)
_NOUNS = {
    terms.MASTER: "image",
    terms.REFERENCE: "viewing copy",
    terms.ALTO: "ALTO file",
    terms.PDF: "PDF",
    terms.PERFORMANCE: "quality report",
}


class _PageFile(NamedTuple):
    facts: FileFacts
    role: str
    folder: str
    stem: str  # without the ending that tells the role

    @property
    def prefix(self) -> str | None:
        found = _NUMBERED.fullmatch(self.stem)
        return found[1] if found else None

    @property
    def number(self) -> int | None:
        digits = re.findall(r"[0-9]+", self.stem)
        return int(digits[-1]) if digits else None


@dataclass
class Pagination:
    entries: dict[tuple[int | None, str], Entry] = field(default_factory=dict[tuple[int | None, str], Entry])
    findings: list[Finding] = field(default_factory=list[Finding])

    def add(self, facts: FileFacts, role: str, page: int | None) -> None:
        first = self.entries.setdefault((page, role), Entry(facts, role, page, facts.name)).facts
        if first is not facts:
            message = f"There can be only one {_NOUNS[role]} for a {'page' if page else 'package'}. Remove the others."
            self.findings.append(violation("file-twice", message, Place(first.name, page), Place(facts.name, page)))

    def pages(self) -> list[int]:
        return sorted(page for page, role in self.entries if page and role == terms.MASTER)


def _page_file(facts: FileFacts, quality_report: str | None, *, has_sides: bool = False) -> _PageFile:
    path = PurePosixPath(nfc(facts.name))
    if facts.suffix == ".jp2":
        role = terms.REFERENCE if not has_sides and re.search(r"[0-9]_[rR]$", path.stem) else terms.MASTER
    elif facts.suffix == ".pdf":
        role = terms.PDF
    elif quality_report:
        role = terms.PERFORMANCE if folded(quality_report.replace("\\", "/")) == folded(facts.name) else terms.ALTO
    else:
        is_report = not facts.ocr and _QUALITY_REPORT.search(path.stem) and not path.stem.lower().endswith("alto")
        role = terms.PERFORMANCE if is_report else terms.ALTO
    ending = _ALTO_ENDING if has_sides else _ROLE_ENDING
    return _PageFile(facts, role, str(path.parent), ending.sub("", path.stem))


def _is_kb_prefix(prefix: str | None, package_id: str | None) -> bool:
    return bool(prefix) and (
        folded(prefix or "") == folded(package_id or "") or bool(re.match(r"(?i)bib[0-9a-z]*[0-9]", prefix or ""))
    )


def id_in_names(files: Sequence[FileFacts]) -> str | None:
    """The id that the images' names begin with, if they agree on one of KB's."""
    prefixes = [_page_file(file, None).prefix for file in files if file.suffix == ".jp2"]
    agreed = len({folded(prefix or "") for prefix in prefixes}) == 1
    return prefixes[0] if agreed and _is_kb_prefix(prefixes[0], None) else None


def dated_by_names(issue: Issue, names: Sequence[str], unread: Collection[str]) -> Issue:
    """An issue without a date takes it from KB's file names, and with it whatever else of its id is not given."""
    stems = (PurePosixPath(nfc(name)).name for name in names if name.lower().endswith(".jp2"))
    found = {match.groups() for stem in stems if (match := ISSUE_NAME.match(stem))}
    if issue.date or "date" in unread or len(found) != 1:
        return issue
    libris, digits, edition, number = found.pop()
    day = f"{digits[:4]}-{digits[4:6]}-{digits[6:]}"
    paper = issue.newspaper
    facts = {
        "date": day if is_time(day) else None,
        "edition": issue.edition or edition,
        "number": issue.number or (None if number.lower() == "s" else number),
        "newspaper": paper if paper.libris or paper.uri else paper.model_copy(update={"libris": libris}),
    }
    return issue.model_copy(update=facts)


def paginate(
    files: Sequence[FileFacts], package_id: str, missing: Collection[int], quality_report: str | None
) -> Pagination:
    result, scans = Pagination(), list[_PageFile]()
    has_sides = are_named_by_side(file.name for file in files)
    for scan in (_page_file(file, quality_report, has_sides=has_sides) for file in files):
        if scan.facts.placeholder:
            result.add(scan.facts, scan.role, scan.facts.placeholder.page)
        elif scan.role in (terms.PDF, terms.PERFORMANCE):
            result.add(scan.facts, scan.role, None)
        elif scan.role == terms.ALTO and scan.facts.readable and not scan.facts.ocr:
            message = "This XML is not ALTO. If it is the image quality report, name it in quality_report."
            result.findings.append(violation("alto-invalid", message, Place(scan.facts.name)))
            scan.facts.readable = False
            scans.append(scan)
        else:
            scans.append(scan)
    if quality_report and (None, terms.PERFORMANCE) not in result.entries:
        message = f"The folder has no XML file named '{quality_report}'."
        result.findings.append(violation("quality-report", message, Place(key="quality_report")))

    masters = [scan for scan in scans if scan.role == terms.MASTER]
    by_number = any(_is_kb_prefix(scan.prefix, package_id) for scan in masters)
    numbered = list(_by_number(masters, package_id, result) if by_number else _in_order(masters, missing, result))
    for page, scan in numbered:
        result.add(scan.facts, scan.role, page)
    _attach([scan for scan in scans if scan.role != terms.MASTER], numbered, by_number, result)
    return result


def _by_number(masters: list[_PageFile], package_id: str, result: Pagination) -> Iterator[tuple[int, _PageFile]]:
    prefixes = {folded(scan.prefix or ""): scan for scan in masters if _is_kb_prefix(scan.prefix, package_id)}
    if len(prefixes) > 1:
        message = "The images' names begin with different ids. Keep one package to a folder."
        result.findings.append(
            violation("page-names-mixed", message, *(Place(s.facts.name) for s in prefixes.values()))
        )
    for scan in masters:
        if not _is_kb_prefix(scan.prefix, package_id):
            message = (
                "The other images are numbered in KB's way and this one is not, so its page is unknown. Rename it."
            )
            result.findings.append(violation("page-names-mixed", message, Place(scan.facts.name)))
        elif not scan.number or scan.number > MAX_PAGES:
            message = f"Images are numbered from 1 to {MAX_PAGES}. Rename the file."
            result.findings.append(violation("page-number-range", message, Place(scan.facts.name)))
        else:
            yield scan.number, scan


def _in_order(
    masters: list[_PageFile], missing: Collection[int], result: Pagination
) -> Iterator[tuple[int, _PageFile]]:
    numbered = list(zip((page for page in count(1) if page not in missing), masters, strict=False))
    for (page, scan), (next_page, next_scan) in pairwise(numbered):
        is_series = (
            scan.folder == next_scan.folder
            and len({folded(re.sub(r"[0-9]+(?=\D*$)", "", s.stem)) for s in (scan, next_scan)}) == 1
        )
        if is_series and (next_scan.number or 0) - (scan.number or 0) > next_page - page:
            message = "The scans' own numbers skip just before this one. If a page is missing there, declare it."
            result.findings.append(warning("scan-gap", message, Place(next_scan.facts.name, next_page)))
    yield from numbered


def _attach(
    companions: list[_PageFile], numbered: list[tuple[int, _PageFile]], by_number: bool, result: Pagination
) -> None:
    """Give each ALTO file and viewing copy to the one image that has its path, or its name, or its number."""
    keys: list[Callable[[_PageFile], object]] = [
        lambda scan: (scan.folder, folded(scan.stem)),
        lambda scan: (PurePosixPath(scan.folder).parts[1:], folded(scan.stem)),
        lambda scan: (PurePosixPath(scan.folder).parts[:-1], folded(scan.stem)),
        lambda scan: folded(scan.stem),
        lambda scan: scan.number,
    ]
    indexes: list[dict[object, set[int]]] = [{} for _ in keys]
    for key, index in zip(keys, indexes, strict=True):
        for page, scan in numbered:
            index.setdefault(key(scan), set()).add(page)
    for scan in companions:
        matches = (index.get(key(scan), ()) for key, index in zip(keys, indexes, strict=True) if key(scan) is not None)
        if page := next((min(pages) for pages in matches if len(pages) == 1), None):
            result.add(scan.facts, scan.role, page)
        elif scan.facts.readable:
            message = f"This {_NOUNS[scan.role]} has no master image. Add the image, or remove the file."
            code = "alto-without-image" if scan.role == terms.ALTO else "copy-without-image"
            result.findings.append(violation(code, message, Place(scan.facts.name, scan.number if by_number else None)))
