"""The numbered and wrapped sections of a METS document."""

from collections.abc import Container, Generator, Iterator
from contextlib import contextmanager

from ...model.namespaces import BF, MG
from ..engine.kinds import Terms
from ..engine.table_writer import Writer
from ..tables import mods
from .mods_writer import ModsWriter, is_by_table


class Document:
    """What KB's METS and the archival one have in common."""

    def __init__(self, terms: Terms, taken: Container[str] = ()) -> None:
        self.terms, self.package, self.graph = terms, terms.package, terms.package.graph
        self.writer = Writer(terms)
        self.out = self.writer.out
        self.ids: dict[tuple[str, str | None], str] = {}  # by the kind of section and the node that it is about
        self._counts, self._taken = dict[str, int](), taken

    def new_id(self, name: str, about: str | None = None, digits: int = 3) -> str:
        while True:
            number = self._counts[name] = self._counts.get(name, 0) + 1
            if (found := name + str(number).zfill(digits)) not in self._taken:
                self.ids[name, about] = found
                return found

    @contextmanager
    def wrapped(self, name: str, section_id: str, kind: str, label: str | None = None) -> Generator[None]:
        self.out.start(f"mets:{name}", f' ID="{section_id}"')
        self.out.start("mets:mdWrap", f' MDTYPE="{kind}"' + (f' LABEL="{label}"' if label else ""))
        self.out.start("mets:xmlData")
        yield
        for _ in range(3):
            self.out.end()

    def descriptions(self) -> None:
        package, writer = self.package, self.writer
        by_table = is_by_table(package)
        # The label tells a reader that KB's tables apply.
        label = "Primary" if by_table or package.profile.delivery else None
        with self.wrapped("dmdSec", self.new_id("dmdSec", package.work), "MODS", label):
            if by_table:
                writer.element("mods:mods", mods.primary_table(package), package.instance)
            else:
                ModsWriter(writer).write()
        if package.profile.delivery or (not by_table and self.graph.value(package.instance, BF.contribution)):
            with self.wrapped("dmdSec", self.new_id("dmdSec"), "MODS", "Local"):
                writer.element("mods:mods", mods.LOCAL, package.instance)
        if package.profile.delivery or not by_table:
            for part in self._described_parts(package.iri, MG.structMap):
                if ("dmdSec", part) not in self.ids:
                    self._write_part(part)

    def _write_part(self, part: str) -> None:
        with self.wrapped("dmdSec", self.new_id("dmdSec", part), "MODS"):
            if part.startswith(self.package.below("contents")):
                ModsWriter(self.writer).write_part(part)
            else:
                with self.out.element("mods:mods"):
                    self.writer.element("mods:relatedItem", mods.PART, part, {"type": "constituent"})

    def _described_parts(self, parent: str, link: str) -> Iterator[str]:
        for division in self.graph.nodes(parent, link):
            yield from self.graph.nodes(division, MG.describedBy)
            yield from self._described_parts(division, MG.division)
