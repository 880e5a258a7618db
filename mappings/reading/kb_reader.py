"""What a KB delivery implies beyond its elements: page numbers, placeholders, viewing copies and the edition."""

import re

from ...model import Graph, Literal, Package, terms
from ...model.graph import literal
from ...model.namespaces import BF, MG, PREMIS, RDF, RDFS, REL, VOCAB, XSD
from ...model.profiles import DeliveryRules

_DIV = f"{VOCAB}div-type/"
# KB's table allows ORDER on any div. Ours numbers the pages, and mg:order holds the sequence of the rest.
_UNNUMBERED = ("files", "monograph", "volume", "issue", "section", "supplement", "newsbill", "pdf", "performance")


def complete_kb_package(
    package: Package, delivery: DeliveryRules, lines: dict[str, int]
) -> tuple[Package, dict[str, int]]:
    package = _without_logical_maps(package)
    graph, instance = package.graph, package.instance or ""
    _complete_divisions(package, delivery)
    graph.describe(package.work or "", {RDF.type: BF.Text})
    for identifier in graph.nodes(package.representation, PREMIS.identifier):
        graph.describe(identifier, {RDF.type: BF.Identifier})
    if delivery.top_div == "issue":
        edition = re.match(r"[^_]*_[^_]*_([0-9]+)_", package.id)
        graph.describe(instance, {BF.editionEnumeration: Literal(edition[1] if edition else "0")})
        if years := re.findall(r"[12][0-9]{3}", graph.text(instance, BF.note, RDFS.label) or ""):
            facts = {RDF.type: BF.Publication, BF.date: Literal(years[-1], XSD.gYear)}
            graph.describe(instance, {BF.provisionActivity: graph.describe(f"{instance}/publication", facts)})
    numbers = _image_numbers(package)
    for page, number in numbers.items():
        files = [file for file in graph.objects(page, MG.file) if isinstance(file, str)]
        images = sorted(
            (f for f in files if graph.has(f, RDF.type, MG.Image)), key=lambda f: not graph.has(f, MG.use, terms.MASTER)
        )
        is_missing = graph.node(page, MG.divisionLabel) in (terms.MISSING_PAGE, terms.MISSING_ISSUE)
        graph.replace(page, MG.imageNumber, literal(number))
        for file in files:
            graph.describe(
                file, {RDF.type: MG.Placeholder if is_missing else None, REL.hss: [m for m in images[:1] if m != file]}
            )
    put_files_in_order(package)
    names = {page: package.below("pages", number) for page, number in numbers.items()}
    renamed = graph.renamed(lambda node: names.get(node, node)) if any(k != v for k, v in names.items()) else graph
    return Package(package.id, renamed), {names.get(node, node): line for node, line in lines.items()}


def _without_logical_maps(package: Package) -> Package:
    graph = package.graph
    maps = graph.nodes(package.iri, MG.structMap)
    gone = [node for node in maps if graph.has(node, MG.structMapType, f"{VOCAB}structmap-type/logical")]
    if len(gone) in (0, len(maps)):
        return package
    for node in gone:  # grows as it is walked
        gone += [*graph.nodes(node, MG.division), *graph.nodes(node, MG.carried)]
    nodes = set(gone)
    return Package(package.id, Graph(triple for triple in graph if nodes.isdisjoint((triple[0], triple[2]))))


def _complete_divisions(package: Package, delivery: DeliveryRules) -> None:
    """The specifications do not say which div links the representation, or which one labels a missing issue."""
    graph = package.graph
    for kind in _UNNUMBERED:
        for division in list(graph.subjects(MG.divisionType, _DIV + kind)):
            graph.replace(division, MG.orderNumber, None)
    for top in list(graph.subjects(MG.divisionType, _DIV + delivery.top_div)):
        if not graph.value(top, MG.representation):
            graph.describe(top, {MG.representation: package.representation})
        pages = [node for node in graph.nodes(top, MG.division) if graph.has(node, RDF.type, MG.Page)]
        if len(pages) == 1 and any(graph.has(node, MG.divisionLabel, terms.MISSING_ISSUE) for node in (top, *pages)):
            for node in (top, *pages):
                graph.replace(node, MG.divisionLabel, terms.MISSING_ISSUE)


def _image_numbers(package: Package) -> dict[str, int]:
    """From the names where they are KB's, else from the order of the files, which a misplaced page does not disturb."""
    graph = package.graph
    firsts = {page: graph.nodes(page, MG.file)[0] for page in package.pages()}
    stated = {
        page: re.search(r"_([0-9]{1,6})(_[mr]|_alto)?\.\w+$", package.name_of(file)) for page, file in firsts.items()
    }
    named = {
        page: int(found[1])
        for page, found in stated.items()
        if found and package.name_of(firsts[page]).lower().startswith("bib")
    }
    if len(set(named.values()) - {0}) == len(firsts):
        return named
    ranked = sorted(firsts, key=lambda page: graph.number(firsts[page], MG.order) or 0)
    return {page: number for number, page in enumerate(ranked, 1)}


def put_files_in_order(package: Package) -> None:
    """Page by page, as a build has them: the master, its viewing copy, the ALTO. Then the PDF and the report."""
    graph = package.graph

    def place(file: str) -> tuple[float, int]:
        use = graph.node(file, MG.use)
        role = int(bool(graph.value(file, REL.hss))) if graph.has(file, RDF.type, MG.Image) else 2
        return package.page_of(file) or float("inf"), terms.ROLE_ORDER.index(
            use
        ) if role == 2 and use in terms.ROLE_ORDER else role

    for number, file in enumerate(sorted(package.files(), key=place), 1):
        graph.replace(file, MG.order, literal(number))
