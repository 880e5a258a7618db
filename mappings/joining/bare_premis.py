"""A PREMIS document on its own, such as our `premis` export, put into the METS that it implies."""

from lxml import etree

from ...base.xml import Element
from ..carried import METS
from ..tables.premis import object_category
from .locations import point_at

_PATH_TYPES = ("filepath", "path", "filename", "file name")
_SECTIONS = {"object": "techMD", "rights": "rightsMD"}


def is_premis(root: Element) -> bool:
    name = etree.QName(root)
    return name.localname == "premis" and "premis" in (name.namespace or "")


def wrap_premis(premis: Element) -> Element:
    """Each entity moves into a section of its own, and each file gets an entry."""
    root = etree.Element(f"{METS}mets", nsmap=premis.nsmap)  # an xsi:type needs its prefix
    if package_id := _package_id(premis):
        root.set("OBJID", package_id)
    sections = etree.SubElement(root, f"{METS}amdSec")
    group = etree.SubElement(etree.SubElement(root, f"{METS}fileSec"), f"{METS}fileGrp")
    division = etree.SubElement(etree.SubElement(root, f"{METS}structMap"), f"{METS}div")
    for number, entity in enumerate(list(premis.iterchildren("*")), 1):
        kind, section_id = etree.QName(entity).localname, f"premis-{number}"
        section = etree.SubElement(sections, METS + _SECTIONS.get(kind, "digiprovMD"), ID=section_id)
        wrap = etree.SubElement(section, f"{METS}mdWrap", MDTYPE=f"PREMIS:{kind.upper()}")
        etree.SubElement(wrap, f"{METS}xmlData").append(entity)
        if kind == "object" and object_category(entity) == "file":
            file = etree.SubElement(group, f"{METS}file", ID=f"file-{number}", ADMID=section_id)
            etree.SubElement(division, f"{METS}fptr", FILEID=f"file-{number}")
            if name := _file_name(entity):
                point_at(etree.SubElement(file, f"{METS}FLocat"), name)
    _add_streams(root)
    return root


def _identifiers(entity: Element, name: str = "objectIdentifier") -> list[tuple[str, str]]:
    return [
        ((each.findtext(f"{{*}}{name}Type") or "").strip().lower(), (each.findtext(f"{{*}}{name}Value") or "").strip())
        for each in entity.iter(f"{{*}}{name}")
    ]


def _file_name(entity: Element) -> str | None:
    paths = [value for kind, value in _identifiers(entity) if kind in _PATH_TYPES]
    others = [entity.findtext(".//{*}contentLocationValue"), entity.findtext("{*}originalName")]
    return next((name.strip() for name in (*paths, *others) if name and name.strip()), None)


def _package_id(premis: Element) -> str | None:
    """That of the intellectual entity, which we write as ID/instance; or else that of the first representation."""
    for category in ("intellectualentity", "representation"):
        for entity in premis.iterchildren("{*}object"):
            if object_category(entity) == category and (identifiers := _identifiers(entity)):
                return identifiers[0][1].removesuffix("/instance").removesuffix("/representation")
    return None


def _add_streams(root: Element) -> None:
    """A bitstream belongs to the file that it names in a relationship."""
    files = {file.get("ADMID"): file for file in root.iter(f"{METS}file")}
    objects = {section.get("ID", ""): section[0][0][0] for section in root.iter(f"{METS}techMD")}
    by_identifier = {found: files[key] for key in files if key for found in _identifiers(objects[key])}
    for section_id, entity in objects.items():
        if object_category(entity) == "bitstream":
            related = [
                by_identifier[each] for each in _identifiers(entity, "relatedObjectIdentifier") if each in by_identifier
            ]
            if related:
                etree.SubElement(related[0], f"{METS}stream", ADMID=section_id)
