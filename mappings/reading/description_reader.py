"""Reading the descriptive sections: KB's by its tables, and any other producer's as records."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ...base.findings import info, some, warning
from ...base.xml import Element
from ...formats.records import read_embedded
from ...model import Place
from ...model.graph import Literal
from ...model.namespaces import BF, MG, RDF, STORED_BASE, XSD
from ...model.profiles import Profile
from ...model.record import Heading, Record, Title, TitlePart, merge_records
from ...model.record_graph import RecordWriter
from ..carried import METS
from ..engine.table_reader import PendingNode, Reader
from ..namespaces import NAMESPACES
from ..tables import mods
from .mets_source import Section, Source
from .newspapers import add_language_of_parts, complete_issue
from .remainder import Remainder
from .whole import LEVELS, Whole, find_whole

_OF_THE_COPY = re.compile(r"_ELEC\b|electronic version")  # docWorks describes the scan apart from the print
_LANGUAGE_TAG = re.compile(r"([A-Za-z]{2,3})[-_]\w+([-_]\w+)*")


class DescriptionReader:
    """`read` comes before the nodes are stored, since it links them, and `write` after."""

    def __init__(self, source: Source, reader: Reader, remainder: Remainder, instance: PendingNode) -> None:
        self.source, self.reader, self.remainder, self.instance = source, reader, remainder, instance
        self.package = reader.terms.package
        self.work = self.package.below("work")
        self.sections = [section for section in source.sections if section.tag == "dmdSec"]
        self.primary: Section | None = None  # the MODS of the whole
        self.kb_parts: list[PendingNode] = []
        self._described: dict[Section, str] = {}
        self._records: dict[Section | None, Record] = {}
        self._whole = Record()
        self._divisions: Mapping[Element, PendingNode] = {}
        self._parts: dict[tuple[Section, ...], str] = {}

    def read(
        self, profile: Profile, referred: Mapping[PendingNode, list[Section]], divisions: Mapping[Element, PendingNode]
    ) -> None:
        """`referred` has the sections of each division and file."""
        self._divisions = divisions
        current = [s for s in self.sections if self.reader.exact or not s.is_superseded]
        with_mods = [section for section in current if _find_mods(section) is not None]
        kb_primary = _find_labelled(with_mods, "Primary")
        if self.reader.exact:
            self.primary, whole = kb_primary or next(iter(with_mods), None), Whole()
            local = _find_labelled(current, "Local") or next(iter(current[1:2]), None)
        else:
            whole, local = self._read_records(current, kb_primary), _find_labelled(current, "Local")
            self.primary = next((section for section in whole.sections if section in with_mods), None)
        is_kbs = self.reader.exact or kb_primary is not None
        table = mods.PRIMARY.get(profile.name, mods.GENERAL) if is_kbs else mods.REPRODUCTION
        attached = {section for sections in referred.values() for section in sections}
        for section in self.sections:
            element = _find_mods(section) if section in (self.primary, local) or is_kbs else None
            if element is not None and section in (self.primary, local):
                self.reader.read(
                    table if section is self.primary else mods.LOCAL, self.reader.open(element), self.instance
                )
                section.is_mapped = True
                if section is self.primary:
                    self._described[section], self.instance.line = self.work, element.sourceline
            elif element is not None and section in attached and section in current:
                self._read_kb_part(section, element)
            # Another producer's section is carried as well, since it says more than we map.
            self.remainder.section(section, keep_whole=not self.reader.exact)
        facts = {RDF.type: BF.Work, BF.hasPart: [part.iri for part in self.kb_parts]}
        self.instance.add(BF.instanceOf, self.package.graph.describe(self.work, facts))
        self._link(whole, referred, {divisions[element] for element in whole.divisions if element in divisions})

    def write(self) -> None:
        if self.reader.exact:
            return
        writer = RecordWriter(self.package, self._find_term, self._find_subject)
        record, graph = self._whole, self.package.graph
        if read := graph.nodes(self.work, BF.contribution):  # KB's tables have read the persons
            if all(name.kind == "person" for name in record.creators):
                record = replace(record, creators=())
            else:  # but only the record has all the names in their order
                for node in (*read, *(agent for each in read for agent in graph.nodes(each, BF.agent))):
                    graph.remove(node)
                graph.replace(self.work, BF.contribution, None)
        if graph.value(self.work, BF.partOf):
            record = replace(record, host=None, languages=self._records.get(self.primary, record).languages)
        is_dated = graph.value(self.work, BF.originDate)
        writer.write_whole(record, self.work, self.instance.iri)
        if is_dated:
            self._move_year_of_digitisation()
        self._read_year_of_capture()
        for sections, node in self._parts.items():
            part = merge_records(self._records[section] for section in sections)
            writer.write_part(replace(part, genres=()), node)
        # Veridian lists the articles inside the issue's MODS, and points at each from its division.
        for element, division in self._divisions.items():
            listed = [writer.contents[word] for word in element.get("DMDID", "").split() if word in writer.contents]
            if listed and not graph.value(division.iri, MG.describedBy):
                graph.describe(division.iri, {MG.describedBy: listed})

    def _read_kb_part(self, section: Section, element: Element) -> None:
        if not self.reader.exact and element.find("{*}relatedItem[@type='constituent']") is None:
            return
        for item in self.reader.open(element).all("relatedItem")[:1]:
            self.reader.take(item, "type")
            part = PendingNode(self.package.below("parts", len(self.kb_parts) + 1), line=item.line)
            self.reader.read(mods.PART, item, part).add(RDF.type, BF.Work)
            self.kb_parts.append(part)
            self._described[section], section.is_mapped = part.iri, True

    def _read_records(self, sections: list[Section], kb_primary: Section | None) -> Whole:
        several: list[Section] = []
        for section in sections:
            holders = dict.fromkeys(map(_find_holder, section.contents))
            records = [record for holder in holders for record in read_embedded(holder, self._find_relator)]
            if records and records[0] != Record():
                self._records[section], section.is_mapped = records[0], True
            if records[1:]:
                several.append(section)
        whole = find_whole(self.source, self._records)
        if kb_primary:
            whole.sections, whole.passed_over = list(dict.fromkeys((kb_primary, *whole.sections))), []
        self._set_serials_apart(whole)
        own = self._merge(whole.sections)
        self._whole = _fill_title(complete_issue(self._fill_from_above(own, whole), whole, self.source.root), whole)
        self._whole = add_language_of_parts(self._whole, self._records.values())
        self._report(whole, [section for section in several if section in whole.sections])
        return whole

    def _set_serials_apart(self, whole: Whole) -> None:
        """Beside an issue's own record, a division may have the catalogue's record of the newspaper."""
        records = {section: self._records.get(section, Record()) for section in whole.sections}
        of_a_day = [section for section, record in records.items() if record.date and record.date.is_day]
        if of_a_day:
            whole.of_host += [s for s, record in records.items() if record.is_serial and s not in of_a_day]
            whole.sections = [section for section in whole.sections if section not in whole.of_host]

    def _merge(self, sections: Iterable[Section]) -> Record:
        """MODS and MARC say more than the Dublin Core that is made from them, so they come first."""
        ranked = sorted(sections, key=lambda s: (_is_of_the_copy(s), (s.kind or "").upper() not in ("MODS", "MARC")))
        records: list[Record] = []
        for section in ranked:
            record = self._records.get(section, Record())
            if (
                record.date
                and _is_of_the_copy(section)
                and (any(r.date for r in records) or not record.date.is_of_issue)
            ):
                record = replace(record, date=None, gaps=())
            records.append(record)
        return merge_records(records)

    def _fill_from_above(self, own: Record, whole: Whole) -> Record:
        """What an issue or a volume leaves unsaid is said of its year, or of the original."""
        volume, original = self._merge(whole.of_volume), own.original or Record()
        hosts = [host for host in (own.host, volume.host) if host]
        if whole.of_host:
            hosts.append(self._merge(whole.of_host))
        numbers = [part.text for part in volume.title.parts if part.is_number] if volume.title else []
        return replace(
            own,
            title=own.title or (volume.title if volume.title and volume.title.main else None) or original.title,
            date=own.date or original.date or volume.date,
            languages=own.languages or volume.languages,
            publishers=own.publishers or original.publishers or volume.publishers,
            places=own.places or original.places or volume.places,
            volume=own.volume or volume.volume or next(iter(numbers), None),
            host=replace(merge_records(hosts), contents=()) if hosts else None,
        )

    def _report(self, whole: Whole, several: list[Section]) -> None:
        findings, record = self.reader.findings, self._whole
        place = Place(self.source.name, line=next((section.element.sourceline for section in whole.sections), None))
        for field, problem in record.gaps:
            if field == "newspaper" or (field == "date" and record.date and record.date.value):
                findings.append(warning("description-unclear", problem, place))
            elif field != "undated":
                findings.append(info("description-unclear", problem, place))
        if whole.passed_over:
            message = (
                f"Nothing tells what {some([section.id for section in whole.passed_over], 3)} describe, so only "
                f"{whole.sections[0].id} was read as the package's. To choose, set DMDID on the top division."
            )
            findings.append(warning("description-unclear", message, place))
        for section in several:
            message = f"The section {section.id} holds several records, and only the first was read."
            findings.append(warning("description-unclear", message, self.reader.place(section.element)))

    def _link(self, whole: Whole, referred: Mapping[PendingNode, list[Section]], tops: set[PendingNode]) -> None:
        host = self._whole.host
        of_host = host and self.package.below("newspaper" if host.is_serial else "host")
        for draft, sections in referred.items():
            mapped = [self._described[section] for section in sections if section in self._described]
            records = [section for section in sections if section in self._records and section not in self._described]
            own = tuple(s for s in records if s not in whole.sections and s not in whole.of_host)
            if draft in tops:
                draft.add(MG.describedBy, self.work)
            elif own and not set(mapped) - {self.work}:
                node = self.package.below("parts", len(self.kb_parts) + len(self._parts) + 1)
                draft.add(MG.describedBy, self._parts.setdefault(own, node))
            elif mapped:
                draft.add(MG.describedBy, *mapped)
            elif records:
                draft.add(MG.describedBy, self.work if records[0] in whole.sections else of_host)

    def _move_year_of_digitisation(self) -> None:
        """In KB's MODS of a book, the date is the reproduction's, and the original has its own."""
        graph, instance = self.package.graph, self.instance.iri
        originals, year = graph.nodes(instance, BF.reproductionOf), graph.value(self.work, BF.originDate)
        if not isinstance(year, Literal) or year.datatype != XSD.gYear:
            return
        if any(graph.value(original, BF.provisionActivity, BF.date) for original in originals):
            graph.replace(self.work, BF.originDate, None)
            self._write_year_of_digitisation(year)

    def _read_year_of_capture(self) -> None:
        """As our aip states it for a digitised work: alone in an `originInfo` of its own."""
        element = _find_mods(self.primary) if self.primary else None
        if element is None or self.package.graph.value(self.instance.iri, BF.provisionActivity, BF.date):
            return
        for origin in element.iterfind("{*}originInfo[@eventType='digitization']"):
            year = (origin.findtext("{*}dateCaptured") or "").strip()
            if len(origin) == 1 and re.fullmatch("[0-9]{4}", year):
                self._write_year_of_digitisation(Literal(year, XSD.gYear))
                return

    def _write_year_of_digitisation(self, year: Literal) -> None:
        graph, instance = self.package.graph, self.instance.iri
        publication = graph.describe(f"{instance}/publication", {RDF.type: BF.Publication, BF.date: year})
        graph.describe(instance, {BF.provisionActivity: publication})

    def _find_relator(self, word: str) -> str | None:
        vocabulary = self.reader.terms.vocabulary
        return vocabulary.notation(vocabulary.find("relator", word))

    def _find_subject(self, heading: Heading) -> str | None:
        """A store's own term is exported under its base, which another library may share. So the words must agree."""
        vocabulary, address = self.reader.terms.vocabulary, heading.uri or ""
        if address and vocabulary.is_concept(address):
            return address
        own = f"{STORED_BASE}vocab/{address.partition('/vocab/')[2]}"
        is_own = "/vocab/" in address and vocabulary.is_concept(own)
        return own if is_own and heading.label in (vocabulary.name(own), *vocabulary.labels(own)) else None

    def _find_term(self, scheme: str, word: str) -> str:
        terms = self.reader.terms
        match = terms.crosswalk.match(scheme, word)
        if scheme == "identifier-type" and match:  # so that an ISSN is a bf:Issn however it was spelt
            return match
        if scheme == "language" and not match and (tag := _LANGUAGE_TAG.fullmatch(word)):
            match = terms.crosswalk.match(scheme, tag[1])
        return terms.own_term(scheme, word) or terms.add_foreign(
            self.package.below("terms", scheme, word), scheme, word, match
        )


def _find_mods(section: Section) -> Element | None:
    return next((found for each in section.contents for found in each.iter(f"{{{NAMESPACES['mods']}}}mods")), None)


def _find_labelled(sections: list[Section], label: str) -> Section | None:
    return next((s for s in sections if s.element.find(f"{METS}mdWrap[@LABEL='{label}']") is not None), None)


def _find_holder(content: Element) -> Element:
    """Dublin Core's elements often stand side by side, with no element of their own around them."""
    parent = content.getparent()
    return content if parent is None else parent


def _is_of_the_copy(section: Section) -> bool:
    labels = (child.get("LABEL", "") for child in section.element.iterchildren("*"))
    return any(map(_OF_THE_COPY.search, (section.id, *labels)))


def _fill_title(record: Record, whole: Whole) -> Record:
    """A volume without a title of its own goes by its set's, or by its division's label."""
    title = record.title or Title(None)
    if title.main:
        return record
    if record.host and record.host.title and record.host.title.main and (title.parts or record.volume or whole.of_host):
        parts = title.parts or ((TitlePart(record.volume, is_number=True),) if record.volume else ())
        return replace(record, title=replace(title, main=record.host.title.main, parts=parts))
    labels = (level.element.get("LABEL", "").strip() for level in whole.levels if level.kind in LEVELS)
    label = next(filter(None, labels), None)
    return replace(record, title=replace(title, main=label)) if label else record
