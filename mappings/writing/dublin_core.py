"""Simple Dublin Core, in the wrapper that OAI-PMH gives it."""

from collections.abc import Iterator

from ...model import Package, terms
from ...model.fuller_facts import languages_in_order
from ...model.graph import Term, lexical
from ...model.namespaces import BF, DCT, MG, PREMIS, RDF, RDFS, SCHEMA, SKOS, STORED_BASE
from ...model.package import package_iri
from ...model.profiles import title_label
from ...vocab import Vocabulary
from ..engine.xml_text import Output, declarations
from ..namespaces import NAMESPACES

OAI_DC = "http://www.openarchives.org/OAI/2.0/oai_dc/"
OAI_DC_SCHEMA = "http://www.openarchives.org/OAI/2.0/oai_dc.xsd"

_DECLARED = {"oai_dc": OAI_DC, "dc": "http://purl.org/dc/elements/1.1/", "xsi": NAMESPACES["xsi"]}
_CREATOR_ROLES = {"aut", "cre", "art", "cmp", "com", "ctg", "dis", "pht"}  # MARC relators who make a work
_URN_NAMESPACES = {terms.ISBN: "urn:isbn:", terms.ISSN: "urn:issn:"}
_DCMI_TYPES = {"image": "StillImage", "audio": "Sound", "video": "MovingImage"}

_Texts = Iterator[str | None]


def dc_document(package: Package, vocabulary: Vocabulary, base: str = STORED_BASE) -> bytes:
    out = Output()
    with out.element("oai_dc:dc", {**declarations(_DECLARED), "xsi:schemaLocation": f"{OAI_DC} {OAI_DC_SCHEMA}"}):
        for name, texts in _Description(package, vocabulary).list_elements(base).items():
            for text in dict.fromkeys(filter(None, texts)):
                out.leaf(f"dc:{name}", text)
    return out.document()


class _Description:
    def __init__(self, package: Package, vocabulary: Vocabulary) -> None:
        self.package, self.graph, self.vocabulary = package, package.graph, vocabulary
        self.work, self.instance = package.work, package.instance
        self.originals = self.graph.nodes(self.instance, BF.reproductionOf)
        self.hosts = [*self.graph.nodes(self.work, BF.partOf), *self.graph.nodes(self.work, DCT.isPartOf)]

    def list_elements(self, base: str) -> dict[str, list[str | None]]:
        package, graph, work = self.package, self.graph, self.work
        return {
            "title": [self._find_title(work) or graph.text(package.iri, RDFS.label)],
            "creator": [*self._list_agents(are_creators=True)],
            "contributor": [*self._list_agents(are_creators=False)],
            "subject": [self._name(subject) for subject in graph.nodes(work, BF.subject)],
            "description": [graph.text(note, RDFS.label) for note in graph.nodes(work, BF.note)],
            "publisher": [*self._list_publishers()],
            "date": [package.summary().date or graph.text(self.instance, BF.provisionActivity, BF.date)],
            "type": [*self._list_types()],
            "format": [*self._list_media_types()],
            "identifier": [package_iri(package.id, base), *self._list_identifiers(self.instance, work)],
            "source": [*self._list_identifiers(*self.originals)],
            "language": [*self._list_languages()],
            "relation": [*self._list_relations()],
            "rights": [*self._list_rights()],
        }

    def _name(self, node: str | None) -> str | None:
        """A node of the package by its own words, and a term by its label."""
        if node is None:
            return None
        own = (self.graph.text(node, link) for link in (RDFS.label, SCHEMA.name, SKOS.prefLabel, SKOS.notation))
        if self.package.owns(node):
            return next(filter(None, own), None)
        return self.vocabulary.label(node) if self.vocabulary.is_concept(node) else node

    def _find_code(self, term: str) -> str | None:
        return self.vocabulary.notation(self.graph.node(term, SKOS.closeMatch) or term)

    def _find_title(self, work: str | None) -> str | None:
        graph, title = self.graph, self.graph.node(work, BF.title)
        parts = (graph.text(title, link) for link in (BF.mainTitle, BF.partNumber, BF.partName))
        main = graph.text(title, RDFS.label) or ". ".join(filter(None, parts))
        return title_label(main, graph.text(title, BF.subtitle))

    def _list_agents(self, *, are_creators: bool) -> _Texts:
        """Someone without a role is taken for a creator."""
        graph = self.graph
        for contribution in graph.nodes(self.work, BF.contribution):
            roles = {self._find_code(role) for role in graph.nodes(contribution, BF.role)}
            if are_creators == (not roles or bool(roles & _CREATOR_ROLES)):
                agent = graph.node(contribution, BF.agent)
                parts = filter(None, (graph.text(agent, SCHEMA.familyName), graph.text(agent, SCHEMA.givenName)))
                yield self._name(agent) or ", ".join(parts) or graph.node(agent, SCHEMA.sameAs)

    def _list_publishers(self) -> _Texts:
        """Those of the original, as the date is, if it names any."""
        for instances in (self.originals, [self.instance]):
            publications = [node for each in instances for node in self.graph.nodes(each, BF.provisionActivity)]
            if agents := [agent for each in publications for agent in self.graph.nodes(each, BF.agent)]:
                yield from map(self._name, agents)
                return

    def _list_media_types(self) -> list[str]:
        stated = {self.graph.text(file, DCT.format, MG.mediaType) for file in self.package.files()}
        return sorted(filter(None, stated))

    def _list_types(self) -> _Texts:
        """From the DCMI Type Vocabulary, and then the genre."""
        if self.package.profile.has_pages or self.graph.instances(MG.Page):
            yield "Text"
        else:
            yield from (_DCMI_TYPES.get(media_type.partition("/")[0]) for media_type in self._list_media_types())
        for genre in self.graph.nodes(self.work, BF.genreForm):
            yield self._find_code(genre) or self._name(genre)

    def _list_identifiers(self, *owners: str | None) -> _Texts:
        """Simple Dublin Core has no types, so an ISBN or an ISSN is given as a URN."""
        graph = self.graph
        for owner in owners:
            yield from map(lexical, graph.objects(owner, SCHEMA.sameAs))
            for identifier in graph.nodes(owner, BF.identifiedBy):
                value = graph.text(identifier, RDF.value) or ""
                namespace = _URN_NAMESPACES.get(graph.node(identifier, MG.identifierType) or "", "")
                yield namespace + value if value[:1].isdigit() and " " not in value else value

    def _list_languages(self) -> _Texts:
        """An issue that states none is in its newspaper's."""
        for owner in (self.work, *self.graph.nodes(self.work, BF.partOf)):
            if languages := languages_in_order(self.graph, owner):
                yield from (self._find_code(language) or self._name(language) for language in languages)
                return

    def _list_relations(self) -> _Texts:
        for whole in (*self.hosts, *self.graph.nodes(self.instance, BF.partOf)):
            yield self._find_title(whole)
            yield from self._list_identifiers(whole)

    def _list_rights(self) -> _Texts:
        graph = self.graph
        for policy in graph.nodes(self.instance, BF.usageAndAccessPolicy):
            yield self._name(policy)
            yield from map(lexical, graph.objects(policy, SCHEMA.sameAs))
        for statement in graph.nodes(self.package.iri, MG.rights):
            governed = graph.nodes(statement, PREMIS.governs)
            # A licence for one file must not be read as the whole's.
            files = {node for node in governed if graph.has(node, RDF.type, PREMIS.File)}
            is_partial = bool(files) and len(files) == len(governed) and not files.issuperset(self.package.files())
            for text in filter(None, self._describe_rights(statement)):
                yield f"For some of the files: {text}" if is_partial else text

    def _describe_rights(self, statement: str) -> _Texts:
        graph = self.graph
        status = self._name(graph.node(statement, MG.copyrightStatus))
        period = self._describe_period(statement)
        for text in (status and f"Copyright status: {status}", *map(lexical, self._list_wordings(statement))):
            yield text and text + period
        for link, word in ((PREMIS.allows, "Allowed"), (PREMIS.prohibits, "Prohibited")):
            for rule in graph.nodes(statement, link):
                if not (act := self._name(graph.node(rule, PREMIS.act))):
                    continue
                if graph.value(rule, MG.embargoStart) or graph.value(rule, MG.embargoEnd):
                    yield f"Prohibited: {act}{self._describe_period(rule, MG.embargoStart, MG.embargoEnd)}"
                else:
                    text = f"{word}: {act}{self._describe_period(rule) or period}"
                    yield "; ".join([text, *sorted(map(lexical, graph.objects(rule, PREMIS.restriction)))])

    def _list_wordings(self, statement: str) -> list[Term]:
        return [*self.graph.objects(statement, PREMIS.terms), *self.graph.objects(statement, PREMIS.citation)]

    def _describe_period(self, node: str, start: str = PREMIS.startDate, end: str = PREMIS.endDate) -> str:
        ends = (("from", self.graph.text(node, start)), ("until", self.graph.text(node, end)))
        stated = " ".join(f"{word} {day}" for word, day in ends if day and day.lower() not in ("open", ".."))
        return f" ({stated})" if stated else ""
