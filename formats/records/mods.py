"""MODS as the field writes it: alone, in a collection or inside another document."""

import re
from collections.abc import Iterator

from lxml import etree

from ...base.xml import Element, find_all
from ...model.record import Heading, Identifier, TitlePart
from .entry import Agent, Entry, split_contents

_LIBRIS = re.compile(r"https?://libris\.kb\.se/(?:resource/)?(?:bib/)?(\w+)(?:#it)?$")
_NAMESPACE = "{http://www.loc.gov/mods/v3}"
_HREF = "{http://www.w3.org/1999/xlink}href"
_OF_THE_COPY = ("digitization", "digitisation", "capture", "reproduction")
_NOT_PUBLICATION = ("manufacture", "distribution")
_OTHER_DATES = ("", "publication", "production", "copyright", *_NOT_PUBLICATION)
_ELECTRONIC_EDITION = re.compile(r"\[?ele[ck]troni\w+ (ed|ausg)", re.IGNORECASE)
_APOSTROPHES = ("'", "\u2019", "\u2018", "\u02bc", "\u00b4", "`", "-")


def read_xml(root: Element) -> Iterator[Entry]:
    records = [mods for mods in root.iter("{*}mods") if len(mods)]
    if not records and root.find(f"{_NAMESPACE}*") is not None and root.find("{*}mods") is None:
        records = [root]  # some put MODS's elements straight into a section of METS
    return map(_read_entry, records)


def _text(element: Element) -> str:
    return " ".join("".join(element.itertext()).split())


def _texts(element: Element, path: str) -> list[str]:
    return list(filter(None, map(_text, find_all(element, path))))


def _first(element: Element, *paths: str) -> str:
    return next((text for path in paths for text in _texts(element, path)), "")


def _name_of(element: Element) -> str:
    return etree.QName(element).localname


def _read_entry(mods: Element) -> Entry:
    """A related item has the same elements as the record that it is in."""
    origins = _find_origins(mods)
    numbers = find_all(mods, "recordInfo/recordIdentifier")
    valid = [found for found in find_all(mods, "identifier") if found.get("invalid") != "yes"]
    notes = [part for note in _texts(mods, "tableOfContents") for part in split_contents(note)]
    entry = Entry(
        agents=[_read_agent(name) for name in find_all(mods, "name") if not find_all(name, "etal")],
        identifiers=[
            *(Identifier(found.get("type", ""), _text(found)) for found in valid),
            *(Identifier("record", _text(number)) for number in numbers),
        ],
        languages=[word for language in find_all(mods, "language") for word in _read_language(language)],
        subjects=[heading for subject in find_all(mods, "subject") for heading in _read_subject(subject)],
        publishers=[name for origin in origins for name in _read_publishers(origin)],
        places=[_text(t) for o in origins for t in find_all(o, "place/placeTerm") if t.get("type") != "code"],
        access=[
            Heading(_text(each), each.get(_HREF) or each.get("valueURI")) for each in find_all(mods, "accessCondition")
        ],
        genres=_texts(mods, "genre"),
        edition=next((text for origin in origins for text in _texts(origin, "edition")), ""),
        is_serial=bool({"serial", "continuing"} & set(_texts(mods, "originInfo/issuance"))),
        host=_find_host(mods),
        original=next(map(_read_entry, find_all(mods, "relatedItem[@type='original']")), None),
        contents=[*map(_read_constituent, find_all(mods, "relatedItem[@type='constituent']"))] or notes,
    )
    _read_title(mods, entry)
    _read_numbering(mods, entry)
    _read_dates(mods, origins, entry)
    entry.ids = [
        *map(_text, numbers),
        *(_text(f) for f in valid if f.get("type") in ("local", "uuid")),
        mods.get("ID", ""),
    ]
    entry.uris = entry.values_of("uri", "purl")
    libris = [found[1] for uri in entry.uris if (found := _LIBRIS.match(uri))]
    libris += [_text(number) for number in numbers if number.get("source", "").upper() in ("SE-LIBR", "LIBRIS")]
    entry.libris_number = next(iter(libris), "")
    return entry


def _read_constituent(item: Element) -> Entry:
    entry = _read_entry(item)
    entry.ids.insert(0, item.get("ID", ""))  # by which a division of METS points at it
    return entry


def _read_title(mods: Element, entry: Entry) -> None:
    titles = [title for title in find_all(mods, "titleInfo") if any(map(str.isalnum, _text(title)))]
    if not titles:
        return
    title = min(titles, key=lambda t: (t.get("usage") != "primary", bool(t.get("type")), not _texts(t, "title")))
    article = "".join(_texts(title, "nonSort"))
    space = " " if article and not article.endswith(_APOSTROPHES) else ""
    # DSpace puts the title straight into titleInfo.
    entry.title = article + space + (" ".join(_texts(title, "title")) if len(title) else _text(title))
    entry.subtitle = " : ".join(_texts(title, "subTitle"))
    parts = title.iterchildren("{*}partNumber", "{*}partName")
    entry.parts = [TitlePart(_text(part), _name_of(part) == "partNumber") for part in parts]


def _list_hosts(mods: Element) -> list[Element]:
    """A digitisation project or a collection is written as a host too, but the work is no part of it."""
    hosts = [
        host
        for host in find_all(mods, "relatedItem[@type='host']")
        if not {_first(host, "genre").lower(), host.get("displayLabel", "").lower()} & {"project", "collection"}
    ]
    return sorted(hosts, key=lambda host: "newspaper" not in f"{_texts(host, 'genre')}{host.attrib}".lower())


def _find_host(mods: Element) -> Entry | None:
    for element in _list_hosts(mods)[:1]:
        host = _read_entry(element)
        if not host.genres and element.get("displayLabel", "").lower() == "newspaper":
            host.genres = ["newspaper"]
        host.volume = host.number = host.edition_number = ""  # MODS puts them here, but they are the part's
        return host
    return None


def _list_parts(mods: Element) -> list[Element]:
    return [part for owner in (mods, *_list_hosts(mods)[:1]) for part in find_all(owner, "part")]


def _read_numbering(mods: Element, entry: Entry) -> None:
    numbers: dict[str, str] = {}
    for part in _list_parts(mods):
        for detail in find_all(part, "detail"):
            if number := _first(detail, "number"):
                numbers.setdefault((detail.get("type") or part.get("type") or "").lower(), number)
    entry.volume, entry.number, entry.edition_number = (numbers.get(key, "") for key in ("volume", "issue", "edition"))


def _find_origins(mods: Element) -> list[Element]:
    """Those of the publication, else of the printing. Goobi marks the digitisation's only by its edition."""
    origins = [
        origin
        for origin in find_all(mods, "originInfo")
        if origin.get("eventType", "").lower() not in _OF_THE_COPY
        and not _ELECTRONIC_EDITION.match(_first(origin, "edition"))
        and not (
            find_all(origin, "dateCaptured")
            and not find_all(origin, "dateIssued")
            and not find_all(origin, "dateCreated")
        )
    ]
    return [origin for origin in origins if origin.get("eventType", "").lower() not in _NOT_PUBLICATION] or origins


def _read_publishers(origin: Element) -> list[str]:
    return _texts(origin, "publisher") or _texts(origin, "agent/namePart")


def _read_dates(mods: Element, origins: list[Element], entry: Entry) -> None:
    def find(name: str) -> list[list[Element]]:
        return [[date for date in find_all(origin, name) if _text(date)] for origin in origins]

    of_parts = [date for part in _list_parts(mods) for date in find_all(part, "date") if _text(date)]
    issued = [date for dates in find("dateIssued") for date in dates] + of_parts
    if entry.is_serial:  # whose own part is none of its run
        issued = issued[: len(issued) - len(of_parts)] or issued
    untyped = [[date for date in dates if date.get("type", "") in _OTHER_DATES] for dates in find("dateOther")]
    others = [*find("copyrightDate"), *find("dateCreated"), *untyped, *find("displayDate")]
    dates = issued or next(filter(None, others), list[Element]())
    dates.sort(key=lambda date: (not date.get("keyDate"), not date.get("encoding")))
    starts = [date for date in dates if date.get("point") != "end"]
    entry.end = next((_text(date) for date in dates if date.get("point") == "end"), "")
    entry.dates = [_text(date) for date in starts or dates]
    entry.is_date_of_issue = bool(issued)
    qualifiers = (date.get("qualifier", "") for date in starts)
    entry.date_qualifier = next((q for q in qualifiers if q in ("questionable", "approximate", "inferred")), "")
    is_doubted = entry.date_qualifier in ("questionable", "approximate")
    if is_doubted and entry.end not in ("", entry.dates[0]) and not entry.is_serial:
        entry.dates = [f"between {entry.dates[0]} and {entry.end}"]


def _read_language(language: Element) -> list[str]:
    if language.get("objectPart", "").lower() in ("translation", "summary", "summary or subtitle"):
        return []  # as MARC's 041 is converted, `translation` is the language that it was translated from
    if not len(language):  # as before MODS 3
        return [_text(language)]
    return _texts(language, "languageTerm[@type='code']") or _texts(language, "languageTerm")


def _read_subject(subject: Element) -> list[Heading]:
    """The parts of a heading from an authority's list make one subject. Other words are one each."""
    parts = [part for part in subject.iterchildren("*") if _name_of(part) not in ("cartographics", "geographicCode")]
    words = [Heading(_join_subject(part), part.get("valueURI")) for part in parts if _join_subject(part)]
    if subject.get("authority", "").lower() in ("lcsh", "lcshac", "mesh", "sao", "rvm") and words[1:]:
        return [Heading("--".join((word.label or "").rstrip(".") for word in words), subject.get("valueURI"))]
    if words[1:]:
        return words
    label, uri = words[0] if words else Heading(None if len(subject) else _text(subject))
    return [Heading(label, uri or subject.get("valueURI"))]


def _join_subject(part: Element) -> str:
    inner = [_text(child) for child in part.iterchildren("*") if _name_of(child) not in ("role", "nameIdentifier")]
    return ", ".join(text.rstrip(",") for text in inner if text) if len(part) else _text(part)


def _read_agent(name: Element) -> Agent:
    kind = name.get("type", "").lower()
    personal = {"personal": True, "family": True, "corporate": False, "conference": False}.get(kind)
    whole = [_text(part) for part in find_all(name, "namePart") if not part.get("type") and _text(part)]
    family, given = (" ".join(_texts(name, f"namePart[@type='{part}']")) for part in ("family", "given"))
    if whole and bool(family) != bool(given):
        if "," not in whole[0]:
            family, given, whole = family or whole[0], given or whole[0], []
        else:
            family = given = ""
    if not (whole or family or given):
        whole = _texts(name, "displayForm") if len(name) else [_text(name)]
    joint = ". " if personal is False else ", "
    return Agent(
        roles=[_texts(role, "roleTerm") or [_text(role)] for role in find_all(name, "role") if _text(role)],
        personal=personal,
        heading=joint.join([*(part.rstrip(joint) for part in whole[:-1]), *whole[-1:]]),
        family=family,
        given=given,
        link=name.get("valueURI") or name.get(_HREF, ""),
    )
