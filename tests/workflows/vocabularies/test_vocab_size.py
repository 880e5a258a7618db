"""A large scheme is read a term at a time and edited by patches, and must answer as if it were read whole."""

import random

import pytest

from metsgraph import workflows
from metsgraph.model import Graph, Literal, NotFoundError, Report
from metsgraph.model.namespaces import OWL, RDF, SKOS, XSD
from metsgraph.shapes.schemes import check_edit, check_scheme
from metsgraph.store import Store, schemes
from metsgraph.store.ledger import Ledger
from metsgraph.store.records import Kind
from metsgraph.vocab import Vocabulary
from metsgraph.vocab.large import LargeScheme, redescribe
from metsgraph.workflows import add_term, edit_term, export_scheme, import_scheme

SCHEME = "https://example.org/headings"


def english(text):
    return Literal(text, RDF.langString, "en")


def headings(terms):
    graph = Graph([(SCHEME, RDF.type, SKOS.ConceptScheme)])
    for n in range(terms):
        facts = {
            RDF.type: SKOS.Concept,
            SKOS.inScheme: SCHEME,
            SKOS.notation: Literal(f"H{n}"),
            SKOS.prefLabel: english(f"Heading {n}"),
            SKOS.broader: f"{SCHEME}/t{n // 3}" if n > 2 else None,
        }
        graph.describe(f"{SCHEME}/t{n}", facts)
    return graph


@pytest.fixture
def large(store):
    import_scheme(store, "headings.nt", headings(900).ntriples())
    assert isinstance(store.vocabulary.scheme("headings"), LargeScheme)
    return store


def documents(store):
    return [store.ledger.document(revision) for revision in store.ledger.history("headings", Kind.VOCABULARY)]


def test_the_stored_lines_answer_as_the_graph_does(monkeypatch):
    monkeypatch.setattr(schemes, "LARGE_BYTES", 0)
    graph = headings(40)
    for text in (f'x> <{SKOS.notation}> "H1" .\n', "back\\slash\ttab", "Ämne\u2028📚"):
        graph.describe(f"{SCHEME}/ä#{len(text)}", {SKOS.notation: Literal(text)})
    stored = schemes.pack_scheme(graph, Graph(), []).graph
    for subject in (*graph.all_subjects(), f"{SCHEME}/t", f"{SCHEME}/a", f"{SCHEME}/📚", "urn:other"):
        assert stored.properties(subject) == graph.properties(subject)
    for _, predicate, value in graph:
        assert sorted(stored.subjects(predicate, value)) == sorted(graph.subjects(predicate, value))
        if predicate == SKOS.notation:
            assert stored.subjects_by_text(predicate, f" {value.text.upper()}") == graph.subjects(predicate, value)


def test_an_edit_neither_parses_nor_stores_the_whole_scheme(large, monkeypatch):
    monkeypatch.setattr("metsgraph.vocab.sorted_lines.SortedLines.parse", None)
    edit_term(large, "headings", "h500", labels={"en": "Changed"}, broader=["t7"])
    add_term(large, "headings", "new", labels={"en": "New"}, broader=["H500"])
    workflows.deprecate_term(large, "headings", "H899", successor="new")
    assert not edit_term(large, "headings", "H2", broader=["new"]).report.conforms
    first, *patches = documents(large)
    assert len(patches) == 3
    assert max(map(len, patches)) < len(first) / 100
    assert workflows.show_term(Store(large.address), "headings", "H899").successor == "new"


def test_a_build_does_not_open_it(large, book, monkeypatch):
    read = Ledger.document

    def document(ledger, revision):
        assert revision.kind != Kind.VOCABULARY
        return read(ledger, revision)

    monkeypatch.setattr(Ledger, "document", document)
    assert book.build().revision == 1


def test_patches_survive_a_backup_and_give_way_to_a_whole_revision(large, tmp_path, monkeypatch):
    monkeypatch.setattr(schemes, "PATCHED_SUBJECTS", 2)
    expected, states = headings(900), []
    for n in range(4):
        edit_term(large, "headings", f"H{n}", labels={"en": f"Changed\n# <{n}>"})
        expected.replace(f"{SCHEME}/t{n}", SKOS.prefLabel, english(f"Changed\n# <{n}>"))
        states.append(expected.ntriples())
    assert [document.startswith(b"# A patch") for document in documents(large)] == [False, True, True, False, True]
    assert large.ledger.newest_of(Kind.VOCABULARY)[0].vocabulary == large.vocabulary.digest
    workflows.backup(large, tmp_path / "backup.zip")
    restored = Store(tmp_path / "restored")
    workflows.restore(restored, tmp_path / "backup.zip")
    for number, state in enumerate(states, 2):
        assert export_scheme(restored, "headings", "ntriples", revision=number).partition(b"\n")[2] == state
    asked = "SELECT ?label { ?term skos:notation 'H3' ; skos:prefLabel ?label }"
    assert workflows.query(restored, asked).rows == [["Changed\n# <3>"]]
    workflows.revert_scheme(restored, "headings", 2)
    assert restored.vocabulary.scheme("headings").ntriples() == states[0]


def test_an_export_of_it_is_merged_as_a_patch(large):
    edit_term(large, "headings", "H1", labels={"en": "First"})
    exported = export_scheme(large, "headings", "csv")
    edit_term(large, "headings", "H2", labels={"en": "Second"})
    result = import_scheme(large, "headings.csv", exported.replace(b"Heading 899", b"Last"))
    assert [change.term for change in result.changes] == ["H899"]
    assert len(documents(large)[-1]) < 3000
    assert [term.notation for term in workflows.list_terms(large, "headings", search="second")] == ["H2"]
    with pytest.raises(NotFoundError, match="Did you mean 'H899'"):
        workflows.show_term(large, "headings", "Lasst")


def random_change(chance, graph, terms):
    """A few subjects described anew, in ways that break and mend the shapes."""
    subjects, changed = chance.sample(terms, 2), Graph()
    for subject in subjects:
        other, n = chance.choice(terms), chance.randrange(len(terms))
        predicate, value = chance.choice(
            [
                *((link, other) for link in (SKOS.broader, SKOS.narrower, SKOS.related, SKOS.related)),
                *((link, terms[n % 2]) for link in (SKOS.exactMatch, SKOS.broadMatch)),
                (SKOS.broader, None),
                (SKOS.narrower, None),
                (SKOS.topConceptOf, SCHEME),
                (SKOS.prefLabel, english(f"Heading {n}")),
                (SKOS.altLabel, english(f"Heading {n}")),
                (SKOS.notation, Literal(f"h{n}")),
                (OWL.deprecated, Literal("true", XSD.boolean)),
                (OWL.deprecated, None),
                (None, None),
            ]
        )
        if predicate:
            changed.update(graph.about(subject))
            changed.describe(subject, {RDF.type: SKOS.Concept, SKOS.inScheme: SCHEME})
            changed.replace(subject, predicate, value)
    if chance.random() < 0.1:
        subjects.append(
            changed.describe(SCHEME, {RDF.type: SKOS.ConceptScheme, SKOS.hasTopConcept: chance.sample(terms, 5)})
        )
    return subjects, redescribe(graph, subjects, changed)


@pytest.mark.parametrize("seed", range(6))
def test_checking_what_an_edit_can_affect_finds_what_checking_all_does(monkeypatch, seed):
    monkeypatch.setattr(schemes, "LARGE_BYTES", 0)
    chance, terms = random.Random(seed), [f"{SCHEME}/t{n}" for n in range(20)]
    before, told = Vocabulary({"headings": schemes.pack_scheme(headings(20), Graph(), []).graph}), 0
    for _ in range(25):
        touched, graph = random_change(chance, before.scheme("headings"), terms)
        after = Vocabulary({"headings": graph})
        expected = set(check_scheme(after, "headings")) - set(check_scheme(before, "headings"))
        assert set(check_edit(before, after, "headings", touched)) == expected
        told += len(expected)
        if Report(expected).conforms:
            before = after
    assert told
