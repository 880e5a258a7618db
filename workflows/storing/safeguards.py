"""What a write must not do unnoticed: take in damage, take another package's id, lose facts, or open access."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...base.findings import Remedy, info, soften, some, warning
from ...mappings.access.periods import IN_WORDS, Access, Period, find_opening
from ...mappings.access.rules import read_periods
from ...model import Finding, Package, Place
from ...model.comparison import FileChanges
from ...store import Cause
from . import damage
from .amendments import check_same_files, protect_measured
from .claims import check_claim
from .facts import FactChanges
from .proposals import Options, Proposal
from .twins import Twin, tell_twins

_CLOSE = Remedy("rights add", "If that is not meant, prohibit dissemination with `metsgraph rights add`.")
_VALUE_SHOWN = 100  # characters


def safeguard(
    proposal: Proposal,
    package: Package,
    files: FileChanges,
    facts: FactChanges,
    twins: Sequence[Twin],
    options: Options,
) -> tuple[list[Finding], set[str]]:
    """The findings, and the names of the files that were accepted in spite of them."""
    past, stored, cause = proposal.past, proposal.past.package, proposal.cause
    findings = [*tell_twins(package, twins), *_tell_opening(proposal, package, twins)]
    if not stored:
        return findings, set()
    if past.is_withdrawn:
        last = past.history[-1]
        message = f"This brings back {last.id}, which {last.author} withdrew on {last.time[:10]} ({last.message})."
        findings.append(info("withdrawal-undone", message))
    if cause.is_amendment:
        refusals = list(protect_measured(stored, package)) if cause is Cause.CORRECTED else []
        return [*findings, *(refusals or check_same_files(files))], set()
    findings += _tell_losses(facts)
    if cause is Cause.REREAD:  # the documents are those that were accepted, so no file is lost
        return findings, set()

    suspicions = list(damage.find_suspicions(proposal, stored, package, files))
    claims, is_gentle = list(check_claim(proposal, options)), options.revise or proposal.status or not proposal.scans
    for each in () if claims else damage.find_outdated_files(past, files):
        suspicions.append(replace(each, finding=soften([each.finding])[0]) if is_gentle else each)
    refusals, accepted = damage.judge(suspicions, options.accept)
    other_work = damage.other_work(stored, package, files, options.accept)
    findings += [*claims, *refusals, *(other_work if proposal.scans else soften(other_work))]
    return [*findings, *damage.removals(files, options.accept)], accepted


def _tell_losses(facts: FactChanges) -> Iterator[Finding]:
    losses = {change.name: change.lost for change in facts.changes if change.lost}
    for name, values in losses.items():
        if "." not in name or name.partition(".")[0] not in losses:
            quoted = some((f"'{value[:_VALUE_SHOWN]}'" for value in values), 5)
            message = (
                f"Revision {facts.revision} has more under {name} than this: {quoted}. If that was right, put it back."
            )
            yield warning("facts-lost", message, Place(key=name))


def _tell_opening(proposal: Proposal, package: Package, twins: Sequence[Twin]) -> Iterator[Finding]:
    """A new package is compared with those that have the same scans."""
    past = proposal.past
    if proposal.cause is Cause.RIGHTS:
        return
    if past.is_withdrawn:
        earlier = {"while it was withdrawn": (Period(Access.NOTHING),)}
    elif past.package:
        earlier = {f"in revision {len(past.history)}": read_periods(past.package)}
    else:
        earlier = {f"under the id {twin.package.id}": read_periods(twin.package) for twin in twins}
    for when, periods in earlier.items():
        if opening := find_opening(periods, read_periods(package)):
            where = "Where the service is open, a" if opening.needs_open else "A"
            gets = f"{'now gets' if opening.is_now else 'will on a later day get'} {IN_WORDS[opening.after]}"
            message = f"{where} visitor without a token {gets}, where they had {IN_WORDS[opening.before]} {when}."
            yield warning("access-opened", message, Place(key="rights"), remedy=_CLOSE)
