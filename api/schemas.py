"""The JSON that the service gives, for the OpenAPI document."""

from typing import Literal

from pydantic import BaseModel, Field

from ..workflows import Concept, Event, Scheme, TermChange

EXAMPLE_ID = "bib0000001_dig2026"


class Remedy(BaseModel):
    action: str = Field(examples=["--revise"], description="An option or a command of the command line")
    text: str = Field(description="The advice, with which the message ends")


class Finding(BaseModel):
    code: str = Field(examples=["monograph-title"])
    severity: Literal["violation", "warning", "info"]
    message: str = Field(examples=["The book's title is needed. Set title."])
    where: str = Field(examples=["key title"])
    places: list[dict[str, str | int]]
    remedy: Remedy | None = None


class Report(BaseModel):
    conforms: bool
    findings: list[Finding]


class Problem(BaseModel):
    type: str
    title: str = Field(examples=["Not Found"])
    status: int = Field(examples=[404])
    detail: str = Field(examples=["There is no package 'bib1' in the store."])
    findings: list[Finding] = []


class _Summary(BaseModel):
    id: str = Field(examples=[EXAMPLE_ID])
    revision: int = Field(examples=[1])
    profile: str = Field(examples=["kb-monograph"])
    label: str = Field(examples=["Från hylla till skärm : en provbok"])
    date: str | None = Field(examples=["1926"])
    newspaper: str | None
    missing: int = Field(description="How many of its pages are placeholders")
    pages: int
    files: int
    size: int = Field(description="Of all files, in bytes")


class Holding(_Summary):
    warnings: int
    audited: str | None = Field(description="When its files were last read again")
    audit: str | None = Field(examples=["success"])


class PackageList(BaseModel):
    packages: list[Holding]
    next: str | None = Field(description="The `cursor` of the next page, if there is one")


class File(BaseModel):
    name: str | None
    page: int | None
    use: str | None = Field(examples=["image/master"])
    format: str | None = Field(examples=["x-fmt/392"])
    size: int | None
    checksum: str | None
    label: str | None = Field(examples=["missingpage"])


class Package(_Summary, Report):
    iri: str
    time: str
    status: str | None
    contents: list[File]


class Revision(BaseModel):
    sequence: int = Field(description="Its place among all changes to the store")
    kind: str = Field(examples=["package"])
    id: str = Field(examples=[EXAMPLE_ID])
    revision: int
    time: str = Field(examples=["2026-01-20T10:00:00+00:00"])
    author: str
    message: str
    cause: str | None = Field(examples=["built"], description="Why a revision of a package was made")
    digest: str | None = Field(description="SHA-256 of the stored document")
    withdrawn: bool


class History(BaseModel):
    id: str
    revisions: list[Revision]


class Changes(BaseModel):
    changes: list[Revision]
    next: int = Field(description="What to give as `after` next time")


class FileState(BaseModel):
    name: str
    page: int | None
    size: int | None
    checksum: str | None


class FileChange(FileState):
    before: FileState


class Comparison(BaseModel):
    revision: int | None = Field(description="That the files were compared with; none for a new package")
    unchanged: list[FileState]
    renamed: list[FileChange] = Field(description="Or moved to another page")
    changed: list[FileChange]
    added: list[FileState]
    removed: list[FileState]


class FactChange(BaseModel):
    name: str = Field(examples=["creators"])
    before: list[str]
    after: list[str]
    lost: list[str]


class FactChanges(BaseModel):
    revision: int | None = Field(description="That the description and the rights were compared with")
    changes: list[FactChange]


class Written(Report):
    id: str
    revision: int | None
    files: int
    changed: bool
    comparison: Comparison | None
    facts: FactChanges | None


class NewEvent(BaseModel, extra="forbid"):
    type: str = Field(examples=["virus check"], description="A term of the scheme event-type")
    outcome: str | None = Field(None, examples=["success"], description="success, warning or fail")
    time: str | None = Field(None, description="A time, or a date in EDTF. Default: now")
    detail: str | None = Field(None, description="What was done")
    note: str | None = Field(None, description="On the outcome")
    agent: str | list[str] | None = Field(None, description="Who did it: one, or several")
    agent_type: str | list[str] | None = Field(None, description="person or organization, for all agents or for each")
    software: str | list[str] | None = Field(None, examples=["ClamAV"])
    software_version: str | list[str] | None = None
    files: list[str] = Field([], description="The files that it concerns, by name or pattern. Default: all")
    sources: list[str] = Field([], description="Files that went in, for a migration")
    results: list[str] = Field([], description="Files that came out")


class Events(BaseModel):
    events: list[Event]


class Example(BaseModel):
    name: str = Field(examples=["bytes-per-format"])
    title: str
    query: str


class Health(BaseModel):
    status: Literal["ok"]


class Vocabularies(BaseModel):
    schemes: list[Scheme]
    terms: list[Concept] = Field(description="Those that match `q`")


class Terms(BaseModel):
    scheme: str
    terms: list[Concept]


class Term(BaseModel):
    term: Concept
    packages: int = Field(description="How many use it")


class Edit(Report):
    changes: list[TermChange]
    revisions: dict[str, int] = Field(description="By scheme; empty when nothing was stored")


# Given beside other formats, or as errors, so FastAPI does not find them by itself.
NEGOTIATED = (Problem, Package, Report, Vocabularies, Terms, Term)
