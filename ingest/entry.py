"""A file's place in the package that is being built."""

from dataclasses import dataclass

from ..formats.facts import FileFacts


@dataclass
class Entry:
    facts: FileFacts
    role: str  # the use that its name stands for
    page: int | None
    name: str
    generated: bool = False
