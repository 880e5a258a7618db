"""The edits that a maintainer makes to one term: adding, changing, replacing or deprecating it."""

from collections.abc import Iterable, Mapping, Sequence

from ...base.findings import Remedy, violation
from ...base.text import did_you_mean, trimmed
from ...model import Graph, InputError, Literal, NotFoundError, Place
from ...model.graph import Triple
from ...model.namespaces import DCT, MG, OWL, RDF, SKOS, STORED_BASE, XSD
from ...model.rdf import read_rdf
from ...store import Store
from ...vocab import Vocabulary
from ...vocab.large import redescribe
from ...vocab.reading import check_language
from ...vocab.sharing import find_holder
from ...vocab.tabular import new_iri
from ...vocab.translating import XL
from .review import EditOptions, EditResult, Outcome, apply

Texts = Mapping[str, str]  # by language; an empty text removes the one that is there

_HERE = "https://relative.invalid/vocab/scheme/term"


class Restatement:
    """Statements to take out and put in. A term may be in several schemes, and each is changed where it stands."""

    def __init__(self, vocabulary: Vocabulary, scheme: str) -> None:
        self.vocabulary, self.scheme = vocabulary, scheme
        self._descriptions: dict[tuple[str, str], set[Triple]] = {}  # by scheme and subject

    def replace(self, old: Iterable[Triple], new: Iterable[Triple]) -> None:
        """The new ones go where the old ones were."""
        old, new = set(old), set(new)
        holder = self.scheme
        for triple in sorted(old - new, key=str):
            holder = find_holder(self.vocabulary, triple)
            self._description(holder, triple[0]).discard(triple)
        for triple in new:
            if not self.vocabulary.graph.has(*triple):
                self._description(holder, triple[0]).add(triple)

    def set_values(self, subject: str, predicate: str, values: Iterable[str | Literal]) -> None:
        old = self.vocabulary.graph.objects(subject, predicate)
        self.replace(((subject, predicate, v) for v in old), ((subject, predicate, v) for v in values))

    def set_texts(self, concept: str, predicate: str, texts: Texts | None) -> None:
        graph = self.vocabulary.graph
        for tag, typed in (texts or {}).items():
            language, text = tag.lower(), trimmed(typed)
            check_language(language)
            old = [v for v in graph.objects(concept, predicate) if isinstance(v, Literal) and v.language == language]
            if any(value.text == typed for value in old):
                continue
            value = Literal(text, RDF.langString, language) if language else Literal(text)
            new = [value] if text else []
            self.replace(((concept, predicate, v) for v in old), ((concept, predicate, v) for v in new))
            if predicate == SKOS.prefLabel:
                self._set_label_nodes(concept, old, new)

    def outcome(self) -> Outcome:
        graphs: dict[str, Graph] = {}
        for (name, subject), triples in self._descriptions.items():
            graphs[name] = redescribe(graphs.get(name, self.vocabulary.scheme(name)), [subject], Graph(triples))
        return graphs, []

    def _set_label_nodes(self, concept: str, old: list[Literal], new: list[Literal]) -> None:
        """A SKOS-XL label goes on saying what the plain one says."""
        graph = self.vocabulary.graph
        for node in graph.nodes(concept, XL.prefLabel):
            if not any(graph.has(node, XL.literalForm, text) for text in old):
                continue
            if new:
                self.set_values(node, XL.literalForm, new)
            else:
                self.replace([(concept, XL.prefLabel, node), *graph.about(node)], [])

    def _description(self, scheme: str, subject: str) -> set[Triple]:
        return self._descriptions.setdefault((scheme, subject), set(self.vocabulary.scheme(scheme).about(subject)))


def put_term(
    store: Store, scheme: str, term: str, data: bytes, syntax: str = "turtle", options: EditOptions | None = None
) -> EditResult:
    """Replace all that a scheme says of one term, or add the term. In the document, `<>` is the term."""
    base, folder = store.base, _HERE.removesuffix("term")
    sent = read_rdf(data, syntax, _HERE).rebased(base, STORED_BASE)

    def proposal(vocabulary: Vocabulary) -> Outcome:
        def resolve(node: str) -> str:
            if not node.startswith(folder):
                return node
            key = term if node == _HERE else node.removeprefix(folder)
            return vocabulary.look_up(scheme, key) or new_iri(scheme, key, vocabulary.graph)

        concept, part = resolve(_HERE), sent.renamed(resolve)
        if part.all_subjects() != [concept]:
            public = concept.replace(STORED_BASE, base)
            raise InputError(f"The document must speak of <> or {public}, and nothing else.")
        part.describe(concept, {RDF.type: SKOS.Concept, SKOS.inScheme: vocabulary.scheme_iri(scheme)})
        if concept not in vocabulary.graph and not part.value(concept, SKOS.notation):
            part.describe(concept, {SKOS.notation: Literal(term)})
        elsewhere = vocabulary.without_scheme(scheme).graph
        own = Graph(triple for triple in part if not elsewhere.has(*triple))
        return {scheme: redescribe(vocabulary.scheme(scheme), [concept], own)}, []

    return apply(store, proposal, f"Put {term}", options or EditOptions())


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

    def proposal(vocabulary: Vocabulary) -> Outcome:
        if scheme not in vocabulary.schemes:
            columns = "from a sheet with the columns notation and prefLabel@en"
            remedy = Remedy("vocab import", f"`metsgraph vocab import FILE --scheme {scheme}` starts one, {columns}.")
            hint = did_you_mean(scheme, vocabulary.schemes)
            raise NotFoundError(f"There is no vocabulary '{scheme}'.{hint}", remedy=remedy)
        if vocabulary.find(scheme, notation):
            message = "The scheme already has a term with this notation."
            remedy = Remedy("vocab edit", "`metsgraph vocab edit` changes it.")
            return {}, [violation("skos-notation-twice", message, Place(node=f"{scheme}/{notation}"), remedy=remedy)]
        concept, edit = new_iri(scheme, notation, vocabulary.graph), Restatement(vocabulary, scheme)
        edit.set_values(concept, RDF.type, [SKOS.Concept])
        edit.set_values(concept, SKOS.inScheme, [vocabulary.scheme_iri(scheme)])
        edit.set_values(concept, SKOS.notation, [Literal(notation)])
        if standard_name:
            edit.set_values(concept, MG.standardName, [Literal(trimmed(standard_name))])
        edit.set_values(concept, SKOS.broader, [vocabulary.concept(scheme, parent) for parent in broader])
        edit.set_texts(concept, SKOS.prefLabel, labels)
        edit.set_texts(concept, SKOS.definition, definitions)
        return edit.outcome()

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

    def proposal(vocabulary: Vocabulary) -> Outcome:
        concept, edit = vocabulary.concept(scheme, term), Restatement(vocabulary, scheme)
        edit.set_texts(concept, SKOS.prefLabel, labels)
        edit.set_texts(concept, SKOS.definition, definitions)
        if broader is not None:
            parents = [vocabulary.concept(scheme, parent) for parent in broader]
            edit.set_values(concept, SKOS.broader, parents)
            former = set(vocabulary.graph.subjects(SKOS.narrower, concept)) - set(parents)
            edit.replace([(parent, SKOS.narrower, concept) for parent in former], [])
        return edit.outcome()

    return apply(store, proposal, f"Changed {term}", options or EditOptions())


def deprecate_term(
    store: Store, scheme: str, term: str, *, successor: str | None = None, options: EditOptions | None = None
) -> EditResult:
    """Packages that have the term stay valid and export as before; new use is refused."""

    def proposal(vocabulary: Vocabulary) -> Outcome:
        concept, edit = vocabulary.concept(scheme, term), Restatement(vocabulary, scheme)
        edit.set_values(concept, OWL.deprecated, [Literal("true", XSD.boolean)])
        if successor:
            following = vocabulary.concept(scheme, successor)
            if following == concept or vocabulary.is_deprecated(following):
                raise InputError(f"A successor is another term that is not deprecated. Found '{successor}'.")
            edit.set_values(concept, DCT.isReplacedBy, [following])
        return edit.outcome()

    return apply(store, proposal, f"Deprecated {term}", options or EditOptions())
