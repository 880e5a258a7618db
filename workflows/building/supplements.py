"""Building a supplement: a delivery of only what is new or changed since the last delivery."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ... import mappings
from ...base.findings import Remedy, info, violation
from ...base.text import nfc
from ...formats.containers.sources import Sources
from ...ingest import Entry
from ...model import Finding, Graph, Package
from ...model.namespaces import MG
from ...store import Revision, Store
from ...store.lists.outputs import Output, deliveries_among
from ..receiving.source_reader import read_sources

_REPLACE = Remedy(
    "--status",
    "Deliver the changes with --status replacement, or name the revision that the receiver has with --since.",
)


@dataclass(frozen=True)
class Supplement:
    findings: list[Finding]
    mets: bytes | None = None  # none if it cannot be made
    entries: list[Entry] = field(default_factory=list[Entry])
    since: int | None = None  # the revision that it adds to


def delivered_revision(outputs: Sequence[Output], number: int, displaced_mets: str | None) -> int:
    """What the supplement of revision `number` adds to. One that it repeats or overwrites is included in it."""
    last = next(reversed(deliveries_among(outputs)), None)
    if last and last.since and (last.revision == number or (last.mets and last.mets == displaced_mets)):
        return last.since
    return last.revision if last else 1


def make_supplement(
    store: Store, whole: Package, entries: Sequence[Entry], history: list[Revision], since: int, *, is_named: bool
) -> Supplement:
    """Unless the user named `since`, the receiver may hold any revision after it, and the supplement serves each."""
    vocabulary = store.vocabulary
    revisions = [r for r in history[since - 1 : since if is_named else None] if not r.withdrawn]
    earlier = [store.package(revision) for revision in revisions]
    if not whole.profile.delivery:
        message = "Only KB's profiles have supplements."
        remedy = Remedy("no --status", "Build this without --status, and deliver or pack it whole.")
        return Supplement([violation("supplement-alone", message, remedy=remedy)])
    if not earlier:
        message = "A supplement adds to a KB package that the store holds. Build the whole package first."
        return Supplement([violation("supplement-alone", message)])
    part, since = mappings.supplement_of(whole, earlier[0], vocabulary, earlier[1:]), revisions[0].number
    if not part.files():
        message = f"No file is new or changed since revision {since}."
        return Supplement([violation("supplement-empty", message, remedy=_REPLACE)])
    mets = mappings.mets_document(part, vocabulary)
    # The receiver must arrive at the package that we store, so their merge is tried here.
    received = mappings.merged(earlier[0], read_sources(Sources(whole.id, mets), vocabulary).arrival.package)
    wanted = Package(whole.id, Graph(triple for triple in whole.graph if triple[1] != MG.recordStatus))
    if mappings.mets_document(received, vocabulary) != mappings.mets_document(wanted, vocabulary):
        message = f"A supplement cannot remove files or move pages, as has been done since revision {since}."
        return Supplement([violation("supplement-insufficient", message, remedy=_REPLACE)])
    message = f"The supplement holds what has changed since revision {since}, of {revisions[0].time[:10]}."
    remedy = (
        None if is_named else Remedy("--since", "That is the last one known to be delivered; --since names another.")
    )
    names = part.files_by_name()
    return Supplement(
        [info("supplement-since", message, remedy=remedy)], mets, [e for e in entries if nfc(e.name) in names], since
    )
