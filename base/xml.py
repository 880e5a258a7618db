"""Parsing XML that others wrote: no entities, no DTD, no network."""

import re
from typing import TypeAlias

from lxml import etree

from .limits import MAX_NESTING, MAX_XML_TEXT

Element: TypeAlias = etree._Element  # pyright: ignore[reportPrivateUsage]

XML_ID = re.compile(r"[A-Za-z_À-ÖØ-öø-ÿ][A-Za-z0-9_.À-ÖØ-öø-ÿ-]*")


class BadXmlError(ValueError):
    def __init__(self, problem: str, line: int | None = None) -> None:
        super().__init__(problem)
        self.line = line


def parse_xml(data: bytes, *, own_entities: bool = False, huge: bool = False, bare: bool = False) -> Element:
    """With `own_entities`, those that the document defines are expanded, within libxml2's bounds on their growth.

    `huge` lifts its bounds on nesting and on the length of a text, and is for what we wrote ourselves.
    `bare` leaves out the indentation, which makes the tree quicker to build and to search.
    """
    expand = "internal" if own_entities else False
    # Not `collect_ids=False`, which makes libxml2 load an external DTD after all.
    parser = etree.XMLParser(
        resolve_entities=expand, no_network=True, load_dtd=False, huge_tree=huge, remove_blank_text=bare
    )
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        problem = error.msg.partition(", line ")[0].strip()
        if "Excessive depth" in problem:
            problem = f"its elements are nested past the limit of {MAX_NESTING}"
        elif "Text node too long" in problem or "huge text node" in problem:
            problem = f"one of its texts is longer than the limit of {MAX_XML_TEXT:,} bytes"
        raise BadXmlError(problem, error.lineno) from error
    dtd = root.getroottree().docinfo.internalDTD
    if dtd is not None and dtd.system_url:
        raise BadXmlError("it refers to an external DTD, which is not read; remove the DOCTYPE", 1)
    if dtd is not None and any(entity.system_url or not own_entities for entity in dtd.entities()):
        raise BadXmlError("it declares entities, which are not read", 1)
    return root


def find_all(element: Element, path: str) -> list[Element]:
    """By a path of local names, such as `name/namePart`, whatever their namespace."""
    return element.findall("/".join(f"{{*}}{step}" for step in path.split("/")))
