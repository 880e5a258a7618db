"""What a rebuilt package keeps from its stored revision: the change history, and the times of unchanged files."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from itertools import count

from ..model import Finding, Graph, Literal, Package, Place
from ..model.findings import info, warning
from ..model.graph import Properties, literal
from ..model.namespaces import DCT, MG, PREMIS, RDF
from ..model.times import parse_time


def _time(step: Properties) -> datetime:
    stated = step.get(DCT.date)
    return parse_time(stated.text if isinstance(stated, Literal) else None) or datetime.min.replace(tzinfo=UTC)


def set_history(package: Package, file: str, steps: Sequence[Properties]) -> None:
    package.graph.replace(file, MG.processing, None)
    for order, step in enumerate(sorted(steps, key=_time), 1):
        node = package.shared("processing", [MG.ProcessingStep], {**step, MG.order: literal(order)})
        package.graph.describe(file, {MG.processing: node})


def _history(graph: Graph, file: str) -> list[Properties]:
    return [
        {
            DCT.date: graph.value(step, DCT.date),
            MG.processingAgency: sorted(v for v in graph.objects(step, MG.processingAgency) if isinstance(v, Literal)),
            PREMIS.rationale: graph.value(step, PREMIS.rationale),
            MG.software: graph.value(step, MG.software),
            MG.processingAction: sorted(graph.nodes(step, MG.processingAction)),
        }
        for step in graph.nodes(file, MG.processing)
    ]


def carry_over(stored: Package, package: Package) -> Iterator[Finding]:
    graph, before = package.graph, stored.graph
    for file in filter(before.__contains__, package.files()):
        # Copying a folder changes modification times, and must not change the package.
        is_same = bool(package.checksums(file).items() & stored.checksums(file).items())
        if is_same and _has_no_time_of_its_own(package, file) and _has_no_time_of_its_own(stored, file):
            graph.replace(file, DCT.created, before.value(file, DCT.created))
    yield from _pages_turned_up(stored, package)
    yield from keep_history(stored, package)
    keep_added_rights(stored, package)
    graph.keep_reachable(package.iri)


def _pages_turned_up(stored: Package, package: Package) -> Iterator[Finding]:
    """Freely named scans go round a missing page, so its real scan would push every later page one on."""
    missing = _missing_pages(package)
    if not (missing and len(package.pages()) > len(stored.pages())):
        return
    known = {digest for file in stored.files() for digest in stored.checksums(file).values()}
    images = {package.page_of(file): file for file in package.files() if package.graph.has(file, RDF.type, MG.Image)}
    for page in sorted(missing & _missing_pages(stored)):
        after = next(number for number in count(page) if number not in missing)
        if after in images and known.isdisjoint(package.checksums(images[after]).values()):
            message = (
                f"A new scan has become page {after}, while page {page} is still declared missing. "
                "If it is the missing page, remove the label and the placeholder."
            )
            yield warning("missing-but-present", message, Place(page=page, key=f"pages.{page}.label"))


def _missing_pages(package: Package) -> set[int]:
    return {page for file in package.graph.instances(MG.Placeholder) if (page := package.page_of(file))}


def keep_added_rights(stored: Package, package: Package) -> None:
    """Neither a folder nor a KB delivery knows of the statements that were added to the stored package."""
    if not (statements := stored.graph.instances(MG.AddedRights)):
        return
    own = (PREMIS.RightsBasis, PREMIS.Rule, PREMIS.Agent)  # and not the files that they govern
    nodes = {
        *(node for kind in own for node in stored.graph.instances(kind)),
        *(s for s, p, _ in stored.graph if p == MG.player),
    }
    before = Graph(triple for node in nodes.difference(stored.files()) for triple in stored.graph.about(node))
    for statement in statements:
        package.graph.copy_from(before, statement)
        package.graph.describe(package.iri, {MG.rights: statement})


def keep_history(stored: Package, package: Package) -> Iterator[Finding]:
    graph, before = package.graph, stored.graph
    pages = {file: package.page_of(file) for file in package.files() if before.value(file, MG.processing)}
    for file, page in pages.items():
        steps = _history(graph, file)
        if graph.has(file, RDF.type, MG.Image) and (dropped := _dropped(_history(before, file), steps)):
            for step in before.nodes(file, MG.processing):
                graph.update(triple for node in _links(before, step) for triple in before.about(node))
            set_history(package, file, [*dropped, *steps])
            message = "Processing steps that are no longer listed are kept: KB's change history only grows."
            yield info("history-kept", message, Place(page=page, key="processing"))


def _has_no_time_of_its_own(package: Package, file: str) -> bool:
    graph = package.graph
    return not (package.profile.delivery and (graph.value(file, MG.capture) or graph.value(file, MG.ocrTime)))


def _links(graph: Graph, step: str) -> list[str]:
    return [*graph.nodes(step, MG.software), *graph.nodes(step, MG.processingAction)]


def _dropped(stored: list[Properties], described: list[Properties]) -> list[Properties]:
    """The stored steps that are gone. A new step at the time of an old one is a correction of it."""
    corrections = [_time(step) for step in described if step not in stored]
    dropped: list[Properties] = []
    for step in (step for step in stored if step not in described):
        if _time(step) in corrections:
            corrections.remove(_time(step))
        else:
            dropped.append(step)
    return dropped
