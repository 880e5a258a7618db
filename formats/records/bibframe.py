"""BIBFRAME, and Libris's vocabulary, which is BIBFRAME with some terms renamed. So terms go by their local names."""

import re
from typing import NamedTuple

from ...model import Graph, Literal
from ...model.graph import lexical
from ...model.record import Gap, Heading, Identifier, TitlePart
from .entry import Agent, Entry, split_contents

_INSTANCES = {"Instance", "Print", "Electronic", "Manuscript", "PhysicalResource", "DigitalResource"}
_WORKS = {"Work", "Text", "Monograph", "Serial"}
_PERSONS = {"Person", "Family", "PersonalName"}
_BODIES = {"Organization", "Meeting", "Jurisdiction", "CorporateName", "ConferenceName"}
# Any other link to an instance or a work makes it a related one: a series, an original, another edition.
_OWN_LINKS = {"mainEntity", "hasInstance", "instanceOf", "itemOf", "items", "@graph", "sameAs", "primaryTopic"}
_PARTS = ("partNumber", "partName")
_IDENTIFIERS = ("isbn", "lccn", "doi", "urn", "hdl")
_LIBRIS = re.compile(r"https?://libris[\w-]*\.kb\.se/(?:resource/)?(?:bib/)?(\w+)(?:#it)?$")


def _local(iri: str) -> str:
    return iri.rpartition("#")[2].rpartition("/")[2]


class _Node(NamedTuple):
    graph: Graph
    id: str

    def nodes(self, *names: str) -> list["_Node"]:
        values = (value for name in names for value in self.graph.objects(self.id, name))
        return [_Node(self.graph, value) for value in values if isinstance(value, str)]

    def having(self, name: str) -> list["_Node"]:
        return [_Node(self.graph, subject) for subject in self.graph.subjects(name, self.id)]

    def texts(self, *names: str) -> list[str]:
        values = (value for name in names for value in self.graph.objects(self.id, name))
        return [text for value in values if isinstance(value, Literal) and (text := value.text.strip())]

    def text(self, *names: str) -> str:
        return next(iter(self.texts(*names)), "")

    def kinds(self, *names: str) -> set[str]:
        return {_local(lexical(kind)) for name in names or ("type",) for kind in self.graph.objects(self.id, name)}

    @property
    def link(self) -> str:
        return "" if self.id.startswith("_:") else self.id

    @property
    def works(self) -> list["_Node"]:
        return self.nodes("instanceOf") or self.having("hasInstance")

    @property
    def records(self) -> list["_Node"]:
        return self.having("mainEntity") + self.nodes("meta")


def read_graph(full: Graph) -> list[Entry]:
    graph = Graph((subject, _local(predicate), value) for subject, predicate, value in full)
    nodes = [_Node(graph, subject) for subject in graph.all_subjects()]
    titled = [node for node in nodes if _titles(node, *node.works) or node.nodes("reproductionOf")]
    books = [node for node in titled if node.works or node.kinds() & _INSTANCES]
    books = [book for book in books if "SecondaryInstance" not in book.kinds()]
    books = books or [node for node in titled if node.kinds() & _WORKS]
    related = {value for _, name, value in graph if name not in _OWN_LINKS}
    own = [book for book in books if related.isdisjoint(node.id for node in (book, *book.works))]
    # Libris puts the record first, and may follow it with others that link to it.
    head = next((node for node in nodes if node.nodes("mainEntity", "meta", "items")), None)
    first = next(iter(head.nodes("mainEntity")), head) if head else None
    if first and first in books and first not in own:
        own = [first]
    return [_read_entry(book) for book in own or books]


def _titles(*owners: _Node) -> list[_Node]:
    """The title proper comes before variant, key and cover titles, which have classes of their own."""
    titles = [title for owner in owners for title in owner.nodes("hasTitle", "title")]
    return sorted((t for t in titles if t.text("mainTitle", "label", "value")), key=lambda t: t.kinds() != {"Title"})


def _identifiers(kind: str, *owners: _Node) -> list[str]:
    return [
        value
        for owner in owners
        for node in owner.nodes("identifiedBy")
        if kind in map(str.lower, node.kinds()) and not any(map(_is_cancelled, node.nodes("status")))
        for value in node.texts("value")
    ]


def _is_cancelled(status: _Node) -> bool:
    return bool(re.search("canc|invalid|incorrect", " ".join([status.link, *status.texts("code", "label")])))


def _label(node: _Node) -> str:
    whole = node.text("prefLabel", "authoritativeLabel", "label", "name")
    return whole or ", ".join(node.texts("familyName", "givenName"))


def _labels(owner: _Node, link: str, *literals: str) -> list[str]:
    """As transcribed, if the record has that."""
    return owner.texts(link, *literals) or list(filter(None, map(_label, owner.nodes(link))))


def _publications(book: _Node) -> list[_Node]:
    events = book.nodes("publication") + [e for e in book.nodes("provisionActivity") if _publishes(e)]
    return sorted(events, key=lambda event: "PrimaryPublication" not in event.kinds())


def _dates(book: _Node) -> tuple[list[str], str]:
    events = _publications(book)
    events += [e for e in book.nodes("production", "provisionActivity", "copyright") if "Reproduction" not in e.kinds()]
    dates = next(filter(None, (event.texts("year", "startYear", "date", "simpleDate") for event in events)), None)
    spans = (re.fullmatch(r"[0-9X]{4}/([0-9X]{4})", date) for date in dates or ())
    ends = [*(event.text("endYear", "otherYear") for event in events), *(span[1] for span in spans if span)]
    return dates or book.texts("copyrightDate"), next(filter(None, ends), "")


def _publishes(event: _Node) -> bool:
    return not event.kinds().isdisjoint(("Publication", "PrimaryPublication"))


def _read_entry(book: _Node) -> Entry:
    originals = book.nodes("reproductionOf")
    source = next((node for node in originals if _titles(node) or _dates(node)[0] or node.works), book)
    owners = [source, *source.works, book, *book.works]
    title = next(iter(_titles(*owners)), _Node(book.graph, ""))
    contributions = _contributions(source) or _contributions(book)
    dates, end = _dates(source) if _dates(source)[0] else _dates(book)
    itself = [source, *source.records]
    uris = [node.link for node in (*itself, *(same for node in itself for same in node.nodes("sameAs")))]
    numbers = [number for record in source.records for number in record.texts("controlNumber")]
    # The old number is the control number of every record that has one.
    libris = sorted((found[1] for uri in uris if (found := _LIBRIS.match(uri))), key=lambda n: not n.isdigit())
    ids = [*numbers, *libris, *_identifiers("local", *source.nodes("adminMetadata"))]
    ids += [*(number for record in book.records for number in record.texts("controlNumber")), book.link]
    kinds = {kind for owner in owners for kind in owner.kinds("type", "issuanceType", "issuance")}
    events = _publications(source)[:1]
    parts = (title, *title.nodes("hasPart"))
    entry = Entry(
        ids=ids,
        uris=uris,
        title=title.text("mainTitle", "label", "value"),
        subtitle=" : ".join(title.texts("subtitle") or title.texts("titleRemainder")),
        parts=[TitlePart(t, name == "partNumber") for p in parts for name in _PARTS for t in p.texts(name)],
        agents=[agent for contribution in contributions for agent in _agents(contribution)],
        dates=dates,
        end=end,
        identifiers=[
            *(Identifier(kind, value) for kind in _IDENTIFIERS for value in _identifiers(kind, source)),
            *(Identifier("issn", value) for value in _identifiers("issn", *owners)),
            *(Identifier("record", number) for number in numbers),
        ],
        subjects=[Heading(_label(s), s.link) for work in source.works or [source] for s in work.nodes("subject")],
        publishers=[name for event in events for name in _labels(event, "agent", "simpleAgent")],
        places=[name for event in events for name in _labels(event, "place", "simplePlace")],
        access=[Heading(_label(policy), policy.link) for policy in book.nodes("usageAndAccessPolicy")],
        edition=source.text("editionStatement"),
        is_punctuated=True,
        contents=[part for note in _labels(source, "tableOfContents") for part in split_contents(note)],
        languages=[code for owner in owners for code in _languages(owner)],
        is_serial=bool(kinds & {"Serial", "serl"}),
        libris_number=[*numbers, *libris][0] if libris else "",
    )
    if originals and source == book:
        where = originals[0].link or "the original's record"
        entry.gaps.append(
            Gap("uri", f"The record is of a reproduction. For the printed original, set record to {where}.")
        )
    for work in source.works:
        if not set(book.graph.properties(work.id)) - {"@id", "hasInstance"} and not contributions:
            entry.gaps.append(Gap("creators", f"The creators and language are in {work.id}, which is only linked."))
    return entry


def _languages(owner: _Node) -> list[str]:
    nodes = [node for node in owner.nodes("language") if "original" not in node.text("part")]
    stated = (node.text("code") or node.link or "".join(v.link for v in node.nodes("value")) for node in nodes)
    return [code or node.text("label") for code, node in zip(stated, nodes, strict=True)] + owner.texts("language")


def _contributions(book: _Node) -> list[_Node]:
    found = [contribution for owner in (*book.works, book) for contribution in owner.nodes("contribution")]
    return sorted(found, key=lambda contribution: "PrimaryContribution" not in contribution.kinds())


def _agents(contribution: _Node) -> list[Agent]:
    roles = [list(filter(None, [*r.texts("code"), r.link, *r.texts("label")])) for r in contribution.nodes("role")]
    roles += [[role] for role in contribution.texts("role")]
    agents = [Agent(roles, None, name) for name in contribution.texts("agent")]
    for agent in contribution.nodes("agent"):
        kinds, units = agent.kinds(), agent.texts("marc:subordinateUnit", "subordinateUnit")
        personal = None
        if kinds & (_BODIES | _PERSONS):
            personal = not kinds & _BODIES
        heading = agent.text("name", "label", "authoritativeLabel", "prefLabel") or ". ".join(units)
        agents.append(Agent(roles, personal, heading, agent.text("familyName"), agent.text("givenName"), agent.link))
    return agents
