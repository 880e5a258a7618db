"""Reading PREMIS 1 to 3 out of METS sections: objects, events, agents and rights, and the links between them."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ...base.xml import Element
from ...model import terms
from ...model.events import AGENT_CLASSES, AGENT_LINKS, OBJECT_LINKS, iri_for_identifier
from ...model.graph import Literal
from ...model.namespaces import DCT, MG, PREMIS, PROV, RDF, SKOS
from ..carried import METS
from ..engine.kinds import standard_name
from ..engine.rows import Embedded
from ..engine.table_reader import PendingNode, Reader, Xml
from ..namespaces import local_name
from ..tables import premis
from ..tables.mix import KB_MIX, MIX
from ..tables.premis import RELATIONSHIPS, object_category
from .mets_source import Section

_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)
_IMPLIED = "implied "  # before a property whose values count only if the entity does not state them itself
_CONTAINERS = ("premis", "rights")
_ENTITIES = ("object", "event", "agent", "rightsStatement", "mix")
_IS_STATED = {forward: (forward, True) for forward, _, _ in RELATIONSHIPS}
_RELATIONSHIPS = _IS_STATED | {backward: (forward, False) for forward, backward, _ in RELATIONSHIPS}


@dataclass
class Objects:
    """What the METS itself says there is."""

    instance: PendingNode
    by_name: dict[str, PendingNode | None] = field(
        default_factory=dict[str, PendingNode | None]
    )  # none where a name is shared
    owners: dict[Section, list[PendingNode]] = field(default_factory=dict[Section, list[PendingNode]])  # by ADMID
    representations: list[PendingNode] = field(default_factory=list[PendingNode])


def _list_entities(elements: Sequence[Element]) -> Iterator[tuple[str, Element]]:
    for element in elements:
        namespace, _, name = str(element.tag).lower().rpartition("}")
        if "/mix" in namespace if name == "mix" else "premis" in namespace or not namespace:
            if name in _CONTAINERS:
                yield from _list_entities(list(element.iterchildren("*")))
            elif local_name(element.tag) in _ENTITIES:
                yield local_name(element.tag), element


def _identifiers(element: Element, name: str) -> list[tuple[str, str]]:
    found = (
        [(part.text or "").strip() for part in each.iterchildren("*")] for each in element.iterchildren(f"{{*}}{name}")
    )
    return [(parts[0], parts[1]) for parts in found if len(parts) > 1 and parts[1]]


def _amd_sec_of(element: Element) -> Element | None:
    return next(element.iterancestors(f"{METS}amdSec"), None)


def _are_one_object(elements: Sequence[Element]) -> bool:
    """Versions of an object have the same identifier. The last counts, and the others are carried."""
    if len(elements) == 1:
        return True
    identifiers = [set(_identifiers(element, "objectIdentifier")) for element in elements]
    return all(each & identifiers[-1] for each in identifiers)


def _fingerprint(element: Element) -> str:
    texts = (f"{local_name(each.tag)}={(each.text or '').strip()}" for each in element.iter("*"))
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()[:16]


class PremisReader:
    def __init__(self, reader: Reader, sections: Sequence[Section], objects: Objects) -> None:
        self.reader, self.objects, self.terms = reader, objects, reader.terms
        self.package = reader.terms.package
        self.drafts: dict[str, PendingNode] = {}  # events, agents and rights, by IRI
        self.rights: dict[str, None] = {}
        self.agents: dict[str, None] = {}
        self._found = {
            section: [] if section.is_superseded and not reader.exact else list(_list_entities(section.contents))
            for section in sections
        }
        self._nodes: dict[Element, PendingNode] = {}
        self._by_identifier: dict[tuple[str, ...], PendingNode] = {}  # by entity and value, and with the type too
        self._neighbours: dict[tuple[Element | None, str, str], PendingNode] = {}  # agents, by amdSec and identifier
        self._agent_names: dict[str, tuple[str, Element | None]] = {}  # the first that each has, and its amdSec
        self._prints: dict[str, str] = {}
        self._match_objects()
        for found in self._found.values():
            for kind, element in found:
                if kind in ("event", "agent", "rightsStatement"):
                    self._nodes[element] = self._add_entity(kind, element)
                if node := self._nodes.get(element):
                    for scheme, value in _identifiers(element, f"{kind}Identifier"):
                        if kind == "agent":
                            self._neighbours.setdefault((_amd_sec_of(element), scheme, value), node)
                        self._by_identifier.setdefault((kind, value), node)
                        self._by_identifier.setdefault((kind, value, scheme), node)

    def _match_objects(self) -> None:
        """An object is a file's if that file alone points at it and at no other; else if it bears the file's name."""
        objects, candidates = self.objects, dict[PendingNode, list[Element]]()
        listed = [
            (s, e, object_category(e)) for s, found in self._found.items() for kind, e in found if kind == "object"
        ]
        for section, element, category in listed:
            wanted = PREMIS.Bitstream if category == "bitstream" else PREMIS.File
            owners = [owner for owner in objects.owners.get(section, ()) if wanted in owner.values[RDF.type]]
            if category in ("file", "bitstream") and len(owners) == 1:
                candidates.setdefault(owners[0], []).append(element)
        self._nodes = {elements[-1]: owner for owner, elements in candidates.items() if _are_one_object(elements)}
        taken = set(self._nodes.values())
        entities = [element for _, element, category in listed if category == "intellectualentity"]
        for _, element, category in listed:
            if category == "representation":
                number = len(objects.representations) + 1
                iri = (
                    self.package.below("representations", number)
                    if number > 1
                    else self.package.below("representation")
                )
                objects.representations.append(
                    self._nodes.setdefault(element, PendingNode(iri, line=element.sourceline))
                )
            elif entities == [element]:
                self._nodes[element] = objects.instance
            elif category == "file" and element not in self._nodes:
                names = (
                    *(value for _, value in _identifiers(element, "objectIdentifier")),
                    element.findtext("{*}originalName"),
                )
                if file := next(
                    (f for name in names if (f := objects.by_name.get(name or "")) and f not in taken), None
                ):
                    taken.add(self._nodes.setdefault(element, file))

    def _add_entity(self, kind: str, element: Element) -> PendingNode:
        """One that is repeated for each file is one node. Unlike ones that share an identifier are not."""
        scheme, value = next(iter(_identifiers(element, f"{kind}Identifier")), ("", ""))
        if kind == "agent":
            return self._add_agent(scheme, self._tell_agents_apart(element, scheme, value or _fingerprint(element)))
        folder, mark = "events" if kind == "event" else "rights", _fingerprint(element)
        iri = self.package.below(folder, value if _UUID.fullmatch(value) else mark)
        iri = iri if self._prints.setdefault(iri, mark) == mark else self.package.below(folder, mark)
        return self.drafts.setdefault(iri, PendingNode(iri, line=element.sourceline))

    def _tell_agents_apart(self, element: Element, scheme: str, value: str) -> str:
        """Some producers number their agents anew in each amdSec, so that one identifier names several."""
        name, section = (element.findtext("{*}agentName") or "").strip(), _amd_sec_of(element)
        if not name:
            return value
        first_name, first_section = self._agent_names.setdefault(f"{scheme} {value}", (name, section))
        return value if name == first_name or section is first_section else f"{value} {name}"

    def _add_agent(self, scheme: str, value: str) -> PendingNode:
        iri = iri_for_identifier(self.package, "agents", scheme, value)
        draft = self.drafts.setdefault(iri, PendingNode(iri))
        draft.add(RDF.type, PREMIS.Agent)
        return draft

    def read(self, section: Section) -> None:
        owners, opened = self.objects.owners.get(section, []), dict[Element, Xml]()
        images = owners or [image for image in section.images if MG.Image not in image.values[RDF.type]]
        found = [(kind, e) for kind, e in self._found[section] if e in self._nodes or (kind == "mix" and images)]
        pending = [self.reader.open(element) for element in section.contents] if found else []
        while pending:
            xml = pending.pop()
            opened[xml.element] = xml
            if local_name(xml.element.tag) in _CONTAINERS:
                pending += (child for children in xml.children.values() for child in children)
        for kind, element in found:
            xml, section.is_mapped = opened[element], True
            if kind == "mix":
                for image in images:
                    self.reader.embed(Embedded(".", KB_MIX if self.reader.exact else MIX, MG.Image), [xml], image)
                continue
            draft = self._nodes[element]
            section.entities.append(draft.iri)
            if kind == "object":
                self._read_object(xml, draft)
            elif kind == "agent":
                kind_of_agent = self.reader.read(premis.AGENT, xml, draft).text(MG.agentType) or ""
                match = self.package.graph.node(kind_of_agent, SKOS.closeMatch)
                draft.add(RDF.type, AGENT_CLASSES.get(match or kind_of_agent))
                self.agents[draft.iri] = None
            elif kind == "event":
                self._read_event(xml, draft, owners)
            else:
                self._read_statement(xml, draft, owners)

    def _read_object(self, xml: Xml, draft: PendingNode) -> None:
        reader, kinds = self.reader, draft.values.get(RDF.type, ())
        if reader.exact:
            reader.read(premis.KB_FILE if PREMIS.File in kinds else premis.KB_REPRESENTATION, xml, draft)
            return
        if PREMIS.File in kinds:
            reader.read(premis.FILE, xml, draft)
        else:
            reader.read(premis.BITSTREAM if PREMIS.Bitstream in kinds else premis.REPRESENTATION, xml, draft)
        for category in xml.all("objectCategory"):
            reader.take(category)
        for relationship in xml.all("relationship"):
            self._read_relationship(relationship, draft)
        for name, kind, link in (
            ("linkingEvent", "event", PROV.used),
            ("linkingRightsStatement", "rightsStatement", PREMIS.governs),
        ):
            for stated in xml.all(f"{name}Identifier"):
                if entity := self._find_linked(stated, kind):
                    entity.add(_IMPLIED + link, draft.iri)
                    reader.take_all(stated)

    def _find_linked(self, stated: Xml, kind: str) -> PendingNode | None:
        scheme, value = _parts(stated)
        if kind == "agent" and (near := self._neighbours.get((_amd_sec_of(stated.element), scheme, value))):
            return near
        known = self._by_identifier.get((kind, value, scheme)) or self._by_identifier.get((kind, value))
        return known or (self.objects.by_name.get(value) if kind == "object" else None)

    def _read_relationship(self, xml: Xml, draft: PendingNode) -> None:
        subtype = self.terms.vocabulary.find("relationship-subtype", xml.first("relationshipSubType"))
        related = [*xml.all("relatedObjectIdentifier"), *xml.all("relatedObjectIdentification")]
        others = [other for stated in related if (other := self._find_linked(stated, "object"))]
        if subtype in _RELATIONSHIPS and others and len(others) == len(related):
            link, is_forward = _RELATIONSHIPS[subtype]
            for other in others:
                (draft if is_forward else other).add(link, (other if is_forward else draft).iri)
            events = (*xml.all("relatedEventIdentifier"), *xml.all("relatedEventIdentification"))
            if all(self._find_linked(stated, "event") for stated in events):
                self.reader.take_all(xml)

    def _read_links(
        self, xml: Xml, draft: PendingNode, kind: str, links: Sequence[str], schemes: Sequence[str]
    ) -> None:
        name = f"linking{kind.capitalize()}"
        for stated in xml.all(f"{name}Identifier"):
            scheme, value = _parts(stated)
            if not value:
                continue
            target = self._find_linked(stated, kind) or self._add_undescribed(kind, scheme, value)
            roles = [self._read_role(role.text, schemes) for role in stated.all(f"{name}Role") if role.text]
            for role in roles or links[-1:]:
                draft.add(role if role in links else links[-1], target.iri)
                if role not in links:
                    draft.add(MG.otherRole, self.package.shared("roles", [], {MG.player: target.iri, MG.role: role}))
            self.reader.take_all(stated)

    def _read_role(self, text: str, schemes: Sequence[str]) -> str:
        known = (self.terms.vocabulary.find(scheme, text) for scheme in schemes[1:])
        return next(filter(None, known), None) or standard_name(schemes[0]).read(text, self.terms)

    def _add_undescribed(self, kind: str, scheme: str, value: str) -> PendingNode:
        """Something that is linked to but not described here is still a node, with its identifier."""
        iri = iri_for_identifier(self.package, "elsewhere", scheme, value)
        draft = self._add_agent(scheme, value) if kind == "agent" else self.drafts.setdefault(iri, PendingNode(iri))
        draft.values |= {MG.identifierScheme: [Literal(scheme or "unknown")], DCT.identifier: [Literal(value)]}
        return draft

    def _read_event(self, xml: Xml, draft: PendingNode, owners: Sequence[PendingNode]) -> None:
        self._read_exclusion(xml, draft)
        self.reader.read(premis.EVENT, xml, draft).add(_IMPLIED + PROV.used, *(owner.iri for owner in owners))
        self._read_links(xml, draft, "agent", AGENT_LINKS, ["event-related-agent-role"])
        self._read_links(xml, draft, "object", OBJECT_LINKS, ["event-related-object-role"])
        draft.add(_IMPLIED + RDF.type, PREMIS.Event)

    def _read_exclusion(self, xml: Xml, draft: PendingNode) -> None:
        """The files that our own extension says the event does not cover. The note beside it says no more."""
        for outcome in xml.all("eventOutcomeInformation"):
            if names := outcome.all("eventOutcomeDetail", "eventOutcomeDetailExtension", premis.EXCLUDED_FILE):
                found = (
                    self._by_identifier.get(("object", each.text)) or self.objects.by_name.get(each.text)
                    for each in names
                )
                files = sorted(file.iri for file in found if file)
                draft.add(MG.excludes, self.package.shared("file-sets", [MG.FileSet], {MG.member: files}))
                self.reader.take_all(outcome)
                xml.children["eventoutcomeinformation"].remove(outcome)

    def _read_statement(self, xml: Xml, draft: PendingNode, owners: Sequence[PendingNode]) -> None:
        reader = self.reader
        if draft.iri in self.rights:
            reader.take_all(xml)
        else:
            self.rights[draft.iri] = None
            reader.read(premis.ANY_RIGHTS, xml, draft)
            draft.add(RDF.type, PREMIS.RightsBasis, terms.RIGHTS_CLASSES.get(draft.text(MG.rightsBasis) or ""))
            for number, granted in enumerate(xml.all("rightsGranted"), 1):
                words = [each.text.lower() for each in granted.all("restriction") if each.text]
                is_forbidden = premis.PROHIBITION.lower() in words
                link = PREMIS.prohibits if is_forbidden else PREMIS.allows
                rule = reader.read(
                    premis.RULES[link][1], granted, PendingNode(f"{draft.iri}/rules/{number}", premis.RULES[link][0])
                )
                if is_forbidden:  # that word is the link, and no restriction besides
                    rule.values[PREMIS.restriction] = [
                        each
                        for each in rule.values[PREMIS.restriction]
                        if not (isinstance(each, Literal) and each.text.lower() == premis.PROHIBITION.lower())
                    ]
                draft.add(link, rule)
            self._read_links(
                xml, draft, "agent", AGENT_LINKS[-1:], ["event-related-agent-role", "rights-related-agent-role"]
            )
            self._read_links(xml, draft, "object", [PREMIS.governs], ["event-related-object-role"])
        draft.add(_IMPLIED + PREMIS.governs, *(owner.iri for owner in owners))

    def finish(self) -> list[PendingNode]:
        """Links that only ADMID or the object implies count where the entity does not make them itself."""
        for draft in self.drafts.values():
            implied = {
                name[len(_IMPLIED) :]: draft.values.pop(name)
                for name in list(draft.values)
                if name.startswith(_IMPLIED)
            }
            draft.add(RDF.type, *implied.get(RDF.type, ()))
            stated = {target for link in OBJECT_LINKS for target in draft.values.get(link, ())}
            draft.add(PROV.used, *(target for target in implied.get(PROV.used, ()) if target not in stated))
            if draft.iri in self.rights and self.objects.instance.iri not in draft.values.get(PREMIS.governs, ()):
                draft.add(PREMIS.governs, *implied.get(PREMIS.governs, ()))
                draft.values.setdefault(PREMIS.governs, [self.objects.instance.iri])
        return list(self.drafts.values())


def _parts(stated: Xml) -> tuple[str, str]:
    """The type and value of an identifier, whatever their elements are called."""
    texts = [
        next((found[0].text for name, found in stated.children.items() if name.endswith(end)), "")
        for end in ("type", "value")
    ]
    return texts[0], texts[1]
