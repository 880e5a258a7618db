"""Reading the kept sources of imported packages again, under today's mappings and vocabularies."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ... import mappings
from ...base.errors import ConflictError, WithdrawnError
from ...base.findings import info, violation, warning
from ...base.memory import uncollected
from ...base.text import several
from ...formats.containers.sources import Sources
from ...ingest.files.opening import open_package
from ...model import InputError, Package, Report
from ...model.events import split_events
from ...store import Cause, Selection, Store
from ..storing.own_mets import stated_status
from ..storing.proposals import Options, Past, read_current
from .incoming import Arrival, WriteResult, receive
from .source_reader import read_sources

_ATTEMPTS = 5
_BUILT = "It was built here. Build it again to bring it up to date."
_FROM_RDF = "It was last stored from RDF, which reading a METS again would undo."


class _Kept(NamedTuple):
    sources: Sources
    is_local: bool  # it was imported on this machine, and not uploaded


class _NoSourceError(Exception):
    """Its message says why."""


def reread(
    store: Store, package_id: str, *, revise: bool = False, dry_run: bool = False, author: str | None = None
) -> WriteResult:
    """A new revision if the graph comes out otherwise. Corrections, added rights, events and copies stay.

    `revise` lets the source undo a correction that it now contradicts. A built package is left alone.
    """
    for _ in range(_ATTEMPTS):
        with suppress(ConflictError):  # another writer came first, and the sources may be others now
            return _reread(store, package_id, revise, dry_run, author)
    return _reread(store, package_id, revise, dry_run, author)


def reread_all(
    store: Store,
    package_ids: Sequence[str] | None = None,
    *,
    revise: bool = False,
    dry_run: bool = False,
    author: str | None = None,
) -> Iterator[WriteResult]:
    """These packages or all, each as it is ready. One that cannot be read does not stop the others."""
    store.require()
    if package_ids is None:
        ids = [holding.id for holding in store.holdings.select(Selection())]
    else:
        ids = list(dict.fromkeys(store.revision(name).id for name in several(package_ids)))
    for package_id in ids:
        try:
            yield reread(store, package_id, revise=revise, dry_run=dry_run, author=author)
        except WithdrawnError:
            continue
        except InputError as error:
            yield WriteResult(package_id, Report([violation("input-unreadable", f"{package_id}: {error}")]))


@uncollected()
def _reread(store: Store, package_id: str, revise: bool, dry_run: bool, author: str | None) -> WriteResult:
    past, stored = read_current(store, package_id, Options(dry_run=True))
    current = past.history[-1]
    try:
        chain = _kept_sources(past, stored)
    except _NoSourceError as reason:
        report = Report([info("reread-skipped", str(reason))])
        return WriteResult(current.id, report, len(stored.files()), current.number)
    arrival = _read_whole(store, stored, chain[0])
    for supplement in chain[1:]:
        arrival = _add_supplement(arrival, _read_kept(store, stored, supplement.sources))
    is_local = all(kept.is_local for kept in chain)
    message = f"Reread {arrival.name}" if is_local else "Read the upload again"
    options = Options(author=author, dry_run=dry_run, revise=revise, expected=current.number)
    return receive(store, arrival, Cause.REREAD, message, options, is_local=is_local)


def _kept_sources(past: Past, stored: Package) -> list[_Kept]:
    """The last whole delivery, and the supplements since. A revision with the source of the one before adds none."""
    assert past.decisions
    ledger, last = past.store.ledger, past.decisions.source
    history = [*(each for each in past.history[: last.number - 1] if each.cause and each.cause.has_source), last]
    chain: list[_Kept] = []
    source = ledger.source(last)
    for earlier, revision in reversed(list(zip([None, *history], history, strict=False))):
        if revision.cause is Cause.BUILT or not source:
            raise _NoSourceError(_BUILT if revision.cause is Cause.BUILT else _FROM_RDF)
        before = earlier and ledger.source(earlier)
        if source != before:
            chain.insert(0, _Kept(Sources.unpack(source, revision.source_name or "the document"), revision.is_local))
            if not (stored.profile.delivery and stated_status(source) == "supplement"):
                break
        source = before
    return chain


def _read_kept(store: Store, stored: Package, sources: Sources) -> Arrival:
    return read_sources(sources, store.vocabulary, stored.profile.name, stored.id).for_storing(store.vocabulary)


def _read_whole(store: Store, stored: Package, kept: _Kept) -> Arrival:
    """Where only the METS was kept, what it points at is looked for in the package's copies."""
    may_gain = kept.is_local and kept.sources.is_single and not stored.profile.delivery
    for copy in store.copies.of(stored.id) if may_gain else ():
        with suppress(InputError), open_package(Path(copy.location, kept.sources.name)) as opened:
            if opened.data != kept.sources.main:
                continue
            sources = Sources(opened.name, opened.data)
            reading = read_sources(sources, store.vocabulary, stored.profile.name, stored.id, opened)
            if not (altered := [place for each in reading.altered_documents(sources) for place in each.places]):
                return reading.for_storing(store.vocabulary)
            message = f"This has changed in {copy.location}, so only the METS was read. Restore it, and reread."
            arrival = _read_kept(store, stored, kept.sources)
            return replace(arrival, findings=[warning("file-altered", message, *altered), *arrival.findings])
    return _read_kept(store, stored, kept.sources)


def _add_supplement(whole: Arrival, supplement: Arrival) -> Arrival:
    earlier, events = split_events(whole.package)
    addition, more_events = split_events(supplement.package)
    package = mappings.merged(earlier, addition)
    for event in (events | more_events).values():
        package.graph.update(event)
    return replace(supplement, package=package)
