"""What goes into the ledger and what comes out."""

from collections.abc import Collection
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import Any

from ..model import Report
from ..model.package import Summary


class Kind(StrEnum):
    PACKAGE = "package"
    EVENT = "event"  # one or more of a package's events; those that came with a revision have no message
    VOCABULARY = "vocabulary"  # one scheme, whole; its source is the shipped scheme that it was edited from
    SHAPES = "shapes"  # one file of local shapes; its id is PROFILE/NAME


@dataclass(frozen=True)
class Change:
    """A revision about to be written."""

    kind: Kind
    id: str
    follows: int | None  # the revision that it was made from, 0 for the first; none if that does not matter
    document: bytes | None  # sorted N-Triples; none for a withdrawal
    author: str
    message: str
    vocabulary: str
    summary: Summary | None = None
    report: Report = field(default_factory=Report)
    source: bytes | None = None
    origin: str | None = None
    location: str | None = None  # none leaves the files where they were
    audit: str | None = None  # the outcome, if it is an audit of the whole package
    terms: Collection[str] = ()  # the concepts that it uses
    unused: Collection[str] = ()  # concepts that must still be in no package when it is written
    rules: int | None = None  # the state of vocabularies and shapes that must still hold then


@dataclass(frozen=True)
class Revision:
    sequence: int  # its place among all changes to the store
    kind: str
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
class Holding(Summary):
    """A package as the store lists it."""

    id: str
    revision: int
    warnings: int
    location: str | None  # the folder that holds its files
    audited: str | None  # when they were last read again
    audit: str | None  # and the outcome: success, warning or fail
