"""A term as a form holds it. Only what its editor changed is ever written."""

from dataclasses import dataclass, field

from ...store import Store
from ..vocabularies.lookup import show_term
from ..vocabularies.review import EditOptions, EditResult
from ..vocabularies.term_edits import add_term, edit_term


@dataclass(frozen=True)
class TermDraft:
    notation: str = ""
    labels: dict[str, str] = field(default_factory=dict[str, str])  # by language
    definitions: dict[str, str] = field(default_factory=dict[str, str])
    broader: list[str] = field(default_factory=list[str])

    def rebase(self, seen: "TermDraft", now: "TermDraft") -> "TermDraft":
        """This editor's changes to the term as it was `seen`, made to the term as it is `now`."""
        return TermDraft(
            self.notation,
            {**now.labels, **_changed_texts(seen.labels, self.labels)},
            {**now.definitions, **_changed_texts(seen.definitions, self.definitions)},
            now.broader if set(self.broader) == set(seen.broader) else self.broader,
        )


def _changed_texts(before: dict[str, str], after: dict[str, str]) -> dict[str, str]:
    """An empty text stands for one that is taken away. A form cannot keep line breaks as they were."""
    languages = (tag for tag in {**before, **after} if before.get(tag, "").split() != after.get(tag, "").split())
    return {language: after.get(language, "") for language in languages}


def draft_of(store: Store, scheme: str, term: str | None) -> TermDraft:
    """The term as it stands, or a blank for a new one."""
    if term is None:
        return TermDraft()
    concept = show_term(store, scheme, term)
    return TermDraft(concept.notation or concept.key, concept.labels, concept.definitions, concept.broader)


def submit_draft(
    store: Store, scheme: str, term: str | None, seen: TermDraft, draft: TermDraft, options: EditOptions
) -> EditResult:
    """Add the term, or change it by what differs between `seen` and `draft`."""
    labels, definitions = _changed_texts(seen.labels, draft.labels), _changed_texts(seen.definitions, draft.definitions)
    if term is None:
        return add_term(
            store,
            scheme,
            draft.notation,
            labels=labels,
            definitions=definitions,
            broader=draft.broader,
            options=options,
        )
    broader = None if set(draft.broader) == set(seen.broader) else draft.broader
    return edit_term(store, scheme, term, labels=labels, definitions=definitions, broader=broader, options=options)
