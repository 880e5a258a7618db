"""What must hold of any package's graph before its shapes mean anything."""

import re
from collections.abc import Iterator
from itertools import count

from ..base.findings import violation
from ..base.limits import MAX_NESTING
from ..base.text import NOT_XML, nfc
from ..base.xml import XML_ID, BadXmlError, parse_xml
from ..model import Finding, Literal, Package, Place
from ..model.graph import lexical
from ..model.namespaces import DCT, MG, RDF, XSD, compact
from ..model.profiles import STORABLE_ID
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
    yield from _check_identity(package)
    yield from statements(package)
    yield from _check_file_names(package)
    yield from _check_division_tree(package)
    yield from _check_carried_xml(package)


def _check_identity(package: Package) -> Iterator[Finding]:
    graph = package.graph
    if not (package.profile.delivery or STORABLE_ID.fullmatch(package.id)):
        message = f"An id is 1 to 200 characters, with no space or any of / \\ ? # %. Found {package.id[:210]!r}."
        yield violation("id-characters", message, Place(key="id"))
    if graph.instances(MG.Package) != [package.iri]:
        yield violation("package-node", "The graph must have one mg:Package, at the package's own IRI.")
    elif (stated := graph.text(package.iri, DCT.identifier)) not in (None, package.id):
        yield violation("package-node", f"The graph gives the id '{stated}', but the package is '{package.id}'.")


def statements(package: Package) -> Iterator[Finding]:
    literals = (value for value in package.graph.values() if isinstance(value, Literal))
    problems: dict[object, str] = {value: problem for value in literals if (problem := _literal_problem(value))}
    for subject, predicate, value in package.graph if problems else ():
        if isinstance(value, Literal) and (problem := problems.get(value)):
            message = f"The {compact(predicate)} {value.text[:80]!r} {problem}."
            yield violation("literal-form", message, *places(package, subject))
    for subject in package.graph.all_subjects():
        if not package.owns(subject):
            message = "A package may speak only of nodes under its own IRI. Link outward with schema:sameAs instead."
            yield violation("outside-subject", message, Place(node=subject))


def _literal_problem(value: Literal) -> str | None:
    if form := _LEXICAL_FORMS.get(value.datatype):
        return None if form.fullmatch(value.text) else f"is not written as {compact(value.datatype)} must be"
    if bad := NOT_XML.search(value.text):
        return f"holds the character U+{ord(bad[0]):04X}, which XML cannot. Remove it"
    return None if value.text.strip() else "is empty. Give a value or leave it out"


def _check_file_names(package: Package) -> Iterator[Finding]:
    seen: set[str] = set()
    for file in package.files():
        if name := nfc(package.graph.text(file, MG.fileName) or ""):
            if name in seen:
                yield violation("file-name-twice", "Two files have this name. Rename one.", Place(name))
            seen.add(name)


def _check_carried_xml(package: Package) -> Iterator[Finding]:
    graph = package.graph
    ids = [value for _, value in graph.pairs(MG.xmlId)] if package.profile.delivery is None else []
    if len(set(ids)) < len(ids) or not all(XML_ID.fullmatch(lexical(value)) for value in ids):
        yield violation("literal-form", "Each mg:xmlId must be an XML name, and differ from the others.")
    for name in (MG.xml, MG.validXml):
        for node in dict(graph.pairs(name)):
            try:
                parse_xml((graph.text(node, name) or "").encode(), huge=True)
            except BadXmlError as error:
                message = f"The {compact(name)} is not well-formed: {error}."
                yield violation("literal-form", message, *places(package, node))


def _check_division_tree(package: Package) -> Iterator[Finding]:
    graph = package.graph
    level = graph.nodes(package.iri, MG.structMap)
    reached = set(level)
    for depth in count():
        level = [child for node in level for child in graph.objects(node, MG.division) if isinstance(child, str)]
        if not level:
            break
        if depth > MAX_NESTING or len(set(level) - reached) < len(level):
            message = f"Divisions form a tree, at most {MAX_NESTING} deep: none lies in itself or in two others."
            yield violation("division-tree", message)
            return
        reached.update(level)
    for division in graph.subjects(RDF.type, MG.Division):
        if division not in reached:
            message = "The division cannot be reached from the package's structural map."
            yield violation("division-detached", message, Place(node=package.relative(division)))
