"""From a METS document of any producer to a package graph, by the tables that write it."""

import re
from dataclasses import dataclass

from ...base.findings import info
from ...base.text import folded
from ...model import Finding, Literal, Package, Place, Profile, terms
from ...model.graph import literal
from ...model.namespaces import BF, DCT, MG, PREMIS, RDF, RDFS, REL, SCHEMA
from ...model.profiles import title_label
from ...vocab import Vocabulary
from ..carried import METS
from ..engine.kinds import Terms
from ..engine.table_reader import PendingNode, Reader
from ..namespaces import local_name
from ..tables import mets
from .description_reader import DescriptionReader
from .file_reader import FileReader
from .kb_reader import complete_kb_package
from .mets_source import Source
from .premis_reader import Objects, PremisReader
from .remainder import Remainder
from .structure_reader import StructureReader

# The tables tell nodes apart by one class each. These go with it.
_ALSO = {
    BF.Serial: BF.Work,
    BF.Collection: BF.Work,
    BF.Instance: PREMIS.IntellectualEntity,
    BF.Organization: PREMIS.Organization,
    MG.Scanner: PREMIS.HardwareAgent,
    MG.Camera: PREMIS.HardwareAgent,
}


@dataclass
class Reading:
    package: Package  # with its events
    findings: list[Finding]  # as grave as they are in a delivery
    lines: dict[str, int]  # where in the document each node is


def read_mets(source: Source, profile: Profile, package_id: str, vocabulary: Vocabulary) -> Reading:
    package = Package(package_id)
    reader = Reader(Terms(package, vocabulary), source.name, exact=profile.delivery is not None)
    _Document(source, reader, profile).read()
    _complete(package, vocabulary)
    reading = Reading(package, reader.findings, reader.lines)
    if profile.delivery:
        reading.package, reading.lines = complete_kb_package(package, profile.delivery, reader.lines)
    return reading


class _Document:
    def __init__(self, source: Source, reader: Reader, profile: Profile) -> None:
        self.source, self.reader, self.profile, self.package = source, reader, profile, reader.terms.package
        self.remainder = Remainder(reader)
        self.top = PendingNode(self.package.iri, line=source.root.sourceline)
        self.instance = PendingNode(self.package.below("instance"))

    def read(self) -> None:
        source, reader, remainder, top = self.source, self.reader, self.remainder, self.top
        self._read_header()
        objects = Objects(self.instance)
        self.instance.add(RDF.type, BF.Instance, BF.Electronic)
        files = FileReader(source, reader, remainder, objects)
        structure = StructureReader(source, reader, remainder, files.by_id)
        descriptions = DescriptionReader(source, reader, remainder, self.instance)
        referred = structure.referred if reader.exact else structure.referred | files.referred
        descriptions.read(self.profile, referred, structure.elements)
        if descriptions.primary and not reader.exact:
            top.add(MG.description, descriptions.primary.node)

        administrative = [section for section in source.sections if section.tag != "dmdSec"]
        premis = PremisReader(reader, administrative, objects)
        for section in administrative:
            premis.read(section)
            remainder.section(section)
        files.merge_checksums()
        for number, element in enumerate(source.root.iterchildren(f"{METS}structLink", f"{METS}behaviorSec"), 1):
            remainder.whole(element, f"{local_name(element.tag)} {number}")

        representations = self._gather_representations(objects.representations, files.files)
        iris = {draft.iri for draft in representations}
        for draft, sections in (*files.referred.items(), *structure.referred.items()):
            draft.add(MG.section, *(section.node for section in sections))
        for draft, sections in structure.referred.items():
            draft.add(MG.representation, *(iri for section in sections for iri in section.entities if iri in iris))
        top.add(MG.instance, self.instance)
        top.add(MG.representation, *representations)
        top.add(MG.structMap, *structure.maps)
        top.add(MG.fileGroup, *files.groups)
        top.add(MG.section, *remainder.sections)
        top.add(MG.rights, *premis.rights)
        top.add(MG.agent, *premis.agents)
        for draft in (top, *descriptions.kb_parts, *files.files, *premis.finish()):
            reader.store(draft)
        descriptions.write()
        reader.findings += remainder.findings(reader.exact)

    def _read_header(self) -> None:
        reader, root, top = self.reader, self.source.root, self.top
        xml = reader.open(root, deep=False)
        reader.read(mets.KB_ROOT if reader.exact else mets.NAMES, xml, top)
        top.add(RDF.type, MG.Package)
        top.add(MG.profile, self.profile.iri)
        if not reader.exact:
            stated = top.text(DCT.identifier)
            top.values[DCT.identifier] = [Literal(self.package.id)]
            top.add(MG.sourceProfile, literal(reader.take(xml, "PROFILE") or None))
            top.add(MG.sourceKind, literal(reader.take(xml, "TYPE") or None))
            if stated != self.package.id:
                top.add(MG.sourceId, literal(stated))
                had = f"the OBJID {stated!r}" if stated else "no OBJID"
                message = f"The document has {had}, and gets the id {self.package.id}."
                reader.findings.append(info("id-given", message, Place(self.source.name)))
        self.remainder.element(xml, top)
        top.values.pop(MG.xmlId, None)
        for header in root.findall(f"{METS}metsHdr")[:1]:
            xml = reader.open(header, deep=reader.exact)
            reader.read(mets.HEADER if reader.exact else mets.STATE, xml, top)
            for name in xml.all("metsDocumentID"):
                reader.take_all(name)
            self.remainder.element(xml, top, () if reader.exact else header.iterchildren("*"), MG.carriedHeader)

    def _gather_representations(self, described: list[PendingNode], files: list[PendingNode]) -> list[PendingNode]:
        """A file that no representation claims belongs to the first."""
        drafts = described or [PendingNode(self.package.below("representation"))]
        claimed = {iri for draft in drafts for iri in draft.values.get(REL.inc, ())}
        drafts[0].add(REL.inc, *(file.iri for file in files if file.iri not in claimed))
        known = {file.iri for file in files}
        for number, draft in enumerate(drafts, 1):
            draft.values[REL.inc] = [iri for iri in draft.values.get(REL.inc, ()) if iri in known]
            draft.values[REL.rep] = [self.instance.iri]
            draft.add(RDF.type, PREMIS.Representation)
            draft.add(MG.order, literal(number))
        return drafts


def _complete(package: Package, vocabulary: Vocabulary) -> None:
    """What the XML implies."""
    graph, work = package.graph, package.work
    graph.update([(node, RDF.type, other) for kind, other in _ALSO.items() for node in graph.instances(kind)])
    for original in graph.nodes(package.instance, BF.reproductionOf):
        classes = vocabulary.graph.nodes(graph.node(original, BF.carrier), MG.instanceClass)
        graph.describe(original, {BF.instanceOf: work, RDF.type: classes})
    for person in [person for person in graph.instances(BF.Person) if not graph.value(person, RDFS.label)]:
        parts = filter(None, (graph.text(person, name) for name in (SCHEMA.familyName, SCHEMA.givenName)))
        graph.describe(person, {RDFS.label: literal(graph.text(person, SCHEMA.name) or ", ".join(parts) or None)})
    for kind, name in terms.IDENTIFIER_CLASSES.items():
        graph.update(
            [
                (node, RDF.type, name)
                for node in graph.subjects(MG.identifierType, kind)
                if graph.has(node, RDF.type, BF.Identifier)
            ]
        )
    title = graph.node(work, BF.title)
    graph.describe(package.instance or "", {BF.title: title})
    if package.profile.is_lenient:
        _name_package(package)


def _name_package(package: Package) -> None:
    """By its title and its id, where the document gives it no telling label or no local identifier."""
    graph, title = package.graph, package.graph.node(package.work, BF.title)
    main = graph.text(title, RDFS.label) or graph.text(title, BF.mainTitle)
    stated, made = graph.text(package.iri, RDFS.label), title_label(main, graph.text(title, BF.subtitle))
    if made and not (stated and _names_the_same(stated, made)):
        graph.replace(package.iri, RDFS.label, Literal(made))
        graph.describe(package.iri, {MG.sourceLabel: literal(stated)})
    identifiers = graph.nodes(package.instance, BF.identifiedBy)
    if not any(graph.has(node, MG.identifierType, terms.LOCAL_ID) for node in identifiers):
        facts = {RDF.type: [BF.Identifier, BF.Local], MG.identifierType: terms.LOCAL_ID, RDF.value: Literal(package.id)}
        graph.describe(package.instance or "", {BF.identifiedBy: graph.describe(package.below("identifier"), facts)})


def _names_the_same(label: str, title: str) -> bool:
    """Some give every package one LABEL, such as the software's or the collection's name. Short words tell nothing."""
    label, title = folded(label), folded(title)
    in_label, in_title = (set(re.findall(r"[^\W\d]{4,}", text)) for text in (label, title))
    return label in title or title in label or not in_label.isdisjoint(in_title)
