"""The edits that a maintainer makes: importing a file, and adding, changing or deprecating a term."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

from ...base import sheets
from ...base.disk import read_bytes
from ...base.findings import info, violation
from ...base.limits import MAX_VOCABULARY_BYTES
from ...base.text import decode, trimmed
from ...model import Finding, Graph, InputError, Literal, Place
from ...model.namespaces import DCT, MG, OWL, RDF, SKOS, STORED_BASE, XSD
from ...model.rdf import read_rdf, syntax_of
from ...store import Store
from ...vocab import Vocabulary, tabular
from ...vocab.merging import graph_of, overlaid, slots
from ...vocab.reading import LANGUAGE_TAG, checked_name, schemes_in
from ...vocab.repairs import repaired
from .review import EditOptions, EditResult, apply

Texts = Mapping[str, str]  # by language; an empty text removes the one that is there
_Outcome = tuple[dict[str, Graph], list[Finding]]


def import_scheme(
    store: Store,
    source: str | PathLike[str],
    data: bytes | None = None,
    *,
    scheme: str | None = None,
    language: str | None = None,
    replace: bool | None = None,
    repair: bool = False,
    options: EditOptions | None = None,
) -> EditResult:
    """Read SKOS, MADS or a spreadsheet from the file `source`, or from `data` under that name.

    A file that describes the scheme itself, as an export does, replaces it; any other adds to it. `replace` overrules.
    `repair` mends the breaches of SKOS that have one obvious cure, and reports each.
    """
    name, base = Path(source).name, store.base
    data = read_bytes(Path(source), MAX_VOCABULARY_BYTES) if data is None else data
    sheet, graph, noticed = None, Graph(), list[Finding]()
    if data.startswith(b"PK") or name.lower().endswith(sheets.SUFFIXES):
        sheet = sheets.read_sheet(data, name, tabular.is_header, tabular.WANTED_HEADER)
        noticed = sheet.findings
    else:
        syntax = syntax_of(name, data)
        noticed = [] if syntax == "rdfxml" else decode(data, name).findings
        graph = read_rdf(data, syntax, f"{base}vocab/{f'{checked_name(scheme)}/' if scheme else ''}")
        own = f"{base}vocab/{scheme}/"
        graph = graph.renamed(lambda iri: iri.removesuffix("/") if iri == own else iri).rebased(base, STORED_BASE)

    def proposal(vocabulary: Vocabulary) -> _Outcome:
        if sheet:
            found = tabular.schemes_in_sheet(sheet, name, vocabulary, base, scheme, language, replace)
        else:
            found = schemes_in(graph, vocabulary, scheme, language)
        graphs, findings = dict[str, Graph](), list(noticed)
        for incoming in found:
            held = vocabulary.schemes.get(incoming.name)
            is_whole = incoming.is_whole if replace is None or sheet else replace
            graphs[incoming.name] = incoming.graph if is_whole or not held else overlaid(held, incoming.graph)
            findings += incoming.findings
            if repair:
                graphs[incoming.name], repairs = repaired(incoming.name, graphs[incoming.name])
                findings += repairs
            if held and not is_whole and any(c not in incoming.graph for c in vocabulary.concepts(incoming.name)):
                message = "Terms that the file lacks are kept. With --replace they would be removed."
                findings.append(info("vocab-merged", message, Place(node=incoming.name)))
        return graphs, findings

    return apply(store, proposal, f"Imported {name}", options or EditOptions())


def put_term(
    store: Store, scheme: str, term: str, data: bytes, syntax: str = "turtle", options: EditOptions | None = None
) -> EditResult:
    """Replace all that a scheme says of one term, or add the term. In the document, `<>` is the term."""
    base, here = store.base, "https://relative.invalid/vocab/scheme/term"
    sent = read_rdf(data, syntax, here).rebased(base, STORED_BASE)

    def proposal(vocabulary: Vocabulary) -> _Outcome:
        def iri(key: str) -> str:
            return vocabulary.look_up(scheme, key) or tabular.new_iri(scheme, key, set(vocabulary.graph.all_subjects()))

        folder, concept = here.removesuffix("term"), iri(term)
        part = sent.renamed(lambda n: concept if n == here else iri(n[len(folder) :]) if n.startswith(folder) else n)
        if part.all_subjects() != [concept]:
            raise InputError(
                f"The document must speak of <> or {concept.replace(STORED_BASE, base)}, and nothing else."
            )
        graph = Graph(vocabulary.scheme(scheme))
        graph.remove(concept)
        elsewhere = Graph(t for name, held in vocabulary.schemes.items() if name != scheme for t in held.about(concept))
        part.describe(concept, {RDF.type: SKOS.Concept, SKOS.inScheme: vocabulary.scheme_iri(scheme)})
        if concept not in vocabulary.graph and not part.value(concept, SKOS.notation):
            part.describe(concept, {SKOS.notation: Literal(term)})
        graph.update(triple for triple in part if not elsewhere.has(*triple))
        return {scheme: graph}, []

    return apply(store, proposal, f"Put {term}", options or EditOptions())


def _with_texts(graph: Graph, concept: str, labels: Texts, definitions: Texts) -> Graph:
    filled = slots(graph)
    for predicate, texts in ((SKOS.prefLabel, labels), (SKOS.definition, definitions)):
        for language, text in ((language.lower(), trimmed(text)) for language, text in texts.items()):
            if language and not LANGUAGE_TAG.fullmatch(language):
                raise InputError(f"A language is a tag such as en or sv. Found '{language}'.")
            value = Literal(text, RDF.langString, language) if language else Literal(text)
            filled[concept, predicate, language] = frozenset([value] if text else [])
    return graph_of(filled)


def add_term(
    store: Store,
    scheme: str,
    notation: str,
    *,
    labels: Texts | None = None,
    definitions: Texts | None = None,
    broader: Sequence[str] = (),
    standard_name: str | None = None,
    options: EditOptions | None = None,
) -> EditResult:
    notation = trimmed(notation)

    def proposal(vocabulary: Vocabulary) -> _Outcome:
        if vocabulary.scheme(scheme) and vocabulary.find(scheme, notation):
            message = "The scheme already has a term with this notation. `metsgraph vocab edit` changes it."
            return {}, [violation("skos-notation-twice", message, Place(node=f"{scheme}/{notation}"))]
        graph = Graph(vocabulary.scheme(scheme))
        properties = {
            RDF.type: SKOS.Concept,
            SKOS.inScheme: vocabulary.scheme_iri(scheme),
            SKOS.notation: Literal(notation),
            MG.standardName: Literal(trimmed(standard_name)) if standard_name else None,
            SKOS.broader: [vocabulary.concept(scheme, parent) for parent in broader],
        }
        concept = graph.describe(tabular.new_iri(scheme, notation, set(vocabulary.graph.all_subjects())), properties)
        return {scheme: _with_texts(graph, concept, labels or {}, definitions or {})}, []

    return apply(store, proposal, f"Added {notation}", options or EditOptions())


def edit_term(
    store: Store,
    scheme: str,
    term: str,
    *,
    labels: Texts | None = None,
    definitions: Texts | None = None,
    broader: Sequence[str] | None = None,
    options: EditOptions | None = None,
) -> EditResult:
    """Change or translate a term. What is not given stays."""

    def proposal(vocabulary: Vocabulary) -> _Outcome:
        concept = vocabulary.concept(scheme, term)

        def changed(predicate: str, texts: Texts | None) -> Texts:
            """Only these are stated here: a term may have the others from another scheme."""
            held = {
                (t.language, t.text) for t in vocabulary.graph.objects(concept, predicate) if isinstance(t, Literal)
            }
            return {language: text for language, text in (texts or {}).items() if (language, text) not in held}

        texts = changed(SKOS.prefLabel, labels), changed(SKOS.definition, definitions)
        graph = _with_texts(vocabulary.scheme(scheme), concept, *texts)
        if broader is not None:
            parents = [vocabulary.concept(scheme, parent) for parent in broader]
            graph = Graph(t for t in graph if t[1:] != (SKOS.narrower, concept) or t[0] in parents)
            graph.replace(concept, SKOS.broader, None)
            graph.describe(concept, {SKOS.broader: parents})
        return {scheme: graph}, []

    return apply(store, proposal, f"Changed {term}", options or EditOptions())


def deprecate_term(
    store: Store, scheme: str, term: str, *, successor: str | None = None, options: EditOptions | None = None
) -> EditResult:
    """Packages that have the term stay valid and export as before; new use is refused."""

    def proposal(vocabulary: Vocabulary) -> _Outcome:
        graph, concept = Graph(vocabulary.scheme(scheme)), vocabulary.concept(scheme, term)
        following = successor and vocabulary.concept(scheme, successor)
        if following and (following == concept or vocabulary.is_deprecated(following)):
            raise InputError(f"A successor is another term that is not deprecated. Found '{successor}'.")
        graph.replace(concept, OWL.deprecated, Literal("true", XSD.boolean))
        if following:
            graph.replace(concept, DCT.isReplacedBy, following)
        return {scheme: graph}, []

    return apply(store, proposal, f"Deprecated {term}", options or EditOptions())
