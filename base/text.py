"""Text as people save and type it, and as XML can hold it."""

import codecs
import difflib
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from .disk import read_bytes
from .errors import InputError
from .findings import Finding, Place, warning
from .limits import MAX_TEXT_BYTES

# Everything outside the Char production of XML 1.0.
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

_EDGES = re.compile(r"^[\s\u200b\ufeff]+|(?<![\s\u200b\ufeff])[\s\u200b\ufeff]+$")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


class Decoded(NamedTuple):
    text: str
    findings: list[Finding]


def nfc(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def folded(text: str) -> str:
    """The form in which typed words and file names are compared."""
    return " ".join(nfc(text).casefold().split())


def trimmed(text: str) -> str:
    return _EDGES.sub("", nfc(text))


def plain_spaces(text: str) -> str:
    """Word processors and spreadsheets put non-breaking spaces where people typed ordinary ones."""
    return re.sub("[\u00a0\u2007\u202f]", " ", text)


def several(texts: Iterable[str]) -> list[str]:
    """To a type checker one text is a sequence of texts too, but no caller means its letters."""
    return [texts] if isinstance(texts, str) else list(texts)


def slug(text: str) -> str:
    return re.sub(r"[\W_]+", "-", folded(text)).strip("-")


def cleaned(text: str | None) -> str | None:
    """Text from a file's header, where nobody can mend a stray control character."""
    return " ".join(NOT_XML.sub(" ", nfc(text or "")).split()) or None


def nearest(word: str, known: Iterable[str], count: int = 1, cutoff: float = 0.6) -> list[str]:
    by_folded = {folded(candidate): candidate for candidate in known}
    return [by_folded[match] for match in difflib.get_close_matches(folded(word), by_folded, count, cutoff)]


def did_you_mean(word: str, known: Iterable[str]) -> str:
    matches = nearest(word, known)
    return f" Did you mean '{matches[0]}'?" if matches else ""


def read_text(path: Path) -> Decoded:
    """Read a file that someone typed, in whichever encoding their editor chose."""
    return decode(read_bytes(path, MAX_TEXT_BYTES), str(path))


def decode(data: bytes, name: str) -> Decoded:
    try:
        text, findings = _decode(data, Path(name).name)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name} line {line}: the text encoding is unknown. Save the file as UTF-8.") from error
    return Decoded(re.sub(r"\r+\n?", _unify_line_end, text), findings)


def _unify_line_end(found: re.Match[str]) -> str:
    """Carriage returns before a line feed are part of it. Without one, each ends a line."""
    return "\n" if found[0].endswith("\n") else "\n" * len(found[0])


def _decode(data: bytes, name: str) -> Decoded:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return Decoded(data.decode(encoding), [])
    if len(data) > 1 and (data[0] == 0) != (data[1] == 0):
        return Decoded(data.decode("utf-16-le" if data[0] else "utf-16-be"), [])
    try:
        return Decoded(data.decode(), [])
    except UnicodeDecodeError as error:
        # UTF-8 with a damaged byte would turn to nonsense if read in a code page.
        if not data.decode(errors="ignore").isascii():
            raise
        text, line = data.decode("cp1252"), data.count(b"\n", 0, error.start) + 1
    sample = text.split("\n")[line - 1].strip()
    message = f"The file is not UTF-8, so it was read as Windows-1252: {sample}. If that is wrong, save it as UTF-8."
    return Decoded(text, [warning("text-encoding", message, Place(name, line=line))])
