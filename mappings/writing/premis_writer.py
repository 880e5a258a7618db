"""Writing PREMIS 3 entities. They link by their own identifiers, so they stand alone when lifted out of METS."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property

from ...base.findings import some
from ...model.coverage import excluded_files
from ...model.events import AGENT_LINKS, OBJECT_LINKS, in_time_order
from ...model.namespaces import DCT, MG, OBJECT_ROLE, PREMIS, RDF, REL
from ..engine.rows import Table
from ..engine.table_writer import Writer
from ..tables import premis

_NAMED_IN_NOTE = 100
_CATEGORIES = {
    PREMIS.File: "file",
    PREMIS.Bitstream: "bitstream",
    PREMIS.Representation: "representation",
    PREMIS.IntellectualEntity: "intellectualEntity",
}


class PremisWriter:
    def __init__(self, writer: Writer) -> None:
        self.writer, self.out, self.graph = writer, writer.out, writer.graph
        self.package, self.vocabulary = writer.terms.package, writer.terms.vocabulary
        self.events = in_time_order(self.graph)
        self.rights = self.graph.nodes(self.package.iri, MG.rights)
        self._events_of: dict[str, dict[str, None]] = {}
        self._derived: dict[tuple[str, str], list[tuple[str, str]]] = {}  # by object and direction: other and event
        self._relationships: dict[tuple[object, ...], str] = {}
        for event in self.events:
            for target in (target for link in OBJECT_LINKS for target in self.graph.nodes(event, link)):
                self._events_of.setdefault(target, {})[event] = None
            sources, results = (self.graph.nodes(event, link) for link in (OBJECT_ROLE.sou, OBJECT_ROLE.out))
            for source, result in (
                (s, r) for s in sources for r in results if s != r and 1 in (len(sources), len(results))
            ):
                self._derived.setdefault((result, REL.hss), []).append((source, event))
                self._derived.setdefault((source, REL.iso), []).append((result, event))

    def agents_of(self, entities: Iterable[str]) -> list[str]:
        return sorted(
            {agent for entity in entities for link in AGENT_LINKS for agent in self.graph.nodes(entity, link)}
        )

    @cached_property
    def agents(self) -> list[str]:
        return sorted({*self.agents_of((*self.events, *self.rights)), *self.graph.nodes(self.package.iri, MG.agent)})

    def streams(self, file: str) -> list[str]:
        return [node for node in self.graph.nodes(file, REL.inc) if self.graph.has(node, RDF.type, PREMIS.Bitstream)]

    def events_of(self, node: str) -> list[str]:
        return list(self._events_of.get(node, ()))

    def rights_of(self, node: str) -> list[str]:
        """Its own, and those of the intellectual entity, which hold for all beneath it."""
        governed = (
            *self.graph.subjects(PREMIS.governs, self.package.instance or ""),
            *self.graph.subjects(PREMIS.governs, node),
        )
        return sorted(set(governed))

    def identifier(self, node: str) -> tuple[str, str]:
        graph = self.graph
        if value := graph.text(node, DCT.identifier):
            return graph.text(node, MG.identifierScheme) or "local", value
        for stated in graph.nodes(node, PREMIS.identifier):
            if value := graph.text(stated, RDF.value):
                return self.writer.terms.notation(graph.node(stated, MG.identifierType)) or "unknown", value
        path = self.package.relative(node)
        name = graph.text(node, MG.fileName) or (path[6:] if node not in graph and path.startswith("files/") else None)
        return ("filepath", name) if name else ("local", f"{self.package.id}/{path}")

    def _link(
        self, name: str, node: str, role: tuple[str, Sequence[str]] = ("", ()), sequence: int | None = None
    ) -> None:
        self.out.start(f"premis:{name}Identifier")
        for part, text in zip(("Type", "Value"), self.identifier(node), strict=True):
            self.out.leaf(f"premis:{name}Identifier{part}", text)
        for concept in role[1]:
            self._term(f"{name}Role", role[0], concept)
        if sequence:
            self.out.leaf(f"premis:{name}Sequence", str(sequence))
        self.out.end()

    def _term(self, tag: str, scheme: str, concept: str) -> None:
        text = self.vocabulary.standard_name(concept) or self.writer.terms.notation(concept) or concept
        self.out.leaf(f"premis:{tag}", text, self.writer.terms.authority(scheme, concept))

    def _relationship(self, kind: str, subtype: str, others: Sequence[str], event: str | None = None) -> None:
        """Every file says the same of its representation, so the text is kept."""
        chunks, key = self.out.chunks, (len(self.out.open), kind, subtype, event, *others)
        if key not in self._relationships:
            start = len(chunks)
            self._write_relationship(kind, subtype, others, event)
            self._relationships[key] = "".join(chunks[start:])
            del chunks[start:]
        chunks.append(self._relationships[key])

    def _write_relationship(self, kind: str, subtype: str, others: Sequence[str], event: str | None) -> None:
        self.out.start("premis:relationship")
        self._term("relationshipType", "relationship-type", self.vocabulary.find("relationship-type", kind) or kind)
        self._term("relationshipSubType", "relationship-subtype", subtype)
        for number, other in enumerate(others, 1):
            self._link("relatedObject", other, sequence=number if subtype == REL.inc else None)
        if event:
            self._link("relatedEvent", event)
        self.out.end()

    def _table(self, category: str) -> Table:
        if category == PREMIS.File:
            return premis.DELIVERED_FILE if self.package.profile.delivery else premis.FILE
        return premis.BITSTREAM if category == PREMIS.Bitstream else premis.REPRESENTATION

    def object(self, node: str) -> None:
        graph = self.graph
        category = next((kind for kind in _CATEGORIES if graph.has(node, RDF.type, kind)), PREMIS.File)
        self.out.start("premis:object", f' xsi:type="premis:{_CATEGORIES[category]}"')
        if not any(graph.value(stated, RDF.value) for stated in graph.nodes(node, PREMIS.identifier)):
            self._link("object", node)
        self.writer.fill(self._table(category), node)
        for forward, backward, kind in premis.RELATIONSHIPS:
            for subtype, related in (
                (forward, graph.nodes(node, forward)),
                (backward, graph.in_order(graph.subjects(forward, node))),
            ):
                by_event = self._derived.get((node, subtype), ())
                others = [o for o in related if all(o != other for other, _ in by_event)] if by_event else related
                if others:
                    self._relationship(kind, subtype, others)
                for other, event in by_event:
                    self._relationship(kind, subtype, [other], event)
        for event in self.events_of(node):
            self._link("linkingEvent", event)
        for statement in self.rights_of(node):
            self._link("linkingRightsStatement", statement)
        self.out.end()

    def _links(self, entity: str, name: str, links: Sequence[str], scheme: str) -> None:
        roles: dict[str, list[str]] = {}
        for link in links:
            for target in self.graph.nodes(entity, link):
                roles.setdefault(target, []).extend([link] if link in self.vocabulary.graph else [])
        for stated in self.graph.nodes(entity, MG.otherRole):
            if (target := self.graph.node(stated, MG.player)) in roles:
                roles[target or ""] += self.graph.nodes(stated, MG.role)
        for target, played in roles.items():
            self._link(name, target, (scheme, played))

    def event(self, node: str) -> None:
        with self.out.element("premis:event"):
            self._link("event", node)
            self.writer.fill(premis.EVENT, node)
            if excluded := excluded_files(self.graph, node):
                self._exclusion(node, excluded)
            self._links(node, "linkingAgent", AGENT_LINKS, "event-related-agent-role")
            self._links(node, "linkingObject", OBJECT_LINKS, "event-related-object-role")

    def _exclusion(self, event: str, files: Collection[str]) -> None:
        """PREMIS cannot link an event to all of a representation but a few files. A note and an extension say it."""
        names = sorted(map(self.package.name_of, files))
        with self.out.element("premis:eventOutcomeInformation"), self.out.element("premis:eventOutcomeDetail"):
            self.out.leaf("premis:eventOutcomeDetailNote", f"It does not cover {some(names, _NAMED_IN_NOTE)}.")
            if self.graph.has(self.graph.node(event, MG.excludes) or "", RDF.type, MG.FileSet):
                with self.out.element("premis:eventOutcomeDetailExtension"):
                    for _, name in sorted(map(self.identifier, files)):
                        self.out.leaf(f"mg:{premis.EXCLUDED_FILE}", name)

    def agent(self, node: str) -> None:
        with self.out.element("premis:agent"):
            self._link("agent", node)
            self.writer.fill(premis.AGENT, node)

    def statement(self, node: str) -> None:
        with self.out.element("premis:rights"), self.out.element("premis:rightsStatement"):
            self._link("rightsStatement", node)
            self.writer.fill(premis.RIGHTS.get(self.graph.node(node, MG.rightsBasis), premis.RIGHTS[None]), node)
            self._links(node, "linkingObject", (PREMIS.governs,), "event-related-object-role")
            self._links(node, "linkingAgent", AGENT_LINKS, "event-related-agent-role")

    def wholes(self) -> list[str]:
        """The objects above the files."""
        return [*filter(None, [self.package.instance]), *self.package.representations()]

    def parts(self, files: Iterable[str]) -> Iterator[str]:
        return (node for file in files for node in (file, *self.streams(file)))

    def container(self, objects: Iterable[str], attributes: dict[str, str] | None = None) -> None:
        with self.out.element("premis:premis", {**(attributes or {}), "version": "3.0"}):
            for write, nodes in (
                (self.object, objects),
                (self.event, self.events),
                (self.agent, self.agents),
                (self.statement, self.rights),
            ):
                for node in nodes:
                    write(node)
