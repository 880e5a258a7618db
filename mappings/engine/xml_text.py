"""Writing indented XML as text.

A tree in lxml takes three times as long to build, and would rewrite the prefixes of the foreign sections that are
spliced in, which `xsi:type` values depend on.
"""

import io
import re
from collections.abc import Generator, Iterator, Mapping
from contextlib import contextmanager

_OPEN = ">\n"
_SPECIAL = re.compile('[&<>"\r\n\t]')
_IN_TEXT = {38: "&amp;", 60: "&lt;", 62: "&gt;", 13: "&#13;"}
_IN_ATTRIBUTE = {**_IN_TEXT, 34: "&quot;", 10: "&#10;", 9: "&#9;"}


def escape(text: str, in_attribute: bool) -> str:
    return text.translate(_IN_ATTRIBUTE if in_attribute else _IN_TEXT) if _SPECIAL.search(text) else text


def attribute(name: str, value: str) -> str:
    return f' {name}="{escape(value, True)}"'


def attributes(values: Mapping[str, str | None]) -> str:
    return "".join(attribute(name, value) for name, value in values.items() if value)


def declarations(namespaces: Mapping[str, str]) -> dict[str, str]:
    return {f"xmlns:{prefix}": namespace for prefix, namespace in namespaces.items()}


class Output:
    def __init__(self) -> None:
        self.chunks = ['<?xml version="1.0" encoding="UTF-8"?>\n']
        self.open: list[tuple[str, int]] = []  # each open element's tag, and the chunk that takes its attributes

    def start(self, tag: str, written_attributes: str = "") -> None:
        self.chunks += (f"{'  ' * len(self.open)}<{tag}{written_attributes}", _OPEN)
        self.open.append((tag, len(self.chunks) - 2))

    def end(self) -> None:
        tag, index = self.open.pop()
        if index + 2 == len(self.chunks):
            self.chunks[-1] = "/>\n"
        else:
            self.chunks.append(f"{'  ' * len(self.open)}</{tag}>\n")

    def leaf(self, tag: str, text: str, written_attributes: str = "") -> None:
        text = escape(text, False)
        self.chunks += (f"{'  ' * len(self.open)}<{tag}{written_attributes}", f">{text}</{tag}>\n" if text else "/>\n")

    def set(self, name: str, value: str | None) -> None:
        """An attribute of the innermost open element."""
        if value:
            self.chunks[self.open[-1][1]] += attribute(name, value)

    def splice(self, xml: str) -> None:
        """Well-formed XML that declares its own namespaces."""
        self.chunks.append(f"{'  ' * len(self.open)}{xml}\n")

    @contextmanager
    def element(self, tag: str, values: Mapping[str, str | None] | None = None) -> Generator[None]:
        self.start(tag, attributes(values) if values else "")
        yield
        self.end()

    def pieces(self) -> Iterator[str]:
        return ("".join(self.chunks[start : start + 200]) for start in range(0, len(self.chunks), 200))

    def document(self) -> bytes:
        document = io.BytesIO()
        for piece in self.pieces():  # so that the whole is never there twice
            document.write(piece.encode())
        return document.getvalue()
