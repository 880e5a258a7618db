"""Finding what an `FLocat`, `mdRef` or `mptr` points at, inside the package and nowhere else."""

import posixpath
import re
from collections.abc import Iterator
from urllib.parse import quote

from ...base.findings import Finding, Place, info
from ...base.limits import MAX_METS_BYTES
from ...base.xml import Element
from ...formats.containers.reader import Container, inner_name
from ...formats.containers.sources import Sources
from ..carried import XLINK_HREF
from ..reading.file_reader import path_of_href

_UPWARDS = re.compile(r"(?:file:)?((?:\.\.[/\\])+)")


def _path(href: str, pointer: Element, folder: str) -> str | None:
    """From the package's top, for a pointer in a document that lies in `folder`."""
    if upwards := _UPWARDS.match(href):
        folder, href = posixpath.join(folder, upwards[1].replace("\\", "/")), href[upwards.end() :]
    path = path_of_href(href, pointer.get("LOCTYPE", "URL"))
    return inner_name(posixpath.join(folder, path)) if path else None


def _conventions(href: str, pointer: Element, folder: str) -> Iterator[tuple[str | None, str]]:
    """Where producers' software means a file to be, when it is not where METS says."""
    if "+" in href:  # commons-ip and RODA
        yield _path(href.replace("+", " "), pointer, folder), "with a space where the METS has a plus sign"
    if "%" in href:
        yield _path(href.replace("%", "%25"), pointer, folder), "with its percent signs as the METS has them"
    yield _path(href, pointer, posixpath.join(folder, "streams")), "in the folder streams"  # Rosetta
    if folder:
        yield _path(href, pointer, ""), "by a path from the package's top, and not from its own METS"


def point_at(pointer: Element, name: str) -> None:
    pointer.set(XLINK_HREF, quote(name))
    pointer.set("LOCTYPE", "URL")
    pointer.attrib.pop("OTHERLOCTYPE", "")


class Locator:
    """Notes in `sources` all that it learns from the container, so that it can answer alike without one."""

    def __init__(self, sources: Sources, container: Container | None) -> None:
        self.sources, self.container = sources, container
        self.findings: list[Finding] = []
        self._bytes_read = len(sources.main)  # all the documents share the limit of one

    def locate(self, pointer: Element, folder: str) -> str | None:
        """The path from the package's top, which the pointer is made to state. Nothing if it leads outside."""
        href = pointer.get(XLINK_HREF, "").strip()
        if href.startswith("/"):
            return self._locate_from_top(href, pointer)
        if href.startswith("#") or not (stated := _path(href, pointer, folder)):
            return None
        name = self.sources.found.get(stated, stated)
        if self.container and not self.container.find(name):
            for other, how in _conventions(href, pointer, folder):
                if other and other != self.sources.name and self.container.find(other):
                    name = self.sources.found[stated] = other
                    self.findings.append(info("file-found", f"The file was found {how}.", Place(name)))
                    break
        if folder or name != stated:
            point_at(pointer, name)
        return name

    def _locate_from_top(self, href: str, pointer: Element) -> str | None:
        """NDK may start a path in the package with a slash. It counts only if the package has that file."""
        name = _path(href[1:], pointer, "")
        if name and self.container and self.container.find(name):
            self.sources.found[href] = name
            self.findings.append(info("file-found", "The file was found without the slash at its start.", Place(name)))
        if not name or self.sources.found.get(href) != name:
            return None
        point_at(pointer, name)
        return name

    def read(self, name: str) -> bytes | None:
        """Nothing if it is not there."""
        linked = self.sources.linked
        if name not in linked and self.container and (stored := self.container.find(name)):
            linked[name] = self.container.read(stored, MAX_METS_BYTES - self._bytes_read)
            self._bytes_read += len(linked[name])
        return linked.get(name)
