"""Correcting the keys that are whole lists of small nodes: subjects, identifiers and preservation levels."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from ...ingest.description.as_record import RecordMaker, read_identifier
from ...ingest.description.keys import Common, Digitised, Table
from ...ingest.description.subjects import read_subject, write_subject
from ...ingest.description.toml_file import validated_table
from ...ingest.graph.description import make_writer
from ...ingest.graph.levels import describe_levels
from ...model import Finding, Package, RefusedError, Report, terms
from ...model.namespaces import BF, MG, PREMIS, RDF, RDFS, SCHEMA, SKOS
from ...model.record import Heading
from ...vocab import Vocabulary

_Table = TypeVar("_Table", bound=Table)


class ListedKey(NamedTuple):
    label: str
    read: Callable[[Package, Vocabulary], Iterable[str]]
    write: Callable[[Package, Vocabulary, Sequence[object]], None]
    is_for_kb: bool = True


def refuse_any(findings: Sequence[Finding]) -> None:
    """Also a doubt, since nobody would see it once the correction is stored."""
    if findings:
        raise RefusedError(Report(findings, strict=True))


def _parse(model: type[_Table], key: str, typed: Sequence[object]) -> _Table:
    return validated_table(model, {key: typed[0] if len(typed) == 1 else list(typed)})


def _remove(package: Package, owner: str, link: str, nodes: Sequence[str]) -> None:
    package.graph.exchange(owner, link, nodes)
    for node in nodes:
        if not package.graph.subjects(link, node):
            package.graph.remove(node)


def _list_subjects(package: Package, vocabulary: Vocabulary) -> dict[str, Heading]:
    graph, headings = package.graph, dict[str, Heading]()
    for node in graph.nodes(package.work, BF.subject):
        if label := graph.text(node, RDFS.label):
            headings[label] = Heading(label, graph.node(node, SCHEMA.sameAs))
        else:
            headings[write_subject(node, vocabulary)] = Heading(None, node)
    return headings


def _write_subjects(package: Package, vocabulary: Vocabulary, typed: Sequence[object]) -> None:
    """One that stays keeps its address."""
    held, findings, work = _list_subjects(package, vocabulary), list[Finding](), package.work or ""
    is_kept = len(typed) == 1 and str(typed[0]) in held  # though it may hold a semicolon
    subjects = _parse(Common, "subjects", [list(typed)] if is_kept else typed).subjects
    headings = [held.get(each.text or "") or read_subject(each, vocabulary, "subjects", findings) for each in subjects]
    refuse_any(findings)
    _remove(package, work, BF.subject, package.graph.nodes(work, BF.subject))
    make_writer(package, vocabulary).write_subjects(filter(None, headings), work)


def _find_identified(package: Package) -> str:
    return (package.work if package.profile.delivery else package.instance) or ""


def _list_identifiers(package: Package, vocabulary: Vocabulary) -> dict[str, str]:
    """The nodes, by how each would be typed. The package's own id is not among them."""
    graph, nodes = package.graph, dict[str, str]()
    for node in graph.nodes(_find_identified(package), BF.identifiedBy):
        kind, value = graph.node(node, MG.identifierType), graph.text(node, RDF.value) or ""
        word = vocabulary.notation(kind) or graph.text(kind, SKOS.notation)
        if (kind, value) != (terms.LOCAL_ID, package.id):
            nodes[value if read_identifier(value, vocabulary) == (word, value) else f"{word}:{value}"] = node
    return nodes


def _write_identifiers(package: Package, vocabulary: Vocabulary, typed: Sequence[object]) -> None:
    held, maker, owner = _list_identifiers(package, vocabulary), RecordMaker(vocabulary, []), _find_identified(package)
    new = [each for each in typed if str(each).strip() not in held]
    record = maker.make_record(_parse(Common, "identifiers", new))
    refuse_any(maker.findings)
    kept = {str(each).strip() for each in typed}
    _remove(package, owner, BF.identifiedBy, [node for text, node in held.items() if text not in kept])
    make_writer(package, vocabulary).write_identifiers(record.identifiers, owner)


def _list_levels(package: Package) -> list[str]:
    graph = package.graph
    policies = (node for each in package.representations() for node in graph.nodes(each, PREMIS.policy))
    return list(dict.fromkeys(node for node in policies if graph.has(node, RDF.type, PREMIS.PreservationPolicy)))


def _read_levels(package: Package, _: Vocabulary) -> list[str]:
    return [package.graph.text(node, RDF.value) or "" for node in _list_levels(package)]


def _write_levels(package: Package, vocabulary: Vocabulary, typed: Sequence[object]) -> None:
    """One that stays keeps its rationale and date, and a new one gets none of another's."""
    levels = _parse(Digitised, "preservation_level", typed).preservation_level
    held, wanted = _read_levels(package, vocabulary), {level.value for level in levels}
    dropped = [node for node in _list_levels(package) if package.graph.text(node, RDF.value) not in wanted]
    for representation in package.representations():
        _remove(package, representation, PREMIS.policy, dropped)
    refuse_any(describe_levels(package, vocabulary, [level for level in levels if level.value not in held]))


_KEYS = {
    "subjects": ListedKey("Subjects", _list_subjects, _write_subjects),
    "identifiers": ListedKey("Identifiers", _list_identifiers, _write_identifiers),
    "preservation_level": ListedKey("Preservation level", _read_levels, _write_levels, is_for_kb=False),
}


def listed_keys_for(package: Package) -> dict[str, ListedKey]:
    return {name: key for name, key in _KEYS.items() if key.is_for_kb or not package.profile.delivery}
