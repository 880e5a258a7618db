"""A record as BIBFRAME in a package's graph. Builds and imports both write their records with this."""

from collections.abc import Callable, Iterable, Iterator
from itertools import count

from . import terms
from .fuller_facts import languages_in_order, set_languages
from .graph import Literal, Properties, literal
from .namespaces import BF, DATE_TYPES, DCT, MG, RDF, RDFS, SCHEMA
from .package import Package
from .record import Date, Heading, Identifier, Name, Record, Title

# From a scheme's name and a word to a term. It is the caller who decides what becomes of a word that the scheme lacks.
FindTerm = Callable[[str, str], str | None]
FindSubject = Callable[[Heading], str | None]  # the term of the store's that a heading is

_AGENT_CLASSES = {"person": BF.Person, "organisation": BF.Organization, None: BF.Agent}


class RecordWriter:
    """Adds to the nodes that it is given. Where a node can have one value and has it already, that stays."""

    def __init__(self, package: Package, find_term: FindTerm, find_subject: FindSubject | None = None) -> None:
        self.package, self.graph, self.find_term, self.find_subject = package, package.graph, find_term, find_subject
        self.contents: dict[str | None, str] = {}  # the nodes of the listed contents, by their records' ids

    def write_whole(self, record: Record, work: str, instance: str) -> None:
        """The package's own work and instance. A host that is a serial becomes its newspaper."""
        self.write_work(record, work)
        self.write_identifiers(record.identifiers, instance)
        self.write_publication(record, instance)
        edition = {BF.editionStatement: literal(record.edition), BF.editionEnumeration: literal(record.edition_number)}
        self._fill(instance, edition)
        if record.host and record.host.is_serial:
            self._fill(work, {BF.partOf: self._write_related(record.host, self.package.below("newspaper"))})
        elif record.host:
            self._fill(work, {DCT.isPartOf: self._write_related(record.host, self.package.below("host"))})

    def write_part(self, record: Record, node: str) -> str:
        """A chapter, an article or a file: one node that has all its facts."""
        self.write_work(record, node)
        self.write_identifiers(record.identifiers, node)
        self.write_publication(record, node)
        return node

    def write_work(self, record: Record, work: str) -> None:
        single = {
            BF.genreForm: next(self._find_terms("genre", record.genres[:1]), None),
            SCHEMA.volumeNumber: literal(record.volume),
            SCHEMA.issueNumber: literal(record.number),
        }
        self._fill(work, single)
        self.graph.describe(work, {RDF.type: BF.Work})
        if languages := [*self._find_terms("language", record.languages)]:
            set_languages(self.graph, work, [*languages, *languages_in_order(self.graph, work)])
        if record.title and not self.graph.value(work, BF.title):
            self._write_title(record.title, work)
        if record.date and not self.graph.value(work, BF.originDate):
            self._write_date(record.date, work)
        self.write_creators(record.creators, work)
        self.write_subjects(record.subjects, work)
        for order, part in enumerate(record.contents, 1):
            node = self.contents[part.id] = self.write_part(part, f"{work}/contents/{order}")
            self.graph.describe(work, {BF.hasPart: self.graph.describe(node, {MG.order: literal(order)})})

    def write_creators(self, names: Iterable[Name], work: str) -> None:
        folder = self.package.below("creators") if work == self.package.below("work") else f"{work}/creators"
        named = (name for name in names if name.label or name.uri)
        for order, name in enumerate(named, len(self.graph.objects(work, BF.contribution)) + 1):
            agent = {
                RDF.type: _AGENT_CLASSES[name.kind],
                RDFS.label: literal(name.label or None),
                SCHEMA.name: literal(name.whole),
                SCHEMA.familyName: literal(name.family),
                SCHEMA.givenName: literal(name.given),
                SCHEMA.sameAs: name.uri,
            }
            contribution = {
                RDF.type: BF.Contribution,
                MG.order: literal(order),
                BF.agent: self.graph.describe(f"{folder}/{order}/{name.kind or 'agent'}", agent),
                BF.role: [*self._find_terms("relator", name.roles)],
            }
            self.graph.describe(work, {BF.contribution: self.graph.describe(f"{folder}/{order}", contribution)})

    def write_subjects(self, headings: Iterable[Heading], work: str) -> None:
        """A term stands for itself, and so counts as used. Free text has a node of its own."""
        found = {heading: self.find_subject and self.find_subject(heading) for heading in headings}
        self._write_headings([each for each in found if not found[each]], work, BF.subject, BF.Topic, "subjects")
        self.graph.describe(work, {BF.subject: [term for term in found.values() if term]})

    def write_identifiers(self, identifiers: Iterable[Identifier], owner: str) -> None:
        graph = self.graph
        held = {graph.text(node, RDF.value) for node in graph.nodes(owner, BF.identifiedBy)}
        free = (node for number in count(1) if (node := f"{owner}/identifiers/{number}") not in graph)
        for identifier in identifiers:
            if identifier.value not in held:
                held.add(identifier.value)
                kind = self.find_term("identifier-type", identifier.kind)
                classes = [BF.Identifier, *filter(None, [terms.IDENTIFIER_CLASSES.get(kind or "")])]
                facts = {RDF.type: classes, MG.identifierType: kind, RDF.value: Literal(identifier.value)}
                graph.describe(owner, {BF.identifiedBy: graph.describe(next(free), facts)})

    def write_publication(self, record: Record, instance: str) -> None:
        """Where and by whom it was published, and on what conditions it may be used."""
        self._write_headings(record.access, instance, BF.usageAndAccessPolicy, BF.UsageAndAccessPolicy, "access")
        if not (record.places or record.publishers):
            return
        node = self.graph.describe(f"{instance}/publication", {RDF.type: BF.Publication})
        self.graph.describe(instance, {BF.provisionActivity: node})
        self._write_headings(map(Heading, record.places), node, BF.place, BF.Place, "places")
        self._write_headings(map(Heading, record.publishers), node, BF.agent, BF.Agent, "publishers")
        for agent in self.graph.nodes(node, BF.agent):
            self.graph.describe(agent, {SCHEMA.name: self.graph.value(agent, RDFS.label)})

    def _write_related(self, record: Record, node: str) -> str:
        if record.is_serial:
            self.graph.describe(node, {RDF.type: BF.Serial})
        self._fill(node, {SCHEMA.sameAs: record.uri})
        return self.write_part(record, node)

    def _write_title(self, title: Title, work: str) -> None:
        facts = {
            RDF.type: BF.Title,
            RDFS.label: literal(title.with_parts) if title.parts else None,  # which alone has the order of the parts
            BF.mainTitle: literal(title.main),
            BF.subtitle: literal(title.subtitle),
            BF.partNumber: literal(". ".join(part.text for part in title.parts if part.is_number) or None),
            BF.partName: literal(". ".join(part.text for part in title.parts if not part.is_number) or None),
        }
        self.graph.describe(work, {BF.title: self.graph.describe(f"{work}/title", facts)})

    def _write_date(self, date: Date, work: str) -> None:
        graph = self.graph
        if graph.has(work, RDF.type, BF.Serial):
            self._fill(work, {SCHEMA.startDate: _date_literal(date.value), SCHEMA.endDate: _date_literal(date.end)})
            return
        qualifier = self.find_term("date-qualifier", date.qualifier) if date.qualifier and date.value else None
        graph.describe(work, {BF.originDate: _date_literal(date.value), MG.dateQualifier: qualifier})
        if date.text and (date.end or not date.value):
            note = {RDF.type: BF.Note, MG.noteType: terms.DATE_NOTE, RDFS.label: Literal(date.text)}
            graph.describe(work, {BF.note: graph.describe(f"{work}/notes/date", note)})

    def _write_headings(self, headings: Iterable[Heading], owner: str, link: str, kind: str, folder: str) -> None:
        for order, (label, uri) in enumerate(headings, len(self.graph.objects(owner, link)) + 1):
            facts = {RDF.type: kind, MG.order: literal(order), RDFS.label: literal(label or uri), SCHEMA.sameAs: uri}
            self.graph.describe(owner, {link: self.graph.describe(f"{owner}/{folder}/{order}", facts)})

    def _find_terms(self, scheme: str, words: Iterable[str]) -> Iterator[str]:
        return filter(None, (self.find_term(scheme, word) for word in words))

    def _fill(self, node: str, facts: Properties) -> None:
        self.graph.describe(node, {name: value for name, value in facts.items() if not self.graph.value(node, name)})


def _date_literal(value: str | None) -> Literal | None:
    return literal(value, DATE_TYPES[len(value)]) if value else None
