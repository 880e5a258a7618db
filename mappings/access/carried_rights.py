"""Rights that an import carries as XML: METSRights, the DFG viewer's, and whatever else a rightsMD holds."""

from collections.abc import Iterator
from urllib.parse import unquote

from ...base.xml import BadXmlError, Element, parse_xml
from ...model import Package
from ...model.namespaces import MG
from ..namespaces import local_name
from .conditions import match_condition
from .periods import Access, Period, Weight, find_widest_days

# What a section must mention to be worth parsing.
MARKS = ("rightsMD", "RightsDeclarationMD", "accessCondition", "accessRights", ":rights", "<rights", "mdRef")

_CONDITIONS = ("accessCondition", "accessRights", "access", "license")
_DUBLIN_CORE_RIGHTS = ("{http://purl.org/dc/elements/1.1/}rights", "{http://purl.org/dc/terms/}rights")
_MAY_HOLD_RIGHTS = ("PREMIS", "PREMIS:RIGHTS", "METSRIGHTS")
_PUBLIC = ("general public", "anonymous", "public")  # METSRights's class, and the names of DSpace's group
_FALSE = ("false", "0")


def read_carried_rights(package: Package) -> Iterator[Period | str]:
    """Periods, and the words of conditions that have yet to be looked up."""
    graph = package.graph
    for node in graph.objects(package.iri, MG.section):
        xml = graph.text(node, MG.xml) if isinstance(node, str) else None
        if not (xml and any(mark in xml for mark in MARKS)):
            continue
        name = f"the section {unquote(str(node).rpartition('/')[2])}"
        unclear = Period(Access.PREVIEW, weight=Weight.UNCLEAR, reason=name)
        try:
            section = parse_xml(xml.encode(), huge=True)
        except BadXmlError:
            yield unclear
        else:
            if section.get("STATUS", "").lower() != "superseded":
                yield from _read_section(section, unclear)


def _read_section(section: Element, unclear: Period) -> Iterator[Period | str]:
    kind, declarations = local_name(section.tag), list(section.iter("{*}RightsDeclarationMD"))
    names = _CONDITIONS if kind == "rightsMD" else _CONDITIONS[:2]
    conditions = [
        each for each in section.iter("*") if local_name(each.tag) in names or each.tag in _DUBLIN_CORE_RIGHTS
    ]
    for declaration in declarations:
        yield from _read_declaration(declaration, unclear)
    for condition in conditions:
        if words := " ".join("".join(condition.itertext()).split()):
            yield words
        elif len(condition):  # another schema's, such as copyrightMD
            yield unclear
    # PREMIS that was read without its embargo. Which act that is about is not known until it is read again.
    for term in section.iter("{*}termOfRestriction"):
        days = find_widest_days(term.findtext("{*}startDate"), term.findtext("{*}endDate"))
        yield Period(Access.NOTHING, *days, reason=unclear.reason)
    wrap = section.find("{*}mdWrap")
    if wrap is None:  # it only points at a document, which was not read
        if kind == "rightsMD" or any(
            each.get("MDTYPE") in _MAY_HOLD_RIGHTS for each in section.iter("{*}mdRef") if kind == "digiprovMD"
        ):
            yield unclear
        return
    is_rest_of_premis = wrap.get("OTHERMDTYPE") == "unmapped" and section.find(".//{*}rightsExtension") is None
    names_only_owner = section.find(".//{http://dfg-viewer.de/}rights") is not None
    if kind == "rightsMD" and not (declarations or conditions or names_only_owner or is_rest_of_premis):
        yield unclear


def _read_declaration(declaration: Element, unclear: Period) -> Iterator[Period | str]:
    contexts = declaration.findall("{*}Context")
    public = [context for context in contexts if _is_public(context)]
    for context in public:
        yield from _read_context(context, unclear)
    category = declaration.get("RIGHTSCATEGORY", "")
    if match_condition(category):
        yield category
    if not public and (contexts or not match_condition(category)):  # it says nothing of the public that we know
        yield unclear


def _is_public(context: Element) -> bool:
    names = (context.get("CONTEXTCLASS"), context.get("OTHERCONTEXTTYPE"), context.findtext("{*}UserName"))
    return any((name or "").strip().lower().replace("_", " ") in _PUBLIC for name in names)


def _read_context(context: Element, unclear: Period) -> Iterator[Period]:
    permissions = {
        name: value.strip().lower() for each in context.findall("{*}Permissions") for name, value in each.items()
    }
    start, end = context.get("start-date"), context.get("end-date")  # DSpace's
    if permissions.get("DISPLAY") in _FALSE or permissions.get("DISCOVER") in _FALSE:
        yield Period(Access.NOTHING, reason=unclear.reason)
        return
    if start:
        yield Period(Access.NOTHING, *find_widest_days(None, start), reason=unclear.reason)
    if end:
        yield Period(Access.NOTHING, *find_widest_days(end, None), reason=unclear.reason)
    if "DISPLAY" not in permissions or context.find("{*}Constraints") is not None:
        yield unclear
    elif permissions.get("COPY") in _FALSE or permissions.get("DUPLICATE") in _FALSE:
        yield unclear._replace(weight=Weight.LIMITED)
