"""What counts as a word, in a page and in a question. It is decided here, so that both engines agree."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

_LONGEST_TERM = 100  # characters
_QUOTES = re.compile('["“”„«»]')
# Black letter sets a small e where later print has two dots. Folding the case of İ leaves its dot behind.
_SPELLINGS = (("\u0364", "\u0308"), ("i\u0307", "i"))


class Phrase(NamedTuple):
    """Terms that follow each other. Most often there is just one."""

    terms: tuple[str, ...]
    is_prefix: bool  # so the last may go on


@lru_cache(maxsize=100_000)
def split_terms(text: str) -> tuple[str, ...]:
    """Runs of letters and digits, without case, long s or ligatures. Accents are kept, since å is not a."""
    plain = unicodedata.normalize("NFKC", text).casefold()
    if not (plain.isascii() and plain.isalnum()):
        for old, new in _SPELLINGS:
            plain = plain.replace(old, new)
        plain = unicodedata.normalize("NFC", "".join(map(_keep_or_separate, plain)))
    return tuple([term[:_LONGEST_TERM] for term in plain.split()])


@cache
def _keep_or_separate(character: str) -> str:
    category = unicodedata.category(character)
    if category == "Cf":  # a soft hyphen or a joiner
        return ""
    if unicodedata.name(character, "").startswith(("CJK", "HIRAGANA", "KATAKANA")):  # written without spaces
        return f" {character} "
    return character if category[0] in "LMN" else " "


def parse_question(text: str) -> list[Phrase]:
    """A pair of quotation marks makes a phrase, and a star at the end a prefix. Nothing else is syntax."""
    parts = _QUOTES.split(text)
    pieces: list[str] = []
    for number, part in enumerate(parts):
        is_quoted = number % 2 == 1 and number < len(parts) - 1
        if is_quoted:
            pieces.append(f"{part}*" if parts[number + 1].startswith("*") else part)
        else:
            pieces += part.split()
    phrases = (Phrase(split_terms(piece), piece.rstrip().endswith("*")) for piece in pieces)
    return list(dict.fromkeys(phrase for phrase in phrases if phrase.terms))


def strip_syntax(text: str) -> str:
    return " ".join(_QUOTES.sub(" ", text).replace("*", " ").split())
