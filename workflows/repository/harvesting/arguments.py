"""Reading a request's arguments, and the resumption tokens that stand for them."""

import base64
import json
import re
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from ....base.text import NOT_XML
from .repository import FORMATS

_SELECTIVE = ("from", "until", "set", "resumptionToken")
# The arguments that each verb needs, and those that it may have.
_VERBS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "Identify": ((), ()),
    "ListMetadataFormats": ((), ("identifier",)),
    "ListSets": ((), ("resumptionToken",)),
    "ListIdentifiers": (("metadataPrefix",), _SELECTIVE),
    "ListRecords": (("metadataPrefix",), _SELECTIVE),
    "GetRecord": (("identifier", "metadataPrefix"), ()),
}
_WORD = r"[A-Za-z0-9_.!~*'()-]+"
_TIME = r"[0-9]{4}-[0-9]{2}-[0-9]{2}(T[0-9]{2}:[0-9]{2}:[0-9]{2}Z)?"
_TIME_FORM = "a day such as 2026-01-31, or a time in UTC such as 2026-01-31T12:00:00Z"
_SYNTAX = {
    "metadataPrefix": (_WORD, "a name such as oai_dc"),
    "set": (f"{_WORD}(:{_WORD})*", "a setSpec from ListSets"),
    "from": (_TIME, _TIME_FORM),
    "until": (_TIME, _TIME_FORM),
}


class ProtocolError(Exception):
    """One of the protocol's own errors, which go into an ordinary answer."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(NOT_XML.sub("\ufffd", message))
        self.code = code


class Listing(NamedTuple):
    """A list that was asked for, and how far the harvester has come. The server keeps nothing of it."""

    prefix: str
    set: str
    since: str  # to the second, or empty
    until: str
    after: int = 0  # the sequence number of the last change that was given
    mark: str = ""  # of that change, which a restored or another store does not have
    cursor: int = 0
    size: int = 0


def read_arguments(parameters: Sequence[tuple[str, str]]) -> dict[str, str]:
    verbs = [value for name, value in parameters if name == "verb"]
    if len(verbs) != 1 or verbs[0] not in _VERBS:
        raise ProtocolError("badVerb", f"Give `verb` once, as one of {', '.join(_VERBS)}.")
    needed, optional = _VERBS[verbs[0]]
    for name, count in Counter(name for name, _ in parameters).items():
        if name not in ("verb", *needed, *optional):
            raise ProtocolError("badArgument", f"{verbs[0]} takes no argument '{name[:100]}'.")
        if count > 1:
            raise ProtocolError("badArgument", f"Give `{name}` only once.")
    arguments = dict(parameters)
    if "resumptionToken" in arguments:
        if len(arguments) > 2:
            raise ProtocolError("badArgument", "With `resumptionToken`, give no other argument than the verb.")
    elif lacking := [name for name in needed if name not in arguments]:
        raise ProtocolError("badArgument", f"{verbs[0]} needs {' and '.join(lacking)}.")
    for name, value in arguments.items():
        pattern, form = _SYNTAX.get(name, (".+", "one line of text"))
        if not re.fullmatch(pattern, value) or NOT_XML.search(value):
            raise ProtocolError("badArgument", f"`{name}` is {form}. Found '{value[:100]}'.")
    _check_period(arguments.get("from"), arguments.get("until"))
    return arguments


def _check_period(since: str | None, until: str | None) -> None:
    for text in filter(None, (since, until)):
        try:
            datetime.fromisoformat(text)
        except ValueError:
            raise ProtocolError("badArgument", f"The calendar has no {text}.") from None
    if since and until and len(since) != len(until):
        raise ProtocolError("badArgument", "Give `from` and `until` both as days, or both as times.")
    if since and until and since > until:
        raise ProtocolError("badArgument", "`from` is later than `until`.")


def check_prefix(prefix: str) -> str:
    if prefix not in FORMATS:
        raise ProtocolError("cannotDisseminateFormat", f"The formats are {', '.join(FORMATS)}. Found '{prefix}'.")
    return prefix


def start_listing(arguments: dict[str, str]) -> Listing:
    since, until = arguments.get("from", ""), arguments.get("until", "")
    if since and "T" not in since:
        since += "T00:00:00Z"
    if until and "T" not in until:
        until += "T23:59:59Z"
    return Listing(check_prefix(arguments["metadataPrefix"]), arguments.get("set", ""), since, until)


def write_token(listing: Listing) -> str:
    """Of characters that survive a harvester which forgets to escape it."""
    return base64.urlsafe_b64encode(json.dumps(listing, separators=(",", ":")).encode()).decode().rstrip("=")


def read_token(token: str) -> Listing:
    refusal = ProtocolError("badResumptionToken", "This is not a token of ours. Begin the list again.")
    try:
        listing = Listing(*json.loads(base64.urlsafe_b64decode(f"{token}==")))
    except (ValueError, TypeError, RecursionError):
        raise refusal from None
    if list(map(type, listing)) != list(Listing.__annotations__.values()) or write_token(listing) != token:
        raise refusal
    are_times = all(re.fullmatch(f"({_TIME})?", text) for text in (listing.since, listing.until))
    are_counts = all(0 < number < 2**62 for number in (listing.after, listing.cursor, listing.size))
    if listing.prefix not in FORMATS or not are_times or not are_counts:
        raise refusal
    return listing
