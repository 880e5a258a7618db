"""The steps of one build, from a folder that has been read to a stored revision and its files on disk."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from itertools import chain
from pathlib import Path

from ...base.findings import violation
from ...base.text import folded, nfc
from ...base.times import format_time
from ...ingest import Draft, carry_over
from ...ingest.graph.later_facts import omit_record_facts
from ...model import Finding, Graph, InputError, Literal, Package, Place, Report, terms
from ...model.comparison import FileChanges, compare_files, file_states
from ...model.namespaces import DCT, MG, XSD
from ...store import Store
from ...store.ledger import digest_of
from ...store.lists.outputs import Output
from ...store.records import FileTime, Placement
from ..storing import safeguards
from ..storing.commits import Origin, Step, earlier_events, last_content, last_revision, own_events, record
from ..storing.corrections import read_corrections
from ..storing.file_events import file_events
from ..storing.merging import Merge
from ..storing.places import delivery_behind_trial, places_left, tell_places_left
from ..storing.validating import checked_mets, graph_findings
from .destinations import Assembly, Destination, InPlace


@dataclass(frozen=True, kw_only=True)
class BuildOptions:
    out: Path | None
    defaults: Path | None
    status: str | None
    since: int | None
    accept: tuple[str, ...]
    revise: bool
    strict: bool
    dry_run: bool
    jobs: int | None
    author: str | None
    skip: tuple[Path, ...] = ()

    def __post_init__(self) -> None:
        if folded(self.status or "") not in ("", "replacement", "supplement"):
            raise InputError(f"The status is replacement or supplement. Found '{self.status}'.")
        if self.since is not None and folded(self.status or "") != "supplement":
            raise InputError("--since is the revision that a supplement adds to. Add --status supplement.")

    def skipped(self, store: Store) -> list[Path]:
        """What may lie in the folder without being part of it."""
        return [store.folder, *self.skip, *filter(None, [self.out])]


class Build:
    """Each public method is a step, in their order. Only the last one writes."""

    def __init__(self, store: Store, folder: Path, draft: Draft, options: BuildOptions) -> None:
        if not options.dry_run:
            store.ledger.upgrade()
        self.store, self.rules, self.options = store, store.rules, options
        self.folder, self.draft, self.package = folder, draft, draft.package
        self.history = store.ledger.history(self.package.id) if draft.id else []
        self.outputs = store.outputs.of(self.package.id) if self.history else []
        self.stored = last_content(store, self.history)
        self.corrections = self.standing = read_corrections(store, self.package.id, self.stored)
        self.status = folded(options.status or "") or None
        self.findings, self.entries = list(draft.findings), draft.entries
        self.changes, self.accepted, self.is_changed = FileChanges(), set[str](), True
        self.events = Graph()
        self.mets: bytes | None = None
        self.since: int | None = None

    @property
    def number(self) -> int:
        """The revision that the package is, or will be."""
        return len(self.history) + 1 if self.is_changed else len(self.history)

    @cached_property
    def destination(self) -> Destination:
        if self.options.out:
            return Assembly(self.store, self.package.id, self.options.out, self.number, self.folder)
        return InPlace(self.store, self.package.id, self.folder, self.number)

    @cached_property
    def _times(self) -> list[FileTime]:
        return [
            FileTime(nfc(entry.facts.name), entry.facts.size, entry.facts.modified_ns, checksum)
            for entry in self.draft.entries
            if not entry.generated and (checksum := next(iter(entry.facts.checksums.values()), None))
        ]

    def compare_with_stored(self) -> None:
        """What became of each file, what the package keeps of its past, and whether it is a new revision at all."""
        package, stored, earlier = self.package, self.stored, last_revision(self.history)
        before = file_states(stored) if stored else []
        self.changes = compare_files(before, self.draft.file_states(before), earlier and earlier.number)
        if self.status == "replacement":
            package.graph.describe(package.iri, {MG.recordStatus: terms.REPLACEMENT})
        if stored:
            said = self.corrections.undo(stored)
            self.findings += carry_over(said, package, self.changes)
            if self.draft.is_fuller_by_record and self._is_from_first_release() and not self.options.revise:
                self.findings += omit_record_facts(said, package)
            self._keep_corrections(said, stored)
            # The replacement that delivers a correction needs a time of its own.
            delivers_correction = self.status == "replacement" and self.corrections.source is not None
            self.is_changed = delivers_correction or not self._is_as_stored(stored)
        if self.is_changed:
            self._stamp(stored)
        elif not self.status:
            self.status = self._status_as_before()

    def _is_from_first_release(self) -> bool:
        """Whether the last build that changed the package was made before outputs were listed with their folders."""
        built = next((revision for revision in reversed(self.history) if revision.message.startswith("Built")), None)
        return bool(built and any(o.revision == built.number and o.folder is None for o in self.outputs))

    def _keep_corrections(self, said: Package, stored: Package) -> None:
        if self.corrections.facts:
            merge = Merge(self.corrections, self.history, said, stored, self.package, self.rules.vocabulary, "folder")
            self.standing, findings = merge.run(self.changes, source_wins=self.options.revise)
            self.findings += findings

    def _is_as_stored(self, stored: Package) -> bool:
        """If so, the package has taken the stored one's time and record status."""
        graph, iri = self.package.graph, self.package.iri
        stated = graph.node(iri, MG.recordStatus)
        graph.replace(iri, DCT.created, stored.graph.value(iri, DCT.created))
        graph.replace(iri, MG.recordStatus, stated or stored.graph.node(iri, MG.recordStatus))
        if digest_of(graph.ntriples()) == self.history[-1].digest:
            return True
        graph.replace(iri, MG.recordStatus, stated)
        return False

    def _status_as_before(self) -> str | None:
        """An unchanged build into the folder of this revision's supplement gives that supplement again."""
        location = str(self.destination.folder.resolve())
        last = next((output for output in reversed(self.outputs) if output.folder == location), None)
        return last.status if last and last.revision == self.number else None

    def _stamp(self, stored: Package | None) -> None:
        """A receiver orders deliveries by CREATEDATE, so two with a status never get the same second."""
        now, earlier = datetime.now(self.draft.timezone), stored and stored.graph.text(stored.iri, DCT.created)
        if format_time(now) == earlier and any(o.status and o.revision == len(self.history) for o in self.outputs):
            time.sleep(1 - now.microsecond / 1e6)
            now = datetime.now(self.draft.timezone)
        self.package.graph.replace(self.package.iri, DCT.created, Literal(format_time(now), XSD.dateTime))

    def refuse_damage(self) -> None:
        store, stored, changes, accept = self.store, self.stored, self.changes, self.options.accept
        if self.draft.id:
            self.findings += safeguards.same_scans_elsewhere(store, self.package, changes)
        if not (stored and self.is_changed):
            return
        if not (self.status or self.options.revise):
            self.findings += self._check_origin()
        suspicions = [*self._find_rot(), *safeguards.failed_audits(store, stored, changes, str(self.folder.resolve()))]
        findings, self.accepted = safeguards.judge(suspicions, accept)
        self.findings += [*findings, *safeguards.other_work(stored, self.package, changes, accept)]
        self.findings += [*safeguards.removals(changes, accept), *safeguards.tell_return(self.history)]

    def _find_rot(self) -> Iterator[safeguards.Suspicion]:
        if recorded := self.store.file_times.of(self.package.id):
            yield from safeguards.silent_changes(self.changes, self._times, recorded)
        elif read := next((r for r in reversed(self.history) if r.message.startswith(("Built", "Imported "))), None):
            yield from safeguards.changes_from_before(self.changes, self._times, read)

    def _check_origin(self) -> Iterator[Finding]:
        source = self.corrections.source  # which corrections have come after
        last = self.history[source - 1] if source else last_revision(self.history)
        if last and last.origin != str(self.folder.resolve()):
            message = (
                f"The store already holds {last.id} with other content, from {last.origin or 'elsewhere'}. If this is "
                "the same package, add --revise, or --status replacement if it has been delivered. If not, correct "
                "the id."
            )
            yield violation("id-taken", message, Place(key="id"))

    def validate(self) -> None:
        self.findings += self.draft.without_echoes(graph_findings(self.rules, self.package, self.stored))

    def write_mets(self) -> None:
        """In memory. KB's METS has no events, and the archival one has them all."""
        package, vocabulary, earlier = self.package, self.rules.vocabulary, last_revision(self.history)
        if self.is_changed:
            self.events = own_events(
                package, self.number, Report(self.findings), self.changes, list(self._steps_taken())
            )
            if earlier:
                self.events.update(file_events(self.changes, earlier, self.number, self.accepted, vocabulary))
        if not package.profile.delivery:
            before = earlier_events(self.store, self.history, self.stored, self.changes)
            package = Package(package.id, Graph(chain(package.graph, before, self.events)))
        self.mets, report = checked_mets(package, vocabulary, self.findings, self.store.base)
        self.findings = list(report)

    def _steps_taken(self) -> Iterator[Step]:
        """What reading the folder did, for its events."""
        entries, verified = self.draft.entries, self.draft.verified
        names = ", ".join(sorted({name.upper() for entry in entries for name in entry.facts.checksums}))
        yield Step(terms.CHECKSUMMING, f"Calculated {names} of every file.")
        if verified:
            files = [self.package.below("files", name) for name in verified] if len(verified) < len(entries) else []
            yield Step(terms.FIXITY_CHECK, f"Verified the checksums that came with {len(verified)} files.", files)
        yield Step(terms.IDENTIFICATION, "Identified every file by PRONOM's signatures.")

    def cut_to_supplement(self) -> None:
        from .supplements import delivered_revision, make_supplement  # which brings the METS reader

        if not self.mets:
            return
        named, displaced = self.options.since, self.destination.old_mets
        if named is not None and self.history:
            self.store.revision(self.package.id, named)
        since = named or delivered_revision(self.outputs, self.number, digest_of(displaced) if displaced else None)
        part = make_supplement(self.store, self.package, self.entries, self.history, since, is_named=bool(named))
        self.mets, self.entries, self.since = part.mets, part.entries, part.since
        self.findings += part.findings

    def check_destination(self) -> Report:
        """The whole report. What it says of the destination is not stored with the revision."""
        mets = self.mets if Report(self.findings).conforms else None
        if not mets:  # so nothing is removed, and a file that could not be placed must not seem to be
            self.findings = [finding for finding in self.findings if finding.code != "file-removed"]
        findings = [*self.findings, *self.destination.check(self.entries, mets)]
        if self.stored and Report(findings).conforms:
            others = [place for place in self._placement.leaves if place != self._placement.location]
            findings += tell_places_left(self.stored, others)
        return Report(findings, strict=self.options.strict)

    def store_and_deliver(self) -> None:
        """The files get their final names only once the revision is safe, and are ready before it is written."""
        assert self.mets
        store, location = self.store, str(self.destination.folder.resolve())
        standing = replace(self.standing, source=None) if self.is_changed else self.standing
        listed = self.corrections.changes_to(standing, self.options.author, self.rules.vocabulary.digest)
        with self.destination.staged(self.entries, self.mets):
            if self.is_changed:
                message = f"Built as a {self.status}" if self.status else "Built"
                source = str(self.folder.resolve())
                origin = Origin(message, self.options.author, self.mets, source, self._placement)
                report = Report(self.findings)
                record(store, self.rules, self.package, len(self.history), report, origin, self.events, *listed)
            else:
                if listed:  # the folder has come to agree with a correction
                    store.commit(replace(listed[0], concerns=len(self.history)))
                store.ledger.place(self.history[-1], self._placement)
        is_assembled = self.options.out is not None
        output = Output(self.number, location, is_assembled, self.status, self.since, digest_of(self.mets))
        store.outputs.note(self.package.id, output)

    @cached_property
    def _placement(self) -> Placement:
        store, stored, location = self.store, self.stored, str(self.destination.folder.resolve())
        is_part = self.status == "supplement" and self.options.out is not None
        has_own_names = all(entry.name == entry.facts.name and not entry.generated for entry in self.draft.entries)
        source = str(self.folder.resolve()) if has_own_names else None
        adds_to: tuple[str, ...] = ()
        if is_part and stored and self.since:
            adds_to = delivery_behind_trial(store, stored, self.outputs, self.since)
            leaves = places_left(store, stored, adds_to[0], self.changes) if adds_to else ()
            leaves += (location,)  # a whole package that lay there has been sent away
        else:
            leaves = places_left(store, stored, location, self.changes)
        return Placement(
            location,
            is_supplement=is_part,
            is_verified=True,
            source=source,
            leaves=tuple(place for place in leaves if place != source),
            times=self._times,
            adds_to=adds_to,
        )
