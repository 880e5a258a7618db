"""Persons and organisations, and their roles."""

import re
from collections.abc import Callable, Iterator
from urllib.parse import unquote

from ...base.text import cleaned, folded
from ...model.record import Name
from .entry import Agent
from .punctuation import as_address, drop_punctuation

Relator = Callable[[str], str | None]  # from a role's code or name to its MARC relator code

# What older rules, Swedish and German records and Libris write, where the list of relators has another name.
_ROLES = {
    "aut": ("joint author", "författare", "förf.", "verfasser", "verfasserin", "autor"),
    "com": ("comp.", "joint comp."),
    "edt": ("ed.", "eds.", "joint ed.", "red.", "redaktör", "utgivare", "hrsg.", "herausgeber", "herausgeberin"),
    "egr": ("engr.",),
    "ill": ("illus.", "illustratör"),
    "oth": ("unspecified contributor", "other"),
    "pht": ("photo.", "fotograf"),
    "ths": ("advisor",),
    "trl": ("tr.", "trans.", "transl.", "övers.", "översättare", "übersetzer"),
}
_BODY = re.compile(
    r"\b(univer[sz]i\w+|institut\w*|societ\w+|société|associa\w+|department|dept|ministry|council|committee|commission"
    r"|library|bibliot\w+|museum|archives?|academy|college|school|company|corporation|foundation|agency|authority"
    r"|board|bureau|office|laboratory|centre|center|team|group|inc|ltd|gmbh|verlag|\w*gesellschaft|\w*förening\w*)\b",
    re.IGNORECASE,
)
_LONGEST_NAME = 120


def read_name(agent: Agent, is_punctuated: bool, relator: Relator) -> Name:
    tidy = drop_punctuation if is_punctuated else cleaned
    heading, family, given = (tidy(text) or None for text in (agent.heading, agent.family, agent.given))
    roles, uri = tuple(dict.fromkeys(_read_roles(agent, relator))), as_address(agent.link)
    if agent.personal is False:
        return Name("organisation", heading or " ".join(filter(None, (given, family))) or None, roles=roles, uri=uri)
    if family or given:
        return Name("person", heading, family, given, roles, uri)
    # A heading goes on with fuller forms, titles and dates: Family, G. (Given), Sir, 1800-1880.
    bare = re.sub(r"\([^()]*\)|\b[0-9]{3,4}\b.*", "", cleaned(agent.heading) or "").strip()
    if not agent.personal and _BODY.search(bare):
        return Name(None if "," in bare else "organisation", heading, roles=roles, uri=uri)
    if not agent.personal and not _is_inverted(bare):
        return Name(None, heading, roles=roles, uri=uri)
    family, comma, rest = bare.partition(",")
    if not comma and " " in family:  # in direct order, nothing tells where the family name starts
        return Name("person", heading, roles=roles, uri=uri)
    given = "" if re.fullmatch(r"\s*([bdf]\.|fl\.|ca\.?|active|approximately)\s*", rest) else rest.partition(",")[0]
    return Name("person", heading, drop_punctuation(family) or None, drop_punctuation(given) or None, roles, uri)


def _is_inverted(name: str) -> bool:
    if len(name) > _LONGEST_NAME or " and " in name:
        return False
    family, _, rest = name.partition(",")
    given, _, suffix = rest.partition(",")
    is_short = 1 <= len(family.split()) <= 3 and 1 <= len(given.split()) <= 4 and len(suffix.split()) <= 1
    return is_short and not re.search("[;&/]", name)


def _read_roles(agent: Agent, relator: Relator) -> Iterator[str]:
    for spellings in filter(None, agent.roles):
        codes = [code for text in spellings if (code := _find_role(text, relator))]
        yield from codes or filter(None, [cleaned(spellings[0].strip(" ,;"))])


def _find_role(text: str, relator: Relator) -> str | None:
    if "://" in text:
        text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unquote(text.rpartition("/")[2]))
    text = folded(text).strip(" ,;()[]")
    word = text.rstrip(".")
    # With its point, `red.` is an editor and not the code `red`.
    listed = (code for code, names in _ROLES.items() if text in names or word in names)
    return next(listed, None) or relator(word) or relator(text) or relator(f"{word}, etc.")
