"""Validating: a graph against its profile, and its METS against the XML schemas."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from ... import mappings, shapes
from ...base.findings import Remedy, soften, some, warning
from ...base.processes import cores
from ...base.text import several
from ...mappings import schemas
from ...mappings.access.periods import Weight
from ...mappings.access.rules import read_periods
from ...model import Finding, InputError, Package, Place, Report
from ...model.comparison import file_states
from ...model.namespaces import STORED_BASE
from ...model.profiles import METS_SUFFIX
from ...store import Selection, Store
from ...store.rules import Rules
from ...vocab import Vocabulary
from ..spreading import spread

_EXPLAIN_RIGHTS = Remedy(
    "rights add",
    "To open it, permit dissemination with `metsgraph rights add`. A word can also be given a term with `vocab map`.",
)
_WORTH_PROCESSES = 100  # packages


def validate(store: Store, package_id: str, *, engine: str | None = None, strict: bool = False) -> Report:
    """Check a stored package against today's shapes, vocabularies and schemas. No file is read.

    The warnings from when the files were read are repeated, but do not fail a strict run.
    """
    if engine and engine not in list(shapes.Engine):
        raise InputError(f"The engine is {' or '.join(shapes.Engine)}. Found '{engine}'.")
    package = store.package(revision := store.revision(package_id))
    rules = store.rules
    findings = graph_findings(rules, package, package, shapes.Engine(engine) if engine else None)
    report = checked_mets(package, rules.vocabulary, findings, strict=strict)[1]
    return report.with_known(list_file_warnings(store.ledger.report(revision), package))


def validate_all(
    store: Store,
    package_ids: Sequence[str] | None = None,
    *,
    engine: str | None = None,
    strict: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Iterator[tuple[str, Report]]:
    """Of these packages or of all, each as it is ready."""
    ids = (
        [holding.id for holding in store.holdings.select(Selection())] if package_ids is None else several(package_ids)
    )
    workers = jobs or (cores() if len(ids) >= _WORTH_PROCESSES else 1)
    return spread(store, partial(validate, engine=engine, strict=strict), ids, workers=workers, scheduler=scheduler)


def report(store: Store, package_id: str, *, revision: int | None = None) -> Report:
    """What `validate` finds today, with the warnings about its files from when they were read."""
    wanted = store.revision(package_id, revision)
    package = store.package(wanted)
    earlier = store.ledger.report(wanted).lasting_warnings()
    rules = store.rules
    return checked_mets(package, rules.vocabulary, [*graph_findings(rules, package, package), *earlier])[1]


def graph_findings(
    rules: Rules, package: Package, before: Package | None, engine: shapes.Engine | None = None
) -> list[Finding]:
    findings = shapes.validate(package, rules.vocabulary, engine, local=rules.shapes, before=before)
    periods = read_periods(package)
    is_settled = any(period.weight is Weight.OURS for period in periods)
    if not is_settled and (doubts := some((period.doubt for period in periods), 5)):
        message = (
            f"These rights are not understood, so they give the public no more than previews and the text: {doubts}."
        )
        findings.append(warning("rights-unclear", message, Place(key="rights"), remedy=_EXPLAIN_RIGHTS))
    return findings


def list_file_warnings(accepted: Report, package: Package) -> list[Finding]:
    """Of the warnings that a revision was accepted with, those that came from reading its files."""
    names = (
        {name for file in file_states(package) for name in (file.name, file.source_name)}
        if accepted.lasting_warnings()
        else ()
    )
    return [each for each in accepted.lasting_warnings() if any(place.file in names for place in each.places)]


def checked_mets(
    package: Package,
    vocabulary: Vocabulary,
    findings: Sequence[Finding],
    base: str = STORED_BASE,
    *,
    strict: bool = False,
) -> tuple[bytes | None, Report]:
    """The METS and the whole report. A graph with a violation is not projected."""
    if not Report(findings).conforms:
        return None, Report(findings, strict=strict)
    mets = mappings.mets_of(package, vocabulary, base)
    faults = schemas.check(
        mets, package.id + METS_SUFFIX, schemas.KB_SET if package.profile.delivery else schemas.GENERAL_SET
    )
    return mets, Report([*findings, *(soften(faults) if package.profile.is_lenient else faults)], strict=strict)


def install_schemas(source: str | None = None) -> Path:
    """Fill the cache of XML schemas from a folder, an address, or the official addresses. Returns the cache."""
    return schemas.install(source)
