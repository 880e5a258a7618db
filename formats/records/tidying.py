"""From what cataloguers write to plain values, with a finding for each that cannot be used."""

import re
from collections.abc import Callable, Iterable, Iterator
from urllib.parse import unquote

from ...base.findings import Place, warning
from ...base.text import cleaned, folded, trimmed
from .record import Agent, Creator, Entry, Record

Relator = Callable[[str], str | None]

# What older rules, Swedish records and Libris write, where the list of relators has another name.
_ROLES = {
    "aut": ("joint author", "författare", "förf."),
    "com": ("comp.", "joint comp."),
    "edt": ("ed.", "eds.", "joint ed.", "red.", "redaktör", "utgivare", "hrsg."),
    "egr": ("engr.",),
    "ill": ("illus.", "illustratör"),
    "oth": ("unspecified contributor",),
    "pht": ("photo.", "fotograf"),
    "trl": ("tr.", "trans.", "transl.", "övers.", "översättare"),
}
# The ISO 639-2/T codes that differ from the bibliographic ones, and the commonest of ISO 639-1.
_LANGUAGES = dict(
    re.findall(
        r"(\w+):(\w+)",
        "bod:tib ces:cze cym:wel deu:ger ell:gre eus:baq fas:per fra:fre hye:arm isl:ice kat:geo mkd:mac mri:mao "
        "msa:may mya:bur nld:dut ron:rum slk:slo sqi:alb zho:chi cs:cze da:dan de:ger en:eng es:spa et:est fi:fin "
        "fr:fre is:ice it:ita la:lat nb:nob nl:dut nn:nno no:nor pl:pol pt:por ru:rus se:sme sv:swe",
    )
)
_ABBREVIATED = re.compile(r"(\b[^\W\d]|\.\w{0,2}|\b(etc|[JS]r|Inc|Co|Ltd))\.$")
_VAGUE = re.compile(
    r"\b(between|or|not|before|after|mellan|eller|före|efter|zwischen)\b|\d-?(tal|s\b)|^\W*[12]\d(--|\d-)(?!\d)",
    re.IGNORECASE,
)
_ADDRESS = re.compile(r'https?://([\w.-]+)(:\d+)?(/[^\s<>"{}|\\^`]*)?')
_PLACEHOLDER = re.compile(r"(^|\.)(example(\.\w+)?|invalid|test|localhost)$|^bibframe\.org$")


def plain(text: str) -> str:
    """Without the marks around an article that is not sorted on, and the punctuation that leads to the next element."""
    text = trimmed(cleaned(re.sub("[\x88\x89\x98\x9c]|<<|>>", "", text)) or "").rstrip(" /:;=,")
    return text if _ABBREVIATED.search(text[-8:]) else text.removesuffix(".").rstrip()


def standard_number(text: str) -> str:
    """The ISBN or ISSN that the text starts with, or nothing."""
    digits = re.sub(r"^(URN:)?IS[BS]N(-1[03]:)?:?|[\s\u2010-\u2015-]", "", text.strip().upper())
    found = re.match(r"(97[89][0-9]{10}|[0-9]{9}[0-9X]|[0-9]{7}[0-9X])(?![0-9])", digits)
    return found[0] if found else ""


def tidied(entry: Entry, name: str, relator: Relator) -> Record:
    gaps = list(entry.gaps)

    def number(key: str, texts: list[str], *lengths: int) -> str | None:
        found = next((n for n in map(standard_number, texts) if len(n) in lengths), None)
        if texts and not found:
            gaps.append((key, f"'{texts[0]}' is not an {key.upper()}. Set {key} in the description."))
        return found

    title = ". ".join(filter(None, map(plain, (entry.title, *entry.parts))))
    if not title:
        gaps.append(("title", "The record has no title. Set title in the description."))
    people: dict[tuple[str, str], list[str]] = {}
    for agent in entry.agents:
        if person := _person(agent, gaps):
            people.setdefault(person, []).extend(_roles(agent, ", ".join(filter(None, person)), relator, gaps))
    ended = entry.is_serial and entry.end.strip(" |#") not in ("", "9999", "..")
    return Record(
        id=next(filter(None, map(cleaned, entry.ids)), None),
        uri=next(addresses(entry), None),
        title=title or None,
        subtitle=plain(entry.subtitle) or None,
        creators=tuple(Creator(f or None, g or None, tuple(dict.fromkeys(roles))) for (f, g), roles in people.items()),
        year=_year(entry.dates, "year", gaps),
        end_year=_year([entry.end], "end_year", gaps) if ended else None,
        isbn=number("isbn", entry.isbns, 10, 13),
        issn=number("issn", entry.issns, 8),
        languages=tuple(dict.fromkeys(_languages(entry.languages, gaps))),
        is_serial=entry.is_serial,
        libris_number=entry.libris_number or None,
        findings=tuple(warning("record-incomplete", text, Place(name, key=key)) for key, text in dict.fromkeys(gaps)),
    )


def addresses(entry: Entry) -> Iterator[str]:
    for uri in entry.uris:
        if (found := _ADDRESS.fullmatch(uri)) and not _PLACEHOLDER.search(found[1].lower()):
            yield uri.removesuffix("#it")
    if entry.libris_number:
        yield f"https://libris.kb.se/{'bib/' * entry.libris_number.isdigit()}{entry.libris_number}"
    # As the Library of Congress normalises it: no blanks or revision marks, and a serial number of six digits.
    if lccn := re.fullmatch(r"([a-z]{0,3}[0-9]{2,4})(?:-([0-9]{1,6})|([0-9]{6}))(/.*)?", entry.lccn.replace(" ", "")):
        yield f"https://lccn.loc.gov/{lccn[1]}{(lccn[2] or lccn[3]).zfill(6)}"


def _person(agent: Agent, gaps: list[tuple[str, str]]) -> tuple[str, str] | None:
    # A heading goes on with fuller forms, titles and dates: Family, G. (Given), Sir, 1800-1880.
    family, _, rest = re.sub(r"\([^()]*\)|\b[0-9]{3,4}\b.*", "", agent.heading).partition(",")
    given = "" if re.fullmatch(r"\s*([bdf]\.|fl\.|ca\.?|active|approximately)\s*", rest) else rest.partition(",")[0]
    parted = agent.family or agent.given
    person = (plain(agent.family), plain(agent.given)) if parted else (plain(family), plain(given))
    shown = plain(agent.heading) or " ".join(person).strip()
    if not shown:
        problem = f"A creator has no name in the record, only the link {agent.link}" if agent.link else ""
    elif agent.personal is False:
        problem = f"The creator '{shown}' is not a person, and the profile has only personal names"
    elif not any(person) or not (agent.personal or parted or all(person)):
        problem = f"The record does not tell whether the creator '{shown}' is a person"
    else:
        return person
    advice = "It was left out. To name the creators yourself, set [[creators]] in the description."
    gaps.append(("creators", f"{problem or 'A creator has no name in the record'}. {advice}"))
    return None


def _roles(agent: Agent, person: str, relator: Relator, gaps: list[tuple[str, str]]) -> Iterator[str]:
    for spellings in filter(None, agent.roles):
        codes = [code for text in spellings if (code := _role(text, relator))]
        if not codes:
            message = f"The role '{spellings[0]}' of {person} is unknown. Set [[creators]] in the description."
            gaps.append(("creators", message))
        yield from codes


def _role(text: str, relator: Relator) -> str | None:
    if "://" in text:
        text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unquote(text.rpartition("/")[2]))
    text = folded(text).strip(" ,;()[]")
    word = text.rstrip(".")
    # With its point, `red.` is an editor and not the code `red`.
    listed = (code for code, names in _ROLES.items() if text in names or word in names)
    return next(listed, None) or relator(word) or relator(text) or relator(f"{word}, etc.")


def _year(dates: Iterable[str], key: str, gaps: list[tuple[str, str]]) -> str | None:
    stated = [text for date in dates if (text := date.strip(" |#"))]
    # `1974 [i.e. 1975]` corrects the title page.
    years = (re.search(r"(?<![0-9])([12][0-9]{3})([0-9]{4})?(?![0-9])", text.rpartition("i.e.")[2]) for text in stated)
    year = next((found[1] for found in years if found), None)
    vague = next((text for text in stated if _VAGUE.search(text)), None)
    if stated and (vague or not year):
        gaps.append((key, f"The date '{vague or stated[-1]}' is not one certain year. Set it in the description."))
        return None
    if doubt := next((text for text in stated if re.search(r"[0-9]\]? ?[?~]|\b(ca|circa)\b", text)), None):
        gaps.append((key, f"The date '{doubt}' is uncertain, and was read as {year}. Set it in the description."))
    return year


def _languages(texts: Iterable[str], gaps: list[tuple[str, str]]) -> Iterator[str]:
    for text in texts:
        code = text.rpartition("/")[2].partition("-")[0].strip(" |#").lower()
        if re.fullmatch("[a-z]{3}", code := _LANGUAGES.get(code, code)):
            yield code
        elif code:
            gaps.append(("languages", f"The language '{text}' has no code of ISO 639-2. Set it in the description."))
