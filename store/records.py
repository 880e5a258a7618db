"""What goes into the ledger and what comes out."""

from dataclasses import asdict, dataclass, field
from typing import Any

from ..model import Report
from ..model.package import Summary


@dataclass(frozen=True)
class Change:
    """A revision about to be written."""

    id: str
    follows: int  # the revision that it was made from; 0 for a new package
    document: bytes | None  # sorted N-Triples; none for a withdrawal
    summary: Summary
    author: str
    message: str
    vocabulary: str
    report: Report = field(default_factory=Report)
    source: bytes | None = None
    origin: str | None = None
    location: str | None = None


@dataclass(frozen=True)
class Revision:
    sequence: int  # its place among all changes to the store
    id: str
    number: int
    time: str
    author: str
    message: str
    digest: str | None  # SHA-256 of the document; none for a withdrawal
    vocabulary: str  # the digest of the vocabularies that it was accepted under
    origin: str | None  # the folder that it was built from

    @property
    def withdrawn(self) -> bool:
        return self.digest is None

    def as_json(self) -> dict[str, Any]:
        fields = {"revision" if name == "number" else name: value for name, value in asdict(self).items()}
        return {**fields, "withdrawn": self.withdrawn}


@dataclass(frozen=True)
class Holding:
    """A package as the store lists it."""

    id: str
    revision: int
    profile: str
    label: str
    date: str | None
    pages: int
    files: int
    size: int
    warnings: int
    location: str | None  # the folder that holds its files
