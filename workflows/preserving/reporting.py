"""Reports for preservation managers: conformance to the dictionary, and what the store holds."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ...base.text import several
from ...model import Package
from ...model.namespaces import BF, MG, PREMIS, RDFS
from ...shapes.units import units
from ...store import Selection, Store

_LEVELS = ("none", "1A", "1B", "1B and rights")
_BANDS = (
    ("under 1 MB", 10**6),
    ("1 to 10 MB", 10**7),
    ("10 to 100 MB", 10**8),
    ("100 MB to 1 GB", 10**9),
    ("over 1 GB", 10**30),
)


@dataclass(frozen=True)
class UnitPresence:
    number: str
    name: str
    mandatory: bool
    applies_to: int  # objects, events, agents or statements
    present: int
    lives_in: str  # by the dictionary: implicit, metadata or header
    place: str  # in our graph
    supplied: bool
    our_choice: bool


@dataclass(frozen=True)
class Conformance:
    packages: int
    level: str  # the lowest that any package reaches
    levels: dict[str, int]  # how many packages reach each, and no higher
    information: dict[str, int]  # how many have each kind of OAIS's preservation description information
    units: list[UnitPresence]


@dataclass(frozen=True)
class Group:
    name: str
    count: int  # of files; for audits, of packages
    bytes: int


@dataclass(frozen=True)
class HoldingsReport:
    formats: list[Group]
    sizes: list[Group]
    audits: list[Group]


def conformance(store: Store, package_ids: Sequence[str] = ()) -> Conformance:
    """Of these packages, or of all."""
    ids = several(package_ids) or [holding.id for holding in store.holdings.select(Selection())]
    applies, present, levels, information = Counter[str](), Counter[str](), Counter[str](), Counter[str]()
    for package in (store.package(store.revision(package_id), with_events=True) for package_id in ids):
        lacking: set[str] = set()  # entities, by the first digit of their units
        for unit in units():
            nodes = unit.nodes(package.graph)
            if unit.number.startswith("1.05.2."):  # mandatory only where there is a checksum at all
                nodes = [node for node in nodes if package.graph.value(node, PREMIS.fixity)]
            having = sum(bool(unit.values(package.graph, node)) for node in nodes)
            applies[unit.number] += len(nodes)
            present[unit.number] += having
            if unit.mandatory and (having < len(nodes) or not (nodes or unit.number.startswith("1."))):
                lacking.add(unit.number[0])
        levels[_level(lacking)] += 1
        information.update({name: int(has) for name, has in _information(package).items()})
    rows = [
        UnitPresence(
            u.number,
            u.name,
            u.mandatory,
            applies[u.number],
            present[u.number],
            u.lives_in,
            u.place,
            u.supplied,
            u.our_choice,
        )
        for u in units()
    ]
    return Conformance(
        len(ids), next((name for name in _LEVELS if levels[name]), _LEVELS[0]), dict(levels), dict(information), rows
    )


def _level(lacking: set[str]) -> str:
    """The dictionary numbers objects 1, events 2, agents 3 and rights 4."""
    if "1" in lacking:
        return "none"
    if lacking & {"2", "3"}:
        return "1A"
    return "1B" if "4" in lacking else "1B and rights"


def _information(package: Package) -> dict[str, bool]:
    graph, files = package.graph, package.files()
    return {
        "reference": bool(graph.value(package.instance, BF.identifiedBy)),
        "provenance": bool(graph.instances(PREMIS.Event)),
        "context": bool(graph.value(package.iri, RDFS.label) and graph.value(package.iri, MG.structMap)),
        "fixity": bool(files) and all(map(package.checksums, files)),
        "rights": bool(graph.value(package.iri, MG.rights)),
    }


def holdings_report(store: Store) -> HoldingsReport:
    store.require()
    formats: list[Group] = []
    sizes = {name: [0, 0] for name, _ in _BANDS}
    for (facet, name), (files, size) in store.ledger.total_files().items():
        if facet == "format":
            formats.append(Group(name, files, size))
        else:
            band = sizes[next((band for band, limit in _BANDS if 10 ** (int(name) - 1) < limit), _BANDS[-1][0])]
            band[:] = band[0] + files, band[1] + size
    return HoldingsReport(
        sorted(formats, key=lambda group: (-group.bytes, group.name)),
        [Group(name, count, size) for name, (count, size) in sizes.items() if count],
        [Group(*audit) for audit in store.holdings.group_by_audit()],
    )
