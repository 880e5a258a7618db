"""The checksums and sizes that came with a delivery, and whether the files agree with them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from ..base.findings import violation, warning
from ..base.text import nfc, read_text, trimmed
from ..model import Finding, Place
from .facts import FileFacts

ALGORITHMS = {32: "md5", 40: "sha1", 64: "sha256", 96: "sha384", 128: "sha512"}  # by the number of digits

_HEX = r"[0-9A-Fa-f]{32,128}"
_FORMS = [
    re.compile(form)
    for form in (
        rf"(?P<size>[0-9]{{1,18}}),(?P<sum>{_HEX})(?:,{_HEX})*,(?P<name>.+)",  # hashdeep
        rf"\\?(?P<sum>{_HEX})[\s,;]+\*?(?P<name>.+)",  # md5sum and its kin
        rf"[\w-]+ ?\((?P<name>.+)\) ?= ?(?P<sum>{_HEX})",  # BSD and OpenSSL
        rf"(?P<sum>{_HEX})",  # beside its file, and named after it
    )
]


@dataclass
class SuppliedChecksums:
    checksums: dict[str, dict[str, str]] = field(default_factory=dict[str, dict[str, str]])  # by file and algorithm
    sizes: dict[str, int] = field(default_factory=dict[str, int])
    findings: list[Finding] = field(default_factory=list[Finding])

    def algorithms(self) -> set[str]:
        return {algorithm for supplied in self.checksums.values() for algorithm in supplied}

    def add(self, name: str, checksum: str | None, size: int | None, place: Place) -> None:
        if size is not None:
            self.sizes[name] = size
        if checksum and not (re.fullmatch(_HEX, checksum) and len(checksum) in ALGORITHMS):
            message = f"'{checksum[:40]}' is no MD5 or SHA checksum: it has the wrong number of digits."
            self.findings.append(violation("checksum-list", message, place))
        elif checksum:
            earlier = self.checksums.setdefault(name, {}).setdefault(ALGORITHMS[len(checksum)], checksum.lower())
            if earlier != checksum.lower():
                self.findings.append(violation("checksum-list", f"{name} has two different checksums.", place))

    def read_list(self, folder: Path, list_name: str, names: Sequence[str]) -> None:
        """A name in the list is relative to the list, else to the folder, else is the end of a longer path."""
        (text, noticed), known, here = (
            read_text(folder / list_name),
            {nfc(n): n for n in names},
            PurePosixPath(list_name),
        )
        self.findings += noticed
        for number, line in enumerate(map(trimmed, text.split("\n")), 1):
            if not line or line.startswith(("#", "%%%%", ";")):
                continue
            place = Place(list_name, line=number)
            if not (found := next(filter(None, (form.fullmatch(line) for form in _FORMS)), None)):
                message = "The line is not a checksum and a file's name, as md5sum and sha256sum write them."
                self.findings.append(violation("checksum-list", message, place))
                continue
            parts = found.groupdict()
            stated = (parts.get("name") or here.stem).strip('"')
            path = PurePosixPath(stated.replace("\\\\", "/").replace("\\", "/"))
            endings = (
                "/".join(path.parts[start:]) for start in range(len(path.parts)) if start == 0 or _is_absolute(stated)
            )
            name = next((known[c] for c in (nfc(stated), str(here.parent / path), *endings) if c in known), None)
            if name:
                self.add(name, parts["sum"], int(parts["size"]) if parts.get("size") else None, place)
            elif not (folder / path).is_file():  # a list often names itself, or the description
                message = f"The list names '{stated}', which did not arrive. Ask for it, or remove the line."
                self.findings.append(violation("checksum-file-missing", message, place))

    def verify(self, files: Sequence[FileFacts]) -> Iterator[Finding]:
        yield from self.findings
        if not self.checksums:
            message = (
                "No checksums came with the files, so damage on the way would go unseen. Name their list in checksums."
            )
            yield warning("checksums-none", message, Place(key="checksums"))
        for file in (file for file in files if file.readable):
            supplied, place = self.checksums.get(file.name, {}), Place(file.name)
            for algorithm, checksum in supplied.items():
                if file.checksums[algorithm] != checksum:
                    found = file.checksums[algorithm]
                    message = f"The file's {algorithm} is {found}, but {checksum} was supplied. Ask for it again."
                    yield violation("checksum-mismatch", message, place)
            if self.sizes.get(file.name, file.size) != file.size:
                message = f"The file has {file.size} bytes, but {self.sizes[file.name]} was supplied. Ask for it again."
                yield violation("size-mismatch", message, place)
            if self.checksums and not supplied:
                yield warning("checksum-unlisted", "No checksum came with this file.", place)


def _is_absolute(path: str) -> bool:
    return bool(re.match(r"[/\\]|[A-Za-z]:[/\\]", path))
