"""What goes into the ledger and what comes out."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any, NamedTuple

from ..model import Report
from ..model.package import Summary


class Kind(StrEnum):
    PACKAGE = "package"
    EVENT = "event"  # one or more of a package's events; those that came with a revision have no message
    VOCABULARY = "vocabulary"  # one scheme, whole; its source is the shipped scheme that it was edited from
    CORRECTIONS = "corrections"  # how a package differs from what its folder or METS said, as JSON
    SHAPES = "shapes"  # one file of local shapes; its id is PROFILE/NAME


class Cause(StrEnum):
    """Why a revision of a package was made."""

    BUILT = "built"
    IMPORTED = "imported"  # from METS on this machine
    UPLOADED = "uploaded"  # as METS
    REREAD = "reread"
    GRAPH = "graph"  # sent whole as RDF, by import or upload
    CORRECTED = "corrected"  # by edit, update or vocab replace
    REVERTED = "reverted"
    UNDONE = "undone"
    RIGHTS = "rights"
    WITHDRAWN = "withdrawn"

    @property
    def has_source(self) -> bool:
        """Whether the package was read from a folder or a METS document."""
        return self in (Cause.BUILT, Cause.IMPORTED, Cause.UPLOADED, Cause.REREAD)

    @property
    def is_amendment(self) -> bool:
        """Whether the package is a stored one that was changed in the store."""
        return self in (Cause.CORRECTED, Cause.REVERTED, Cause.UNDONE, Cause.RIGHTS)


class FileTime(NamedTuple):
    """A file as a build read it."""

    name: str  # in the folder that was built
    size: int
    modified_ns: int
    checksum: str


@dataclass(frozen=True)
class Copy:
    """One place where a package's files lie."""

    location: str
    supplements: tuple[str, ...] = ()  # folders whose files take the place of those in `location`, oldest first
    revision: int = 0  # that it was last known to hold
    audited: str | None = None
    audit: str | None = None  # the outcome: success, warning or fail
    faults: tuple[str, ...] | None = ()  # the recorded checksums of the files that failed; none if not noted

    @property
    def folders(self) -> tuple[str, ...]:
        return self.location, *self.supplements


@dataclass(frozen=True)
class Placement:
    """What a build or an import learns of where the files lie."""

    location: str | None
    is_supplement: bool = False  # so the folder adds to the main copy
    is_verified: bool = False  # every file there was just read or written
    source: str | None = None  # a folder that was just read, and holds the files under their own names
    leaves: tuple[str, ...] = ()  # places that are no longer copies
    times: Sequence[FileTime] = ()
    adds_to: tuple[str, ...] = ()  # a supplement's delivery and earlier supplements, if the main copy is a trial
    recipe: tuple[str, str | None] | None = None  # the folder that was built, and what it was built with, as JSON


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
    keeps_source: bool = False  # of the revision that it follows
    origin: str | None = None
    placement: Placement | None = None  # none leaves the files where they were
    audited: Copy | None = None  # if it is an audit
    moved_from: str | None = None  # the place that the audited copy had before
    concerns: int | None = None  # the package's revision that events speak of, which must still be its newest
    terms: Collection[str] = ()  # the concepts that it uses
    unused: Collection[str] = ()  # concepts that must still be in no package when it is written
    rules: int | None = None  # the state of vocabularies and shapes that must still hold then
    cause: Cause | None = None  # of a package's revision, as are the next two
    is_local: bool = False
    source_name: str | None = None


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
    cause: Cause | None = None  # none for anything but a package
    is_local: bool = field(default=False, repr=False)  # its files' names came from this machine, and not by upload
    source_name: str | None = field(default=None, repr=False)  # of the document that was imported
    written_in: int = field(default=0, repr=False)  # the store's format at the time; 1 is known only of builds

    @property
    def withdrawn(self) -> bool:
        return self.digest is None

    @property
    def took_only_kb_keys(self) -> bool:
        """Whether it was built when a catalogue record gave no more than KB's keys."""
        return self.written_in == 1

    @property
    def exports_excluded_files(self) -> bool:
        """Whether its PREMIS lists the files that an event leaves out. Older revisions must keep their bytes."""
        return self.written_in > 2

    @property
    def tag(self) -> str:
        """Tells it from the revision with this number in another store."""
        return f"{self.number}-{(self.digest or '')[:8]}"

    def as_json(self) -> dict[str, Any]:
        shown = {each.name: getattr(self, each.name) for each in fields(self) if each.repr}
        facts = {"revision" if name == "number" else name: value for name, value in shown.items()}
        return {**facts, "withdrawn": self.withdrawn}


@dataclass(frozen=True)
class Holding(Summary):
    """A package as the store lists it."""

    id: str
    revision: int
    warnings: int
    location: str | None  # the folder of its main copy
    audited: str | None  # the oldest of its copies' last audits
    audit: str | None  # and their worst outcome: success, warning or fail
