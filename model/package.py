"""One package's graph, with the ways into it that everything needs."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from urllib.parse import quote, unquote

from ..base.errors import NotFoundError
from ..base.text import did_you_mean, nfc
from .graph import Graph, Properties
from .namespaces import BF, MG, PREMIS, RDF, RDFS, REL, STORED_BASE
from .profiles import PROFILES, Profile
from .terms import MISSING_PAGE


def package_iri(package_id: str, base: str = STORED_BASE) -> str:
    return f"{base}packages/{quote(package_id, safe='')}"


@dataclass(frozen=True)
class Summary:
    """What a list of packages shows without opening their graphs."""

    profile: str
    label: str
    date: str | None
    newspaper: str | None
    missing: int  # how many of its pages are placeholders, or are declared missing and have no file
    pages: int
    files: int
    size: int


@dataclass(frozen=True)
class Package:
    id: str
    graph: Graph = field(default_factory=Graph)

    @cached_property
    def iri(self) -> str:
        return package_iri(self.id)

    def below(self, *segments: str | int) -> str:
        return "/".join((self.iri, *(quote(str(segment), safe="") for segment in segments)))

    def shared(self, folder: str, kinds: list[str], properties: Properties) -> str | None:
        """A node that many files may have in common, stated once. Its IRI comes from its content, so it is stable."""
        stated = {name: value for name, value in properties.items() if value}
        if not stated:
            return None
        content = repr((kinds, sorted(stated.items()))).replace(self.iri, "")
        node = f"{self.iri}/{folder}/{hashlib.sha256(content.encode()).hexdigest()[:12]}"
        return node if node in self.graph else self.graph.describe(node, {RDF.type: kinds, **stated})

    def owns(self, iri: str) -> bool:
        return f"{iri}/".startswith(f"{self.iri}/")

    def relative(self, iri: str) -> str:
        """A node's name for people: `files/a.jp2`. An IRI outside the package stays whole."""
        return (unquote(iri.removeprefix(self.iri).lstrip("/")) or "package") if self.owns(iri) else iri

    @property
    def profile(self) -> Profile:
        """The stated profile. Without a known one the core shapes apply, and they say so."""
        stated = self.graph.node(self.iri, MG.profile)
        return next((profile for profile in PROFILES.values() if profile.iri == stated), PROFILES["core"])

    @property
    def instance(self) -> str | None:
        return self.graph.node(self.iri, MG.instance)

    @property
    def work(self) -> str | None:
        return self.graph.node(self.instance, BF.instanceOf)

    @property
    def representation(self) -> str | None:
        return next(iter(self.representations()), None)

    def representations(self) -> list[str]:
        return self.graph.nodes(self.iri, MG.representation)

    def files(self) -> list[str]:
        included = (file for each in self.representations() for file in self.graph.objects(each, REL.inc))
        return self.graph.in_order({file: None for file in included if isinstance(file, str)})

    def name_of(self, file: str) -> str:
        """A file that lies elsewhere has only an address."""
        return self.graph.text(file, MG.fileName) or self.graph.text(file, MG.location) or self.relative(file)

    def checksums(self, file: str) -> dict[str, str]:
        """By the algorithm's concept, oldest first."""
        graph = self.graph
        return {
            kind: (graph.text(fixity, RDF.value) or "").lower()
            for fixity in graph.nodes(file, PREMIS.fixity)
            for kind in graph.nodes(fixity, RDF.type)
            if kind != PREMIS.Fixity
        }

    def files_by_name(self) -> dict[str, str]:
        return {nfc(self.name_of(file)): file for file in self.files()}

    def file(self, name: str) -> str:
        files = self.files_by_name()
        if found := files.get(nfc(name)) or files.get(nfc(name).replace("\\", "/").removeprefix("./")):
            return found
        raise NotFoundError(f"The package {self.id} has no file '{name}'.{did_you_mean(name, files)}")

    def node_at(self, path: str) -> str | None:
        """The other way from `relative`."""
        return next((subject for subject in self.graph.all_subjects() if self.relative(subject) == path), None)

    def division_of(self, file: str) -> str | None:
        divisions = self.graph.subjects(MG.file, file)
        pages = (division for division in divisions if self.graph.has(division, RDF.type, MG.Page))
        return next(pages, divisions[0]) if divisions else None

    def page_of(self, file: str) -> int | None:
        return self.graph.number(self.division_of(file), MG.imageNumber)

    def pages(self) -> list[str]:
        return sorted(self.graph.instances(MG.Page), key=lambda page: self.graph.number(page, MG.imageNumber) or 0)

    def summary(self) -> Summary:
        graph, files = self.graph, self.files()
        original = next(iter(graph.nodes(self.instance, BF.reproductionOf)), None)
        unscanned = {page for page in graph.subjects(MG.divisionLabel, MISSING_PAGE) if not graph.value(page, MG.file)}
        return Summary(
            profile=self.profile.name,
            label=graph.text(self.iri, RDFS.label) or "",
            date=graph.text(self.work, BF.originDate) or graph.text(original, BF.provisionActivity, BF.date),
            newspaper=graph.text(self.work, BF.partOf, BF.title, BF.mainTitle),
            missing=len(unscanned | {self.division_of(file) for file in graph.instances(MG.Placeholder)}),
            pages=len(graph.instances(MG.Page)),
            files=len(files),
            size=sum(graph.number(file, PREMIS.size) or 0 for file in files),
        )
