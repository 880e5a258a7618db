"""What a description says of the work, as a record. So it reaches the graph as a catalogue's or a producer's does."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

from ...base.findings import violation
from ...base.text import folded
from ...model import Finding, Place
from ...model.record import Identifier, Name, Record
from ...vocab import Vocabulary
from . import keys
from .fields import read_standard_number
from .subjects import read_subject

_PREFIXED = re.compile(r"([A-Za-z ]+?)\s*:\s*(.+)")
_STANDARD_NUMBERS = {"isbn": (10, "[0-9]{9}[0-9X]|[0-9]{13}"), "issn": (8, "[0-9]{7}[0-9X]")}
_PART_OF_THE_VALUE = ("urn", "ark", "uri")


class RecordMaker:
    """A word that is in no vocabulary becomes a finding at its key, and is left out."""

    def __init__(self, vocabulary: Vocabulary, findings: list[Finding]) -> None:
        self.vocabulary, self.findings = vocabulary, findings

    def make_record(self, described: keys.Common) -> Record:
        subjects = (
            read_subject(subject, self.vocabulary, f"subjects.{number}", self.findings)
            for number, subject in enumerate(described.subjects, 1)
        )
        identifiers = (
            self._make_identifier(identifier, f"identifiers.{number}")
            for number, identifier in enumerate(described.identifiers, 1)
        )
        # KB's own shapes judge a book's persons.
        is_judged = isinstance(described, keys.Monograph)
        return Record(
            creators=self.make_names(described.creators, "creators", are_persons_judged=is_judged),
            languages=self.keep_known("language", described.languages, "languages"),
            subjects=tuple(dict.fromkeys(subject for subject in subjects if subject)),
            identifiers=tuple(filter(None, identifiers)),
        )

    def make_names(
        self, creators: Sequence[keys.Creator], key: str, *, are_persons_judged: bool = False
    ) -> tuple[Name, ...]:
        names: list[Name] = []
        for number, creator in enumerate(creators, 1):
            is_divided = bool(creator.family or creator.given)
            if is_divided and (creator.name or creator.type not in (None, "person")):
                message = "A person has family and given, and an organisation has name. Keep one of the two."
                self.findings.append(violation("creator-name", message, Place(key=f"{key}.{number}.name")))
            elif not (is_divided or creator.name):
                message = "A creator needs a name. Set family, given or both; or for an organisation, name."
                self.findings.append(violation("creator-name", message, Place(key=f"{key}.{number}.family")))
            roles = creator.role
            if not (is_divided and are_persons_judged):
                roles = self.keep_known("relator", roles, f"{key}.{number}.role")
            if is_divided or creator.type == "person":
                kind = "person"
            else:
                kind = None if creator.type == "unknown" else "organisation"
            names.append(Name(kind, creator.name, creator.family, creator.given, roles, creator.uri))
        return tuple(names)

    def keep_known(self, scheme: str, words: Iterable[str], key: str) -> tuple[str, ...]:
        known: list[str] = []
        for word in words:
            if self.vocabulary.find(scheme, word):
                known.append(word)
            else:
                message = f"'{word}' is not in the vocabulary {scheme}. {self.vocabulary.advice(scheme, word)}"
                self.findings.append(violation("term-unknown", message, Place(key=key)))
        return tuple(known)

    def _make_identifier(self, identifier: keys.Identifier, key: str) -> Identifier | None:
        if not identifier.value:
            self.findings.append(
                violation("description-value", "An identifier needs its value.", Place(key=f"{key}.value"))
            )
            return None
        if not identifier.type:
            return self._check_number(read_identifier(identifier.value, self.vocabulary), key)
        kinds = self.keep_known("identifier-type", [identifier.type], f"{key}.type")
        return self._check_number(Identifier(folded(kinds[0]), identifier.value), key) if kinds else None

    def _check_number(self, identifier: Identifier, key: str) -> Identifier | None:
        """An ISBN or an ISSN is read as an original's or a newspaper's is, since a spreadsheet may have had it."""
        if identifier.kind not in _STANDARD_NUMBERS:
            return identifier
        length, form = _STANDARD_NUMBERS[identifier.kind]
        with suppress(ValueError):
            if re.fullmatch(form, number := read_standard_number(identifier.value, length) or ""):
                return identifier._replace(value=number)
        message = f"This is not an {identifier.kind.upper()}. Check its digits. Found '{identifier.value[:80]}'."
        self.findings.append(violation("description-value", message, Place(key=key)))
        return None


def read_identifier(text: str, vocabulary: Vocabulary) -> Identifier:
    """By the type that stands before it, or else by its form."""
    from ...formats.records.tidying import guess_kind  # its neighbours are slow to import

    prefixed = _PREFIXED.fullmatch(text)
    if prefixed and folded(prefixed[1]) not in _PART_OF_THE_VALUE and vocabulary.find("identifier-type", prefixed[1]):
        return Identifier(folded(prefixed[1]), prefixed[2])
    if numbered := re.fullmatch(r"(?i)(is[bs]n)\s+(.+)", text):
        return Identifier(numbered[1].lower(), numbered[2])
    return Identifier(guess_kind(text), text)
