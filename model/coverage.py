"""Which files an event covers, as files come, change their names and go."""

from . import terms
from .comparison import FileChanges, FileState
from .events import OBJECT_LINKS
from .graph import Graph, Literal, Term
from .namespaces import MG, PREMIS, RDF, REL
from .package import Package

_STREAMS = "/streams/"
_TRAIL = (terms.MODIFICATION, terms.RENAMING)  # how a file came to be as it is


def describe_former_file(events: Package, file: FileState, held_by: str) -> str:
    """A file that the package no longer has. `held_by` stands for the last revision that had it."""
    properties = {RDF.type: MG.FormerFile, MG.formerName: Literal(file.name)}
    return events.graph.describe(events.below("former", held_by, file.name), properties)


def describe_file_set(events: Package, name: str, files: list[str]) -> str | None:
    """What an event on the representation leaves out. Many events can share one."""
    if not files:
        return None
    return events.graph.describe(events.below("file-sets", name), {RDF.type: MG.FileSet, MG.member: files})


def excluded_files(graph: Graph, event: str) -> set[str]:
    sets = graph.nodes(event, MG.excludes)
    return {file for each in sets for file in graph.objects(each, MG.member) if isinstance(file, str)}


def is_whole(package: Package, node: str) -> bool:
    """Whether it is the intellectual entity or a representation, of this revision or an earlier one."""
    return node in (package.below("representation"), package.below("instance"), package.instance) or node.startswith(
        package.below("representations") + "/"
    )


def _objects(graph: Graph, event: str) -> list[str]:
    return [node for link in OBJECT_LINKS for node in graph.objects(event, link) if isinstance(node, str)]


def covers(package: Package, event: str, file: str) -> bool:
    graph, objects = package.graph, _objects(package.graph, event)
    if any(node.partition(_STREAMS)[0] == file for node in objects):
        return True
    is_within = not objects or any(node == package.instance or graph.has(node, REL.inc, file) for node in objects)
    return is_within and file not in excluded_files(graph, event)


def follow_changes(events: Package, before: Package, changes: FileChanges, held_by: str) -> Package:
    """The events so far, as they concern the next revision's files.

    A link goes with the content: to its new name, or to a former file. An event on the whole excludes what is new.
    """
    graph, followed = events.graph, Package(events.id)
    successors = {pair.before.iri: pair.after.iri for pair in (*changes.kept, *changes.changed)}
    lost = {file.iri: file for file in changes.lost}

    def follow(subject: str, link: str, value: Term) -> Term | None:
        if not isinstance(value, str):
            return value
        if link == MG.member:
            return successors.get(value)
        if link not in OBJECT_LINKS:
            return value
        file, mark, stream = value.partition(_STREAMS)
        stays_with_name = file in successors and any(graph.has(subject, RDF.type, kind) for kind in _TRAIL)
        if file in lost and not stays_with_name:
            return describe_former_file(followed, lost[file], held_by)
        return successors.get(file, file) + mark + stream

    followed.graph.update([(s, link, new) for s, link, value in graph if (new := follow(s, link, value)) is not None])
    later = [file.iri for file in changes.new]
    on_the_whole = [
        event
        for event in graph.instances(PREMIS.Event)
        if not (objects := _objects(graph, event)) or any(is_whole(before, node) for node in objects)
    ]
    file_set = describe_file_set(followed, f"after-{held_by}", later) if on_the_whole else None
    for event in on_the_whole:
        followed.graph.describe(event, {MG.excludes: file_set})
    return followed
