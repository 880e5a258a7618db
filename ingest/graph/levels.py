"""The level at which a package's representations are preserved."""

from collections.abc import Sequence

from ...base.findings import violation
from ...base.times import is_time
from ...model import Finding, Package, Place
from ...model.graph import literal
from ...model.namespaces import DATE_TYPES, DCT, MG, PREMIS, RDF, XSD
from ...vocab import Vocabulary
from ..description.as_record import RecordMaker
from ..description.keys import Level


def describe_levels(package: Package, vocabulary: Vocabulary, levels: Sequence[Level]) -> list[Finding]:
    maker = RecordMaker(vocabulary, [])

    def find_term(scheme: str, word: str | None, key: str) -> str | None:
        known = maker.keep_known(scheme, [word] if word else [], key)
        return vocabulary.find(scheme, known[0]) if known else None

    for number, level in enumerate(levels, 1):
        key, date = f"preservation_level.{number}", level.date or ""
        if not level.value:
            message = "A preservation level needs its value, such as 'full' or 'bit-level'."
            maker.findings.append(violation("description-value", message, Place(key=f"{key}.value")))
        facts = {
            RDF.value: literal(level.value),
            DCT.type: find_term("preservation-level-type", level.type, f"{key}.type"),
            MG.levelRole: find_term("preservation-level-role", level.role, f"{key}.role"),
            PREMIS.rationale: literal(level.rationale),
            DCT.date: literal(level.date, DATE_TYPES.get(len(date), XSD.dateTime) if is_time(date) else None),
        }
        node = package.shared("levels", [PREMIS.PreservationPolicy], facts)
        for representation in package.representations():
            package.graph.describe(representation, {PREMIS.policy: node})
    return maker.findings
