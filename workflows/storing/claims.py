"""Whether a source may take the place of what the store holds under its id."""

from collections.abc import Iterator
from datetime import UTC, datetime

from ...base.findings import Remedy, violation
from ...base.times import parse_time
from ...model import Finding, Package, Place
from ...model.namespaces import DCT
from .own_mets import stated_status
from .proposals import Options, Past, Proposal


def check_claim(proposal: Proposal, options: Options) -> Iterator[Finding]:
    past, source = proposal.past, proposal.source
    if options.revise or not (past.revision and past.decisions):
        return
    if proposal.scans:
        origin = past.decisions.source.origin
        if origin != proposal.scans.folder and not proposal.status:
            message = f"The store already holds {past.id} with other content, from {origin or 'elsewhere'}."
            remedy = Remedy(
                "--revise",
                "If this is the same package, add --revise, or --status replacement if it has been delivered. "
                "If not, correct the id.",
            )
            yield violation("id-taken", message, Place(key="id"), remedy=remedy)
        return
    is_as_withdrawn = past.is_withdrawn and source == past.store.ledger.source(past.revision)
    if source and not is_as_withdrawn and (older := _check_order(past, proposal.package, source)):
        yield older
    elif options.replaces or (proposal.status and not is_as_withdrawn):
        return
    elif past.is_withdrawn:
        remedy = Remedy("--revise", "To bring it back as this, add --revise.")
        yield violation("id-taken", f"{past.id} has been withdrawn.", remedy=remedy)
    else:
        remedy = Remedy("--revise", "If this is the same package, add --revise.")
        yield violation("id-taken", f"The store already holds {past.id} with other content.", remedy=remedy)


def _check_order(past: Past, delivered: Package, mets: bytes) -> Finding | None:
    """A delivery that is older than what the store holds must not roll the package back.

    Only supplements and replacements make a series. Other documents have no order.
    """
    sources = [(each, past.store.ledger.source(each)) for each in past.history if each.cause and each.cause.has_source]
    if not (past.package and (stated_status(mets) or any(stated_status(source) for _, source in sources))):
        return None
    made, newest = _creation_time(delivered), _creation_time(past.package)
    if again := next((revision for revision, source in sources if source == mets), None):
        what = f"This delivery is already in the store, as revision {again.number} of {len(past.history)}"
    elif made and newest and made < newest:
        what = f"This delivery is from {made.isoformat()}, and the store holds a later one, from {newest.isoformat()}"
    else:
        return None
    remedy = Remedy(
        "--revise", "If that is meant, add --revise, and then import any later deliveries again in the same way."
    )
    return violation("delivery-outdated", f"{what}. Taking it would roll {past.id} back.", remedy=remedy)


def _creation_time(package: Package) -> datetime | None:
    moment = parse_time(package.graph.text(package.iri, DCT.created))
    if moment and not moment.tzinfo:
        return moment.replace(tzinfo=UTC)
    return moment
