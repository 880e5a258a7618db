"""MODS from the graph, for a package whose description came as Dublin Core, MARC or EAD."""

from ...model import Graph, terms
from ...model.namespaces import BF, DCT, MG, RDF, RDFS, SCHEMA, SKOS
from ..engine.table_writer import Writer
from ..engine.xml_text import attributes
from ..tables import mods

_NAME_TYPES = {BF.Person: "personal", BF.Organization: "corporate"}
_NAME_PARTS = {"family": SCHEMA.familyName, "given": SCHEMA.givenName}


class ModsWriter:
    def __init__(self, writer: Writer) -> None:
        self.writer, self.out, self.terms = writer, writer.out, writer.terms
        self.graph: Graph = writer.graph

    def write(self, values: dict[str, str]) -> None:
        package = self.terms.package
        with self.out.element("mods:mods", values):
            self.writer.fill(mods.REPRODUCTION, package.instance)
            self._write_work(package.work, package.instance)

    def _write_work(self, work: str | None, instance: str | None) -> None:
        graph = self.graph
        self._leaf("genre", self.terms.notation(graph.node(work, BF.genreForm)))
        self._write_title(graph.node(work, BF.title))
        for contribution in graph.nodes(work, BF.contribution):
            self._write_name(contribution)
        for language in graph.nodes(work, BF.language):
            with self.out.element("mods:language"):
                self._write_term("languageTerm", language, "iso639-2b")
        self._write_origin(work, instance)
        for subject in graph.nodes(work, BF.subject):
            with self.out.element("mods:subject", {"valueURI": graph.node(subject, SCHEMA.sameAs)}):
                self._leaf("topic", graph.text(subject, RDFS.label) or self.terms.vocabulary.label(subject))
        for identifier in graph.nodes(instance, BF.identifiedBy):
            kind = graph.node(identifier, MG.identifierType)
            if kind != terms.LOCAL_ID or instance == work:  # the table has written the package's
                name = self.terms.notation(kind)
                self._leaf(
                    "identifier", graph.text(identifier, RDF.value), type=None if name == "unspecified" else name
                )
        for policy in graph.nodes(instance, BF.usageAndAccessPolicy):
            self._leaf("accessCondition", graph.text(policy, RDFS.label))
        self._write_numbering(work)
        if instance != work:
            for host in (*graph.nodes(work, BF.partOf), *graph.nodes(work, DCT.isPartOf)):
                with self.out.element("mods:relatedItem", {"type": "host"}):
                    self._write_work(host, host)

    def _write_title(self, title: str | None) -> None:
        if title:
            with self.out.element("mods:titleInfo"):
                self._leaf("title", self.graph.text(title, BF.mainTitle))
                self._leaf("subTitle", self.graph.text(title, BF.subtitle))
                self._leaf("partNumber", self.graph.text(title, BF.partNumber))
                self._leaf("partName", self.graph.text(title, BF.partName))

    def _write_name(self, contribution: str) -> None:
        graph, agent = self.graph, self.graph.node(contribution, BF.agent)
        kind = next((_NAME_TYPES[each] for each in graph.nodes(agent, RDF.type) if each in _NAME_TYPES), None)
        parts = {part: text for part, name in _NAME_PARTS.items() if (text := graph.text(agent, name))}
        with self.out.element("mods:name", {"type": kind, "valueURI": graph.node(agent, SCHEMA.sameAs)}):
            if graph.value(agent, SCHEMA.name) or not parts:
                self._leaf("namePart", graph.text(agent, SCHEMA.name) or graph.text(agent, RDFS.label))
            else:
                for part, text in parts.items():
                    self._leaf("namePart", text, type=part)
            for role in graph.nodes(contribution, BF.role):
                with self.out.element("mods:role"):
                    self._write_term("roleTerm", role, "marcrelator")

    def _write_term(self, tag: str, term: str, authority: str) -> None:
        """Only our own term is one of the authority's codes."""
        code = self.terms.vocabulary.notation(self.graph.node(term, SKOS.closeMatch) or term)
        if code:
            self._leaf(tag, code, type="code", authority=authority)
        else:
            self._leaf(tag, self.terms.notation(term), type="text")

    def _write_origin(self, work: str | None, instance: str | None) -> None:
        graph, publication = self.graph, self.graph.node(instance, BF.provisionActivity)
        places, publishers = graph.nodes(publication, BF.place), graph.nodes(publication, BF.agent)
        date = graph.text(work, BF.originDate)
        if not (places or publishers or date):
            return
        with self.out.element("mods:originInfo"):
            for place in places:
                with self.out.element("mods:place"):
                    self._leaf("placeTerm", graph.text(place, RDFS.label), type="text")
            for publisher in publishers:
                self._leaf("publisher", graph.text(publisher, RDFS.label))
            self._leaf("dateIssued", date, qualifier=self.terms.notation(graph.node(work, MG.dateQualifier)))

    def _write_numbering(self, work: str | None) -> None:
        for kind, name in (("volume", SCHEMA.volumeNumber), ("issue", SCHEMA.issueNumber)):
            if number := self.graph.text(work, name):
                with self.out.element("mods:part"), self.out.element("mods:detail", {"type": kind}):
                    self._leaf("number", number)

    def _leaf(self, tag: str, text: str | None, **values: str | None) -> None:
        if text:
            self.out.leaf(f"mods:{tag}", text, attributes(values))
