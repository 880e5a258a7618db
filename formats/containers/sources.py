"""The documents that a package was read from, as the one run of bytes that is kept with its revision.

One document is kept as it is. Several are an uncompressed TAR file, which is the same for the same documents.
"""

import io
import json
import tarfile
from dataclasses import dataclass, field
from typing import Self

_INDEX, _FOLDER = "metsgraph-sources.json", "documents/"


@dataclass(frozen=True)
class Sources:
    name: str  # of the main document
    main: bytes
    linked: dict[str, bytes] = field(default_factory=dict[str, bytes])  # the documents that it points at
    found: dict[str, str] = field(default_factory=dict[str, str])  # where files lay, by the path stated for them
    checksums: dict[str, dict[str, str]] = field(default_factory=dict[str, dict[str, str]])  # that only a bag gave
    sizes: dict[str, int] = field(default_factory=dict[str, int])  # likewise
    roots: dict[str, str] = field(default_factory=dict[str, str])  # of XML files that are not what the METS suggests

    @property
    def is_single(self) -> bool:
        return not (self.linked or self.found or self.checksums or self.sizes or self.roots)

    def pack(self) -> bytes:
        if self.is_single:
            return self.main
        index = {"main": self.name, "found": self.found, "checksums": self.checksums, "sizes": self.sizes}
        if self.roots:
            index["roots"] = self.roots
        documents = [(self.name, self.main), *sorted(self.linked.items())]
        members = [(_FOLDER + name, data) for name, data in documents]
        packed = io.BytesIO()
        with tarfile.open(fileobj=packed, mode="w", encoding="utf-8") as archive:
            for name, data in ((_INDEX, json.dumps(index, sort_keys=True).encode()), *members):
                entry = tarfile.TarInfo(name)
                entry.size = len(data)
                archive.addfile(entry, io.BytesIO(data))
        return packed.getvalue()

    @classmethod
    def unpack(cls, data: bytes, name: str = "the document") -> Self:
        """`name` is for a single document, which is kept without one."""
        if not is_packed(data):
            return cls(name, data)
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:", encoding="utf-8") as archive:
            members = {entry.name: data[entry.offset_data : entry.offset_data + entry.size] for entry in archive}
        index = json.loads(members.pop(_INDEX))
        documents = {member.removeprefix(_FOLDER): content for member, content in members.items()}
        main = documents.pop(index["main"])
        learnt = (index["found"], index["checksums"], index["sizes"], index.get("roots", {}))
        return cls(index["main"], main, documents, *learnt)


def is_packed(data: bytes) -> bool:
    return data.startswith(_INDEX.encode() + b"\0")
