"""ORDER BY over literals of mixed kinds, which Oxigraph alone cannot always sort."""

import os
from datetime import UTC, datetime, timedelta, timezone

import pyoxigraph as ox
import pytest

from metsgraph.base.isolation import CrashError, run_isolated
from metsgraph.model import InputError
from metsgraph.model.namespaces import PREFIXES
from metsgraph.store.indexes.ordering import order_by_kind_first
from metsgraph.store.indexes.row_sorting import sort_rows, split_off_order
from metsgraph.store.indexes.sparql import QueryLimits, Request, answer
from metsgraph.workflows import query
from support.queries import MIXED, NUMBERS


def test_mixed_literals_are_sorted(store):
    store.init()
    text = f"SELECT ?o (isNumeric(?o) AS ?is) {{ {MIXED} }} ORDER BY ?o"
    with store.index.snapshot() as folder, pytest.raises(CrashError, match=r"fault of its own.*total order"):
        run_isolated(answer, os.fspath(folder), Request(text, ["json"], store.base, (), (), QueryLimits()))
    rows = query(store, text).rows
    assert len(rows) == 3 * len(NUMBERS)
    assert [int(value) for value, is_number in rows if is_number == "true"] == sorted(NUMBERS)


def test_times_in_many_zones_are_sorted_among_texts(store):
    store.init()
    times = [datetime(2020, 1, 2, tzinfo=UTC) + timedelta(minutes=n) for n in NUMBERS]
    zoned = [time.astimezone(timezone(timedelta(hours=time.minute % 24 - 12))).isoformat() for time in times]
    values = " ".join(f'"{text}"^^xsd:dateTime "{text} "^^<urn:example:kind>' for text in zoned)
    rows = query(store, f"SELECT ?o {{ VALUES ?o {{ {values} }} }} ORDER BY ?o").rows
    assert [datetime.fromisoformat(text) for (text,) in rows if not text.endswith(" ")] == sorted(times)


def test_a_syntax_error_after_the_clause_keeps_its_place(store):
    store.init()
    with pytest.raises(InputError, match=r"line 1, column [23][0-9]:"):
        query(store, "SELECT * {} ORDER BY ?o LIMIT x")


@pytest.mark.parametrize(
    ("clause", "conditions"),
    [
        ("order by ?o", 1),
        ("ORDER # by )\n BY ASC(?o) DESC(STR(?o)) $o LIMIT 2 OFFSET 1", 3),
        ("ORDER BY (?o + 1) <http://www.w3.org/2001/XMLSchema#string>(?o) VALUES ?x { 'ORDER BY ?o' }", 2),
        ("ORDER BY CONCAT(')@', STR(?o)) NOT EXISTS { FILTER (?o < 3) } ?o", 3),
        ("GROUP BY ?o ORDER BY DESC(COUNT(*)) ?o", 2),
    ],
)
def test_an_order_that_was_total_stays_as_it_is(clause, conditions):
    text = f"SELECT ?o {{ {{ SELECT ?o {{ VALUES ?o {{ 3 10 1 2.5 }} }} ORDER BY ?o }} }} {clause}"
    rewritten = order_by_kind_first(text)
    assert rewritten.count("isLiteral") == conditions + 1
    assert [row[0] for row in ox.Store().query(rewritten)] == [row[0] for row in ox.Store().query(text)]


PLAIN = (
    r"""UNDEF <a:b> <a:b/c> <a:b-> -2 9 10 9.5 3.0 "" "a" "a b" "a!" "a\tb" "a\nb" "a\"" "Z" "å" "😀" "\uFF5E" "10" """
)
PLAIN += r""" "a\u2028b" "a\u0001\\" """
OTHERS = '"1926-05-04"^^xsd:date "1876-02-03"^^xsd:date "b"@sv "a"@sv 1e1 true'


@pytest.mark.parametrize("values", [PLAIN, OTHERS, ""], ids=["plain", "others", "none"])
@pytest.mark.parametrize("clause", ["?a ?b", "desc(?a) ASC($b)", "?b DESC(?a) # last"])
def test_rows_that_are_sorted_afterwards_come_as_the_index_sorts_them(values, clause):
    text = f"SELECT ?b ?a {{ VALUES ?a {{ {values} }} VALUES ?b {{ 2 UNDEF 1 }} }} ORDER BY {clause}"
    unsorted, conditions = split_off_order(text)
    expected, rows = (
        ox.Store().query(each, prefixes=PREFIXES).serialize(format=ox.QueryResultsFormat.TSV)
        for each in (order_by_kind_first(text), unsorted)
    )
    assert sort_rows(rows, conditions, "isLiteral(@) && !isNumeric(@)") == expected


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("SELECT ?a { VALUES ?a { 2 UNDEF 1 } } ORDER BY ?a", [[""], ["1"], ["2"]]),
        ("SELECT ?a { VALUES (?a ?b) { (1 2) (2 1) } } ORDER BY ?b", [["2"], ["1"]]),
        ("SELECT ?a { VALUES ?a { 1 3 2 } } ORDER BY DESC(?a) LIMIT 1", [["3"]]),
        ("SELECT ?a { { SELECT ?a { VALUES ?a { 2 1 } } ORDER BY ?a } }", [["1"], ["2"]]),
        ("SELECT ?a (BNODE('x') AS ?b) { VALUES ?a { 2 1 } } ORDER BY ?a ?b", [["1", "x"], ["2", "x"]]),
        (r"SELECT ?a { VALUES ?a { 'b\u0001\r\n' 'a\t\\' } } ORDER BY ?a", [["a\t\\"], ["b\x01\r\n"]]),
        ("ASK {} ORDER BY ?a", [["true"]]),
    ],
)
def test_each_kind_of_query_keeps_its_order(store, text, rows):
    store.init()
    assert query(store, text).rows == rows


def test_a_misplaced_clause_is_not_mended_by_taking_it_off(store):
    store.init()
    with pytest.raises(InputError, match="syntax error"):
        query(store, "SELECT ?a { VALUES ?a { 2 1 } } LIMIT 1 ORDER BY ?a")
