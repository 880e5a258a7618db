"""The lines of a checksum list, in the forms that the usual programs write."""

import re
from pathlib import PurePosixPath
from typing import NamedTuple

from ...base.text import nfc, trimmed

# By the number of digits, where nothing names the algorithm.
ALGORITHMS = {32: "md5", 40: "sha1", 56: "sha224", 64: "sha256", 96: "sha384", 128: "sha512"}
HEX = r"[0-9A-Fa-f]{32,128}"

_SIZE = r"(?P<size>[0-9]{1,18})"
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_SIZE},(?P<sums>{HEX}(?:,{HEX})*),(?P<name>.+)",  # hashdeep, without its header
        rf"(?P<escape>\\?)(?P<sums>{HEX})(?: [ *]|[\s,;])(?P<name>.+)",  # md5sum and its kin
        rf"(?P<escape>\\?)(?P<tag>[\w/-]+) ?\((?P<name>.+)\) ?= ?(?P<sums>{HEX})\s*",  # BSD and OpenSSL
        rf"{_SIZE} +(?P<sums>{HEX})  (?P<name>.+)",  # md5deep -z
        rf'"?(?P<tag>(?:MD|SHA)[0-9]+)"?[ ,;]+"?(?P<sums>{HEX})"?[ ,;]+(?P<name>.+)',  # PowerShell's Get-FileHash
        rf"(?P<sums>{HEX})\s*",  # beside its file, and named after it
    )
]
_NO_ENTRY = re.compile(r'$|[#;]|%%%%|"?Algorithm"?[ ,;]+"?Hash|-+ +-+')
_HASHDEEP_COLUMNS = re.compile(r"%%%% size,([\w,-]+),filename")
# Those that a list's name must tell, since they have as many digits as a commoner one.
_NAMED_BY_LIST = re.compile(r"(?<![a-z0-9])(sha3[-_]?(?:224|256|384|512)|blake2[bs]|blake3|whirlpool|b[23](?=sum|$))")
_OTHER_NAMES = {
    "b2": "blake2b",
    "b3": "blake3",
    "blake2b512": "blake2b",
    "blake2s256": "blake2s",
    "rmd160": "ripemd160",
}


class Line(NamedTuple):
    number: int
    spellings: list[str]  # of the path, the likeliest first
    size: int | None
    checksums: list[tuple[str | None, str]]  # each with its algorithm, if that is named


def read_lines(text: str, list_name: str) -> tuple[list[Line], list[int]]:
    """The entries, and the numbers of the lines that cannot be read."""
    path, lines, unreadable = PurePosixPath(list_name), list[Line](), list[int]()
    named = _NAMED_BY_LIST.search(path.name.lower())
    is_manifest = bool(re.fullmatch(r"(tag)?manifest-.+\.txt", path.name.lower()))
    forms, columns = _FORMS, list[str]()
    for number, line in enumerate(re.split("[\n\0]", nfc(text)), 1):
        if header := _HASHDEEP_COLUMNS.match(line):
            columns = header[1].split(",")
            forms = [re.compile(rf"{_SIZE},(?P<sums>{','.join([HEX] * len(columns))}),(?P<name>.+)"), *_FORMS[1:]]
        if _NO_ENTRY.match(trimmed(line)):
            continue
        found = next(filter(None, (form.fullmatch(line.lstrip(" \t\ufeff\u00a0\u200b")) for form in forms)), None)
        if found is None:
            unreadable.append(number)
            continue
        parts = found.groupdict()
        sums, size = parts["sums"].split(","), int(parts["size"]) if "size" in parts else None
        tag = parts.get("tag") or (named[1] if named else None)
        tags = columns if columns and size is not None else [tag] * len(sums)
        spellings = _spell(parts.get("name", path.stem), bool(parts.get("escape")), is_manifest)
        lines.append(Line(number, spellings, size, list(zip(map(_algorithm_of, tags), sums, strict=False))))
    return lines, unreadable


def _algorithm_of(tag: str | None) -> str | None:
    """hashlib's name for it: `SHA2-256` is `sha256`, and `SHA3-256` is `sha3_256`."""
    if tag is None:
        return None
    name = re.sub(r"^sha2-|^sha-", "sha", tag.lower())
    name = re.sub(r"^(sha3|sha512)[-_/t]?(224|256|384|512)$", r"\1_\2", name).replace("-", "")
    return _OTHER_NAMES.get(name, name)


def _spell(stated: str, is_escaped: bool, is_manifest: bool) -> list[str]:
    """As the program meant it first, and then as a person or another system may have left it."""
    spellings = [stated]
    if is_escaped:  # GNU marks a line whose name has a backslash or a line break
        spellings = [re.sub(r"\\([\\nr])", lambda found: {"n": "\n", "r": "\r"}.get(found[1], "\\"), stated)]
    if is_manifest:  # RFC 8493, 2.1.3. Many bags leave the percent sign as it is.
        spellings.insert(0, re.sub("%(25|0[AaDd])", lambda found: chr(int(found[1], 16)), stated))
    spellings += [trimmed(spelling).lstrip(",;* \t").strip('"') for spelling in spellings]
    spellings += [re.sub(r"\\+", "/", spelling) for spelling in spellings]
    return list(dict.fromkeys(spellings))
