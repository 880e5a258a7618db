"""What may be done with a package: its rights statements."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass

from ...base.text import did_you_mean
from ...mappings.access.periods import describe_access
from ...mappings.access.rules import read_periods
from ...model import Graph, NotFoundError, Package, RefusedError, Report, Severity
from ...model.namespaces import MG, RDF
from ...store import Cause, Revision, Store
from ..storing.proposals import Options, Proposal, read_current
from ..storing.retrying import retry_if_overtaken
from ..storing.statements import Statement, list_other_rights, rights_in


def list_rights(store: Store, package_id: str, *, revision: int | None = None) -> list[Statement]:
    return rights_in(store.package(store.revision(package_id, revision)), store.vocabulary)


@dataclass(frozen=True)
class PublicAccess:
    today: str  # what a visitor without a token gets, in words
    other_rights: list[str]  # what limits that beside the statements of `list_rights`


def show_access(store: Store, package_id: str) -> PublicAccess:
    package = store.package(store.revision(package_id))
    return PublicAccess(describe_access(read_periods(package)), list_other_rights(package))


def add_rights(store: Store, package_id: str, basis: str, *, author: str | None = None, **facts: object) -> Revision:
    """The facts are the keys of `[[rights]]` in a description. The statement lasts until it is removed by name."""
    from ...ingest.description.keys import Rights
    from ...ingest.description.toml_file import validated_table
    from ...ingest.graph.rights import describe_rights

    store.revision(package_id)
    rights = validated_table(Rights, {"basis": basis, **facts})

    def add(stored: Package) -> Package:
        package = Package(stored.id, Graph(stored.graph))
        node = package.below("rights", hashlib.sha256(repr(rights).encode()).hexdigest()[:8])
        describe_rights(package, store.vocabulary, rights, node, None)
        package.graph.describe(node, {RDF.type: MG.AddedRights})
        return package

    return _change_rights(store, package_id, add, f"Added rights: {basis}", author)


def remove_rights(store: Store, package_id: str, statement: str, *, author: str | None = None) -> Revision:
    """Only one that `add_rights` added. The earlier revision keeps it."""
    from ..decisions.added_rights import without_statements

    def remove(stored: Package) -> Package:
        added = {node.rpartition("/")[2]: node for node in stored.graph.instances(MG.AddedRights)}
        if statement not in added and statement in (each.id for each in rights_in(stored, store.vocabulary)):
            raise NotFoundError(
                f"No statement '{statement}' was added to {stored.id}: that one comes from its folder or its METS. "
                "Remove it there and build or import again, or delete it with `metsgraph update`."
            )
        if statement not in added:
            raise NotFoundError(f"No statement '{statement}' was added to {stored.id}.{did_you_mean(statement, added)}")
        return without_statements(stored, [added[statement]])

    return _change_rights(store, package_id, remove, f"Removed rights: {statement}", author)


@retry_if_overtaken
def _change_rights(
    store: Store, package_id: str, change: Callable[[Package], Package], message: str, author: str | None
) -> Revision:
    from ..storing.submitting import submit  # which listing has no need to load

    options = Options(author=author)
    past, stored = read_current(store, package_id, options)
    outcome = submit(store, Proposal(past=past, package=change(stored), cause=Cause.RIGHTS, message=message), options)
    if outcome.revision is None:
        raise RefusedError(Report(each for each in outcome.report if each.severity is Severity.VIOLATION))
    return store.revision(past.id, outcome.revision)
