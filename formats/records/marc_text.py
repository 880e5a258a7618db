"""The text of binary MARC. Exports often state the wrong encoding, so the bytes decide: UTF-8, MARC-8 or Latin-1."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from functools import cache
from typing import NamedTuple

from ...base.text import nfc

_ASCII, _ANSEL, _EAST_ASIAN = 0x42, 0x45, 0x31
# MARC 21 Specifications, "Accessing alternate graphic character sets": techniques 1 and 2.
_ESCAPE = re.compile(rb"\x1b(?:([gbps])|\$?([(,)-]?)!?([1-4BENQS]))")
_CONTROLS = {0x88: "\x98", 0x89: "\x9c", 0x8D: "\u200d", 0x8E: "\u200c"}
_REFERENCE = re.compile(r"&#x([0-9A-Fa-f]{4,5});")  # for what MARC-8 lacks
_LOST = "\ufffd"

# The letters with marks that languages and romanisations use.
_USUAL = set("àáâãäåāăąçćčďḍèéêëēėęěğģḥìíîïīįķĺļľḷṃṁñńņňṇṅòóôõöōŏőŕřṛśşšșṣţťțṭùúûüūŭůűųýźżžẓĭẏŵŷơư")
_ODD_IN_MARC_8 = re.compile(
    r"[^\W\d_][♭®±£♯℗©¿¡°·\u2113€]|[♭®±♯℗°·€][^\W\d_]|ñ(?![aeiouáéíóú])|\bñ|[a-z][ŁØĐÞÆŒƠƯ]|\bß|[ãõô]\b(?<!irmã)"
)
_ODD_IN_LATIN_1 = re.compile(
    r"[^\W\d_][¡-ª¬®-³µ-¹¼-¿]|[¢-ª¬-³µ-º¼-¾][^\W\d_]|[à-ÿ][A-Z]|[a-z][À-Þ]|[À-Þ] ?[0-9]"
    r"|[àáâèêåæëìîò][aeiouy]|ã[aiu]|ä[aeo]|ç[eiz]|\bé[eiz]|[ðñ][cst]|[à-ö]{3}|aé[^r]|[ñò][á-å]|[\u02c6\u2030]"
)
# The letters of some languages, for records that make sense in both encodings.
_ALPHABETS = {
    "swe fin": "åäöéü",
    "dan nor nob nno": "æøåé",
    "ger": "äöüßé",
    "fre": "àâçèéêëîïôùûœ",
    "spa": "áéíñóúü",
    "por": "àáâãçéêíóôõú",
    "ita": "àèéìòù",
    "ice fao": "áæðéíóöøúýþ",
    "cze slo": "áäčďéěíľňóôřšťúůýž",
    "hrv slv srp bos": "čćđšž",
    "pol": "ąćęłńóśźż",
    "lit lav": "āąčēėęģīįķļņšūųž",
}


class Encoding(NamedTuple):
    decode: Callable[[bytes], str]
    doubt: str | None = None


def detect_encoding(values: list[bytes], claims_unicode: bool, language: str) -> Encoding:
    """Raises `ValueError` for UTF-8 with damaged bytes, which would be nonsense in any other encoding."""
    data = b"\n".join(values)
    as_utf8 = data.decode(errors="replace")
    if _LOST not in as_utf8 or _LOST.encode() in data:
        if _ESCAPE.search(data) and data.isascii():
            return _check_marc8(values)
        if data.isascii():
            return Encoding(bytes.decode if claims_unicode else decode_marc8)
        twice = re.search("\\w*[ÃÅ][\x80-\xbf]\\w*", as_utf8)
        return Encoding(bytes.decode, twice and f"The record seems to have been converted twice: '{twice[0]}'.")
    if len(re.findall(f"[^\0-\x7f{_LOST}]", as_utf8)) >= as_utf8.count(_LOST) and not _ESCAPE.search(data):
        raise ValueError("damaged UTF-8")
    if _ESCAPE.search(data):
        return _check_marc8(values)
    marked = [value for value in values if not value.isascii()]
    as_marc8, as_latin = ("\n".join(map(decode, marked)) for decode in (decode_marc8, _decode_latin))
    against_marc8 = _count_odd_marks(as_marc8) + len(_ODD_IN_MARC_8.findall(as_marc8)), _count_alien(as_marc8, language)
    against_latin = as_latin.count(_LOST) + len(_ODD_IN_LATIN_1.findall(as_latin)), _count_alien(as_latin, language)
    if against_latin < against_marc8:
        return Encoding(_decode_latin, f"The record was read as Windows-1252: '{_decode_latin(marked[0])}'.")
    if against_latin == against_marc8:
        readings = f"'{decode_marc8(marked[0])}', but may be Windows-1252: '{_decode_latin(marked[0])}'"
        return Encoding(decode_marc8, f"The record was read as MARC-8: {readings}.")
    return _check_marc8(values)


def _check_marc8(values: list[bytes]) -> Encoding:
    lost = next((text for text in map(decode_marc8, values) if _LOST in text), None)
    return Encoding(decode_marc8, lost and f"The record has bytes that are no characters of MARC-8: '{lost}'.")


def _count_odd_marks(text: str) -> int:
    """Marks that sit on nothing, or on a letter that no language gives them to."""
    letters = re.findall(f"(?s).[\u0300-\u036f]+|{_LOST}", unicodedata.normalize("NFD", text.lower()))
    usual = (
        nfc(letter) in _USUAL or re.fullmatch("[aeiouyơư].{2}|[aeiouyơư][\u0309\u0323]", letter) for letter in letters
    )
    ligatures = abs(text.count("\ufe20") - text.count("\ufe21")) + abs(text.count("\ufe22") - text.count("\ufe23"))
    return sum(not is_usual for is_usual in usual) + ligatures


def _count_alien(text: str, language: str) -> int:
    alphabet = next((letters for codes, letters in _ALPHABETS.items() if language in codes.split()), None)
    if alphabet is None:
        return 0
    return sum(letter.isalpha() and not letter.isascii() and letter not in alphabet for letter in text.lower())


def _decode_latin(data: bytes) -> str:
    return data.decode("cp1252", errors="replace")


@cache
def _load_sets() -> Mapping[int, Mapping[int, tuple[int, int]]]:
    """By set and code, without the bit that tells G1 from G0: the character, and whether it is a mark."""
    from pymarc import marc8_mapping

    sets = marc8_mapping.CODESETS
    loaded = {name: {code & 0x7F7F7F: found for code, found in table.items()} for name, table in sets.items()}
    loaded[_EAST_ASIAN].update({code: (point, 0) for code, point in marc8_mapping.ODD_MAP.items()})
    return loaded


def decode_marc8(data: bytes) -> str:
    """With pymarc's tables. Its own decoder drops what it does not know, and cannot put every set in either half."""
    sets, halves, position = _load_sets(), [_ASCII, _ANSEL], 0
    text: list[str] = []
    marks: list[str] = []  # they come before their letter, and in Unicode after it
    while position < len(data):
        if escape := _ESCAPE.match(data, position):
            name = (escape[1] or escape[3])[0]
            halves[escape[2] in (b")", b"-")] = _ASCII if escape[1] == b"s" else name
            position = escape.end()
            continue
        byte = data[position]
        if byte in _CONTROLS:
            text.append(_CONTROLS[byte])
            position += 1
            continue
        is_blank = byte in b" \t\r\n"
        width = 3 if halves[byte >> 7] == _EAST_ASIAN and not is_blank else 1
        code = int.from_bytes(data[position : position + width]) & 0x7F7F7F
        point, is_mark = (0x20, 0) if is_blank else sets[halves[byte >> 7]].get(code, (ord(_LOST), 0))
        if code < 0x20 and not is_blank:
            point, is_mark = ord(_LOST), 0
        position += width
        if is_mark:
            marks.append(chr(point))
        else:
            text += [chr(point), *marks]
            marks = []
    if marks:
        text.append(_LOST)
    return nfc(_REFERENCE.sub(lambda found: chr(int(found[1], 16)), "".join(text)))
