"""Putting a reviewed build on disk around its commit: whole or as a supplement, in place or assembled."""

from collections.abc import Generator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...ingest import Entry
from ...model import Report
from ...store.ledger import digest_of
from ...store.lists.outputs import Output
from ...store.records import Placement
from ..storing.places import delivery_behind_trial, places_left, tell_places_left
from ..storing.proposals import Scans
from ..storing.submitting import Review
from .destinations import Assembly, Destination, InPlace
from .options import BuildOptions

_OF_LOSSES = ("file-removed", "facts-lost", "access-opened")


@dataclass
class Delivery:
    """`deliver` fills in the last three, for the build's result."""

    folder: Path
    scans: Scans
    options: BuildOptions
    recipe: str | None
    entries: list[Entry] = field(default_factory=list[Entry])
    written: tuple[Path, ...] = ()  # the METS is the last
    since: int | None = None  # the revision that a supplement adds to

    @contextmanager
    def deliver(self, review: Review) -> Generator[Review]:
        """The files are ready before the revision is stored, and get their final names only once it is safe."""
        past, out = review.proposal.past, self.options.out
        store, outputs = past.store, past.store.outputs.of(past.id) if past.history else []
        destination = (
            Assembly(store, past.id, out, review.number, self.folder)
            if out
            else InPlace(store, past.id, self.folder, review.number)
        )
        location, self.entries = str(destination.folder.resolve()), self.scans.draft.entries
        status = review.proposal.status or (
            None if review.is_changed else _find_status(outputs, location, review.number)
        )
        if status == "supplement" and review.source:
            review = self._cut_to_supplement(review, destination, outputs)
        review = self._check_destination(review, destination, self._place(review, location, status, outputs))
        if not (review.source and review.whole_report.conforms) or self.options.dry_run:
            yield review
            return
        with destination.staged(self.entries, review.source):
            yield review
        output = Output(review.number, location, out is not None, status, self.since, digest_of(review.source))
        store.outputs.note(past.id, output)
        self.written = destination.paths(self.entries)

    def _cut_to_supplement(self, review: Review, destination: Destination, outputs: list[Output]) -> Review:
        from .supplements import delivered_revision, make_supplement  # which brings the METS reader

        past, named, displaced = review.proposal.past, self.options.since, destination.old_mets
        if named is not None and past.history:
            past.store.revision(past.id, named)
        since = named or delivered_revision(outputs, review.number, digest_of(displaced) if displaced else None)
        part = make_supplement(past.store, review.package, self.entries, past.history, since, is_named=bool(named))
        self.entries, self.since = part.entries, part.since
        return replace(
            review, source=part.mets, report=Report([*review.report, *part.findings], strict=self.options.strict)
        )

    def _check_destination(self, review: Review, destination: Destination, placement: Placement) -> Review:
        report, stored = review.report, review.proposal.past.package
        mets = review.source if Report(report).conforms else None
        if not mets:  # so nothing is removed, and what could not be read must not seem to be
            report = Report((each for each in report if each.code not in _OF_LOSSES), strict=report.strict)
        findings = list(destination.check(self.entries, mets))
        if stored and Report([*report, *findings]).conforms:
            findings += tell_places_left(stored, [place for place in placement.leaves if place != placement.location])
        return replace(review, report=report, about_output=findings, placement=placement)

    def _place(self, review: Review, location: str, status: str | None, outputs: list[Output]) -> Placement:
        store, stored = review.proposal.past.store, review.proposal.past.package
        is_part = status == "supplement" and self.options.out is not None
        has_own_names = all(
            entry.name == entry.facts.name and not entry.generated for entry in self.scans.draft.entries
        )
        source = self.scans.folder if has_own_names else None
        adds_to: tuple[str, ...] = ()
        if is_part and stored and self.since:
            adds_to = delivery_behind_trial(store, stored, outputs, self.since)
            leaves = places_left(store, stored, adds_to[0], review.files) if adds_to else ()
            leaves += (location,)  # a whole package that lay there has been sent away
        else:
            leaves = places_left(store, stored, location, review.files)
        return Placement(
            location,
            is_supplement=is_part,
            is_verified=True,
            source=source,
            leaves=tuple(place for place in leaves if place != source),
            times=self.scans.times,
            adds_to=adds_to,
            recipe=(self.scans.folder, self.recipe),
        )


def _find_status(outputs: list[Output], location: str, number: int) -> str | None:
    """An unchanged build into the folder of this revision's supplement gives that supplement again."""
    last = next((output for output in reversed(outputs) if output.folder == location), None)
    return last.status if last and last.revision == number else None
