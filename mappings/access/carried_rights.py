"""Rights that an import carries as XML: METSRights, the DFG viewer's, and whatever else a rightsMD holds."""

import re
from collections.abc import Iterator

from ...base.xml import BadXmlError, Element, parse_xml
from ...model import Package
from ...model.namespaces import MG
from ..namespaces import local_name
from .conditions import OPEN, list_periods, match_condition
from .periods import Access, Period, find_widest_days

DECLARATION = "RightsDeclarationMD"  # METSRights's root

_RIGHTS_SECTION = re.compile(r"<([\w.-]+:)?rightsMD\b")
_CONDITIONS = ("accessCondition", "accessRights", "access", "license")
_PUBLIC = ("general public", "anonymous", "public")  # METSRights's class, and the names of DSpace's group
_FALSE = ("false", "0")


def read_carried_rights(package: Package) -> Iterator[Period]:
    for node, xml in package.graph.pairs(MG.xml):
        if isinstance(xml, str) or not (_RIGHTS_SECTION.match(xml.text) or DECLARATION in xml.text):
            continue
        unclear = Period(Access.PREVIEW, doubt=f"the section {package.relative(node).rpartition('/')[2]}")
        try:
            section = parse_xml(xml.text.encode(), huge=True)
        except BadXmlError:
            yield unclear
        else:
            if section.get("STATUS", "").lower() != "superseded":
                yield from _read_section(section, unclear)


def _read_section(section: Element, unclear: Period) -> Iterator[Period]:
    declarations = list(section.iter(f"{{*}}{DECLARATION}"))
    conditions = [each for each in section.iter("*") if local_name(each.tag) in _CONDITIONS and not len(each)]
    for declaration in declarations:
        yield from _read_declaration(declaration, unclear)
    for words in ("".join(each.itertext()).strip() for each in conditions):
        yield from list_periods(match_condition(words), words)
    # PREMIS that was read without its embargo. Which act that is about is not known until it is read again.
    for term in section.iter("{*}termOfRestriction"):
        yield Period(Access.NOTHING, *find_widest_days(term.findtext("{*}startDate"), term.findtext("{*}endDate")))
    is_rest_of_premis = section.find("{*}mdWrap[@OTHERMDTYPE='unmapped']") is not None
    names_only_owner = section.find(".//{http://dfg-viewer.de/}rights") is not None
    has_extension = section.find(".//{*}rightsExtension") is not None
    if not (declarations or conditions or names_only_owner or (is_rest_of_premis and not has_extension)):
        yield unclear


def _read_declaration(declaration: Element, unclear: Period) -> Iterator[Period]:
    contexts = declaration.findall("{*}Context")
    public = [context for context in contexts if _is_public(context)]
    for context in public:
        yield from _read_context(context, unclear)
    category = declaration.get("RIGHTSCATEGORY", "")
    if contexts and not public:  # it speaks of others, and grants the public nothing
        yield unclear
    elif (meaning := match_condition(category)) != OPEN and (meaning or not public):
        yield from list_periods(meaning, category) if meaning else [unclear]


def _is_public(context: Element) -> bool:
    names = (context.get("CONTEXTCLASS"), context.get("OTHERCONTEXTTYPE"), context.findtext("{*}UserName"))
    return any((name or "").strip().lower().replace("_", " ") in _PUBLIC for name in names)


def _read_context(context: Element, unclear: Period) -> Iterator[Period]:
    permissions = {
        name: value.strip().lower() for each in context.findall("{*}Permissions") for name, value in each.items()
    }
    start, end = context.get("start-date"), context.get("end-date")  # DSpace's
    if permissions.get("DISPLAY") in _FALSE or permissions.get("DISCOVER") in _FALSE:
        yield Period(Access.NOTHING)
        return
    if start:
        yield Period(Access.NOTHING, *find_widest_days(None, start))
    if end:
        yield Period(Access.NOTHING, *find_widest_days(end, None))
    if "DISPLAY" not in permissions or context.find("{*}Constraints") is not None:
        yield unclear
    elif permissions.get("COPY") in _FALSE or permissions.get("DUPLICATE") in _FALSE:
        yield Period(Access.PREVIEW)
