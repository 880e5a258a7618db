"""MODS from the graph: by KB's tables where they hold all of a description, and else as a record."""

from ...model import Graph, Package, terms
from ...model.fuller_facts import has_fuller_facts, languages_in_order
from ...model.namespaces import BF, DCT, MG, RDF, RDFS, SCHEMA, SKOS, STORED_BASE
from ..engine.table_writer import Writer
from ..engine.xml_text import attributes
from ..tables import mods

_NAME_TYPES = {BF.Person: "personal", BF.Organization: "corporate"}
_NAME_PARTS = {"family": SCHEMA.familyName, "given": SCHEMA.givenName}


def is_by_table(package: Package) -> bool:
    """Whether `primary_table` writes all that a built package says."""
    if package.profile.delivery:
        return not has_fuller_facts(package)
    has_identifiers = len(package.graph.objects(package.instance, BF.identifiedBy)) > 1
    is_fuller = package.profile.has_pages or has_identifiers or has_fuller_facts(package)
    return package.profile.is_lenient or not is_fuller


class ModsWriter:
    def __init__(self, writer: Writer) -> None:
        self.writer, self.out, self.terms = writer, writer.out, writer.terms
        self.graph: Graph = writer.graph

    def write(self, values: dict[str, str] | None = None) -> None:
        package = self.terms.package
        with self.out.element("mods:mods", values or {}):
            if table := mods.FULLER.get(package.profile.name):
                self.writer.fill(table, package.instance)
                self._write_names_and_languages(package.work)
                self._write_lists(package.work, package.instance)
            else:
                self.writer.fill(mods.REPRODUCTION, package.instance)
                self._write_work(package.work, package.instance)
                self._write_digitisation(package.instance)

    def write_part(self, part: str) -> None:
        """A chapter's or an article's own description."""
        with self.out.element("mods:mods"):
            self._write_work(part, part)

    def _write_work(self, work: str | None, instance: str | None) -> None:
        graph = self.graph
        self._leaf("genre", self.terms.notation(graph.node(work, BF.genreForm)))
        self._write_title(graph.node(work, BF.title))
        self._write_names_and_languages(work)
        self._write_origin(work, instance)
        self._write_lists(work, instance)
        self._write_numbering(work)
        if instance != work:
            for host in (*graph.nodes(work, BF.partOf), *graph.nodes(work, DCT.isPartOf)):
                with self.out.element("mods:relatedItem", {"type": "host"}):
                    self._write_work(host, host)
                    self._leaf("identifier", graph.node(host, SCHEMA.sameAs), type="uri")

    def _write_names_and_languages(self, work: str | None) -> None:
        graph = self.graph
        for contribution in graph.nodes(work, BF.contribution):
            self._write_name(contribution)
        for language in languages_in_order(graph, work):
            with self.out.element("mods:language"):
                self._write_term("languageTerm", language, "iso639-2b")

    def _write_lists(self, work: str | None, instance: str | None) -> None:
        """Subjects, identifiers, conditions of access and a record's table of contents."""
        graph = self.graph
        for subject in graph.nodes(work, BF.subject):
            self._write_subject(subject)
        self._write_identifiers(work, instance)
        for policy in graph.nodes(instance, BF.usageAndAccessPolicy):
            self._leaf("accessCondition", graph.text(policy, RDFS.label))
        for part in graph.nodes(work, BF.hasPart):
            if part.startswith(f"{work}/contents/"):  # KB's parts have sections of their own
                with self.out.element("mods:relatedItem", {"type": "constituent"}):
                    self._write_work(part, part)

    def _write_subject(self, subject: str) -> None:
        vocabulary = self.terms.vocabulary
        if subject in self.graph:
            text, values = self.graph.text(subject, RDFS.label), {"valueURI": self.graph.node(subject, SCHEMA.sameAs)}
        else:
            scheme = next(iter(vocabulary.schemes_of(subject)), None)
            addresses = {"authorityURI": scheme and vocabulary.scheme_iri(scheme), "valueURI": subject}
            public = {name: iri and iri.replace(STORED_BASE, self.terms.base, 1) for name, iri in addresses.items()}
            text, values = vocabulary.label(subject), {"authority": scheme, **public}
        with self.out.element("mods:subject", values):
            self._leaf("topic", text)

    def _write_identifiers(self, work: str | None, instance: str | None) -> None:
        graph = self.graph
        nodes = dict.fromkeys((*graph.nodes(instance, BF.identifiedBy), *graph.nodes(work, BF.identifiedBy)))
        if instance != work:  # the table has written the first local one
            local = (node for node in nodes if graph.has(node, MG.identifierType, terms.LOCAL_ID))
            nodes.pop(next(local, ""), None)
        for node in nodes:
            kind = self.terms.notation(graph.node(node, MG.identifierType))
            self._leaf("identifier", graph.text(node, RDF.value), type=None if kind == "unspecified" else kind)

    def _write_digitisation(self, instance: str | None) -> None:
        if year := self.graph.text(instance, BF.provisionActivity, BF.date):
            with self.out.element("mods:originInfo", {"eventType": "digitization"}):
                self._leaf("dateCaptured", year, encoding="w3cdtf")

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
        run = {"start": graph.text(work, SCHEMA.startDate), "end": graph.text(work, SCHEMA.endDate)}
        if not (places or publishers or date or any(run.values())):
            return
        with self.out.element("mods:originInfo"):
            for place in places:
                with self.out.element("mods:place"):
                    self._leaf("placeTerm", graph.text(place, RDFS.label), type="text")
            for publisher in publishers:
                self._leaf("publisher", graph.text(publisher, RDFS.label))
            self._leaf("dateIssued", date, qualifier=self.terms.notation(graph.node(work, MG.dateQualifier)))
            for point, text in run.items():
                self._leaf("dateIssued", text, point=point)

    def _write_numbering(self, work: str | None) -> None:
        for kind, name in (("volume", SCHEMA.volumeNumber), ("issue", SCHEMA.issueNumber)):
            if number := self.graph.text(work, name):
                with self.out.element("mods:part"), self.out.element("mods:detail", {"type": kind}):
                    self._leaf("number", number)

    def _leaf(self, tag: str, text: str | None, **values: str | None) -> None:
        if text:
            self.out.leaf(f"mods:{tag}", text, attributes(values))
