"""The shapes: listing and exporting them, and adding an institution's own on top of a profile."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from ...base.disk import read_bytes
from ...base.limits import MAX_VOCABULARY_BYTES
from ...base.text import did_you_mean, slug
from ...base.users import current_user
from ...model import PROFILES, InputError, NotFoundError, Report
from ...model.namespaces import STORED_BASE
from ...model.rdf import read_rdf, syntax_of
from ...shapes.catalogue import find_targeted, load_shapes, shape_files
from ...shapes.engines import default_engine
from ...shapes.local import LocalShapes, check_usable
from ...shapes.validation import with_concepts
from ...store import Selection, Store
from ...store.records import Change, Kind


@dataclass(frozen=True)
class ShapeSet:
    name: str
    kind: str  # profile, local or example
    profile: str | None
    shapes: int
    engine: str


@dataclass(frozen=True)
class ShapesResult:
    name: str
    failing: dict[str, Report]  # the stored packages that get a finding from them, by id
    checked: int
    revision: int | None  # none when nothing is stored


def list_shapes(store: Store) -> list[ShapeSet]:
    listed = [
        ShapeSet(
            profile.name, "profile", profile.name, len(find_targeted(load_shapes(profile.shapes))), default_engine()
        )
        for profile in PROFILES.values()
    ]
    for local in store.rules.shapes:
        listed.append(ShapeSet(local.name, "local", local.profile, len(find_targeted(local.graph)), local.engine))
    for path in shape_files("examples"):
        example, _ = _read_shapes(store, path, "core", path.stem)
        listed.append(ShapeSet(example.name, "example", None, len(find_targeted(example.graph)), example.engine))
    return listed


def export_shapes(store: Store, name: str) -> bytes:
    """A profile's shapes or an example as Turtle, or local shapes as they were added."""
    if name in PROFILES:
        return b"\n".join(path.read_bytes() for path in shape_files(*PROFILES[name].shapes))
    if local := next((local for local in store.rules.shapes if local.name == name), None):
        return store.ledger.source(store.ledger.history(f"{local.profile}/{name}", Kind.SHAPES)[-1]) or b""
    if example := next((path for path in shape_files("examples") if path.stem == name), None):
        return example.read_bytes()
    raise NotFoundError(f"There are no shapes '{name}'.{did_you_mean(name, (s.name for s in list_shapes(store)))}")


def _read_shapes(store: Store, path: Path, profile: str, name: str) -> tuple[LocalShapes, bytes]:
    data = read_bytes(path, MAX_VOCABULARY_BYTES)
    graph = read_rdf(data, syntax_of(path.name, data), f"{store.base}shapes/{name}").rebased(store.base, STORED_BASE)
    return LocalShapes(profile, name, graph), data


def add_shapes(
    store: Store,
    path: str | PathLike[str],
    profile: str,
    *,
    name: str | None = None,
    dry_run: bool = False,
    message: str | None = None,
    author: str | None = None,
) -> ShapesResult:
    """Add the shapes, or replace those of that name. Stored packages stay as they are, and are listed if they fail."""
    if profile not in PROFILES:
        raise InputError(f"The profile is one of {', '.join(PROFILES)}. Found '{profile}'.")
    name = slug(name or Path(path).stem)
    if not name or name in PROFILES:
        raise InputError("Give the shapes a name of their own, with --name.")
    local, data = _read_shapes(store, Path(path), profile, name)
    check_usable(local)
    holdings = store.holdings.select(Selection(profile=None if profile == "core" else profile))
    vocabulary, failing = store.vocabulary, dict[str, Report]()
    for package in (store.package(store.revision(holding.id)) for holding in holdings):
        facts = with_concepts(package.graph, vocabulary, vocabulary.used_in(package.graph))
        if (report := Report(local.check(package, facts, None))).findings:
            failing[package.id] = report
    if dry_run:
        return ShapesResult(name, failing, len(holdings), None)
    document, note = local.graph.ntriples(), message or f"Added {Path(path).name}"
    return ShapesResult(name, failing, len(holdings), _commit(store, f"{profile}/{name}", document, data, note, author))


def remove_shapes(store: Store, name: str, *, profile: str | None = None, author: str | None = None) -> None:
    found = [local for local in store.rules.shapes if local.name == name and profile in (None, local.profile)]
    if not found:
        raise NotFoundError(f"There are no local shapes '{name}'. A profile's own cannot be removed.")
    for local in found:
        _commit(store, f"{local.profile}/{name}", None, None, "Removed", author)


def _commit(
    store: Store, key: str, document: bytes | None, source: bytes | None, message: str, author: str | None
) -> int:
    follows = len(store.ledger.history(key, Kind.SHAPES))
    author = author or current_user()
    change = Change(Kind.SHAPES, key, follows, document, author, message, store.vocabulary.digest, source=source)
    return store.commit(change)[0].number
