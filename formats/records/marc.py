"""MARC 21, as XML and in the exchange format of ISO 2709."""

import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from ...base.xml import Element
from ...model import InputError
from ...model.record import Gap, Heading, Identifier, TitlePart
from .dates import find_years, read_value
from .entry import Agent, Entry, split_contents
from .marc_text import detect_encoding
from .punctuation import drop_punctuation, is_placeholder

_NOT_BIBLIOGRAPHIC = set("uvxyzwq")  # leader/06: holdings, authority, classification, community information
_NAMES = ("100", "110", "111", "700", "710", "711", "720")
_SUBJECTS = ("600", "610", "611", "630", "648", "650", "651")
_FIRST_PRINT = "1450"  # an earlier year is more likely a slip, or of another calendar


class _Field(NamedTuple):
    tag: str
    indicators: str
    subfields: list[tuple[str, str]]  # a control field has one, without a code

    def values(self, *codes: str) -> list[str]:
        return [text for code, text in self.subfields if code in codes and text.strip()]


class _Fields(list[_Field]):
    def tagged(self, *tags: str) -> list[_Field]:
        return [field for field in self if field.tag in tags]

    def values(self, tag: str, *codes: str) -> list[str]:
        return [text for field in self.tagged(tag) for text in field.values(*codes)]

    def first(self, tag: str, code: str = "") -> str:
        return next(iter(self.values(tag, code)), "")

    def imprints(self, kinds: str) -> list[_Field]:
        """The second indicator of 264 is 1 for publication, 0 for production and 4 for copyright."""
        return [f for kind in kinds for f in self if f.tag == "260" or (f.tag, f.indicators[1:2]) == ("264", kind)]


def read_xml(root: Element) -> Iterator[Entry]:
    # SRU and OAI-PMH call their wrappers `record` too, but those hold no fields.
    for record in root.iter("{*}record"):
        if fields := [_read_field(field) for field in record.iterchildren("{*}controlfield", "{*}datafield")]:
            leader = (record.findtext("{*}leader") or "").lstrip("\n\t")
            if leader[6:7] not in _NOT_BIBLIOGRAPHIC and record.get("type") not in ("Holdings", "Authority"):
                yield _read_entry(leader, fields)


def _read_field(field: Element) -> _Field:
    subfields = [(sub.get("code", ""), "".join(sub.itertext())) for sub in field.iterchildren("{*}subfield")]
    indicators = (field.get("ind1") or " ") + (field.get("ind2") or " ")
    return _Field(field.get("tag", ""), indicators, subfields or [("", field.text or "")])


def read_binary(data: bytes) -> Iterator[Entry]:
    from pymarc.exceptions import PymarcException

    *records, rest = data.split(b"\x1d")
    if rest.strip(b"\0\x1a \t\r\n"):
        raise InputError(f"MARC record {len(records) + 1} is cut short. Export it again.")
    for number, record in enumerate((record.lstrip() for record in records), 1):
        try:
            if (leader := record[:24].decode("ascii"))[6:7] not in _NOT_BIBLIOGRAPHIC:
                yield _decode_record(leader, record + b"\x1d")
        except (PymarcException, ValueError, IndexError):
            raise InputError(f"MARC record {number} is damaged. Export it again, and do not edit it as text.") from None


def _decode_record(leader: str, data: bytes) -> Entry:
    from pymarc.record import Record

    # Saving in another encoding moves the fields away from where the directory points.
    base = int(leader[12:17])
    spans = re.findall(rb"...(....)(.....)", data[24 : base - 1])
    edges = (base - 1 + int(start) + step for length, start in spans for step in (0, int(length)))
    if int(leader[:5]) != len(data) or any(data[edge] != 0x1E for edge in edges):
        raise ValueError(leader)
    stored = [
        (field.tag, "  ", [("", _as_bytes(field.data))])
        if field.control_field
        else (field.tag, field.indicator1 + field.indicator2, [(code, _as_bytes(v)) for code, v in field.subfields])
        for field in Record(data, to_unicode=False).fields  # pyright: ignore[reportArgumentType]
    ]
    language = next((values[0][1][35:38].decode("latin-1") for tag, _, values in stored if tag == "008"), "")
    decode, doubt = detect_encoding([value for *_, values in stored for _, value in values], leader[9] == "a", language)
    fields = [_Field(tag, marks, [(code, decode(v)) for code, v in values]) for tag, marks, values in stored]
    entry = _read_entry(leader, fields)
    if doubt:
        entry.gaps.append(Gap("encoding", doubt))
    return entry


def _as_bytes(value: object) -> bytes:
    assert isinstance(value, bytes)
    return value


def _fill_from_other_scripts(fields: list[_Field]) -> _Fields:
    """Field 880 has the text of another field in its own script. It counts where that field has none."""
    linked = {link[:6]: field for field in fields if field.tag == "880" for link in field.values("6")}
    filled = _Fields()
    for field in fields:
        twin = next((linked.pop(field.tag + link[3:6], None) for link in field.values("6") if field.tag != "880"), None)
        is_blank = all(map(is_placeholder, field.values("a"))) and field.tag not in ("260", "264")
        if twin and (is_blank or any(map(is_placeholder, field.values("a", "b", "c")))):
            field = _Field(field.tag, field.indicators, twin.subfields)
        filled.append(field)
    stated = {field.tag for field in filled if not all(map(is_placeholder, field.values("a", "c", "k")))}
    alone = [twin._replace(tag=link[:3]) for link, twin in linked.items() if link[:3] not in stated]
    return _Fields([*(field for field in filled if field.tag not in {twin.tag for twin in alone}), *alone])


def _read_entry(leader: str, stated: list[_Field]) -> Entry:
    fields = _fill_from_other_scripts(stated)
    fixed, title = fields.first("008"), next(iter(fields.tagged("245")), _Field("245", "  ", []))
    codes = [fixed[35:38], *fields.values("041", "a")]
    imprint = next(iter(fields.imprints("10")), _Field("260", "  ", []))
    is_serial = leader[7:8] == "s"
    entry = Entry(
        ids=[fields.first("001").strip()],
        title=next(iter(title.values("a") or title.values("k")), ""),
        subtitle=" ".join(title.values("b")),
        parts=[TitlePart(text, code == "n") for code, text in title.subfields if code in ("n", "p")],
        # With $t, the name is part of the title of another work.
        agents=[_read_agent(f) for f in fields.tagged(*_NAMES) if not (f.tag[0] == "7" and f.values("t"))],
        identifiers=list(_read_identifiers(fields)),
        # Older records run codes together: `sweeng`.
        languages=[c for text in codes for c in (re.findall("...", text) if len(text) % 3 == 0 else [text])],
        subjects=[*map(_read_subject, fields.tagged(*_SUBJECTS)), *map(Heading, fields.values("653", "a"))],
        publishers=imprint.values("b"),
        places=imprint.values("a"),
        access=[Heading(" ".join(f.values("a", "f")), "".join(f.values("u")[:1])) for f in fields.tagged("506", "540")],
        genres=["newspaper"] if is_serial and fixed[21:22] == "n" else fields.values("655", "a"),
        edition=fields.first("250", "a"),
        is_serial=is_serial,
        is_punctuated=True,
        host=next(map(_read_host, fields.tagged("773")), None),
        contents=[part for field in fields.tagged("505") for part in _read_contents(field)],
        libris_number=_find_libris_number(fields),
    )
    _read_dates(fields, entry, is_printed=leader[6:7] == "a")
    return entry


def _read_dates(fields: _Fields, entry: Entry, *, is_printed: bool) -> None:
    fixed = fields.first("008")
    kind, coded, second = fixed[6:7], fixed[7:11], fixed[11:15]
    published = [date for field in fields.imprints("10") for date in field.values("c")][:1]
    transcribed = published or [date for field in fields.imprints("4") for date in field.values("c")][:1]
    entry.dates = [coded, *transcribed]
    entry.end = second if kind == "d" else ""
    printed = read_value(published[0]) if published and not re.match(r"\W*(c|cop\.?|©) ?[0-9]", published[0]) else None
    if kind == "q" and second.strip(" |") not in ("", coded):
        entry.dates[0] = f"between {coded} and {second}"
    elif kind == "e" and second.isdecimal():
        entry.dates[0] = coded + second
    elif printed and find_years(coded) and coded not in (printed[:4], *find_years(published[0])):
        # The imprint is copied from the book, and the code is often left from the record that this was made from.
        taken = coded if entry.is_serial or printed < _FIRST_PRINT else printed[:4]
        entry.dates = [coded] if taken == coded else published
        problem = f"Field 008 has the year {coded} and the imprint '{published[0]}', so it was read as {taken}."
        entry.gaps.append(Gap("date", problem))
    year = next(filter(None, map(read_value, entry.dates)), None)
    if is_printed and year and year < _FIRST_PRINT:
        entry.dates = []
        entry.gaps.append(Gap("date", f"The year {year[:4]} is too early for a printed book, and was not taken."))


def _read_identifiers(fields: _Fields) -> Iterator[Identifier]:
    yield from (Identifier("isbn", re.sub(r" *[(:].*", "", text) or text) for text in fields.values("020", "a"))
    yield from (Identifier("issn", text) for text in fields.values("022", "a"))
    yield from (Identifier("lccn", text) for text in fields.values("010", "a"))
    for field in fields.tagged("024"):
        yield from (Identifier("".join(field.values("2")[:1]), text) for text in field.values("a"))
    yield Identifier("record", fields.first("001"))
    yield from (Identifier("oclc" if "(OCoLC)" in text else "record", text) for text in fields.values("035", "a"))


def _find_libris_number(fields: _Fields) -> str:
    number, origin = fields.first("001").strip(), fields.first("003").strip().upper()
    if origin in ("SE-LIBR", "LIBRIS"):
        return number
    if copied := re.search(r"\((?:SE-LIBR|LIBRIS)\) ?(\w+)", " ".join(fields.values("035", "a")), re.IGNORECASE):
        return copied[1]
    # Libris's older exports have no 003, but $9 in 042 is its own.
    return number if not origin and fields.values("042", "9") else ""


def _read_agent(field: _Field) -> Agent:
    terms = field.values("j" if field.tag[1:] == "11" else "e")
    roles = [list(filter(None, pair)) for pair in zip_longest(field.values("4"), terms)]
    name = " ".join(field.values("a", "b"))
    personal: bool | None = field.tag[1:] == "00"
    if field.tag == "720":
        personal = True if field.indicators[0] == "1" else None
    forename = field.tag[1:] == "00" and field.indicators[0] == "0" and "," not in name.rstrip(", ")
    return Agent(roles, personal, name, given=name if forename else "", link="".join(field.values("0", "1")[:1]))


def _read_subject(field: _Field) -> Heading:
    words = [" ".join(field.values(*"abcdqt")), *field.values(*"vxyz")]
    uri = next((link for link in field.values("0", "1") if "://" in link), None)
    return Heading("--".join(filter(None, map(drop_punctuation, words))), uri)


def _read_host(field: _Field) -> Entry:
    numbers = [Identifier(kind, text) for kind, code in (("issn", "x"), ("record", "w")) for text in field.values(code)]
    return Entry(title=" ".join(field.values("t")), identifiers=numbers, is_punctuated=True)


def _read_contents(field: _Field) -> list[Entry]:
    return split_contents(" ".join(field.values("a", "g", "t", "r")))
