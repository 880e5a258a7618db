"""Schemes of real size, as graphs that are read a term at a time and edited without being copied."""

import hashlib
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Self, cast

from ..base.text import folded
from ..model import Graph, Term
from ..model.graph import lexical
from .sorted_lines import SortedLines

Description = Mapping[str, Collection[Term]]  # of one subject, by predicate

_PATCH_HEADER = "# A patch to the revision whose SHA-256 is {}.\n# It replaces all that is said of these subjects:\n"
_REPLACED = re.compile(rb"^# <(.*)>$", re.MULTILINE)


class _Descriptions(Mapping[str, Description]):
    """Stands where a `Graph` has its dictionary of subjects."""

    def __init__(self, graph: "_LazyGraph") -> None:
        self._graph = graph

    def get(self, key: str, default: Any = None) -> Any:
        return self._graph.properties(key) or default

    def __contains__(self, key: object) -> bool:
        return isinstance(key, str) and bool(self._graph.properties(key))

    def __getitem__(self, key: str) -> Description:
        if found := self._graph.properties(key):
            return found
        raise KeyError(key)

    def __iter__(self) -> Iterator[str]:
        return iter(self._graph.all_subjects())

    def __len__(self) -> int:
        return len(self._graph.all_subjects())


class _LazyGraph(Graph):
    """For reading only. A subclass gives `properties`, `all_subjects` and `subjects`, and the rest follows."""

    def __init__(self) -> None:
        super().__init__()
        self._nodes = cast("Any", _Descriptions(self))


class LargeScheme(_LazyGraph):
    """A stored revision, and a patch that describes some of its subjects anew."""

    def __init__(self, lines: SortedLines, replaced: Iterable[str] = (), patch: Graph | None = None) -> None:
        super().__init__()
        self.base, self.replaced, self.patch = lines, frozenset(replaced), patch or Graph()

    @classmethod
    def from_patch(cls, lines: SortedLines, document: bytes) -> Self:
        statements = b"".join(line + b"\n" for line in document.split(b"\n") if line.startswith(b"<"))
        return cls(lines, map(bytes.decode, _REPLACED.findall(document)), Graph.stored(statements))

    def patch_document(self) -> bytes:
        """N-Triples, with comments that tell a reader of the ledger how to apply them."""
        subjects = "".join(f"# <{subject}>\n" for subject in sorted(self.replaced))
        return (_PATCH_HEADER.format(self.base.digest) + subjects).encode() + self.patch.ntriples()

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.patch_document()).hexdigest() if self.replaced else self.base.digest

    def properties(self, subject: str) -> Description:
        return self.patch.properties(subject) if subject in self.replaced else self.base.properties(subject)

    def all_subjects(self) -> list[str]:
        return self._with_patch(self.base.parse().all_subjects(), self.patch.all_subjects())

    def subjects(self, predicate: str, value: Term) -> list[str]:
        return self._with_patch(self.base.subjects(predicate, value), self.patch.subjects(predicate, value))

    def subjects_by_text(self, predicate: str, text: str) -> list[str]:
        """Those that have this text, apart from case and spaces."""
        wanted = folded(text)
        in_patch = [s for s, name, value in self.patch if name == predicate and folded(lexical(value)) == wanted]
        return self._with_patch(self.base.subjects_by_text(predicate, text), in_patch)

    def ntriples(self) -> bytes:
        if not self.replaced:
            return self.base.data
        replaced = {f"<{subject}>".encode() for subject in self.replaced}
        kept = [line for line in self.base.data.split(b"\n") if line[: line.find(b" ")] not in replaced]
        lines = sorted(filter(None, (*kept, *self.patch.ntriples().split(b"\n"))))
        return b"\n".join(lines) + b"\n"

    def _with_patch(self, stored: list[str], in_patch: list[str]) -> list[str]:
        return [subject for subject in stored if subject not in self.replaced] + in_patch


class _Union(_LazyGraph):
    def __init__(self, graphs: Sequence[Graph]) -> None:
        super().__init__()
        self._graphs = graphs

    def properties(self, subject: str) -> Description:
        found = [description for graph in self._graphs if (description := graph.properties(subject))]
        if len(found) < 2:
            return found[0] if found else {}
        return Graph(triple for graph in self._graphs for triple in graph.about(subject)).properties(subject)

    def all_subjects(self) -> list[str]:
        return list(dict.fromkeys(subject for graph in self._graphs for subject in graph.all_subjects()))

    def subjects(self, predicate: str, value: Term) -> list[str]:
        return list(dict.fromkeys(subject for graph in self._graphs for subject in graph.subjects(predicate, value)))


def unite(small: Graph, large: Collection[Graph]) -> Graph:
    """For reading only: all of them as one graph, without opening the large ones."""
    return _Union([small, *large]) if large else small


def redescribe(scheme: Graph, subjects: Iterable[str], descriptions: Graph) -> Graph:
    """The scheme, but with what `descriptions` says of these subjects. Those that it lacks are removed."""
    replaced = set(subjects)
    new = [triple for subject in sorted(replaced) for triple in descriptions.about(subject)]
    if isinstance(scheme, LargeScheme):
        earlier = [triple for triple in scheme.patch if triple[0] not in replaced]
        return LargeScheme(scheme.base, scheme.replaced | replaced, Graph([*earlier, *new]))
    return Graph([*(triple for triple in scheme if triple[0] not in replaced), *new])


def differing_subjects(before: Graph, after: Graph) -> list[str]:
    """Those that the two graphs do not describe alike, in order."""
    if isinstance(before, LargeScheme) and isinstance(after, LargeScheme) and before.base.digest == after.base.digest:
        candidates = before.replaced | after.replaced
    else:
        candidates = {*before.all_subjects(), *after.all_subjects()}
    return sorted(subject for subject in candidates if before.properties(subject) != after.properties(subject))


def digest_of_scheme(scheme: Graph) -> str:
    """The same as its revision's in the ledger, unless a later release has shipped changes to it."""
    return scheme.digest if isinstance(scheme, LargeScheme) else hashlib.sha256(scheme.ntriples()).hexdigest()
