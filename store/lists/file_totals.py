"""How many files and bytes the store holds of each format and size, kept up as packages are stored."""

import json
from collections.abc import Iterable, Iterator
from typing import Literal

from ...model import Graph
from ...model.namespaces import DCT, MG, PREMIS, RDFS
from ..databases.database import Execute

Facet = Literal["format", "digits"]  # the second is the length of a file's size
Totals = dict[tuple[Facet, str], tuple[int, int]]  # files and bytes

SELECT_ALL = "SELECT facet, name, files, size FROM file_totals"
_LONGEST_NAME = 500  # characters: an entry in a PostgreSQL index has at most 2,704 bytes
_NEEDED = [f" <{iri}> ".encode() for iri in (PREMIS.File, PREMIS.size, DCT.format, RDFS.label, MG.mediaType)]
_NEEDED.append(f" <{MG.registryKey}> ".encode())


def count_files(document: bytes | None) -> Totals:
    """Of one revision."""
    graph, totals = Graph.stored(b"".join(_find_needed_lines(document or b""))), Totals()
    for file in graph.instances(PREMIS.File):
        size = graph.number(file, PREMIS.size)
        names = {_name_format(graph, node) for node in graph.nodes(file, DCT.format)} or {"unknown"}
        for name in names:
            add(totals, {("format", name): (1, size or 0)})
        if size is not None:
            add(totals, {("digits", str(len(str(size)))): (1, size)})
    return totals


def _find_needed_lines(document: bytes) -> Iterator[bytes]:
    """A tenth of a graph, so that little is parsed."""
    for mark in _NEEDED:
        end = 0
        while (found := document.find(mark, end)) >= 0:
            end = document.index(b"\n", found) + 1
            yield document[document.rfind(b"\n", 0, found) + 1 : end]


def _name_format(graph: Graph, node: str) -> str:
    name = graph.text(node, RDFS.label) or graph.text(node, MG.mediaType) or "unknown"
    key = graph.text(node, MG.registryKey)
    return (f"{name} ({key})" if key else name)[:_LONGEST_NAME]


def add(totals: Totals, more: Totals) -> None:
    for group, (files, size) in more.items():
        files_before, size_before = totals.get(group, (0, 0))
        totals[group] = files_before + files, size_before + size


def from_rows(rows: Iterable[tuple[Facet, str, int, str]]) -> Totals:
    """The size is kept as text, since a graph may state sizes whose sum no integer column holds."""
    return {(facet, name): (files, int(size)) for facet, name, files, size in rows}


def note(execute: Execute, package_id: str, counts: Totals) -> None:
    """These counts take the place of the package's earlier ones."""
    difference = dict(counts)
    for (earlier,) in execute("SELECT counts FROM file_counts WHERE id = ?", package_id):
        add(difference, {group: (-files, -size) for group, (files, size) in from_rows(json.loads(earlier)).items()})
    rows = json.dumps([(*group, files, str(size)) for group, (files, size) in counts.items()])
    execute("INSERT INTO file_counts VALUES (?, ?) ON CONFLICT (id) DO UPDATE SET counts = ?", package_id, rows, rows)
    for group, change in difference.items():
        if change == (0, 0):
            continue
        total = from_rows(execute(f"{SELECT_ALL} WHERE facet = ? AND name = ?", *group))
        add(total, {group: change})
        files, size = total[group]
        execute("DELETE FROM file_totals WHERE facet = ? AND name = ?", *group)
        if files:
            execute("INSERT INTO file_totals VALUES (?, ?, ?, ?)", *group, files, str(size))
