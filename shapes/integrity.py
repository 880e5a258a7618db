"""What must hold of any package's graph before its shapes mean anything."""

import re
from collections.abc import Iterator

from ..model import Finding, Literal, Package, Place
from ..model.findings import violation
from ..model.namespaces import DCT, MG, RDF, XSD, compact
from ..model.profiles import STORABLE_ID
from ..model.text import NOT_XML, nfc
from .places import places

# pySHACL takes whatever Python can parse, such as 1_000, so both engines get this check in front.
_LEXICAL_FORMS = {
    XSD.integer: re.compile(r"[+-]?[0-9]{1,30}"),
    XSD.decimal: re.compile(r"[+-]?([0-9]{1,30}(\.[0-9]{0,30})?|\.[0-9]{1,30})"),
    XSD.date: re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}"),
    XSD.gYearMonth: re.compile(r"[0-9]{4}-(0[1-9]|1[0-2])"),
    XSD.gYear: re.compile(r"[0-9]{4}"),
}


def check(package: Package) -> Iterator[Finding]:
    yield from _identity(package)
    yield from _statements(package)
    yield from _distinct_names(package)
    yield from _reachable_divisions(package)


def _identity(package: Package) -> Iterator[Finding]:
    graph = package.graph
    if not (package.profile.delivery or STORABLE_ID.fullmatch(package.id)):
        message = f"An id is 1 to 200 characters, with no space or any of / \\ ? # %. Found {package.id[:210]!r}."
        yield violation("id-characters", message, Place(key="id"))
    if graph.instances(MG.Package) != [package.iri]:
        yield violation("package-node", "The graph must have one mg:Package, at the package's own IRI.")
    elif (stated := graph.text(package.iri, DCT.identifier)) not in (None, package.id):
        yield violation("package-node", f"The graph gives the id '{stated}', but the package is '{package.id}'.")


def _statements(package: Package) -> Iterator[Finding]:
    subjects: dict[str, None] = {}
    for subject, predicate, value in package.graph:
        subjects[subject] = None
        if isinstance(value, Literal) and (problem := _literal_problem(value)):
            message = f"The {compact(predicate)} {value.text[:80]!r} {problem}."
            yield violation("literal-form", message, *places(package, subject))
    for subject in subjects:
        if not package.owns(subject):
            message = "A package may speak only of nodes under its own IRI. Link outward with schema:sameAs instead."
            yield violation("outside-subject", message, Place(node=subject))


def _literal_problem(value: Literal) -> str | None:
    if form := _LEXICAL_FORMS.get(value.datatype):
        return None if form.fullmatch(value.text) else f"is not written as {compact(value.datatype)} must be"
    if bad := NOT_XML.search(value.text):
        return f"holds the character U+{ord(bad[0]):04X}, which XML cannot. Remove it"
    return None if value.text.strip() else "is empty. Give a value or leave it out"


def _distinct_names(package: Package) -> Iterator[Finding]:
    seen: set[str] = set()
    for file in package.files():
        if name := nfc(package.graph.text(file, MG.fileName) or ""):
            if name in seen:
                yield violation("file-name-twice", "Two files have this name. Rename one.", Place(name))
            seen.add(name)


def _reachable_divisions(package: Package) -> Iterator[Finding]:
    graph = package.graph
    pending = graph.nodes(package.iri, MG.structMap)
    reached = set(pending)
    while pending:
        children = set(graph.nodes(pending.pop(), MG.division)) - reached
        reached |= children
        pending += children
    for division in graph.subjects(RDF.type, MG.Division):
        if division not in reached:
            message = "The division cannot be reached from the package's structural map."
            yield violation("division-detached", message, Place(node=package.relative(division)))
