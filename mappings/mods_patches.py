"""Doing to a producer's MODS what was done to ours, which says less and may say it in other elements."""

import re
from copy import deepcopy

from lxml import etree

from ..base.xml import Element
from .namespaces import NAMESPACES, local_name

MODS = f"{{{NAMESPACES['mods']}}}"

_CONTAINERS = ("originInfo", "physicalDescription", "location", "holdingSimple", "copyInformation", "part")
_REPLACED_WHOLE = ("language", "role", "genre", "subject")  # their other words and addresses are of the old value
_FIRST_IN_PARENT = ("physicalLocation",)
_DATE = f"{MODS}originInfo/{MODS}dateIssued"


def patch_primary(old: Element, new: Element, theirs: Element) -> None:
    """Afterwards it says all that is new."""
    old, new = deepcopy(old), deepcopy(new)
    _patch_date(old, new, theirs)
    _patch(old, new, theirs, is_primary=True)


def patch_other(old: Element, new: Element, theirs: Element) -> None:
    """Another record of the same work is changed only where it has the old value."""
    _patch(old, new, theirs, is_primary=False)


def plain_text(element: Element) -> str:
    return " ".join(" ".join(element.itertext()).split())


def _words(element: Element) -> set[str]:
    return set(re.findall(r"\w+", plain_text(element).casefold()))


def _kind(element: Element) -> tuple[object, ...]:
    return element.tag, element.get("type"), element.get("point")


def _remove(element: Element) -> None:
    """With a container that it leaves empty, which MODS may not allow."""
    parent = element.getparent()
    assert parent is not None
    parent.remove(element)
    if not len(parent) and local_name(parent.tag) in _CONTAINERS and parent.getparent() is not None:
        _remove(parent)


def _patch_date(old: Element, new: Element, theirs: Element) -> None:
    """A record may give its date twice, or in a form that could not be read. One new date takes the place of all."""
    was, now = old.find(_DATE), new.find(_DATE)
    stated = theirs.findall(_DATE)
    if was is not None and not stated:
        dates = theirs.iterfind(f"{MODS}originInfo/{MODS}dateCreated")
        stated = [date for date in dates if _words(was) & _words(date)]
    if not stated or (None if was is None else was.text) == (None if now is None else now.text):
        return
    if now is not None:
        first = stated.pop(0)
        first.text = now.text
        for name in ("point", "qualifier", "encoding"):
            first.attrib.pop(name, None)
        first.attrib.update(dict(now.items()))
    for date in (*stated, was, now):
        if date is not None:
            _remove(date)


def _patch(old: Element, new: Element, theirs: Element, *, is_primary: bool) -> None:
    """Do to the children of `theirs` what turned those of `old` into those of `new`."""
    added, unclaimed, gone = list(new), list(theirs.iterchildren("*")), list[Element]()
    for child in old:
        same = next((other for other in added if etree.tostring(other) == etree.tostring(child)), None)
        if same is None:
            gone.append(child)
            continue
        added.remove(same)
        match = _find_counterpart(child, unclaimed)
        if match is not None and _words(match) == _words(child):
            unclaimed.remove(match)
    for child in gone:
        successors = (other for other in added if _kind(other) == _kind(child))
        successor = max(successors, key=lambda other: len(_words(other) & _words(child)), default=None)
        match = _find_counterpart(child, unclaimed)
        if match is None or not (is_primary or _words(child) <= _words(match)):
            continue
        if successor is not None:
            added.remove(successor)
        if plain_text(match) == plain_text(child) or len(match):  # one text may hold both family and given name
            unclaimed.remove(match)
        _change(child, successor, match)
    for child in added if is_primary else ():
        _insert(deepcopy(child), theirs, [other.tag for other in child.itersiblings()])


def _find_counterpart(ours: Element, candidates: list[Element]) -> Element | None:
    """The producer's element that was read as this one: by its words, or else as the only one of its kind."""
    named = [other for other in candidates if other.tag == ours.tag and other.getparent() is not None]
    words = _words(ours)

    def likeness(other: Element) -> tuple[bool, bool, int, int]:
        theirs = _words(other)
        return words <= theirs, _kind(other) == _kind(ours), len(words & theirs), -len(theirs - words)

    best = max((other for other in named if words & _words(other)), key=likeness, default=None)
    alike = [other for other in named if _kind(other) == _kind(ours)]
    return alike[0] if best is None and len(alike) == 1 else best


def _change(old: Element, new: Element | None, theirs: Element) -> None:
    name, parent = local_name(old.tag), theirs.getparent()
    assert parent is not None
    if new is not None and name in _REPLACED_WHOLE:
        parent.replace(theirs, deepcopy(new))
    elif not len(old):
        _change_text(plain_text(old), new, theirs, parent)
    elif new is None and name not in _CONTAINERS:
        parent.remove(theirs)
    else:
        _patch(old, etree.Element(old.tag) if new is None else new, theirs, is_primary=True)
        if not len(theirs):
            parent.remove(theirs)


def _change_text(was: str, new: Element | None, theirs: Element, parent: Element) -> None:
    now, stated = "" if new is None else new.text or "", plain_text(theirs)
    is_part_of_name = theirs.tag == f"{MODS}namePart" and theirs.get("type") is None and was in stated
    theirs.text = stated.replace(was, now, 1).strip(" ,") if is_part_of_name else now
    theirs.attrib.pop("valueURI", None)
    if new is not None and new.get("qualifier"):
        theirs.set("qualifier", new.get("qualifier", ""))
    if not theirs.text:
        parent.remove(theirs)
    for other in list(parent.iterchildren(f"{MODS}displayForm", f"{MODS}nonSort")):
        if other.tag == f"{MODS}displayForm":
            other.text = (other.text or "").replace(was, now, 1)
        elif theirs.tag == f"{MODS}title" and was.startswith(plain_text(other)) and not stated.startswith(was):
            parent.remove(other)  # it was read as the start of the title


def _insert(child: Element, parent: Element, later_tags: list[object]) -> None:
    """Some of MODS's elements have an order."""
    following = next((other for other in parent if other.tag in later_tags), None)
    if local_name(child.tag) in _FIRST_IN_PARENT:
        parent.insert(0, child)
    elif following is None:
        parent.append(child)
    else:
        following.addprevious(child)
