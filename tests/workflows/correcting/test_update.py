"""SPARQL Update over the store, and moving packages off a deprecated term."""

import pytest
from SPARQLWrapper import POST, POSTDIRECTLY, URLENCODED, SPARQLWrapper

from metsgraph import workflows
from metsgraph.model import InputError, LimitError
from metsgraph.store import QueryLimits, Store
from metsgraph.store.indexes import feed
from metsgraph.store.ledger import Ledger
from metsgraph.workflows import edit, export, put, query, replace_term, update
from support import codes, finding, run, servers, was_killed_at
from support.corrected import exported, foreign_mets, keys, lines, multiply
from support.folders import BOOK, ISSUE, book
from support.server import bearer, listener, serving

GRAPH = f"<packages/{BOOK}>"
TITLE = f"<packages/{BOOK}/work/title>"
SHELVE = 'INSERT { ?copy bf:physicalLocation "Depån" } WHERE { ?copy a bf:Item }'
RETITLE = "DELETE { ?t bf:mainTitle ?old } INSERT { ?t bf:mainTitle ?new } WHERE { ?t bf:mainTitle ?old BIND (CONCAT(?old, '!') AS ?new) }"  # noqa: E501


def revisions(store):
    return {holding.revision for holding in workflows.list_packages(store)}


@pytest.fixture(scope="module")
def untouched(tmp_path_factory):
    path = tmp_path_factory.mktemp("untouched")
    book(path / "book", store := Store(path / "store")).build()
    yield store
    assert revisions(store) == {1}


@pytest.mark.parametrize(
    "sparql",
    [
        f'DELETE DATA {{ {TITLE} bf:mainTitle "Röda rummet" }} ; INSERT DATA {{ {TITLE} bf:mainTitle "Ny # }}" }}',
        "DELETE { GRAPH ?g { ?t bf:mainTitle ?o } } INSERT { GRAPH ?g { ?t bf:mainTitle 'Ny # }' } . }"
        " WHERE { GRAPH ?g { ?t bf:mainTitle ?o } }",
        f"WITH {GRAPH} DELETE {{ ?t bf:mainTitle ?o }} INSERT {{ ?t bf:mainTitle '''Ny # }}''' }}"
        " WHERE { ?t bf:mainTitle ?o }",
        "prefix b: <http://id.loc.gov/ontologies/bibframe/> # a { comment\n"
        f"delete{{$t b:mainTitle $o.}}insert{{$t b:mainTitle 'Ny # }}'}}using {GRAPH} where{{$t b:mainTitle $o}};",
        "DELETE\u00a0WHERE { ?t\u00a0bf:mainTitle ?o } ;"
        " INSERT { ?t bf:mainTitle 'Ny # }' } WHERE { ?t a bf:Title FILTER NOT EXISTS { ?t bf:mainTitle ?o } }",
    ],
)
def test_the_forms_of_an_update(untouched, sparql):
    (package,) = update(untouched, sparql, dry_run=True).packages
    assert [(d.property, d.removed, d.added) for d in package.differences] == [
        ("rdfs:label", ["Röda rummet"], ["Ny # }"]),
        ("bf:mainTitle", ["Röda rummet"], ["Ny # }"]),
    ]


@pytest.mark.parametrize(
    ("sparql", "words"),
    [
        ("LOAD <{url}>", "LOAD is not allowed"),
        (SHELVE + "; LOAD SILENT <{url}>", "LOAD is not allowed"),
        ("INSERT { ?s ?p ?o } WHERE { SERVICE <{url}> { ?s ?p ?o } }", "SERVICE is not allowed"),
        ("DROP ALL", "DROP is not allowed"),
        (f"CLEAR GRAPH {GRAPH}", "CLEAR is not allowed"),
        ("DELETE WHERE { ?term skos:prefLabel ?label }", "belongs to a vocabulary"),
        ("DELETE WHERE { ?event premis:outcome ?outcome }", "belongs to its events"),
        (f"INSERT DATA {{ <packages/{BOOK}/x> a premis:Event }}", "belongs to its events"),
        ("INSERT DATA { <packages/none> a mg:Package }", "not in any package"),
        ("INSERT DATA { ?s a mg:Package }", "cannot have variables"),
        ("SELECT * { ?s ?p ?o }", "begins a query"),
        ("INSERT { ?s x:y 1 } WHERE { ?s ?p ?o }", "line 1, column 10"),
        ("DELETE { ?s ?p ?o }\n\nWHERE { ?s ?p }", "line 3"),
        ("DELETE { ?s ?p ?o", "never closed"),
        ("# nothing", "empty"),
    ],
)
def test_what_is_not_allowed(untouched, sparql, words):
    with listener() as (url, was_called), pytest.raises(InputError, match=words):
        try:
            update(untouched, sparql.replace("{url}", url))
        finally:
            assert not was_called()


@pytest.mark.parametrize("name", ["premis:size", "mg:width", "premis:fixity", "mg:fileName", "mg:bitsPerSample"])
def test_what_was_measured_is_protected(untouched, name):
    assert codes(update(untouched, f"DELETE WHERE {{ ?s {name} ?o }}").report) == {"fact-measured"}


def test_the_limits_are_a_querys(untouched):
    slow = "INSERT { ?a rdfs:comment 'x' } WHERE { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i FILTER (STR(?i) = CONCAT(STR(?c), STR(?f))) }"  # noqa: E501
    with pytest.raises(LimitError, match=r"0\.3 seconds"):
        update(untouched, slow, limits=QueryLimits(0.3))


def test_all_packages_or_none(any_store, tmp_path):
    book(tmp_path / "book", store := any_store).build()
    ids = multiply(store, BOOK, 7)
    bad = f'; INSERT DATA {{ <packages/{ids[3]}/work/title> bf:mainTitle "Två" }}'
    refused = update(store, SHELVE + bad)
    assert {place.file for found in refused.report if found.severity == "violation" for place in found.places} == {
        ids[3]
    }
    tried = update(store, SHELVE, dry_run=True)
    assert (len(tried.packages), sum(bool(p.differences) for p in tried.packages), revisions(store)) == (8, 5, {1})
    assert update(store, SHELVE, message="Moved").stored
    assert (update(store, SHELVE).packages, revisions(store)) == ([], {2})
    assert exported(store, ids[6]).all("//mods:physicalLocation") == ["Depån"]
    assert len(query(store, "SELECT ?copy { ?copy bf:physicalLocation 'Depån' }").rows) == 8


def test_after_an_update_of_most_packages_the_index_is_loaded_anew(book, store, monkeypatch):
    book.build(), multiply(store, BOOK, 3), update(store, RETITLE)
    monkeypatch.setattr(feed, "_MANY_PACKAGES", 4)
    (store.folder / "index/live/mark").touch()
    assert query(store, "SELECT ?title { ?t bf:mainTitle ?title }").rows == [["Röda rummet!"]] * 4
    assert not (store.folder / "index/live/mark").exists()


ODD = ['"0400.50"^^xsd:decimal', '"400.0"^^xsd:decimal', '"+007"^^xsd:int', '"1"^^xsd:boolean', '"1.50E0"^^xsd:double']
ODD += ['"2020-03-02T10:15:00.500+00:00"^^xsd:dateTime', '"1879"^^xsd:gYear', '"1879-02-03"^^xsd:date', '"x"@sv-SE']


def check_literals(store):
    inserts = " ".join(f"<packages/{BOOK}/work> <urn:x:p{n}> {text} ." for n, text in enumerate(ODD))
    assert codes(update(store, f"INSERT DATA {{ {inserts} }}").report) == {"not-exported"}
    before = lines(store, BOOK)
    assert all(any(text.partition("^")[0].lower() in line.lower() for line in before) for text in ODD)
    where = 'WHERE { ?s ?p ?o FILTER STRSTARTS(STR(?p), "urn:x:p") }'
    assert update(store, f"DELETE {{ ?s ?p ?o }} INSERT {{ ?s ?p ?o }} {where}").packages == []
    update(store, SHELVE)
    assert before < lines(store, BOOK)
    update(store, f"DELETE {{ ?s ?p ?o }} {where}")
    assert not any("urn:x:p" in line for line in lines(store, BOOK))


def test_literals_keep_their_bytes_and_are_really_deleted(book, store):
    book.build()
    check_literals(store)


def test_with_a_server_that_cuts_its_answers_short(book, store, tmp_path, monkeypatch):
    monkeypatch.setattr(
        servers, "VIRTUOSO", servers.VIRTUOSO.split("[SPARQL]")[0] + "[SPARQL]\nResultSetMaxRows = 12\n"
    )
    monkeypatch.setenv("METSGRAPH_INDEX_USER", "dba"), monkeypatch.setenv("METSGRAPH_INDEX_PASSWORD", "dba")
    with servers.virtuoso(tmp_path) as addresses:
        store.init(**addresses), book.build()
        check_literals(store)
        multiply(store, BOOK, 14)
        assert len(update(store, f"{RETITLE} ; {RETITLE}").packages) == 15
        assert {holding.label for holding in workflows.list_packages(store)} == {"Röda rummet!!"}


def test_new_nodes_and_statements_that_no_export_carries(book, store):
    book.build()
    result = update(
        store,
        """INSERT { ?work bf:contribution [ a bf:Contribution ; mg:order 1 ;
                        bf:role <http://id.loc.gov/vocabulary/relators/aut> ;
                        bf:agent [ a bf:Person ; schema:familyName "Strindberg" ] ] ;
                    schema:award "Inget" ; bf:originDate "1879"^^xsd:gYear }
           WHERE { ?package mg:instance/bf:instanceOf ?work }""",
    )
    assert exported(store, BOOK).all("//mods:name[@type='personal']/mods:namePart") == ["Strindberg"]
    told = [found.message for found in result.report if found.code in ("not-exported", "not-delivered")]
    assert (len(told), "schema:award 'Inget'" in " ".join(told), book.build().changed) == (2, True, False)


def test_an_imported_package_is_forgiven_its_past_but_not_the_correction(store):
    assert codes(put(store, "resa", foreign_mets().replace(b' SIZE="9"', b"").replace(b"a" * 32, b"?")).report)
    assert not update(store, "INSERT { ?t bf:mainTitle 5 } WHERE { ?t bf:mainTitle 'Resa i Norland' }").report.conforms
    assert update(store, RETITLE).stored
    assert exported(store, "resa", "mods").all("mods:titleInfo[1]/mods:title") == ["Resa i Norland!"]


def test_killed_in_the_middle_it_has_changed_no_package(book, store):
    book.build(), multiply(store, BOOK, 20), query(store, "ASK {}")
    assert was_killed_at(31, "update", RETITLE, "-m", "Why", "--store", store)  # of 63 rows
    assert (revisions(store), workflows.verify(store).report.conforms) == ({1}, True)
    done = run("update", RETITLE, "-m", "Why", "--jobs", 2, "--store", store)
    ending = ["and 16 more packages", "Facts that change in any package: title", "21 packages changed."]
    assert (done.out.splitlines()[-3:], revisions(store)) == (ending, {2})


@pytest.mark.parametrize("first", ["build", "update"])
def test_an_update_and_a_build_that_race_both_count(book, store, monkeypatch, first):
    """One is stored just as the other is about to commit."""
    book.build(), book.add(4)
    steps = {"build": book.build, "update": lambda: update(store, RETITLE)}
    rivals, append = [steps.pop(first)], Ledger.append_packed

    def overtaken(ledger, changes):
        if rivals:
            assert rivals.pop()().report.conforms
        return append(ledger, changes)

    monkeypatch.setattr(Ledger, "append_packed", overtaken)
    assert steps.popitem()[1]().report.conforms
    holding = store.holdings.get(BOOK)
    assert (holding.revision, holding.pages, holding.label) == (3, 4, "Röda rummet!")
    assert not book.build().changed


def test_sparqlwrapper_updates_a_running_server(book, store):
    book.build()
    writer = bearer(store, name="ada")
    with serving(store) as service:
        for way in (URLENCODED, POSTDIRECTLY):
            client = SPARQLWrapper(f"{service.address}sparql", f"{service.address}update")
            client.addCustomHttpHeader("Authorization", writer["Authorization"])
            client.setMethod(POST), client.setRequestMethod(way), client.setQuery(RETITLE)
            with client.query().response as response:
                assert response.status == 200
        assert (keys(store, BOOK)["title"], store.revision(BOOK).author) == ("Röda rummet!!", "ada")

        def post(text, headers=writer, path="/update", **more):
            return service.post(path, data={"update": text, **more}, headers=headers)

        assert post(RETITLE, dry_run="true").json()["changed"] == 1
        assert post(RETITLE, {}).status_code == 401
        assert post(RETITLE, bearer(store, "reader")).status_code == 403
        assert post(RETITLE, path="/sparql").status_code == post("DROP ALL").status_code == 400
        refused = post("DELETE WHERE { ?t bf:mainTitle ?o }")
        assert (refused.status_code, BOOK in refused.json()["findings"][0]["where"]) == (422, True)
    assert revisions(store) == {3}


def test_packages_move_to_a_terms_successor_and_stay_there(issue, store):
    for term in ("sport", "idrott"):
        workflows.add_term(store, "supplement-type", term, labels={"sv": term})
        workflows.add_term(store, "scanner-model", term, labels={"sv": term})
    issue.append('model = "sport"\n[[parts]]\ntype = "supplement"\npages = "3"\ntopics = ["sport"]').build()
    with pytest.raises(InputError, match="is not deprecated"):
        replace_term(store, "supplement-type", "sport")
    for number, scheme in enumerate(("supplement-type", "scanner-model"), 1):
        workflows.deprecate_term(store, scheme, "sport", successor="idrott")
        assert (len(replace_term(store, scheme, "sport", dry_run=True).packages), revisions(store)) == (1, {number})
        assert replace_term(store, scheme, "sport").stored
        assert replace_term(store, scheme, "sport").packages == []
    assert (b">sport<" in export(store, ISSUE), export(store, ISSUE).count(b">idrott<")) == (False, 4)
    assert (issue.build().changed, codes(issue.report())) == (False, set())
    assert codes(edit(store, ISSUE, {"parts.1.topics": "sport"}).report) == {"term-deprecated"}
    assert finding(issue.report(), "correction-kept")
