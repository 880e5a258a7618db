"""The keys of `package.toml`. Every key is optional here: the shapes say what a profile needs."""

from datetime import tzinfo
from typing import Annotated
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationInfo, field_validator

from ...base.times import is_time
from .entry_fields import as_level, list_creators, list_identifiers, list_subjects
from .fields import (
    AgentKind,
    Code,
    Count,
    Day,
    DayOrYear,
    Edtf,
    Entries,
    Flag,
    Isbn,
    Issn,
    LibrisNumber,
    Moment,
    Number,
    Pages,
    Side,
    Size,
    Terms,
    Text,
    Texts,
    Uri,
    Year,
    Zone,
    page_numbers,
)

EQUIPMENT_KEYS = ("manufacturer", "model", "model_number", "serial", "software", "software_version")


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class Publisher(Table):
    name: Text = None
    uri: Uri = None
    place: Text = None


class Supplier(Table):
    name: Text = None
    uri: Uri = None
    checksum_originator: Text = None


class Project(Table):
    title: Text = None
    uri: Uri = None


class Creator(Table):
    family: Text = None
    given: Text = None
    name: Text = None  # an organisation's, unless `type` says otherwise
    type: AgentKind = None
    role: Terms = ("aut",)
    uri: Uri = None


Creators = Annotated[tuple[Creator, ...], BeforeValidator(list_creators)]


class Subject(Table):
    text: Text = None
    scheme: Text = None
    term: Code = None
    uri: Uri = None


class Identifier(Table):
    type: Text = None
    value: Code = None


class Content(Table):
    """A chapter, an article or the like."""

    title: Text = None
    subtitle: Text = None
    type: Text = None
    pages: Pages = ()
    creators: Creators = ()
    contents: "Entries[Content]" = ()


class Original(Table):
    form: Text = None
    identifier: Code = None
    uri: Uri = None
    isbn: Isbn = None
    year: Year = None
    place: Texts = ()
    publisher: Texts = ()
    location: Text = None
    shelf: Text = None
    notes: Texts = ()
    condition: Text = None


class Newspaper(Table):
    title: Text = None
    libris: LibrisNumber = None
    uri: Uri = None
    issn: Issn = None
    start: DayOrYear = None
    end: DayOrYear = None
    languages: Terms = ()


class Target(Table):
    type: Text = None
    manufacturer: Text = None
    name: Text = None
    number: Code = None


class Camera(Table):
    f_number: Number = None
    exposure_time: Number = None
    iso: Count = None
    exif_version: Text = None
    exposure_bias: Number = None
    light_source: Text = None
    focal_length: Number = None
    auto_focus: Text = None


class Capture(Table):
    date: Moment = None
    device: Text = None
    orientation: Text = None
    manufacturer: Text = None
    model: Text = None
    model_number: Text = None
    serial: Code = None
    software: Text = None
    software_version: Text = None
    ppi: Number = None
    source_width: Number = None
    source_height: Number = None
    camera: Camera | None = None
    target: Target | None = None


class Encoding(Table):
    compression: Text = None
    compression_list: Uri = None
    compression_value: Text = None
    codec: Text = None
    codec_version: Text = None
    icc_version: Text = None
    icc_uri: Uri = None


class Processing(Table):
    date: Moment = None
    agency: Texts = ()
    rationale: Text = None
    software: Text = None
    software_version: Text = None
    actions: Texts = ()


class Source(Table):
    type: Text = None
    identifier: Code = None
    producer: Text = None


class ImageEntry(Table):
    capture: Capture | None = None
    encoding: Encoding | None = None
    processing: Entries[Processing] = ()


class Page(ImageEntry):
    type: Text = None
    number: Code = None
    label: Text = None
    source: Source | None = None


class Part(Table):
    type: Text = None
    pages: Pages = ()
    name: Text = None
    date: Day = None
    date_inferred: Flag = False
    date_notes: Texts = ()
    notes: Texts = ()
    topics: Terms = ()


class Placeholder(Table):
    width: Side = None
    height: Side = None


def _page_key(key: str) -> str:
    page_numbers(key)
    return key


PageEntries = dict[Annotated[str, AfterValidator(_page_key)], Page]


class Rights(Table):
    basis: Text = None
    acts: Terms = ()
    prohibited: Terms = ()
    restrictions: Texts = ()
    start: Edtf = None
    end: Edtf = None
    status: Text = None
    jurisdiction: Text = None
    determined: Edtf = None
    citation: Text = None
    terms: Text = None
    holder: Text = None
    note: Texts = ()

    @field_validator("end")
    @classmethod
    def _not_before_the_start(cls, end: str | None, others: ValidationInfo) -> str | None:
        start = others.data.get("start")
        if start and end and is_time(start) and is_time(end) and end[:10] < start[: min(len(end), 10)]:
            raise ValueError(f"Expected an end that is not before the start, {start}")
        return end


class Common(ImageEntry):
    profile: Text = None
    id: Text = None
    timezone: Zone = ZoneInfo("Europe/Stockholm")
    rights: Entries[Rights] = ()
    record: Text = None
    record_id: Code = None
    creators: Creators = ()
    languages: Terms = ()
    subjects: Annotated[tuple[Subject, ...], BeforeValidator(list_subjects)] = ()
    identifiers: Annotated[tuple[Identifier, ...], BeforeValidator(list_identifiers)] = ()
    originals: Entries[Original] = ()
    contents: Entries[Content] = ()

    @property
    def has_fuller_keys(self) -> bool:
        """Whether it says what KB's METS has no place for."""
        return bool(
            any((self.languages, self.subjects, self.identifiers, self.contents))
            or any(creator.name for creator in self.creators)
            or any(original.place or original.publisher for original in self.originals)
        )

    @property
    def local_zone(self) -> tzinfo | None:
        """That of a time which is given without one."""
        return self.timezone


class Description(Common):
    """What KB's two profiles share."""

    script: Text = None
    digitised: Year = None
    digital_origin: Text = None
    reproduction_note: Text = None
    master_use: Text = None
    checksum: Text = None
    quality_report: Text = None
    publisher: Publisher = Publisher.model_construct()
    supplier: Supplier = Supplier.model_construct()
    project: Project | None = None
    parts: Entries[Part] = ()
    pages: PageEntries = {}
    placeholder: Placeholder = Placeholder.model_construct()


class Monograph(Description):
    title: Text = None
    subtitle: Text = None
    page_type: Text = None


class Issue(Description):
    date: Day = None
    date_inferred: Flag = False
    date_notes: Texts = ()
    number: Code = None
    numbering_notes: Texts = ()
    edition: Code = None
    edition_name: Text = None
    missing: Flag = False
    newspaper: Newspaper = Newspaper.model_construct()


class Application(Table):
    name: Text = None
    version: Text = None
    date: Edtf = None


class Carrier(Table):
    """The analogue source."""

    aspect_ratio: Text = None
    colour: Text = None
    duration: Text = None
    frame_rate: Text = None


class Origin(ImageEntry):
    application: Application | None = None
    source: Carrier | None = None
    remarks: Text = None


class File(Origin):
    part_of: Text = None
    derived_from: Texts = ()
    checksum: Text = None
    size: Size = None


class Representation(Table):
    use: Text = None
    files: Texts = ()


class Level(Table):
    """PREMIS's preservation level."""

    value: Text = None
    type: Text = None
    role: Text = None
    rationale: Text = None
    date: Edtf = None


Levels = Entries[Annotated[Level, BeforeValidator(as_level)]]


class Deposit(Common, Origin):
    title: Text = None
    subtitle: Text = None
    date: DayOrYear = None
    checksums: Texts = ()
    representations: Entries[Representation] = ()
    files: dict[str, File] = {}
    preservation_level: Levels = ()


class Names(Table):
    """A pattern for each use."""

    master: Text = None
    access: Text = None
    thumbnail: Text = None
    alto: Text = None
    text: Text = None
    pdf: Text = None
    other: Text = None


class Digitised(Common):
    """Any library's book or issue."""

    timezone: Zone = ZoneInfo("UTC")
    title: Text = None
    subtitle: Text = None
    date: DayOrYear = None
    date_inferred: Flag = False
    volume: Code = None
    number: Code = None
    edition_name: Text = None
    newspaper: Newspaper | None = None
    script: Text = None
    digitised: Year = None
    digital_origin: Text = None
    reproduction_note: Text = None
    publisher: Publisher | None = None
    supplier: Supplier | None = None
    project: Project | None = None
    masters: Texts = ()
    checksums: Texts = ()
    page_type: Text = None
    pages: PageEntries = {}
    names: Names = Names.model_construct()
    preservation_level: Levels = ()

    @property
    def local_zone(self) -> tzinfo | None:
        """Nobody has said where the scanner stood, unless `timezone` does."""
        return self.timezone if "timezone" in self.model_fields_set else None


Model = Monograph | Issue | Deposit | Digitised

MODELS: dict[str, type[Model]] = {
    "digitised": Digitised,
    "kb-monograph": Monograph,
    "kb-newspaper": Issue,
    "preservation": Deposit,
}
