"""What a rebuilt package keeps from its stored revision: the change history, and the times of unchanged files."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

from ...base.findings import info, warning
from ...base.times import parse_time
from ...model import Finding, Graph, Literal, Package, Place
from ...model.comparison import FileChanges, compare_files, file_states
from ...model.graph import Properties, literal
from ...model.namespaces import DCT, MG, PREMIS, RDF
from .later_facts import omit_later_facts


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


def _compare(stored: Package, package: Package) -> FileChanges:
    return compare_files(file_states(stored), file_states(package), None)


def carry_over(stored: Package, package: Package, changes: FileChanges | None = None) -> Iterator[Finding]:
    graph, changes = package.graph, changes or _compare(stored, package)
    for old, new in changes.kept:
        # Copying a folder changes modification times, and must not change the package.
        if _has_no_time_of_its_own(package, new.iri) and _has_no_time_of_its_own(stored, old.iri):
            graph.replace(new.iri, DCT.created, stored.graph.value(old.iri, DCT.created))
    yield from _steps_left_behind(stored, package, changes)
    yield from keep_history(stored, package, changes)
    keep_added_rights(stored, package)
    graph.keep_reachable(package.iri)
    omit_later_facts(stored, package)


def keep_added_rights(stored: Package, package: Package) -> None:
    """No folder or document knows of the statements that were added to the stored package."""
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
        if package.instance and stored.graph.has(statement, PREMIS.governs, stored.instance or ""):
            package.graph.exchange(statement, PREMIS.governs, [stored.instance or ""], [package.instance])


def keep_history(stored: Package, package: Package, changes: FileChanges | None = None) -> Iterator[Finding]:
    """Processing steps follow the image, whatever its name and page. Other content has a history of its own."""
    graph, before, changes = package.graph, stored.graph, changes or _compare(stored, package)
    for old, new in changes.kept:
        if not (before.value(old.iri, MG.processing) and graph.has(new.iri, RDF.type, MG.Image)):
            continue
        steps = _history(graph, new.iri)
        if dropped := _dropped_steps(_history(before, old.iri), steps):
            for step in before.nodes(old.iri, MG.processing):
                graph.update(triple for node in _links(before, step) for triple in before.about(node))
            set_history(package, new.iri, [*dropped, *steps])
            message = "Processing steps that are no longer listed are kept: an image's history only grows."
            yield info("history-kept", message, Place(page=new.page, key="processing"))
    for old, new in changes.changed:
        if _dropped_steps(_history(before, old.iri), _history(graph, new.iri)):
            message = "The image is another, so the steps of the earlier one are not carried over. List any that hold."
            yield info("history-ended", message, Place(page=new.page, key="processing"))


def _steps_left_behind(stored: Package, package: Package, changes: FileChanges) -> Iterator[Finding]:
    """A page's entry that still lists what was done to the image that used to be that page."""
    arrived = [file for file in (*changes.new, *(pair.after for pair in changes.renamed)) if file.is_scan and file.page]
    if not (arrived and stored.graph.instances(MG.ProcessingStep)):
        return
    moved = (*changes.lost, *(old for old, new in changes.renamed if old.page != new.page))
    earlier = {file.page: _history(stored.graph, file.iri) for file in moved if file.is_scan}
    scans = [file for file in (*changes.new, *(pair.after for pair in changes.kept)) if file.is_scan]
    own = {new.iri: _history(stored.graph, old.iri) for old, new in changes.renamed}
    for file in arrived:
        steps = _history(package.graph, file.iri)
        if not steps or steps != earlier.get(file.page) or steps == own.get(file.iri):
            continue
        if any(_dropped_steps(steps, _history(package.graph, scan.iri)) for scan in scans):  # or they are said of all
            message = "These steps were listed for the image that was this page before. Move or remove them."
            yield warning("history-doubtful", message, Place(page=file.page, key=f"pages.{file.page}.processing"))


def _has_no_time_of_its_own(package: Package, file: str) -> bool:
    graph = package.graph
    return not (package.profile.delivery and (graph.value(file, MG.capture) or graph.value(file, MG.ocrTime)))


def _links(graph: Graph, step: str) -> list[str]:
    return [*graph.nodes(step, MG.software), *graph.nodes(step, MG.processingAction)]


def _dropped_steps(stored: list[Properties], described: list[Properties]) -> list[Properties]:
    """The stored steps that are gone. A new step at the time of an old one is a correction of it."""
    corrections = [_time(step) for step in described if step not in stored]
    dropped: list[Properties] = []
    for step in (step for step in stored if step not in described):
        if _time(step) in corrections:
            corrections.remove(_time(step))
        else:
            dropped.append(step)
    return dropped
