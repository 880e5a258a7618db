"""What a build would say of one file if no description said anything, set beside what a package says of it."""

from collections.abc import Iterator
from typing import NamedTuple

from ...formats.facts import FileFacts
from ...model import Literal, Package, Term
from ...model.namespaces import DCT, MG, PREMIS, RDF, RDFS, REL, SKOS
from ...vocab import Vocabulary
from ..description.keys import Deposit, ImageEntry
from . import nodes
from .files import FileGraph
from .images import describe_image
from .setting import Setting

_NO_DESCRIPTION = Deposit.model_construct()
_NO_ENTRY = ImageEntry.model_construct()

# These are of the package's own making or of the disk's. Checksums and size are compared as in an audit.
_NOT_IN_THE_CONTENT = (
    *(RDF.type, MG.order, MG.fileName, SKOS.exactMatch),
    *(PREMIS.fixity, PREMIS.size, PREMIS.compositionLevel),
)


class Pair(NamedTuple):
    """One fact, as the package states it and as the file gives it. Either may be lacking."""

    path: tuple[str, ...]  # of properties, from the file or from one of its streams
    stated: Term | None
    found: Term | None
    stated_on: str | None  # the package's node that has the last property
    found_on: str


class Rederived:
    def __init__(self, package: Package, facts: FileFacts, vocabulary: Vocabulary) -> None:
        self.package, self.derived = package, Package(package.id)
        self.node = self.derived.below("files", facts.name)
        setting = Setting(package.profile.name, _NO_DESCRIPTION, vocabulary)
        if package.profile.delivery:
            self.derived.graph.describe(
                self.node, {DCT.format: facts.format and nodes.format(self.derived, facts.format)}
            )
            if facts.image:
                describe_image(self.derived, setting, self.node, facts, facts.image, _NO_ENTRY, is_master=True)
        else:
            FileGraph(self.derived, setting).describe_file(facts, 1, None, {})
            self.derived.graph.replace(self.node, DCT.created, None)  # it is when the file was last copied

    def pair_with(self, file: str) -> Iterator[Pair]:
        return self._pair_nodes(file, self.node, ())

    def _pair_nodes(self, stated: str | None, found: str, path: tuple[str, ...]) -> Iterator[Pair]:
        theirs, ours = self.package.graph, self.derived.graph
        for name in dict.fromkeys((*ours.properties(found), *theirs.properties(stated or ""))):
            if name in _NOT_IN_THE_CONTENT:
                continue
            value = ours.value(found, name)
            if name == REL.inc:
                for streams in zip(theirs.nodes(stated, name), ours.nodes(found, name), strict=False):
                    yield from self._pair_nodes(*streams, ())
            elif name == PREMIS.policy:
                yield from self._pair_significant_properties(stated, found)
            elif value is None or isinstance(value, Literal) or value not in ours:
                yield Pair((*path, name), theirs.value(stated, name), value, stated, found)
            else:
                yield from self._pair_nodes(theirs.node(stated, name), value, (*path, name))

    def _pair_significant_properties(self, stated: str | None, found: str) -> Iterator[Pair]:
        theirs, ours = self.package.graph, self.derived.graph
        by_label = {theirs.text(node, RDFS.label): node for node in theirs.nodes(stated, PREMIS.policy)}
        for node in ours.nodes(found, PREMIS.policy):
            other = by_label.get(ours.text(node, RDFS.label))
            yield Pair(
                (PREMIS.policy, RDF.value), theirs.value(other, RDF.value), ours.value(node, RDF.value), other, node
            )
