"""What KB's METS says twice, in ways that the graph keeps only once: links, orders and the two organisations."""

import re
from collections.abc import Iterator
from itertools import pairwise
from urllib.parse import unquote

from ..base.findings import violation, warning
from ..base.text import folded, nfc
from ..base.times import parse_time
from ..base.xml import Element
from ..model import Finding, Place
from .namespaces import NAMESPACES, local_name, qualified

_PHYSICAL_DIVS = "mets:structMap[not(@TYPE = 'logical')]//mets:div"
_GENRE_OF_DIV = {"section": "section", "supplement": "supplement", "newsbill": "newsbill", "volume": "supplement"}
_WHOLE = ("files", "monograph", "issue")
_LOCAL_ROLES = {"CREATOR": "supplier", "ARCHIVIST": "publisher"}
_IMAGE_NUMBER = re.compile(r"(?i)file:bib.*_([0-9]{1,6})(?:_[mr]|_alto)?\.(?:jp2|xml)")


def check_agreement(root: Element, name: str) -> Iterator[Finding]:
    yield from _check_links(root, name)
    yield from _check_own_objects(root, name)
    yield from _check_agents(root, name)
    yield from _check_page_order(root, name)
    yield from _check_history(root, name)


def _select(start: Element, path: str) -> list[Element]:
    return start.xpath(path, namespaces=NAMESPACES)


def _read(start: Element, path: str) -> str:
    return start.xpath(f"normalize-space({path})", namespaces=NAMESPACES)


def _describe_section(section: Element) -> str:
    """What kind of thing an ID stands for, in the words of the messages."""
    tag = local_name(section.tag)
    if tag == "dmdSec":
        genre = _read(section, "*/*/mods:mods/mods:relatedItem[@type = 'constituent']/mods:genre")
        return f"the description of a {genre}" if genre else "a description of the whole"
    if tag == "techMD":
        premis_object = next(section.iter(qualified("premis:object")), section)
        kind = premis_object.get(qualified("xsi:type"), "").rpartition(":")[2]
        return f"the PREMIS object of a {kind}" if kind else "a techMD"
    return f"a {tag}"


def _list_links(root: Element) -> Iterator[tuple[Element, str, str]]:
    """Each element that may link, with the attribute and the kind of thing that it must point at."""
    for file in root.iter(qualified("mets:file")):
        yield file, "ADMID", "the PREMIS object of a file"
    for pointer in root.iter(qualified("mets:fptr")):
        yield pointer, "FILEID", "a file"
    for division in _select(root, _PHYSICAL_DIVS):
        yield division, "ADMID", "the PREMIS object of a representation"
        kind = division.get("TYPE", "")
        if kind in _WHOLE:
            yield division, "DMDID", "a description of the whole"
            continue
        parent = division.getparent()
        if parent is not None and parent.get("TYPE") == "newsbill":
            kind = "newsbill"
        yield division, "DMDID", f"the description of a {_GENRE_OF_DIV.get(kind, kind)}"


def _check_links(root: Element, name: str) -> Iterator[Finding]:
    kinds = {element.get("ID"): _describe_section(element) for element in _select(root, "descendant::mets:*[@ID]")}
    for element, attribute, wanted in _list_links(root):
        for target in element.get(attribute, "").split():
            found = kinds.get(target, wanted)  # a link to nothing has its own finding
            is_main_volume = element.get("TYPE") == "volume" and found == "a description of the whole"
            if found != wanted and not (is_main_volume and attribute == "DMDID"):
                message = f"{attribute} '{target}' points at {found}. Here it must point at {wanted}."
                yield violation("kb-link-kind", message, Place(name, line=element.sourceline))


def _check_own_objects(root: Element, name: str) -> Iterator[Finding]:
    value = qualified("premis:objectIdentifierValue")
    sections = root.iter(qualified("mets:techMD"))
    named = {
        section.get("ID"): {nfc(found.text or "").strip() for found in section.iter(value)} for section in sections
    }
    files = {
        file: nfc(unquote(_read(file, "mets:FLocat/@xlink:href"))).removeprefix("file:")
        for file in root.iter(qualified("mets:file"))
    }
    all_names = set(files.values())
    for file, own in files.items():
        target = file.get("ADMID", "").strip()
        others = named.get(target, set()) & all_names
        if others and own not in others:
            message = f"ADMID '{target}' points at the PREMIS object of {min(others)}. It must point at the file's own."
            yield violation("kb-link-kind", message, Place(name, line=file.sourceline))


def _check_agents(root: Element, name: str) -> Iterator[Finding]:
    local = {
        role: body
        for role in _LOCAL_ROLES.values()
        for body in _select(root, f"mets:dmdSec[2]/*/*/mods:mods/mods:name[mods:role/mods:roleTerm = '{role}']")
    }
    names = {role: _read(body, "mods:namePart") for role, body in local.items()}
    for agent in _select(root, "mets:metsHdr/mets:agent"):
        role = _LOCAL_ROLES.get(agent.get("ROLE", ""), "")
        if role not in local:
            continue
        stated, note, uri = (
            _read(agent, "mets:name"),
            _read(agent, "mets:note"),
            local[role].get("valueURI", "").strip(),
        )
        place, start = Place(name, line=agent.sourceline), f"The header's {agent.get('ROLE')} is the {role}"
        if note.startswith("http") and uri and note != uri:
            yield violation("kb-agent-role", f"{start}, whose URI in MODS is {uri}. Found {note[:200]}.", place)
        elif folded(stated) != folded(names[role]):
            is_the_other = folded(stated) in map(folded, names.values())
            message = f"{start}, whose name in MODS is '{names[role][:80]}'. Found '{stated[:80]}'."
            yield (violation if is_the_other else warning)("kb-agent-role", message, place)


def _check_page_order(root: Element, name: str) -> Iterator[Finding]:
    """KB's file names number the images in the order of reading."""
    numbers: dict[str | None, int] = {}
    for file in root.iter(qualified("mets:file")):
        if found := _IMAGE_NUMBER.fullmatch(_read(file, "mets:FLocat/@xlink:href")):
            numbers[file.get("ID")] = int(found[1])

    def list_numbers(division: Element) -> list[int]:
        ids = (pointer.get("FILEID") for pointer in division.iter(qualified("mets:fptr")))
        return [numbers[file] for file in ids if file in numbers]

    is_whole = _read(root, "mets:metsHdr/@RECORDSTATUS") != "SUPPLEMENT"
    for parent in _select(root, f"{_PHYSICAL_DIVS}[mets:div]"):
        pages = [(page, list_numbers(page)) for page in _select(parent, "mets:div[mets:fptr]")]
        for page, own in pages:
            if len(set(own)) > 1:
                message = f"This page points at the files of images {min(own)} and {max(own)}. A page has one number."
                yield violation("kb-page-sequence", message, Place(name, line=page.sourceline))
        runs = [[(page, own) for page, own in pages if page.get("ORDER") and page.get("TYPE") != "newsbill"]]
        for kind in ("volume", "section", "supplement") if is_whole else ():
            runs.append([(part, list_numbers(part)) for part in _select(parent, f"mets:div[@TYPE = '{kind}']")])
        for run in runs:
            in_place = [(division, own) for division, own in run if own and division.get("LABEL") != "misplaced"]
            for (_, before), (division, own) in pairwise(in_place):
                if max(own) < min(before):
                    message = (
                        f"Image {min(own)} comes after image {max(before)}. "
                        "Put them in the order of their names, or label the page misplaced."
                    )
                    yield violation("kb-page-sequence", message, Place(name, line=division.sourceline))


def _check_history(root: Element, name: str) -> Iterator[Finding]:
    for history in root.iter(qualified("mix:ChangeHistory")):
        times = [parse_time(time.text) for time in history.iter(qualified("mix:dateTimeProcessed"))]
        if any(earlier > later for later, earlier in pairwise(time for time in times if time and time.tzinfo)):
            message = "The newest step is ImageProcessing, and the earlier ones follow it, newest first."
            yield violation("kb-history-order", message, Place(name, line=history.sourceline))
