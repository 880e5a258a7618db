"""Editing the vocabularies. Every edit is compared, checked and weighed against the packages before it is stored."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from ...base.memory import uncollected
from ...base.users import current_user
from ...model import ConflictError, Finding, Graph, Report
from ...model.graph import lexical
from ...model.namespaces import SKOS
from ...shapes.schemes import check_edit
from ...store import Store
from ...store.records import Change, Kind
from ...store.rules import Rules
from ...store.schemes import as_patch, pack_scheme
from ...vocab import Vocabulary, shipped
from ...vocab.large import differing_subjects, digest_of_scheme
from ...vocab.marks import MARK_LENGTH
from ...vocab.sharing import hand_over
from ..storing.retrying import retry_if_overtaken
from .changes import TermChange, list_changes
from .guards import find_redefined, guard_closed_schemes, guard_used_terms

# The schemes that change, and what was noticed on the way. `redescribe` changes a large scheme without copying it.
Outcome = tuple[Mapping[str, Graph], Sequence[Finding]]
Proposal = Callable[[Vocabulary], Outcome]  # it is given the vocabularies as they are


@dataclass(frozen=True)
class EditResult:
    changes: list[TermChange]
    report: Report
    revisions: dict[str, int] = field(default_factory=dict[str, int])  # by scheme; empty when nothing is stored

    def as_json(self) -> dict[str, Any]:
        return {**self.report.as_json(), "changes": list(map(asdict, self.changes)), "revisions": self.revisions}


@dataclass(frozen=True)
class EditOptions:
    message: str | None = None
    author: str | None = None
    dry_run: bool = False
    strict: bool = False
    expected: Mapping[str, str] = field(default_factory=dict[str, str])  # by scheme, the state that was edited


def scheme_state(store: Store, scheme: str) -> str:
    """Changes whenever the scheme does. A scheme that is not there has the state `none`."""
    return state_of(store.vocabulary.schemes.get(scheme))


def state_of(scheme: Graph | None) -> str:
    return "none" if scheme is None else digest_of_scheme(scheme)[:MARK_LENGTH]


@retry_if_overtaken
@uncollected()
def apply(store: Store, proposal: Proposal, what: str, options: EditOptions, file: str | None = None) -> EditResult:
    """`what` is the message if the user gives none, and `file` the path that the edit was read from."""
    rules = store.rules
    before = rules.vocabulary
    for scheme, state in options.expected.items():
        if state != state_of(before.schemes.get(scheme)):
            raise ConflictError(f"Someone else has changed {scheme} since you read it. Look at it again.")

    proposed, noticed = proposal(before)
    graphs = hand_over(before, proposed)
    held = {name: before.schemes.get(name, Graph()) for name in graphs}
    differing = {name: differing_subjects(held[name], graph) for name, graph in graphs.items()}
    edited = {name: as_patch(held[name], graph, differing[name]) for name, graph in graphs.items() if differing[name]}
    after = before.with_schemes(edited)
    changes = [change for name in edited for change in list_changes(store, before, after, name, differing[name])]

    touched = dict.fromkeys(subject for name in edited for subject in differing[name])
    redefined = find_redefined(before, after, touched)
    findings = [
        *noticed,
        *guard_used_terms(store, before, redefined),
        *guard_closed_schemes(after),
        *_check_edited(before, after, edited, touched),
    ]
    report = Report(findings, strict=options.strict)
    if options.dry_run or not report.conforms or not edited:
        return EditResult(changes, report)

    about = (options.author or current_user(), options.message or what, file)
    return EditResult(changes, report, _commit(store, rules, edited, about, report, redefined))


def _check_edited(
    before: Vocabulary, after: Vocabulary, edited: Collection[str], touched: Collection[str]
) -> Iterator[Finding]:
    """What the edit brings, also to other schemes that have the same terms. `vocab check` shows the rest."""
    homes = {lexical(home) for subject in touched for home in after.graph.objects(subject, SKOS.inScheme)}
    for scheme in after.schemes:
        if scheme in edited or after.scheme_iri(scheme) in homes:
            yield from check_edit(before, after, scheme, touched)


def _commit(
    store: Store,
    rules: Rules,
    edited: Mapping[str, Graph],
    about: tuple[str, str, str | None],
    report: Report,
    redefined: list[str],
) -> dict[str, int]:
    author, message, file = about
    histories = {name: store.ledger.history(name, Kind.VOCABULARY) for name in edited}
    packed = {
        name: pack_scheme(graph, shipped().schemes.get(name, Graph()), histories[name])
        for name, graph in edited.items()
    }
    digest = rules.vocabulary.with_schemes({name: scheme.graph for name, scheme in packed.items()}).digest
    changes = [
        Change(
            kind=Kind.VOCABULARY,
            id=name,
            follows=len(histories[name]),
            document=scheme.document,
            author=author,
            message=message,
            vocabulary=digest,
            report=report,
            source=scheme.source,
            origin=file,
            unused=redefined,
            rules=rules.state,
        )
        for name, scheme in packed.items()
    ]
    return {revision.id: revision.number for revision in store.commit(*changes)}
