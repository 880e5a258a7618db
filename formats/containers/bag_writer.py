"""Writing a BagIt 1.0 bag (RFC 8493)."""

import re
from collections.abc import Generator, Iterable, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime

from .writer import Content, Writer, Written

_DECLARATION = b"BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n"
# Section 2.1.3 escapes every percent sign, but bagit.py never unescapes one. Both read one that begins no escape.
_TO_ESCAPE = re.compile(r"[\r\n]|%(?=25|0A|0D)", re.IGNORECASE)


class BagWriter:
    """Takes the payload, as a `Writer` takes files."""

    def __init__(self, writer: Writer, algorithms: Sequence[str]) -> None:
        self._writer, self._algorithms = writer, algorithms
        self.payload: dict[str, Written] = {}

    def add(
        self,
        name: str,
        content: Content,
        algorithms: Iterable[str] = (),
        *,
        compress: bool = True,
        size: int | None = None,
    ) -> Written:
        path = f"data/{name}"
        self.payload[path] = self._writer.add(
            path, content, {*self._algorithms, *algorithms}, compress=compress, size=size
        )
        return self.payload[path]


@contextmanager
def write_bag(
    writer: Writer, algorithms: Sequence[str] = ("sha512",), info: Mapping[str, str] | None = None
) -> Generator[BagWriter]:
    """`info` is for bag-info.txt, which also gets the date and the Payload-Oxum."""
    tags = {"bagit.txt": writer.add("bagit.txt", _DECLARATION, algorithms)}
    bag = BagWriter(writer, algorithms)
    yield bag
    fields = {
        "Bagging-Date": datetime.now(UTC).date().isoformat(),
        **(info or {}),
        "Payload-Oxum": f"{sum(file.size for file in bag.payload.values())}.{len(bag.payload)}",
    }
    lines = (f"{label}: {' '.join(value.split())}\n" for label, value in fields.items())
    tags["bag-info.txt"] = writer.add("bag-info.txt", "".join(lines).encode(), algorithms)
    for algorithm in algorithms:
        name = f"manifest-{algorithm}.txt"
        tags[name] = writer.add(name, _manifest(bag.payload, algorithm), algorithms)
    for algorithm in algorithms:
        writer.add(f"tagmanifest-{algorithm}.txt", _manifest(tags, algorithm))


def _escape(name: str) -> str:
    return _TO_ESCAPE.sub(lambda found: f"%{ord(found[0]):02X}", name)


def _manifest(files: Mapping[str, Written], algorithm: str) -> bytes:
    return "".join(f"{file.checksums[algorithm]}  {_escape(name)}\n" for name, file in files.items()).encode()
