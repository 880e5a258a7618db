"""EAD 2002 and 3, with which archives describe a package: the top level of the finding aid."""

from collections.abc import Iterator

from lxml import etree

from ...base.xml import Element, find_all
from ...model.record import Heading, Identifier
from .entry import Agent, Entry

_PERSONAL = {"persname": True, "famname": True, "corpname": False}


def read_xml(root: Element) -> Iterator[Entry]:
    return (_read_entry(top) for top in root.iter("{*}archdesc"))


def _text(element: Element) -> str:
    return " ".join(" ".join(map(str, element.itertext())).split())


def _read_entry(top: Element) -> Entry:
    numbers = [_text(number) for number in find_all(top, "did/unitid")]
    dates = [*find_all(top, "did/unitdate"), *find_all(top, "did/unitdatestructured/datesingle")]
    conditions = [*find_all(top, "accessrestrict/p"), *find_all(top, "userestrict/p")]
    return Entry(
        ids=numbers,
        title=next(map(_text, find_all(top, "did/unittitle")), ""),
        agents=[agent for origin in find_all(top, "did/origination") for agent in _read_agents(origin)],
        dates=[date.get("normal") or date.get("standarddate") or _text(date) for date in dates[:1]],
        is_date_of_issue=False,
        identifiers=[Identifier("", number) for number in numbers],
        languages=[each.get("langcode") or _text(each) for each in find_all(top, "did/langmaterial/language")],
        subjects=[Heading(_text(subject)) for subject in find_all(top, "controlaccess/subject")],
        access=[Heading(_text(condition)) for condition in conditions],
    )


def _read_agents(origin: Element) -> list[Agent]:
    names = list(origin.iterchildren("*")) or [origin]
    return [Agent([["cre"]], _PERSONAL.get(etree.QName(name).localname), _text(name)) for name in names]
