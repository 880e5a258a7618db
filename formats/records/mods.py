"""MODS, alone, in a collection or inside another document."""

import re
from collections.abc import Iterator

from ...base.xml import Element
from .record import Agent, Entry

_LIBRIS = re.compile(r"https?://libris\.kb\.se/(?:resource/)?(?:bib/)?(\w+)(?:#it)?$")
_NOT_PUBLICATION = ("digitization", "digitisation", "capture", "manufacture", "distribution")


def from_xml(root: Element) -> Iterator[Entry]:
    return (_entry(mods) for mods in root.iter("{*}mods") if len(mods))


def _all(element: Element, path: str) -> list[Element]:
    return element.findall("/".join(f"{{*}}{step}" for step in path.split("/")))


def _text(element: Element) -> str:
    return " ".join("".join(element.itertext()).split())


def _texts(element: Element, path: str) -> list[str]:
    return list(filter(None, map(_text, _all(element, path))))


def _identifiers(element: Element, *kinds: str) -> list[str]:
    valid = (found for found in _all(element, "identifier") if found.get("invalid") != "yes")
    return [text for found in valid if found.get("type", "").lower() in kinds and (text := _text(found))]


def _dates(element: Element) -> list[Element]:
    origins = [origin for origin in _all(element, "originInfo") if origin.get("eventType") not in _NOT_PUBLICATION]
    kinds = ("dateIssued", "copyrightDate", "dateCreated")
    found = ([date for date in _all(origin, kind) if _text(date)] for kind in kinds for origin in origins)
    dates = next(filter(None, found), None) or ()
    return sorted(dates, key=lambda date: not (date.get("keyDate") or date.get("encoding")))


def _entry(mods: Element) -> Entry:
    original = next(iter(_all(mods, "relatedItem[@type='original']")), mods)
    title = min(_all(mods, "titleInfo"), key=lambda t: (t.get("usage") != "primary", "type" in t.attrib), default=mods)
    article = "".join(_texts(title, "nonSort"))
    dates = _dates(original) or _dates(mods)
    starts = [_text(d) + "?" * (d.get("qualifier") in ("questionable", "approximate")) for d in dates if not _ends(d)]
    end = next((_text(date) for date in dates if _ends(date)), "")
    serial = bool({"serial", "continuing"} & set(_texts(mods, "originInfo/issuance")))
    ranged = starts and end and not serial and starts[0].endswith("?")
    uris = [*_identifiers(original, "uri"), *_identifiers(mods, "uri", "purl")]
    numbers = _all(mods, "recordInfo/recordIdentifier")
    libris = [found[1] for uri in uris if (found := _LIBRIS.match(uri))]
    libris += [_text(number) for number in numbers if number.get("source", "").upper() in ("SE-LIBR", "LIBRIS")]
    return Entry(
        ids=[*map(_text, numbers), *_identifiers(mods, "local", "uuid"), mods.get("ID", "")],
        uris=uris,
        title=article + " " * (not article.endswith(("'", "\u2019", "-"))) + " ".join(_texts(title, "title")),
        subtitle=" : ".join(_texts(title, "subTitle")),
        parts=_texts(title, "partNumber") + _texts(title, "partName"),
        agents=[_agent(name) for name in _all(mods, "name") if not _all(name, "etal")],
        dates=[f"between {starts[0].rstrip('?')} and {end}"] if ranged else starts,
        end=end,
        isbns=_identifiers(original, "isbn") or _identifiers(mods, "isbn"),
        issns=_identifiers(mods, "issn"),
        languages=[
            term
            for language in _all(mods, "language")
            for term in _texts(language, "languageTerm[@type='code']") or _texts(language, "languageTerm")
        ],
        is_serial=serial,
        lccn=next(iter(_identifiers(mods, "lccn")), ""),
        libris_number=next(iter(libris), ""),
    )


def _ends(date: Element) -> bool:
    return date.get("point") == "end"


def _agent(name: Element) -> Agent:
    whole = [_text(part) for part in _all(name, "namePart") if not part.get("type")]
    family, given = (" ".join(_texts(name, f"namePart[@type='{kind}']")) for kind in ("family", "given"))
    if whole and bool(family) != bool(given) and "," not in whole[0]:
        family, given = family or whole[0], given or whole[0]
    return Agent(
        roles=[_texts(role, "roleTerm") for role in _all(name, "role")],
        personal=name.get("type") in ("personal", "family") if name.get("type") else None,
        heading=", ".join(part.rstrip(",") for part in whole or _texts(name, "displayForm")),
        family=family,
        given=given,
        link=name.get("valueURI") or name.get("{http://www.w3.org/1999/xlink}href", ""),
    )
