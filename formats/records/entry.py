"""What each format's reader fills in on the way to a `Record`: values as the cataloguer wrote them."""

from dataclasses import dataclass, field

from ...model.record import Gap, Heading, Identifier, TitlePart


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
    """In a list, the best comes first."""

    ids: list[str] = field(default_factory=list[str])
    uris: list[str] = field(default_factory=list[str])
    title: str = ""
    subtitle: str = ""
    parts: list[TitlePart] = field(default_factory=list[TitlePart])
    agents: list[Agent] = field(default_factory=list[Agent])
    dates: list[str] = field(default_factory=list[str])  # one date in all the ways that it is written, coded first
    end: str = ""
    date_qualifier: str = ""
    is_date_of_issue: bool = True
    identifiers: list[Identifier] = field(default_factory=list[Identifier])
    languages: list[str] = field(default_factory=list[str])
    subjects: list[Heading] = field(default_factory=list[Heading])
    publishers: list[str] = field(default_factory=list[str])
    places: list[str] = field(default_factory=list[str])
    access: list[Heading] = field(default_factory=list[Heading])
    genres: list[str] = field(default_factory=list[str])
    edition: str = ""
    edition_number: str = ""
    volume: str = ""
    number: str = ""
    is_serial: bool = False
    is_punctuated: bool = False  # each value ends with the mark that leads to the next, as in MARC
    host: "Entry | None" = None
    original: "Entry | None" = None
    contents: list["Entry"] = field(default_factory=list["Entry"])
    libris_number: str = ""
    gaps: list[Gap] = field(default_factory=list[Gap])

    def values_of(self, *kinds: str) -> list[str]:
        own = [identifier.value for identifier in self.identifiers if identifier.kind.lower() in kinds]
        return [*(self.original.values_of(*kinds) if self.original else ()), *own]


def split_contents(note: str) -> list[Entry]:
    """A note on the contents has `--` between its titles, and ` / ` before whoever wrote one."""
    pieces = (piece.strip().partition(" / ") for piece in note.split("--"))
    return [
        Entry(title=title, agents=[Agent([], None, writer)] if writer else [], is_punctuated=True)
        for title, _, writer in pieces
        if title
    ]
