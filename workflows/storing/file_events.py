"""The events that say what a new revision did to the files of the one before."""

from collections.abc import Collection, Iterator

from ...model import Graph, Package, terms
from ...model.comparison import FileChanges, FileState
from ...model.coverage import describe_former_file
from ...model.events import event, software
from ...model.graph import literal
from ...model.namespaces import AGENT_ROLE, MG, PROV
from ...store import Revision
from ...vocab import Vocabulary


def file_events(
    changes: FileChanges, earlier: Revision, number: int, accepted: Collection[str], vocabulary: Vocabulary
) -> Graph:
    """A modification, a deletion or a change of name for each file, with the checksum that it had."""
    events = Package(earlier.id)

    def add(kind: str, target: str, old: FileState, name: str, detail: str) -> None:
        notes = list(_old_facts(old, vocabulary))
        if is_accepted := name in accepted:
            notes.append("It looked like damage or loss, and was accepted.")
        links = {AGENT_ROLE.exe: [software(events)], PROV.used: [target]}
        node = event(events, kind, terms.WARNING if is_accepted else terms.SUCCESS, links, detail=detail, notes=notes)
        events.graph.describe(node, {MG.revision: literal(number), MG.order: literal(0)})

    for old, new in (*changes.renamed, *changes.changed):
        if old.name != new.name:
            add(terms.RENAMING, new.iri, old, "", f"Renamed from {old.name} to {new.name} in revision {number}.")
    for old, new in changes.changed:
        add(terms.MODIFICATION, new.iri, old, new.name, f"{new.name} got other content in revision {number}.")
    for old in changes.removed:
        former = describe_former_file(events, old, earlier.tag)
        add(terms.DELETION, former, old, old.name, f"{old.name} left the package in revision {number}.")
    return events.graph


def _old_facts(file: FileState, vocabulary: Vocabulary) -> Iterator[str]:
    for algorithm, checksum in file.checksums.items():
        yield f"Its {(vocabulary.notation(algorithm) or 'checksum').upper()} was {checksum}."
    if file.size is not None:
        yield f"It had {file.size} bytes."
