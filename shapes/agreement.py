"""Rules that compare one value with another. In SHACL they would need SPARQL, which is slow in both engines."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import pairwise

from ..base.findings import Remedy, page_ranges, violation, warning
from ..base.limits import MAX_PAGES
from ..base.text import folded
from ..model import Finding, Package, Place, terms
from ..model.fuller_facts import as_delivered
from ..model.namespaces import BF, DCT, MG, PREMIS, RDF, RDFS, REL, SCHEMA
from ..model.profiles import DeliveryRules, id_problem, issue_id, libris_number, title_label
from .places import places

_IMAGE_USES = (terms.MASTER, terms.REFERENCE, terms.DYNAMIC)


def check(package: Package) -> Iterator[Finding]:
    yield from _check_digits(package)
    yield from _check_issue_date(package)
    yield from _check_year_of_digitisation(package)
    if delivery := package.profile.delivery:
        package = as_delivered(package)
        yield from _check_id(package, delivery)
        yield from _check_label(package)
        yield from _check_file_names(package, delivery)
        yield from _check_order(package, delivery)
        yield from _check_misplaced(package)
        yield from _check_gaps(package)
        yield from _check_alto(package, delivery)
        yield from _check_issue(package)


def _check_id(package: Package, delivery: DeliveryRules) -> Iterator[Finding]:
    graph, place = package.graph, Place(key="id")
    if problem := id_problem(package.id):
        yield violation("id-characters", problem, place)
    elif not re.fullmatch(delivery.id_pattern, package.id):
        message = f"KB's ids have the form {delivery.id_form}. Found '{package.id}'."
        yield Finding("id-form", delivery.naming, message, (place,))
    if (own := graph.text(package.instance, BF.identifiedBy, RDF.value)) not in (None, package.id):
        message = f"The local identifier in MODS is usually the package's id, '{package.id}'. Found '{own}'."
        yield warning("id-repeated", message, place)  # KB lets it be the supplier's own
    if (stated := graph.text(package.representation, PREMIS.identifier, RDF.value)) not in (None, package.id):
        message = f"The representation's identifier must be '{package.id}'. Found '{stated}'."
        yield violation("id-repeated", message, place)


def _check_label(package: Package) -> Iterator[Finding]:
    graph = package.graph
    title = graph.node(package.work, BF.title)
    main, subtitle = graph.text(title, BF.mainTitle), graph.text(title, BF.subtitle)
    wanted, label = title_label(main, subtitle), graph.text(package.iri, RDFS.label)
    # KB prescribes no mark between title and subtitle.
    if main and label and not re.fullmatch(r"\W+".join(map(re.escape, filter(None, (main, subtitle)))), label):
        yield violation("label-title", f"The package's label must be its title, '{wanted}'. Found '{label}'.")


def _check_file_names(package: Package, delivery: DeliveryRules) -> Iterator[Finding]:
    graph = package.graph
    for file in package.files():
        role, name = graph.node(file, MG.use), graph.text(file, MG.fileName)
        if role in _IMAGE_USES:  # a master keeps its name even when it also serves for viewing
            role = terms.REFERENCE if graph.value(file, REL.hss) else terms.MASTER
        if not name or not role or role not in delivery.names:
            continue
        page = package.page_of(file) or 0
        if not delivery.accepts_name(name, package.id, role, page):
            form = delivery.names[role][0].replace("{page:04}", "NNNN").replace("{page}", "N")
            message = f"KB names such a file {package.id}{form}."
            remedy = Remedy("--out", "Rename it, or build with --out, which does so.")
            yield Finding("file-name-form", delivery.naming, message, (Place(name, page or None),)).advising(remedy)


def _list_runs(package: Package, delivery: DeliveryRules) -> list[list[str]]:
    """The pages in document order, one list for each time that ORDER starts at 1."""
    graph = package.graph
    runs: dict[str | None, list[str]] = {}
    pending, seen = [(node, node) for node in graph.nodes(package.iri, MG.structMap)], set[str]()
    while pending:
        parent, node = pending.pop()
        if node not in seen:
            seen.add(node)
            if graph.value(node, MG.orderNumber):
                runs.setdefault(parent if delivery.order_restarts else None, []).append(node)
            pending += [(node, child) for child in reversed(graph.nodes(node, MG.division))]
    return list(runs.values())


def _check_order(package: Package, delivery: DeliveryRules) -> Iterator[Finding]:
    graph = package.graph
    for run in _list_runs(package, delivery):
        for expected, page in enumerate(run, 1):
            if (found := graph.number(page, MG.orderNumber)) != expected:
                message = f"ORDER must run on without a gap: expected {expected}, found {found}."
                yield violation("order-sequence", message, *places(package, page))
                break


def _check_misplaced(package: Package) -> Iterator[Finding]:
    graph = package.graph
    misplaced = set(graph.subjects(MG.divisionLabel, terms.MISPLACED))
    for parent in graph.instances(MG.Division) if misplaced else ():
        pages = [node for node in graph.nodes(parent, MG.division) if graph.value(node, MG.orderNumber)]
        for page, following in pairwise(pages):
            if page in misplaced and following not in misplaced:
                yield warning("misplaced-last", "A misplaced page comes last in its part.", *places(package, page))


def _check_gaps(package: Package) -> Iterator[Finding]:
    numbers = {package.graph.number(page, MG.imageNumber) or 0 for page in package.pages()}
    if lacking := sorted(set(range(1, min(max(numbers, default=0), MAX_PAGES))) - numbers):
        message = (
            f"There is no image {page_ranges(lacking)}. Add it, or if the copy lacks the page, "
            f"set label = 'missingpage' under [pages.{lacking[0]}]."
        )
        yield violation("page-gap", message, *(Place(page=page) for page in lacking))


def _check_alto(package: Package, delivery: DeliveryRules) -> Iterator[Finding]:
    graph, pages = package.graph, package.pages()
    if delivery.alto_required or not pages:
        return
    lacking = [p for p in pages if not any(graph.has(file, MG.use, terms.ALTO) for file in graph.nodes(p, MG.file))]
    if len(lacking) == len(pages):
        yield warning("alto-none", "No page has an ALTO file, so the book's text cannot be searched.")
        return
    for page in lacking:
        message = "The image has no ALTO file. When some pages have one, all must."
        yield violation("alto-partial", message, *places(package, page))


def _has_right_check_digit(number: str) -> bool:
    digits = [10 if character == "X" else int(character) for character in number]
    if len(digits) == 13:
        return sum(digit * (3 if index % 2 else 1) for index, digit in enumerate(digits)) % 10 == 0
    return sum(digit * weight for weight, digit in enumerate(reversed(digits), 1)) % 11 == 0


def _check_digits(package: Package) -> Iterator[Finding]:
    kinds = (
        (terms.ISBN, "ISBN", r"[0-9]{9}[0-9X]|[0-9]{13}", "originals.{n}.isbn"),
        (terms.ISSN, "ISSN", r"[0-9]{7}[0-9X]", "newspaper.issn"),
    )
    for kind, name, form, key in kinds:
        for identifier in package.graph.subjects(MG.identifierType, kind):
            number = package.graph.text(identifier, RDF.value) or ""
            # A catalogue may have hyphens in it, and the binding after it. KB's shapes ask for the digits alone.
            digits = re.sub(r"[\s-]|^IS[BS]N:?|\s*[(:].*", "", number.upper().removeprefix("URN:"))
            if not (re.fullmatch(form, digits) and _has_right_check_digit(digits)):
                message = f"'{number}' is not a valid {name}: its length or check digit is wrong. Look for a slip."
                yield warning(
                    "check-digit",
                    message,
                    *places(package, identifier, key if identifier.endswith(name.lower()) else "identifiers"),
                )


def _check_issue_date(package: Package) -> Iterator[Finding]:
    graph = package.graph
    newspaper, date = graph.node(package.work, BF.partOf), graph.text(package.work, BF.originDate) or ""
    start, end = graph.text(newspaper, SCHEMA.startDate) or date, graph.text(newspaper, SCHEMA.endDate) or date
    if date[: len(start)] < start[: len(date)] or date[: len(end)] > end[: len(date)]:
        message = f"The issue's date, {date}, lies outside the newspaper's start and end. Check all three."
        yield warning("issue-date-range", message, Place(key="date"))


def _check_issue(package: Package) -> Iterator[Finding]:
    graph, work = package.graph, package.work
    newspaper, date = graph.node(work, BF.partOf), graph.text(work, BF.originDate)
    if not newspaper or not date:
        return
    title, name = (folded(graph.text(node, BF.title, BF.mainTitle) or "") for node in (work, newspaper))
    marks = filter(None, (date, graph.text(work, SCHEMA.issueNumber)))
    if title and not (name in title and any(folded(mark) in title for mark in marks)):
        message = "An issue's title is the newspaper's title with the issue's date or number."
        yield warning("issue-title-form", message, *places(package, work or ""))
    uri = graph.node(newspaper, SCHEMA.sameAs)
    edition = graph.text(package.instance, BF.editionEnumeration)
    if uri and edition:
        wanted = issue_id(libris_number(uri), date, edition, graph.text(work, SCHEMA.issueNumber))
        if folded(wanted) != folded(package.id):
            message = f"The Libris number, date, edition and number give the id '{wanted}'. Found '{package.id}'."
            yield violation("id-agreement", message, Place(key="id"))


def _check_year_of_digitisation(package: Package) -> Iterator[Finding]:
    """Only warnings, since work may run over the turn of a year. Without an original, a producer's year is another."""
    graph, place = package.graph, Place(key="digitised")
    year = graph.text(package.instance, BF.provisionActivity, BF.date)
    if not year or (package.profile.is_lenient and not graph.value(package.instance, BF.reproductionOf)):
        return
    notes = (
        note for note in graph.nodes(package.instance, BF.note) if graph.has(note, MG.noteType, terms.REPRODUCTION_NOTE)
    )
    in_note = re.findall(r"[12][0-9]{3}", graph.text(next(notes, None), RDFS.label) or "")
    if in_note and year not in in_note:
        message = f"The year of digitisation is {year}, but the note on the reproduction gives {in_note[-1]}."
        yield warning("digitised-year", message, place)
    in_id = re.search(r"_dig([0-9]{4})$", package.id)
    if in_id and in_id[1] != year:
        yield warning("digitised-year", f"The year of digitisation is {year}, but the id gives {in_id[1]}.", place)
    scans = (image for image in graph.instances(MG.Image) if not graph.has(image, RDF.type, MG.Placeholder))
    link = DCT.created if package.profile.delivery else MG.captureTime  # elsewhere a file may be younger than its scan
    captured = sorted(time[:4] for scan in scans if (time := graph.text(scan, link)))
    if captured and year < captured[0] and not graph.has(package.iri, MG.recordStatus, terms.SUPPLEMENT):
        message = f"The year of digitisation is {year}, but no image was captured before {captured[0]}."
        yield warning("digitised-year", message, place)
    if year > str(datetime.now(UTC).year + 1):
        yield warning("digitised-year", f"The year of digitisation, {year}, has not come yet.", place)
