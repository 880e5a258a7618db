"""A record as callers get it, and the entry that each format's reader fills in on the way there."""

from dataclasses import dataclass, field

from ...model import Finding


@dataclass(frozen=True)
class Creator:
    family: str | None
    given: str | None
    roles: tuple[str, ...]  # MARC relator codes; empty when the record states none


@dataclass(frozen=True)
class Record:
    id: str | None
    uri: str | None
    title: str | None
    subtitle: str | None
    creators: tuple[Creator, ...]
    year: str | None  # for a serial, the first
    end_year: str | None
    isbn: str | None  # without hyphens, as in a description; so is the ISSN
    issn: str | None
    languages: tuple[str, ...]  # ISO 639-2/B
    is_serial: bool
    libris_number: str | None
    findings: tuple[Finding, ...]


@dataclass
class Agent:
    roles: list[list[str]]  # each in all the ways that it is spelled
    personal: bool | None  # None if the record does not say
    heading: str = ""  # the whole name, for want of its parts
    family: str = ""
    given: str = ""
    link: str = ""


@dataclass
class Entry:
    """Values as the cataloguer wrote them. In a list, the best comes first."""

    ids: list[str]
    uris: list[str]
    title: str
    subtitle: str
    parts: list[str]  # number and name of a volume
    agents: list[Agent]
    dates: list[str]  # coded, then as transcribed
    end: str
    isbns: list[str]
    issns: list[str]
    languages: list[str]
    is_serial: bool
    lccn: str = ""
    libris_number: str = ""
    gaps: list[tuple[str, str]] = field(default_factory=list[tuple[str, str]])  # a field of `Record`, and a message
