"""The checksums and sizes that came with a delivery, and whether the files agree with them."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..base.findings import violation, warning
from ..base.text import nfc, read_text
from ..model import Finding, Place
from .checksums.lines import ALGORITHMS, HEX, read_lines
from .checksums.paths import FolderContents, ListedPaths
from .facts import FileFacts

_LIST_NAME = re.compile(r"(?i)\.(md5|sha1|sha256|sha512)$|(^|/)(md5|sha[0-9]+)sums?(\.txt)?$")


def is_named_like_a_list(name: str) -> bool:
    return bool(_LIST_NAME.search(name))


@dataclass
class SuppliedChecksums:
    """`checksums` has only what can be verified, by file and by hashlib's name for the algorithm."""

    checksums: dict[str, dict[str, str]] = field(default_factory=dict[str, dict[str, str]])
    sizes: dict[str, int] = field(default_factory=dict[str, int])
    findings: list[Finding] = field(default_factory=list[Finding])

    def algorithms(self) -> set[str]:
        return {algorithm for supplied in self.checksums.values() for algorithm in supplied}

    def add(self, name: str, checksum: str | None, size: int | None, place: Place) -> None:
        """A checksum whose algorithm is told by its length."""
        if size is not None:
            self.sizes[name] = size
        if checksum:
            self._add_checksum(name, None, checksum, place)

    def _add_checksum(self, name: str, algorithm: str | None, checksum: str, place: Place) -> None:
        algorithm = algorithm or ALGORITHMS.get(len(checksum))
        digits = _count_digits(algorithm) if algorithm else None
        if algorithm and not digits:
            message = f"The list's {algorithm} checksums cannot be calculated here, so they are not verified."
            self.findings.append(warning("checksum-algorithm", message, Place(place.file)))
        elif not (algorithm and len(checksum) == digits and re.fullmatch(HEX, checksum)):
            message = (
                f"'{checksum[:40]}' is no {algorithm or 'MD5 or SHA'} checksum: it has the wrong number of digits."
            )
            self.findings.append(violation("checksum-list", message, place))
        elif self.checksums.setdefault(name, {}).setdefault(algorithm, checksum.lower()) != checksum.lower():
            self.findings.append(violation("checksum-list", f"{name} has two different checksums.", place))

    def read_lists(self, folder: Path, lists: Sequence[str], names: Sequence[str]) -> None:
        """`names` are the folder's content."""
        contents = FolderContents(folder, names)
        for list_name in lists:
            self._read_list(contents, list_name)

    def _read_list(self, contents: FolderContents, list_name: str) -> None:
        text, noticed = read_text(contents.folder / list_name)
        lines, unreadable = read_lines(text, list_name)
        self.findings += noticed
        message = "The line is not a checksum and a file's name, as md5sum and sha256sum write them."
        self.findings += (violation("checksum-list", message, Place(list_name, line=number)) for number in unreadable)
        paths = ListedPaths(contents, list_name, [line.spellings for line in lines])
        for line in lines:
            name, place = paths.find(line.spellings), Place(list_name, line=line.number)
            if name is None:
                message = f"The list names '{line.spellings[0]}', which did not arrive. Ask for it, or remove the line."
                self.findings.append(violation("checksum-file-missing", message, place))
            elif nfc(name) in contents.names:  # a list often names itself, or the description
                self.add(name, None, line.size, place)
                for algorithm, checksum in line.checksums:
                    self._add_checksum(name, algorithm, checksum, place)

    def verify(self, files: Sequence[FileFacts]) -> Iterator[Finding]:
        yield from self.findings
        if not self.checksums:
            message = (
                "No checksums came with the files, so damage on the way would go unseen. Name their list in checksums."
            )
            yield warning("checksums-none", message, Place(key="checksums"))
        for file in files:
            if file.readable:
                yield from self._verify_file(file)

    def _verify_file(self, file: FileFacts) -> Iterator[Finding]:
        supplied, place = self.checksums.get(file.name, {}), Place(file.name)
        for algorithm, checksum in supplied.items():
            found = file.checksums[algorithm]
            if found != checksum:
                message = f"The file's {algorithm} is {found}, but {checksum} was supplied. Ask for it again."
                yield violation("checksum-mismatch", message, place)
        if self.sizes.get(file.name, file.size) != file.size:
            message = f"The file has {file.size} bytes, but {self.sizes[file.name]} was supplied. Ask for it again."
            yield violation("size-mismatch", message, place)
        if self.checksums and not supplied:
            yield warning("checksum-unlisted", "No checksum came with this file.", place)


def _count_digits(algorithm: str) -> int | None:
    try:
        return 2 * hashlib.new(algorithm, usedforsecurity=False).digest_size
    except ValueError:
        return None
