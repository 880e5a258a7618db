"""MARC 21, as XML and in the exchange format of ISO 2709."""

import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from ...base.xml import Element
from ...model import InputError
from .record import Agent, Entry

_NOT_BIBLIOGRAPHIC = set("uvxyzwq")  # leader/06: holdings, authority, classification, community information
_NAMES = ("100", "110", "111", "700", "710", "711", "720")
# MARC-8 puts an accent before its letter. These bytes are letters of Latin-1 instead.
_LATIN_1 = re.compile(rb"[\xe4\xe5][b-df-hj-mp-tv-xz]|\xe5n|[\xe0-\xfe][\x1e\x1f,.]|[\xc9-\xdf\xfc]")


class _Field(NamedTuple):
    tag: str
    indicators: str
    subfields: list[tuple[str, str]]  # a control field has one, without a code

    def values(self, *codes: str) -> list[str]:
        return [text for code, text in self.subfields if code in codes and text.strip()]


def from_xml(root: Element) -> Iterator[Entry]:
    # SRU and OAI-PMH call their wrappers `record` too, but those hold no fields.
    for record in root.iter("{*}record"):
        if fields := [_xml_field(field) for field in record.iterchildren("{*}controlfield", "{*}datafield")]:
            leader = (record.findtext("{*}leader") or "").lstrip("\n\t")
            if leader[6:7] not in _NOT_BIBLIOGRAPHIC and record.get("type") not in ("Holdings", "Authority"):
                yield _entry(leader, fields)


def _xml_field(field: Element) -> _Field:
    subfields = [(sub.get("code", ""), "".join(sub.itertext())) for sub in field.iterchildren("{*}subfield")]
    indicators = (field.get("ind1") or " ") + (field.get("ind2") or " ")
    return _Field(field.get("tag", ""), indicators, subfields or [("", field.text or "")])


def from_binary(data: bytes) -> Iterator[Entry]:
    from pymarc.exceptions import PymarcException

    *records, rest = data.split(b"\x1d")
    if rest.strip(b"\0\x1a \t\r\n"):
        raise InputError(f"MARC record {len(records) + 1} is cut short. Export it again.")
    for number, record in enumerate((record.lstrip() for record in records), 1):
        try:
            if (leader := record[:24].decode("ascii"))[6:7] not in _NOT_BIBLIOGRAPHIC:
                yield _binary_entry(leader, record + b"\x1d")
        except (PymarcException, ValueError, IndexError):
            raise InputError(f"MARC record {number} is damaged. Export it again, and do not edit it as text.") from None


def _binary_entry(leader: str, data: bytes) -> Entry:
    from pymarc.marc8 import marc8_to_unicode  # pyright: ignore[reportUnknownVariableType]
    from pymarc.record import Record

    # Saving in another encoding moves the fields away from where the directory points.
    base = int(leader[12:17])
    spans = re.findall(rb"...(....)(.....)", data[24 : base - 1])
    edges = (base - 1 + int(start) + step for length, start in spans for step in (0, int(length)))
    if int(leader[:5]) != len(data) or any(data[edge] != 0x1E for edge in edges):
        raise ValueError(leader)
    # Exports often state the wrong encoding in leader/09, so the bytes decide.
    utf8 = data.decode(errors="ignore").encode() == data
    marc8 = leader[9] != "a" and (b"\x1b" in data or not (utf8 or _LATIN_1.search(data)))
    latin = not (utf8 or marc8) and data.decode(errors="ignore").isascii()

    def text(value: object) -> str:
        assert isinstance(value, bytes)
        return marc8_to_unicode(value, True) if marc8 else value.decode("cp1252" if latin else "utf-8")

    fields = [
        _Field(field.tag, "  ", [("", text(field.data))])
        if field.control_field
        else _Field(field.tag, field.indicator1 + field.indicator2, [(code, text(v)) for code, v in field.subfields])
        for field in Record(data, to_unicode=False).fields  # pyright: ignore[reportArgumentType]
    ]
    entry = _entry(leader, fields)
    if latin:
        entry.gaps.append(("title", "The record was read as Windows-1252. If letters are wrong, export it as UTF-8."))
    return entry


def _entry(leader: str, fields: list[_Field]) -> Entry:
    def values(tag: str, *codes: str) -> list[str]:
        return [text for field in fields if field.tag == tag for text in field.values(*codes)]

    def first(tag: str, code: str = "") -> str:
        return next(iter(values(tag, code)), "")

    fixed, number, origin = first("008"), first("001").strip(), first("003").strip().upper()
    # The second indicator of 264 is 1 for publication, 0 for production and 4 for copyright.
    imprints = (f for kind in "104" for f in fields if f.tag == "260" or (f.tag, f.indicators[1]) == ("264", kind))
    transcribed = [date for field in imprints for date in field.values("c")][:1]
    ranged = fixed[6:7] == "q" and fixed[11:15].strip(" |") not in ("", fixed[7:11])
    # Libris's older exports have no 003, but $9 in 042 is its own.
    from_libris = origin in ("SE-LIBR", "LIBRIS") or (not origin and values("042", "9"))
    copied_from = re.findall(r"\((?:SE-LIBR|LIBRIS)\) ?(\w+)", " ".join(values("035", "a")), re.IGNORECASE)
    codes = [fixed[35:38], *values("041", "a")]
    return Entry(
        ids=[number],
        uris=[],
        title=first("245", "a") or first("245", "k"),
        subtitle=" ".join(values("245", "b")),
        parts=values("245", "n", "p"),
        # With $t, the name is part of the title of another work.
        agents=[_agent(f) for f in fields if f.tag in _NAMES and not (f.tag[0] == "7" and f.values("t"))],
        dates=[f"between {fixed[7:11]} and {fixed[11:15]}" if ranged else fixed[7:11], *transcribed],
        end=fixed[11:15] if fixed[6:7] == "d" else "",
        isbns=values("020", "a"),
        issns=values("022", "a"),
        # Older records run codes together: `sweeng`.
        languages=[c for text in codes for c in (re.findall("...", text) if len(text) % 3 == 0 else [text])],
        is_serial=leader[7:8] == "s",
        lccn=first("010", "a"),
        libris_number=next(iter([number] if from_libris and origin else copied_from), number if from_libris else ""),
    )


def _agent(field: _Field) -> Agent:
    terms = field.values("j" if field.tag[1:] == "11" else "e")
    roles = [list(filter(None, pair)) for pair in zip_longest(field.values("4"), terms)]
    name = " ".join(field.values("a", "b"))
    personal = field.tag[1:] == "00" or ((field.indicators[0] == "1" or None) if field.tag == "720" else False)
    forename = field.tag[1:] == "00" and field.indicators[0] == "0" and "," not in name.rstrip(", ")
    return Agent(roles, personal, name, given=name if forename else "", link="".join(field.values("0", "1")[:1]))
