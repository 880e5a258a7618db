"""The graph of a digitised work: its description, its files and its physical map."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ...model import Finding, Literal, Package, terms
from ...model.graph import literal
from ...model.namespaces import BF, DATE_TYPES, DCT, MG, PREMIS, RDF, RDFS, REL, SCHEMA
from ...model.profiles import title_label
from ..description.keys import Digitised, Page
from ..entry import Entry
from ..graph import bibliographic, nodes
from ..graph.files import FileGraph
from ..graph.ocr import describe_ocr
from ..graph.setting import Setting

_NO_ENTRY = Page.model_construct()


class DigitisedGraph:
    def __init__(self, package: Package, setting: Setting, described: Digitised, pages: Mapping[int, Page]) -> None:
        self.package, self.graph, self.setting = package, package.graph, setting
        self.described, self.pages, self.term = described, pages, setting.vocabulary.term

    def describe_package(self, checksum_lists: Sequence[str]) -> None:
        package, graph, described = self.package, self.graph, self.described
        work = self._describe_work()
        title = graph.node(work, BF.title)
        instance = package.below("instance")
        bibliographic.describe_originals(package, self.setting, described.digital_origin)
        facts = {
            RDF.type: [BF.Instance, BF.Electronic, PREMIS.IntellectualEntity],
            BF.instanceOf: work,
            BF.title: title,
            BF.identifiedBy: nodes.identifier(package, package.below("identifier"), terms.LOCAL_ID, package.id),
            BF.provisionActivity: bibliographic.describe_publication(package, instance, described.digitised),
            BF.editionStatement: literal(described.edition_name),
            BF.notation: self.term("script", described.script),
            BF.note: nodes.notes(package, instance, (terms.REPRODUCTION_NOTE, [described.reproduction_note])),
            BF.partOf: bibliographic.describe_project(package, described.project),
        }
        whole = {
            RDF.type: MG.Package,
            MG.profile: self.setting.profile.iri,
            DCT.identifier: literal(package.id),
            RDFS.label: literal(title_label(graph.text(title, BF.mainTitle), described.subtitle)),
            MG.instance: graph.describe(instance, facts),
            MG.besideFile: list(map(Literal, checksum_lists)),
        }
        graph.describe(package.iri, whole)
        bibliographic.describe_bodies(package, described.publisher, described.supplier)

    def _describe_work(self) -> str:
        package, described, paper = self.package, self.described, self.described.newspaper
        work, title = package.below("work"), described.title
        if not title and paper and paper.title and described.date:
            title = f"{paper.title} {described.date}"
        date = described.date or next((original.year for original in described.originals), None)
        facts = {
            RDF.type: [BF.Work, BF.Text],
            BF.genreForm: self.term("genre", "issue" if paper else "book"),
            BF.title: nodes.title(package, work, title, described.subtitle),
            BF.originDate: literal(date, DATE_TYPES.get(len(date or ""))),
            MG.dateQualifier: terms.INFERRED if date and described.date_inferred else None,
            BF.partOf: paper and bibliographic.describe_newspaper(package, self.setting, paper),
            SCHEMA.volumeNumber: literal(described.volume),
            SCHEMA.issueNumber: literal(described.number),
        }
        return self.graph.describe(work, facts)

    def describe_files(self, entries: Sequence[Entry], supplied: Mapping[str, Mapping[str, str]]) -> Iterator[Finding]:
        """`supplied` has the checksums that came with the files, by their names in the folder."""
        package, graph = self.package, self.graph
        of_masters = FileGraph(package, self.setting)
        # A viewing copy has a resolution, an encoding and a history of its own, which only its header tells.
        unsaid = self.described.model_copy(update={"capture": None, "encoding": None, "processing": ()})
        of_others = FileGraph(package, Setting(self.setting.profile.name, unsaid, self.setting.vocabulary))
        masters = {entry.page: self._file(entry) for entry in entries if entry.role == terms.MASTER}
        for order, entry in enumerate(entries, 1):
            file, facts, is_master = (
                self._file(entry),
                replace(entry.facts, name=entry.name),
                entry.role == terms.MASTER,
            )
            checksums = supplied.get(entry.facts.name, {})
            if is_master:
                of_masters.describe_file(facts, order, self.pages.get(entry.page or 0), checksums)
            else:
                of_others.describe_file(facts, order, None, checksums)
            about = {
                MG.use: entry.role,
                PREMIS.originalName: literal(entry.facts.name) if entry.facts.name != entry.name else None,
                REL.hss: None if is_master else masters.get(entry.page),
            }
            graph.describe(file, about)
            if entry.facts.ocr:
                yield from describe_ocr(package, self.setting, file, entry, entry.facts.ocr)
        whole = {
            RDF.type: PREMIS.Representation,
            MG.order: literal(1),
            REL.rep: package.instance,
            REL.inc: [self._file(entry) for entry in entries],
        }
        graph.describe(package.iri, {MG.representation: graph.describe(package.below("representation"), whole)})

    def describe_pages(self, entries: Sequence[Entry], missing: set[int]) -> None:
        """A missing page has its place among the others, and no file."""
        package, by_page = self.package, dict[int | None, list[Entry]]()
        for entry in entries:
            by_page.setdefault(entry.page, []).append(entry)
        numbers = sorted({*filter(None, by_page), *missing})
        pages = [self._describe_page(number, by_page.get(number, [])) for number in numbers]
        whole = {
            MG.order: literal(1),
            MG.describedBy: package.work,
            MG.representation: package.representation,
            MG.file: [self._file(entry) for entry in by_page.get(None, ())],
        }
        kind = self.term("div-type", "issue" if self.described.newspaper else "monograph")
        root = nodes.division(package, package.below("structure", "pages"), kind, pages, whole)
        facts = {RDF.type: MG.StructMap, MG.structMapType: terms.PHYSICAL, MG.order: literal(1), MG.division: root}
        self.graph.describe(package.iri, {MG.structMap: self.graph.describe(package.below("structure"), facts)})

    def _describe_page(self, number: int, entries: list[Entry]) -> str:
        page = self.pages.get(number, _NO_ENTRY)
        printed = next((entry.facts.ocr.printed_number for entry in entries if entry.facts.ocr), None)
        facts = {
            RDF.type: MG.Page,
            MG.imageNumber: literal(number),
            MG.orderNumber: literal(number),
            MG.orderLabel: literal(page.number or printed),
            MG.divisionLabel: self.term("div-label", page.label),
            MG.file: [self._file(entry) for entry in entries],
        }
        kind = self.term("div-type", page.type or self.described.page_type or "page")
        return nodes.division(self.package, self.package.below("pages", number), kind, [], facts)

    def _file(self, entry: Entry) -> str:
        return self.package.below("files", entry.name)
