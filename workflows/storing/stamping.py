"""Whether a package is a new revision, and the time of creation that a build gives it."""

import time
from datetime import datetime, tzinfo

from ...base.times import format_time
from ...model import Literal, Package
from ...model.namespaces import DCT, MG, XSD
from ...store import Cause
from ...store.ledger import digest_of
from .proposals import Past, Proposal


def stamp(proposal: Proposal, package: Package) -> bool:
    """Give a built package the stored time and status if it is unchanged, or a new time. Returns whether it is new."""
    past, graph = proposal.past, package.graph
    if not proposal.scans:
        return not _is_stored(past, package)
    stated = graph.node(package.iri, MG.recordStatus)
    # The replacement that delivers a correction needs a time of its own.
    if (stored := past.package) and not (proposal.status == "replacement" and _is_corrected_since_built(past)):
        graph.replace(package.iri, DCT.created, stored.graph.value(package.iri, DCT.created))
        graph.replace(package.iri, MG.recordStatus, stated or stored.graph.node(package.iri, MG.recordStatus))
        if _is_stored(past, package):
            return False
    graph.replace(package.iri, MG.recordStatus, stated)
    graph.replace(package.iri, DCT.created, Literal(_choose_time(past, proposal.scans.draft.timezone), XSD.dateTime))
    return True


def _is_stored(past: Past, package: Package) -> bool:
    return bool(past.history) and past.history[-1].digest == digest_of(package.graph.ntriples())


def _is_corrected_since_built(past: Past) -> bool:
    causes = [revision.cause for revision in past.history if revision.cause not in (Cause.RIGHTS, Cause.WITHDRAWN)]
    return any(cause and not cause.has_source for cause in causes[-1:])


def _choose_time(past: Past, zone: tzinfo) -> str:
    """A receiver orders deliveries by CREATEDATE, so two with a status never get the same second."""
    now, stored = datetime.now(zone), past.package
    if stored and format_time(now) == stored.graph.text(stored.iri, DCT.created):
        outputs = past.store.outputs.of(past.id)
        if any(output.status and output.revision == len(past.history) for output in outputs):
            time.sleep(1 - now.microsecond / 1e6)
            now = datetime.now(zone)
    return format_time(now)
