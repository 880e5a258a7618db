"""One package's graph, with the ways into it that everything needs."""

from dataclasses import dataclass, field
from urllib.parse import quote, unquote

from .graph import Graph
from .namespaces import BF, MG, PREMIS, RDFS, REL, STORED_BASE
from .profiles import PROFILES, Profile


def package_iri(package_id: str, base: str = STORED_BASE) -> str:
    return f"{base}packages/{quote(package_id, safe='')}"


@dataclass(frozen=True)
class Summary:
    """What a list of packages shows without opening their graphs."""

    profile: str
    label: str
    date: str | None
    newspaper: str | None
    missing: int  # how many of its pages are placeholders
    pages: int
    files: int
    size: int


@dataclass(frozen=True)
class Package:
    id: str
    graph: Graph = field(default_factory=Graph)

    @property
    def iri(self) -> str:
        return package_iri(self.id)

    def below(self, *segments: str | int) -> str:
        return "/".join((self.iri, *(quote(str(segment), safe="") for segment in segments)))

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
        return self.graph.node(self.iri, MG.representation)

    def files(self) -> list[str]:
        return self.graph.nodes(self.representation, REL.inc)

    def node_at(self, path: str) -> str | None:
        """The other way from `relative`."""
        return next((subject for subject in self.graph.all_subjects() if self.relative(subject) == path), None)

    def division_of(self, file: str) -> str | None:
        return next(iter(self.graph.subjects(MG.file, file)), None)

    def page_of(self, file: str) -> int | None:
        return self.graph.number(self.division_of(file), MG.imageNumber)

    def pages(self) -> list[str]:
        return sorted(self.graph.instances(MG.Page), key=lambda page: self.graph.number(page, MG.imageNumber) or 0)

    def summary(self) -> Summary:
        graph, files = self.graph, self.files()
        original = next(iter(graph.nodes(self.instance, BF.reproductionOf)), None)
        return Summary(
            profile=self.profile.name,
            label=graph.text(self.iri, RDFS.label) or "",
            date=graph.text(self.work, BF.originDate) or graph.text(original, BF.provisionActivity, BF.date),
            newspaper=graph.text(self.work, BF.partOf, BF.title, BF.mainTitle),
            missing=len({self.division_of(file) for file in graph.instances(MG.Placeholder)}),
            pages=len(graph.instances(MG.Page)),
            files=len(files),
            size=sum(graph.number(file, PREMIS.size) or 0 for file in files),
        )
