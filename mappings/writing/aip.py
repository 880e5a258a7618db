"""The archival METS: PREMIS 3 in METS, by the Library of Congress's guidelines."""

from collections.abc import Callable, Iterable

from ...base.xml import Element
from ...model import Package
from ...model.graph import lexical
from ...model.namespaces import MG, RDFS, REL, STORED_BASE
from ...vocab import Vocabulary
from .. import carried, schemas
from ..engine.kinds import Terms
from ..engine.xml_text import attributes, declarations
from ..namespaces import ARCHIVAL, local_name
from ..tables import mets
from .premis_writer import PremisWriter
from .sections import Document

ADMINISTRATIVE = ("techMD", "rightsMD", "sourceMD", "digiprovMD")  # in the schema's order

_Section = tuple[str, str, Callable[[str], None]]  # its node, MDTYPE and writer


def aip_document(package: Package, vocabulary: Vocabulary, base: str = STORED_BASE) -> bytes:
    return ArchivalMets(Terms(package, vocabulary, base)).build()


class ArchivalMets(Document):
    def __init__(self, terms: Terms) -> None:
        graph = terms.package.graph
        self.stated_ids = {node: lexical(value) for node, value in graph.pairs(MG.xmlId)}
        taken = {*carried.ids_in(graph), *self.stated_ids.values()}
        super().__init__(terms, taken)
        self.premis, self.replay = PremisWriter(self.writer), carried.Replay(self.out, taken)
        pieces = ((node, carried.parse_carried(graph, node)) for node in graph.nodes(self.package.iri, MG.section))
        self.sections = {node: element for node, element in pieces if element is not None}

    def build(self) -> bytes:
        self.write()
        return self.out.document()

    def write(self) -> None:
        package, out = self.package, self.out
        groups = self._group_files()
        with out.element("mets:mets", declarations(ARCHIVAL)):
            has_own_label = self.graph.value(package.iri, MG.sourceLabel) is not None
            self.writer.fill(mets.SOURCE_NAMES if has_own_label else mets.NAMES, package.iri)
            out.set("TYPE", "AIP")
            out.set("xsi:schemaLocation", schemas.locations("mets", "mods", "premis3", "mix"))
            self._write_rest(package.iri)
            with out.element("mets:metsHdr"):
                self.writer.fill(mets.HEADER if package.profile.is_lenient else mets.ARCHIVAL_HEADER, package.iri)
                self._write_rest(package.iri, link=MG.carriedHeader)
            if not package.profile.is_lenient or not self._list_carried("dmdSec"):
                self.descriptions()
            self._replay("dmdSec")
            self._write_administrative([file for files in groups.values() for file in files])
            if groups:
                with out.element("mets:fileSec"):
                    outermost = [group for group in groups if self.graph.node(group, MG.outerGroup) is None]
                    for group in (*outermost, *groups):  # the rest too, should a correction have cut one loose
                        self._write_group(group, groups)
            self._write_structure()
            if not package.profile.is_lenient:
                self._write_links()
            self._replay("structLink")
            self._replay("behaviorSec")

    def _list_carried(self, tag: str) -> list[str]:
        return [node for node, element in self.sections.items() if local_name(element.tag) == tag]

    def _replay(self, tag: str) -> None:
        for node in self._list_carried(tag):
            self.replay.elements([self.sections[node]], node)

    def _write_rest(self, owner: str | None, link: str = MG.carried) -> set[str]:
        """Put back what an element had beyond what we map. Returns the names of the children among that."""
        names: set[str] = set()
        for node in self.graph.nodes(owner, link):
            if (element := carried.parse_carried(self.graph, node)) is not None:
                self.replay.attributes(element, node)
                self.replay.elements(element, node)
                names.update(local_name(child.tag) for child in element)
        return names

    def _write_administrative(self, files: list[str]) -> None:
        premis = self.premis
        own: dict[str, list[_Section]] = {
            "techMD": [(node, "PREMIS:OBJECT", premis.object) for node in premis.parts(files)],
            "rightsMD": [(node, "PREMIS:RIGHTS", premis.statement) for node in premis.rights],
            "digiprovMD": [
                *((node, "PREMIS:OBJECT", premis.object) for node in premis.wholes()),
                *((node, "PREMIS:EVENT", premis.event) for node in premis.events),
            ],
        }
        of_events = set(premis.agents_of(premis.events))
        only_rights = set(premis.agents_of(premis.rights)) - of_events
        for agent in premis.agents:
            own["rightsMD" if agent in only_rights else "digiprovMD"].append((agent, "PREMIS:AGENT", premis.agent))
        with self.out.element("mets:amdSec", {"ID": self.new_id("amdSec")}):
            for name in ADMINISTRATIVE:
                for node, kind, write in own.get(name, ()):
                    self.ids["premis", node] = self.new_id(name)
                    with self.wrapped(name, self.ids["premis", node], kind):
                        write(node)
                self._replay(name)

    def _refer(self, owner: str, objects: Iterable[str | None], described: str | None = None) -> None:
        """References go to METS's sections, never to the PREMIS elements inside them."""
        entities: list[str] = []
        for node in filter(None, objects):
            events, rights = self.premis.events_of(node), self.premis.rights_of(node)
            entities += [node, *rights, *events, *self.premis.agents_of((*rights, *events))]
        linked: list[Element] = [self.sections[n] for n in self.graph.nodes(owner, MG.section) if n in self.sections]
        descriptive = [element.get("ID") for element in linked if local_name(element.tag) == "dmdSec"]
        administrative = [element.get("ID") for element in linked if local_name(element.tag) != "dmdSec"]
        for name, ids in (
            ("DMDID", [described and self.ids.get(("dmdSec", described)), *descriptive]),
            ("ADMID", [*(self.ids.get(("premis", node)) for node in entities), *administrative]),
        ):
            self.out.set(name, " ".join(dict.fromkeys(filter(None, ids))))

    def _group_files(self) -> dict[str | None, list[str]]:
        """By the groups that it came with, else by the use of each file, else by that of its representation."""
        graph = self.graph
        groups: dict[str | None, list[str]] = {group: [] for group in graph.nodes(self.package.iri, MG.fileGroup)}
        for file in self.package.files():
            holder = next(iter(graph.in_order(graph.subjects(REL.inc, file))), None)
            group = graph.node(file, MG.fileGroup) or graph.node(file, MG.use) or graph.node(holder, MG.use)
            groups.setdefault(group, []).append(file)
        return groups

    def _assign_id(self, name: str, node: str | None, digits: int = 3) -> str:
        self.ids[name, node] = self.stated_ids.get(node or "") or self.new_id(name, node, digits)
        return self.ids[name, node]

    def _write_group(self, group: str | None, groups: dict[str | None, list[str]]) -> None:
        graph = self.graph
        if ("fileGrp", group) in self.ids:
            return
        use = self.terms.notation(graph.node(group, MG.use) or group)
        with self.out.element("mets:fileGrp", {"ID": self._assign_id("fileGrp", group), "USE": use}):
            self._write_rest(group)
            for inner in graph.in_order(graph.subjects(MG.outerGroup, group or "")):
                self._write_group(inner, groups)
            for file in groups.get(group, ()):
                self._write_file(file)

    def _write_file(self, file: str) -> None:
        with self.out.element("mets:file", {"ID": self._assign_id("file", file, digits=1)}):
            self.writer.fill(mets.FILE, file)
            self._refer(file, [file])
            self._write_location(file)
            for stream in self.premis.streams(file):
                with self.out.element("mets:stream"):
                    self._refer(stream, [stream])
                    self._write_rest(stream)

    def _write_location(self, file: str) -> None:
        """The producer's own FLocat, else ours; and with it whatever else the file element carried."""
        graph = self.graph
        stated = graph.text(file, MG.locationType)
        if stated:
            kind, _, other = stated.partition(" ")
            href = graph.text(file, MG.href) or self.package.name_of(file)
            values = {"LOCTYPE": kind, "OTHERLOCTYPE": other, "xlink:type": "simple", "xlink:href": href}
            self.out.leaf("mets:FLocat", "", attributes(values))
        if "FLocat" not in self._write_rest(file) and not stated:
            self.writer.fill(mets.LOCATION, file)

    def _write_structure(self) -> None:
        structures = [s for s in self.graph.nodes(self.package.iri, MG.structMap) if self.graph.nodes(s, MG.division)]
        for structure in structures:
            with self.out.element("mets:structMap", {"ID": self._assign_id("structMap", structure)}):
                self.writer.fill(mets.STRUCT_MAP, structure)
                self._write_rest(structure)
                roots = self.graph.nodes(structure, MG.division)
                if roots[1:]:  # METS allows one
                    self.out.start("mets:div")
                for root in roots:
                    self._write_division(root)
                if roots[1:]:
                    self.out.end()
        if not structures:  # and needs one
            with self.out.element("mets:structMap"), self.out.element("mets:div"):
                self._write_pointers(self.package.files())

    def _write_division(self, division: str) -> None:
        graph = self.graph
        with self.out.element("mets:div", {"ID": self._assign_id("div", division)}):
            self.writer.fill(mets.TITLED_DIV if graph.value(division, RDFS.label) else mets.DIV, division)
            described = graph.node(division, MG.describedBy)
            entity = self.package.instance if described and described == self.package.work else None
            self._refer(division, [*graph.nodes(division, MG.representation), entity], described)
            if "fptr" not in self._write_rest(division):
                implied = graph.objects(division, MG.impliedFile)
                self._write_pointers([file for file in graph.nodes(division, MG.file) if file not in implied])
            for child in graph.nodes(division, MG.division):
                self._write_division(child)

    def _write_links(self) -> None:
        """From each division of the logical map to its pages, and from its root also to that of the physical one."""
        graph = self.graph
        divisions = [node for kind, node in self.ids if kind == "div" and node]
        covering = [division for division in divisions if graph.value(division, MG.covers)]
        if not covering:
            return
        links = [(division, page) for division in covering for page in graph.nodes(division, MG.covers)]
        if graph.has(covering[0], MG.describedBy, self.package.work or ""):
            links.insert(0, (covering[0], divisions[0]))
        with self.out.element("mets:structLink"):
            for source, target in links:
                if target_id := self.ids.get(("div", target)):
                    ends = {"xlink:from": self.ids["div", source], "xlink:to": target_id}
                    self.out.leaf("mets:smLink", "", attributes(ends))

    def _write_pointers(self, files: list[str]) -> None:
        for file_id in filter(None, (self.ids.get(("file", file)) for file in files)):
            self.out.leaf("mets:fptr", "", f' FILEID="{file_id}"')
