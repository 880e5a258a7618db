"""The facts of a description that KB's METS has no place for: telling them apart, leaving them out and keeping them."""

from collections.abc import Iterator, Mapping
from itertools import count

from .graph import Graph, Term, Triple, literal
from .namespaces import BF, MG, RDF, SCHEMA, VOCAB
from .package import Package

LOGICAL = VOCAB + "structmap-type/logical"

_OF_THE_WORK = (BF.language, MG.languageOrder, BF.subject, BF.identifiedBy)


def has_fuller_facts(package: Package) -> bool:
    return any(_list_links(package)) or bool(_list_undelivered_creators(package))


def as_delivered(package: Package) -> Package:
    """A KB package as its METS tells it. One that says no more than that, and any other package, is not copied."""
    if not (package.profile.delivery and has_fuller_facts(package)):
        return package
    view = Package(package.id, Graph(package.graph))
    drop_fuller_facts(view)
    return view


def drop_fuller_facts(package: Package) -> None:
    graph, work = package.graph, package.work or ""
    reached, undelivered = graph.reachable(package.iri), _list_undelivered_creators(package)
    for link in [*_list_links(package), *((work, BF.contribution, node) for node in undelivered)]:
        _unlink(graph, *link)
    for original in graph.nodes(package.instance, BF.reproductionOf):
        for publication in graph.nodes(original, BF.provisionActivity):
            if graph.properties(publication).keys() <= {RDF.type}:
                _unlink(graph, original, BF.provisionActivity, publication)
    for node in reached - graph.reachable(package.iri):
        graph.remove(node)
    if undelivered:
        _set_creators(package, [(graph, node) for node in graph.nodes(work, BF.contribution)])


def keep_fuller_facts(stored: Package, package: Package, moved_pages: Mapping[int, int]) -> None:
    """Give a KB delivery what its METS cannot say, and so has not unsaid."""
    if not (stored.profile is package.profile and has_fuller_facts(stored)) or has_fuller_facts(package):
        return
    graph, before = package.graph, stored.graph
    beyond = set(as_delivered(stored).graph.all_subjects())
    # Copying stops at the nodes that the delivery describes anew.
    details = Graph(triple for triple in before if triple[0] not in beyond and triple[1] != MG.covers)
    for subject, name, value in _list_links(stored):
        if _find_or_make(stored, package, subject):
            graph.describe(subject, {name: value})
            if isinstance(value, str):
                graph.copy_from(details, value)
    pages = {graph.number(page, MG.imageNumber): page for page in package.pages()}
    for division, _, page in (triple for triple in before if triple[1] == MG.covers and triple[0] in graph):
        number = before.number(page if isinstance(page, str) else None, MG.imageNumber) or 0
        graph.describe(division, {MG.covers: pages.get(moved_pages.get(number, number))})
    inserted = set(pages).difference(moved_pages.values())
    for division in {division for division, _ in graph.pairs(MG.covers)} if inserted else ():
        run = [graph.number(page, MG.imageNumber) or 0 for page in graph.nodes(division, MG.covers)]
        inner = (number for number in inserted if number and _lies_between(number, run, inserted))
        graph.describe(division, {MG.covers: [pages[number] for number in inner]})
    for structure in _list_logical_maps(package):
        for root in graph.nodes(structure, MG.division):
            graph.describe(root, {MG.covers: list(pages.values())})

    if undelivered := _list_undelivered_creators(stored):
        creators = [(graph, node) for node in graph.nodes(package.work, BF.contribution)]
        for position, node in enumerate(before.nodes(stored.work, BF.contribution)):
            if node in undelivered:
                creators.insert(position, (before, node))
        _set_creators(package, creators)


def _lies_between(page: int, run: list[int], inserted: set[int | None]) -> bool:
    """Whether the run has the nearest old page on either side of an inserted one."""
    return all(next(number for number in count(page, step) if number not in inserted) in run for step in (-1, 1))


def languages_in_order(graph: Graph, work: str | None) -> list[str]:
    """The main language first."""
    order = (graph.text(work, MG.languageOrder) or "").split()
    positions = {code: position for position, code in enumerate(order)}
    return sorted(graph.nodes(work, BF.language), key=lambda term: positions.get(term.rpartition("/")[2], len(order)))


def set_languages(graph: Graph, work: str, languages: list[str]) -> None:
    """A graph has no order, so one that is not the alphabet's is stated beside them."""
    distinct = list(dict.fromkeys(languages))
    codes = " ".join(term.rpartition("/")[2] for term in distinct)
    graph.replace(work, BF.language, None)
    graph.describe(work, {BF.language: distinct})
    graph.replace(work, MG.languageOrder, literal(codes) if distinct != sorted(distinct) else None)


def _list_links(package: Package) -> Iterator[Triple]:
    """Those by which the fuller facts hang on the rest, apart from creators."""
    graph, work, instance = package.graph, package.work or "", package.instance or ""
    slots = [(work, name) for name in _OF_THE_WORK]
    slots.append((instance, BF.usageAndAccessPolicy))
    for serial in graph.nodes(work, BF.partOf):
        slots += [(serial, BF.subject), (serial, BF.provisionActivity)]
    for original in graph.nodes(instance, BF.reproductionOf):
        slots += ((node, name) for node in graph.nodes(original, BF.provisionActivity) for name in (BF.place, BF.agent))
    for subject, name in slots:
        yield from ((subject, name, value) for value in graph.objects(subject, name))
    listed = (part for part in graph.nodes(work, BF.hasPart) if part.startswith(f"{work}/contents/"))
    yield from ((work, BF.hasPart, part) for part in listed)
    yield from ((package.iri, MG.structMap, structure) for structure in _list_logical_maps(package))


def _list_logical_maps(package: Package) -> list[str]:
    """Those beside the physical one."""
    maps = package.graph.nodes(package.iri, MG.structMap)
    return [structure for structure in maps[1:] if package.graph.has(structure, MG.structMapType, LOGICAL)]


def _list_undelivered_creators(package: Package) -> list[str]:
    """KB's METS names only the persons of a book, and those by their family and given names."""
    graph, is_book = package.graph, package.profile.name == "kb-monograph"

    def is_delivered(agent: str | None) -> bool:
        is_undivided = graph.value(agent, SCHEMA.name) and not graph.value(agent, SCHEMA.familyName)
        is_other = {BF.Organization, BF.Agent}.intersection(graph.nodes(agent, RDF.type))
        return is_book and not (is_other or is_undivided)

    return [node for node in graph.nodes(package.work, BF.contribution) if not is_delivered(graph.node(node, BF.agent))]


def _find_or_make(stored: Package, package: Package, node: str) -> bool:
    """An original that the delivery gives no year has no publication yet."""
    owner = next(iter(stored.graph.subjects(BF.provisionActivity, node)), None)
    if node not in package.graph and owner and owner in package.graph:
        package.graph.describe(owner, {BF.provisionActivity: package.graph.describe(node, {RDF.type: BF.Publication})})
    return node in package.graph


def _set_creators(package: Package, creators: list[tuple[Graph, str]]) -> None:
    """In place of the work's own, named and numbered as a build would."""
    graph, work, triples = package.graph, package.work or "", list[Triple]()
    for order, (source, old) in enumerate(creators, 1):
        new = package.below("creators", order)
        names: dict[Term, str] = {node: new + node.removeprefix(old) for node in _list_own_nodes(source, old)}
        about = (triple for node in _list_own_nodes(source, old) for triple in source.about(node))
        triples += ((names[s], name, names.get(value, value)) for s, name, value in about if name != MG.order)
        triples += [(work, BF.contribution, new), (new, MG.order, literal(order) or "")]
    for node in [node for old in graph.nodes(work, BF.contribution) for node in _list_own_nodes(graph, old)]:
        graph.remove(node)
    graph.replace(work, BF.contribution, None)
    graph.update(triples)


def _list_own_nodes(graph: Graph, contribution: str) -> list[str]:
    return [contribution, *(node for node in graph.nodes(contribution, BF.agent) if node.startswith(contribution))]


def _unlink(graph: Graph, subject: str, name: str, value: Term) -> None:
    others = [other for other in graph.objects(subject, name) if other != value]
    graph.replace(subject, name, None)
    graph.describe(subject, {name: others})
