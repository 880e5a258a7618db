"""The logical map: chapters and articles, each with its description and the pages that it covers."""

from collections.abc import Sequence

from ...base.findings import page_ranges, violation
from ...model import Package, Place
from ...model.fuller_facts import LOGICAL
from ...model.graph import literal
from ...model.namespaces import BF, MG, RDF, RDFS
from ...model.record import Record, Title
from ...model.record_graph import RecordWriter
from ..description.as_record import RecordMaker
from ..description.keys import Content
from . import nodes

USUAL_TYPE = "chapter"


class ContentsWriter:
    def __init__(self, package: Package, maker: RecordMaker, writer: RecordWriter) -> None:
        self.package, self.graph, self.maker, self.writer = package, package.graph, maker, writer
        self.pages = {self.graph.number(page, MG.imageNumber) or 0: page for page in package.pages()}
        # A preserved folder has no pages, so there the numbers count its images.
        images = () if self.pages else (file for file in package.files() if self.graph.has(file, RDF.type, MG.Image))
        self.images = dict(enumerate(images, 1))

    def write_map(self, contents: Sequence[Content]) -> None:
        """A digitised work has one even without contents. Its root stands for the whole."""
        package, graph = self.package, self.graph
        if not (contents or package.profile.name == "digitised"):
            return
        children = self._write_entries(contents, package.below("contents"), "contents")
        kind = self.maker.vocabulary.term("div-type", _find_top_type(package))
        whole = {MG.order: literal(1), MG.describedBy: package.work, MG.covers: package.pages()}
        root = nodes.division(package, package.below("contents"), kind, children, whole)
        facts = {RDF.type: MG.StructMap, MG.structMapType: LOGICAL, MG.order: literal(2), MG.division: root}
        graph.describe(package.iri, {MG.structMap: graph.describe(package.below("structures", 2), facts)})

    def _write_entries(self, contents: Sequence[Content], parent: str, key: str) -> list[str]:
        return [self._write_entry(entry, f"{parent}/{n}", f"{key}.{n}") for n, entry in enumerate(contents, 1)]

    def _write_entry(self, entry: Content, node: str, key: str) -> str:
        self._check(entry, key)
        children = self._write_entries(entry.contents, node, f"{key}.contents")
        kinds = self.maker.keep_known("div-type", [entry.type or USUAL_TYPE], f"{key}.type") or [USUAL_TYPE]
        record = Record(
            title=Title(entry.title, entry.subtitle) if entry.title else None,
            creators=self.maker.make_names(entry.creators, f"{key}.creators"),
        )
        own = [self.pages[number] for number in entry.pages if number in self.pages]
        facts = {
            RDFS.label: literal(entry.title),
            MG.describedBy: self.writer.write_part(record, f"{node}/work") if record != Record() else None,
            MG.covers: [*own, *(page for child in children for page in self.graph.nodes(child, MG.covers))],
            MG.file: [self.images[number] for number in entry.pages if number in self.images],
        }
        return nodes.division(self.package, node, self.maker.vocabulary.term("div-type", kinds[0]), children, facts)

    def _check(self, entry: Content, key: str) -> None:
        findings, known = self.maker.findings, self.pages or self.images
        if not entry.title and (entry.subtitle or not entry.type):
            message = "An entry of the contents needs its title, unless its type says what it is."
            findings.append(violation("contents-title", message, Place(key=f"{key}.title")))
        if self.pages and not (entry.pages or entry.contents):
            message = "An entry of the contents needs its images' numbers, as in pages = '1-4'."
            findings.append(violation("contents-pages", message, Place(key=f"{key}.pages")))
        if absent := set(entry.pages) - known.keys():
            message = (
                f"The folder has no image {page_ranges(absent)}: it has {page_ranges(known) or 'none'}. "
                "Give the images' numbers, not the printed ones."
            )
            findings.append(violation("contents-pages", message, Place(key=f"{key}.pages")))


def _find_top_type(package: Package) -> str:
    if package.graph.value(package.work, BF.partOf):
        return "issue"
    return "monograph" if package.profile.has_pages else "entity"
