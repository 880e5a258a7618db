"""Taking things back: one correction, whatever came after it, or all that was corrected since a revision."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

from ...base.findings import Remedy, info, some, violation
from ...base.progress import Progress
from ...model import Finding, InputError, Package, Report
from ...model.comparison import compare_files, file_states
from ...store import Cause, Revision, Store
from ..decisions.carried import choose_decided
from ..decisions.corrections import Corrections, is_same_package, read_decisions
from ..decisions.merging import Conflict, Merge, choose_facts
from ..storing.proposals import Options, Past, Proposal, read_current, read_past
from ..storing.retrying import retry_if_overtaken
from .correction import CorrectionResult, UpdateResult, check_message, correct_many, correct_one

_SKIP = Remedy("--skip-conflicts", "To take back the rest and leave this as it is, add --skip-conflicts.")


@retry_if_overtaken
def revert(
    store: Store,
    package_id: str,
    revision: int,
    *,
    message: str | None = None,
    expected: int | None = None,
    strict: bool = False,
    dry_run: bool = False,
    author: str | None = None,
) -> CorrectionResult:
    """Make an earlier state the next revision, if it has the same files. That also brings back a withdrawn package.

    The rights statements that were added in the store stay as they are.
    """
    earlier = store.revision(package_id, revision)
    options = Options(author=author, strict=strict, dry_run=dry_run, expected=expected)
    text = check_message(message and f"Reverted to revision {revision}: {message}", f"Reverted to revision {revision}")
    return correct_one(store, partial(_propose_state, earlier, text, options), options)


def _propose_state(earlier: Revision, message: str, options: Options, store: Store) -> Proposal:
    past, package = read_past(store, earlier.id, options), store.package(earlier)
    proposal = Proposal(past=past, package=package, cause=Cause.REVERTED, message=message)
    if not past.package or past.package.profile is package.profile:
        return proposal
    # It is no correction of a package of another profile, so it takes up again the corrections that it had.
    until = past.history[earlier.number].sequence
    return replace(
        proposal, corrections=read_decisions(store, past.history[: earlier.number], package, until).corrections.rows
    )


@retry_if_overtaken
def undo(
    store: Store,
    package_id: str,
    revision: int,
    *,
    message: str | None = None,
    skip_conflicts: bool = False,
    expected: int | None = None,
    strict: bool = False,
    dry_run: bool = False,
    author: str | None = None,
) -> CorrectionResult:
    """Take back the correction that made this revision, and keep what came later, also if the files have changed.

    A fact that has been changed again since is a conflict, and then nothing is stored, unless `skip_conflicts` is true.
    """
    options = Options(author=author, strict=strict, dry_run=dry_run, expected=expected)
    made = _find_correction(store, package_id, revision)
    return correct_one(store, partial(_propose_undoing, made, message, skip_conflicts, options), options)


@retry_if_overtaken
def undo_all(
    store: Store,
    package_id: str,
    revision: int,
    *,
    message: str | None = None,
    skip_conflicts: bool = False,
    strict: bool = False,
    dry_run: bool = False,
    jobs: int | None = None,
    author: str | None = None,
    progress: Progress | None = None,
) -> UpdateResult:
    """As `undo`, in every package that the same command changed, or in none."""
    options = Options(author=author, strict=strict, dry_run=dry_run)
    made = store.ledger.stored_with(_find_correction(store, package_id, revision))
    withdrawn = [each.id for each in made if not store.holdings.get(each.id)]
    tasks = [
        partial(_propose_undoing, each, message, skip_conflicts, options) for each in made if each.id not in withdrawn
    ]
    problem = f"The same command changed {some(withdrawn, 5)}, which has been withdrawn since."
    if withdrawn and not skip_conflicts:
        return UpdateResult([], Report([violation("undo-conflict", problem, remedy=_SKIP)]))
    result = correct_many(store, tasks, options, jobs, progress)
    skipped = [info("undo-skipped", f"{problem} It is left as it is.")] if withdrawn else []
    return replace(result, report=Report([*result.report, *skipped], strict=result.report.strict))


def _find_correction(store: Store, package_id: str, number: int) -> Revision:
    history = store.history(package_id)
    made = history[number - 1] if 1 <= number <= len(history) else store.revision(package_id, number)
    if made.withdrawn:
        remedy = Remedy("revert", f"`metsgraph revert {made.id} {number - 1}` brings the package back.")
        raise InputError(f"Revision {number} of {made.id} is its withdrawal, and not a correction.", remedy=remedy)
    if number == 1 or (made.cause and made.cause.has_source):
        raise InputError(
            f"Revision {number} of {made.id} was read from a folder or a document, and is not a correction. "
            "Put the source right, and build or import it again."
        )
    return made


def _propose_undoing(
    made: Revision, message: str | None, skip_conflicts: bool, options: Options, store: Store
) -> Proposal:
    past, current = read_current(store, made.id, options)
    earlier = next(each for each in reversed(past.history[: made.number - 1]) if not each.withdrawn)
    before, after, vocabulary = store.package(earlier), store.package(made), store.vocabulary
    if not is_same_package(before, after):
        raise InputError(
            f"Revision {made.number} of {made.id} has other files or another profile, so it is not a correction."
        )
    done = Corrections(before, before).extend(after, made.number)
    chosen = {fact.slot() for fact in choose_decided(choose_facts(done, vocabulary), done, store, past.history)}
    undoing = Corrections.between(after, done.said, (), made.number)
    is_edited = not any(each.cause and each.cause.has_source for each in past.history[made.number :])
    merge = Merge(undoing, current, _follow_files(past, made, after), vocabulary, is_edited=is_edited)
    # What only followed from the correction is put back if it is untouched, and is otherwise derived anew.
    additions = merge.list_additions()
    chosen.update(fact.slot() for fact in additions)
    merged = merge.run([*undoing.facts, *additions], lambda _: True)
    conflicts = [conflict for conflict in merged.conflicts if conflict.fact.slot() in chosen]
    title = f"Undid revision {made.number}"
    return Proposal(
        past=past,
        package=before if past.history[-1].digest == made.digest else merged.corrections.stored,
        cause=Cause.UNDONE,
        message=check_message(message and f"{title}: {message}", title),
        findings=list(_tell_conflicts(conflicts, made, skip_conflicts)),
    )


def _follow_files(past: Past, since: Revision, package: Package) -> dict[str, str]:
    """The names that its files have today. One may have been renumbered in one revision, and rescanned in the next."""
    later = (each for each in past.history[since.number :] if each.cause and each.cause.has_source)
    states = [file_states(package), *(file_states(past.store.package(revision)) for revision in later)]
    names = {file.iri: file.iri for file in states[0]}
    for before, after in pairwise(states):
        changes = compare_files(before, after, None)
        step = {old.iri: new.iri for old, new in (*changes.kept, *changes.changed)}
        names = {first: step[name] for first, name in names.items() if name in step}
    return names


def _tell_conflicts(conflicts: list[Conflict], made: Revision, is_skipped: bool) -> Iterator[Finding]:
    for conflict in conflicts:
        story = f"Revision {made.number} changed {conflict.name} from {conflict.corrected} to {conflict.said}."
        if not (conflict.fact.removed or conflict.fact.added):
            story = f"Undoing revision {made.number} would also remove {conflict.name}, which came later."
        story += f" The package {conflict.now}."
        if is_skipped:
            yield info("undo-skipped", f"{story} That is left as it is.", conflict.place)
        else:
            yield violation("undo-conflict", story, conflict.place, remedy=_SKIP)
