"""Taking a value out of the marks that cataloguers put around it."""

import re

from pyoxigraph import NamedNode

from ...base.text import cleaned, trimmed

_ABBREVIATED = re.compile(r"(\b[^\W\d]|\.\w{0,2}|\b(etc|[JS]r|Inc|Co|Ltd))\.$")
_NOT_SORTED = re.compile("[\x88\x89\x98\x9c]|<<|>>")
_PLACEHOLDER = re.compile(r"[\s<>\[\]().,:;/=*_-]*")


def drop_sorting_marks(text: str) -> str:
    """The marks around an article that is not sorted on."""
    unmarked = re.sub(r"^¬([^¬]{1,12})¬", r"\1", _NOT_SORTED.sub("", text))
    return trimmed(cleaned(unmarked) or "")


def drop_punctuation(text: str) -> str:
    """The punctuation that leads to the next element."""
    text = drop_sorting_marks(text).rstrip(" /:;=,")
    return text if _ABBREVIATED.search(text[-8:]) else text.removesuffix(".").rstrip()


def is_placeholder(text: str) -> bool:
    """Such as `<>`, which stands where a system could not hold the text's script."""
    return bool(_PLACEHOLDER.fullmatch(text))


def standard_number(text: str) -> str:
    """The ISBN or ISSN that the text starts with, or nothing."""
    digits = re.sub(r"^(URN:)?IS[BS]N(-1[03]:)?:?|[\s\u2010-\u2015-]", "", text.strip().upper())
    found = re.match(r"(97[89][0-9]{10}|[0-9]{9}[0-9X]|[0-9]{7}[0-9X])(?![0-9])", digits)
    return found[0] if found else ""


def as_address(text: str | None) -> str | None:
    """The text, if it can be a node of a graph."""
    try:
        return NamedNode(text.strip()).value if text and re.match(r"\s*(https?|urn|info):", text) else None
    except ValueError:
        return None
