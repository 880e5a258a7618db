"""EAD 2002 and 3, with which archives describe a package: the top level of the finding aid."""

from collections.abc import Iterator

from lxml import etree

from ...base.xml import Element
from ...model.record import Heading, Identifier
from .entry import Agent, Entry

_PERSONAL = {"persname": True, "famname": True, "corpname": False}


def read_xml(root: Element) -> Iterator[Entry]:
    return (_read_entry(top) for top in root.iter("{*}archdesc"))


def _all(element: Element, path: str) -> list[Element]:
    return element.findall("/".join(f"{{*}}{step}" for step in path.split("/")))


def _text(element: Element) -> str:
    return " ".join(" ".join(map(str, element.itertext())).split())


def _read_entry(top: Element) -> Entry:
    numbers = [_text(number) for number in _all(top, "did/unitid")]
    dates = [*_all(top, "did/unitdate"), *_all(top, "did/unitdatestructured/datesingle")]
    conditions = [*_all(top, "accessrestrict/p"), *_all(top, "userestrict/p")]
    return Entry(
        ids=numbers,
        title=next(map(_text, _all(top, "did/unittitle")), ""),
        agents=[agent for origin in _all(top, "did/origination") for agent in _read_agents(origin)],
        dates=[date.get("normal") or date.get("standarddate") or _text(date) for date in dates[:1]],
        is_date_of_issue=False,
        identifiers=[Identifier("", number) for number in numbers],
        languages=[each.get("langcode") or _text(each) for each in _all(top, "did/langmaterial/language")],
        subjects=[Heading(_text(subject)) for subject in _all(top, "controlaccess/subject")],
        access=[Heading(_text(condition)) for condition in conditions],
    )


def _read_agents(origin: Element) -> list[Agent]:
    names = list(origin.iterchildren("*")) or [origin]
    return [Agent([["cre"]], _PERSONAL.get(etree.QName(name).localname), _text(name)) for name in names]
