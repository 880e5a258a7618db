"""Catalogue records: each format, files as people save them, the choice among several, and fetching."""

import json
import threading
import time
import unicodedata
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from metsgraph.formats.records import fetching
from metsgraph.formats.records import lookup as reading
from metsgraph.ingest import catalogue
from metsgraph.ingest.catalogue import Creator, read_record
from metsgraph.model import InputError
from metsgraph.vocab import shipped
from support import shared

AUTHOR = Creator("Testsson", "Åsa", ("aut",))
BOOK = [
    ("001", "42"),
    ("008", "000101s1974    sw            000 0 swe  "),
    ("020", "  $a91-0-000000-0 (inb.) :$c10:00"),
    ("100", "1 $aTestsson, Åsa,$d1900-1980,$eauthor."),
    ("245", "10$aBoken från ön :$ben prövning /$cÅsa Testsson."),
]
MODS = """<mods xmlns="http://www.loc.gov/mods/v3">
<titleInfo type="alternative"><title>Other</title></titleInfo>
<titleInfo><nonSort>Boken</nonSort><title>från ön</title><subTitle>en prövning</subTitle></titleInfo>
<name type="personal"><namePart>Testsson, Åsa</namePart><namePart type="date">1900-</namePart>
<role><roleTerm type="text">Author</roleTerm></role></name>
<originInfo eventType="digitization"><dateIssued>2020</dateIssued></originInfo>
<originInfo><dateIssued>c1974</dateIssued></originInfo>
<language><languageTerm type="code" authority="rfc5646">sv-SE</languageTerm></language>
<identifier type="isbn" invalid="yes">9111111111</identifier><identifier type="isbn">91-0-000000-0</identifier>
<relatedItem type="series"><titleInfo><title>Series</title></titleInfo></relatedItem>
<recordInfo><recordIdentifier>42</recordIdentifier></recordInfo></mods>"""
TURTLE = """prefix : <https://id.kb.se/vocab/>
<https://libris.kb.se/abc> a :Record ; :controlNumber "42" ; :mainEntity <https://libris.kb.se/abc#it> .
<https://libris.kb.se/abc#it> a :Print ;
  :hasTitle [ a :CoverTitle ; :mainTitle "Other" ],
    [ a :Title ; :mainTitle "Boken från ön" ; :subtitle "en prövning" ] ;
  :identifiedBy [ a :ISBN ; :value "9100000000" ] ; :publication [ a :PrimaryPublication ; :year "1974" ] ;
  :instanceOf [ a :Text ; :language <https://id.kb.se/language/swe> ; :contribution [
    :role <https://id.kb.se/relator/author> ; :agent [ a :Person ; :familyName "Testsson" ; :givenName "Åsa" ] ] ] ."""
BIBFRAME = """<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
 xmlns:rdfs="http://www.w3.org/2000/01/rdf-schema#" xmlns="http://id.loc.gov/ontologies/bibframe/">
<Work rdf:about="http://example.org/42#Work"><language rdf:resource="http://id.loc.gov/vocabulary/languages/swe"/>
<contribution><Contribution><agent><Person><rdfs:label>Testsson, Åsa (Åsa Test), 1900-1980.</rdfs:label></Person>
</agent><role rdf:resource="http://id.loc.gov/vocabulary/relators/aut"/></Contribution></contribution>
<hasSeries><Work><hasInstance><Instance><title><Title><mainTitle>Series</mainTitle></Title></title></Instance>
</hasInstance></Work></hasSeries>
<hasInstance><Instance rdf:about="http://example.org/42#Instance">
<title><Title><mainTitle>Boken från ön</mainTitle><subtitle>en prövning</subtitle></Title></title>
<provisionActivity><Manufacture><date>1975</date></Manufacture></provisionActivity>
<provisionActivity><Publication><date>1974</date></Publication></provisionActivity>
<identifiedBy><Isbn><rdf:value>9100000000</rdf:value></Isbn></identifiedBy></Instance></hasInstance></Work></rdf:RDF>"""


def marcxml(fields=BOOK, kind="am", namespace=' xmlns="http://www.loc.gov/MARC21/slim"'):
    def field(tag, text):
        if tag < "010":
            return f'<controlfield tag="{tag}">{text}</controlfield>'
        subfields = "".join(f'<subfield code="{part[0]}">{part[1:]}</subfield>' for part in text.split("$")[1:])
        return f'<datafield tag="{tag}" ind1="{text[0]}" ind2="{text[1]}">{subfields}</datafield>'

    body = "".join(field(*each) for each in fields)
    return f"<record{namespace}><leader>00000n{kind} a2200000 a 4500</leader>{body}</record>"


def binary(encode=str.encode, coding="a", kind="am"):
    directory, body = "", b""
    for tag, text in BOOK:
        data = encode(text.replace("$", "\x1f")) + b"\x1e"
        directory, body = f"{directory}{tag}{len(data):04}{len(body):05}", body + data
    base = 25 + len(directory)
    return f"{base + len(body) + 1:05}n{kind} {coding}22{base:05} a 4500{directory}\x1e".encode() + body + b"\x1d"


def marc8(text):
    return text.replace("Å", "\xeaA").replace("å", "\xeaa").replace("ö", "\xe8o").encode("latin-1")


def thing(**changes):
    work = {
        "@type": "Monograph",
        "language": {"@id": "https://id.kb.se/language/swe"},
        "contribution": {"role": [{"@id": "https://id.kb.se/relator/author"}], "agent": [{"@id": "/person#it"}]},
    }
    return {
        "@id": "https://libris.kb.se/abc#it",
        "@type": "PhysicalResource",
        "hasTitle": {"@type": "Title", "mainTitle": ["Boken från ön"], "titleRemainder": ["en prövning"]},
        "identifiedBy": [{"@type": "ISBN", "value": "9100000000"}],
        "publication": [{"@type": "PrimaryPublication", "year": "1974"}],
        "instanceOf": work,
    } | changes


def libris(**changes):
    main = thing(**changes)
    record = {"@id": main["@id"][:-3], "@type": "Record", "controlNumber": "42", "mainEntity": {"@id": main["@id"]}}
    person = {"@id": "/person#it", "@type": "Person", "familyName": "Testsson", "givenName": "Åsa"}
    document = {"@context": "/context.jsonld", "@graph": [record, main, {"@graph": [person]}]}
    return json.dumps(document, ensure_ascii=False)


def relator(text):
    return shipped().notation(shipped().find("relator", text))


@pytest.fixture
def read(tmp_path):
    def read(content, choice=None):
        (tmp_path / "record.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_record("record.txt", tmp_path, choice, relator)

    return read


def is_the_book(record):
    facts = (record.title, record.subtitle, record.creators, record.year, record.isbn, record.languages)
    assert facts == ("Boken från ön", "en prövning", (AUTHOR,), "1974", "9100000000", ("swe",))
    return not record.is_serial


def gaps(record):
    return " ".join(finding.message for finding in record.findings if finding.code == "record-incomplete")


def test_the_exported_names():
    assert catalogue.__all__ == ["Creator", "Record", "read_record"]


@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("cp1252"),
        lambda text: unicodedata.normalize("NFD", "\n" + text).replace("\n", "\r\n").encode(),
    ],
    ids=["utf-8", "bom", "utf-16", "windows-1252", "nfd"],
)
@pytest.mark.parametrize(
    "text",
    ['<?xml version="1.0" encoding="UTF-8"?>' + marcxml(), MODS, TURTLE, BIBFRAME, libris()],
    ids=["marcxml", "mods", "turtle", "bibframe", "libris"],
)
def test_every_format_however_it_was_saved(read, text, save):
    record = read(save(text))
    assert is_the_book(record)
    assert not gaps(record)


@pytest.mark.parametrize(
    "content",
    [
        binary(),
        binary(coding=" "),
        binary(marc8, " "),
        binary(lambda text: text.encode("latin-1"), " "),
        binary(kind="x ") + b"\r\n" + binary() + b"\n",
        marcxml(namespace=""),
        f"<xsearch><collection>{marcxml()}{marcxml([('001', '7')], 'x ')}</collection></xsearch>",
        f'<OAI-PMH xmlns="urn:oai"><record><header/><metadata>{marcxml()}</metadata></record></OAI-PMH>',
        f"<searchRetrieveResponse><record><recordData>{BIBFRAME}</recordData></record></searchRetrieveResponse>",
        f"<modsCollection>{MODS}</modsCollection>",
    ],
    ids=range(10),
)
def test_binary_marc_and_wrappers(read, content):
    assert is_the_book(read(content))


def test_a_declared_code_page_is_used(read):
    text = '<?xml version="1.0" encoding="ISO-8859-2"?>' + marcxml([("245", "00$aŘeč")])
    assert read(text.encode("iso-8859-2")).title == read(text).title == "Řeč"


def test_a_windows_path(tmp_path):
    (tmp_path / "records").mkdir()
    (tmp_path / "records/book.xml").write_text(MODS, "utf-8")
    assert is_the_book(read_record("records\\book.xml", tmp_path, None, relator))


def test_an_address_is_never_made_up(read):
    assert [read(text).uri for text in (marcxml(), MODS, BIBFRAME)] == [None] * 3
    assert read(marcxml()).libris_number is None
    assert read(marcxml([*BOOK, ("010", "  $a   85-2 ")])).uri == "https://lccn.loc.gov/85000002"
    assert read(marcxml([*BOOK, ("003", "SE-LIBR")])).libris_number == "42"
    assert {(r.uri, r.libris_number) for r in map(read, (TURTLE, libris()))} == {("https://libris.kb.se/abc", "42")}


@pytest.mark.parametrize(
    ("field", "title"),
    [
        ("$aTitle$h[text] /$cA.", "Title"),
        ("$aWorks.$n2,$pLetters.", "Works. 2. Letters"),
        ("$aAnd so on ...", "And so on ..."),
        ("$aOm skatter m.m.", "Om skatter m.m."),
        ("$aWhy?", "Why?"),
    ],
)
def test_cataloguing_punctuation_is_dropped(read, field, title):
    assert read(marcxml([("245", f"00{field}")])).title == title


def test_marc_names_and_roles(read):
    names = [
        ("700", "1 $aTestman, A. B.$q(Alpha Beta),$eed.,$etr."),
        ("700", "0 $aTestina,$cSaint$4ill$edessinatrice"),
        ("700", "1 $aProbe, Test.$ejuggler"),
        ("700", "12$aOther, Test.$tAnother work."),
        ("710", "2 $aTest Society."),
    ]
    record = read(marcxml(BOOK + names))
    others = Creator("Testman", "A. B.", ("edt", "trl")), Creator(None, "Testina", ("ill",))
    assert record.creators == (AUTHOR, *others, Creator("Probe", "Test", ()))
    assert len(record.findings) == 2
    assert "juggler" in gaps(record) and "Test Society" in gaps(record)


@pytest.mark.parametrize(
    ("coded", "written", "year", "reported"),
    [
        ("s19uu    ", "[19--]", None, True),
        ("s1900    ", "[19--]", None, True),
        ("q19001910", "[1900-1910]", None, True),
        ("s        ", "[1971 or 1972]", None, True),
        ("s1957    ", "[1957?]", "1957", True),
        ("s        ", "1974 [i.e. 1975]", "1975", False),
        ("s1766    ", "MDCCLXVI", "1766", False),
    ],
)
def test_years(read, coded, written, year, reported):
    record = read(marcxml([("008", f"000101{coded}"), ("245", "00$aTitle"), ("264", f" 1$c{written}")]))
    assert (record.year, bool(record.findings)) == (year, reported)


def test_serials(read):
    from_marc = read(marcxml([("008", "000101d18301899"), ("022", "  $a0000-006X"), ("245", "00$aPaper")], "as"))
    run, issn = {"startYear": "1830", "endYear": "1899"}, {"@type": "ISSN", "value": "0000-006X"}
    for record in (from_marc, read(libris(issuanceType="Serial", publication=run, identifiedBy=issn))):
        assert (record.is_serial, record.year, record.end_year, record.issn) == (True, "1830", "1899", "0000006X")


def test_libris_roles_and_bare_links(read):
    role, person = {"@id": "https://id.kb.se/relator/authorOfIntroduction"}, {"@id": "/person#it"}
    contributions = [{"role": role, "agent": person}, {"agent": {"@id": "https://libris.kb.se/nobody#it"}}]
    record = read(libris(instanceOf={"contribution": contributions}))
    assert record.creators == (Creator("Testsson", "Åsa", ("aui",)),)
    assert "https://libris.kb.se/nobody#it" in gaps(record)
    assert "only linked" in gaps(read(libris(instanceOf={"@id": "https://libris.kb.se/work#it"})))


def test_a_reproduction_gives_its_embedded_original(read):
    copy = {"@id": "https://libris.kb.se/copy#it", "publication": {"year": "2020"}, "identifiedBy": []}
    record = read(libris(**copy, reproductionOf=thing(otherPhysicalFormat={"@id": copy["@id"]})))
    assert is_the_book(record)
    assert record.uri == "https://libris.kb.se/abc"


def test_several_books_need_a_choice(read):
    others = "".join(marcxml([("001", f"n{n}"), ("245", f"00$aBook {n}.")]) for n in range(24))
    text = f"<collection>{marcxml([*BOOK, ('010', '  $a85000002')])}{others}</collection>"
    with pytest.raises(InputError, match=r"(?s)record\.txt.*25 records.*record_id.*42 \(Boken.*Book 18\); and 5 more"):
        read(text)
    for choice in ("42", "91-0-000000-0", "978-91-0-000000-4", "http://lccn.loc.gov/85000002"):
        assert is_the_book(read(text, choice))
    with pytest.raises(InputError, match="No records match '43'"):
        read(marcxml(), "43")


BAD = {
    "empty": b"",
    "not a catalogue record": "Dear reader",
    "encoding is unknown": bytes(range(128, 256)),
    "web page": "<!DOCTYPE html><html><body><br>Log in</body></html>",
    "cut short": binary()[:-9],
    "damaged": binary()[:30] + b"9" + binary()[31:],
    "holdings": marcxml(kind="x "),
    "no record of a book": '{"@graph": [1, null, {"hasTitle": 2}]}',
    "XML cannot be read": marcxml()[:-9],
    "entities": '<!DOCTYPE r [<!ENTITY a "b">]>' + BIBFRAME,
    "external DTD": '<!DOCTYPE record SYSTEM "record.dtd">' + marcxml(),
    "elements are nested past": "<a>" * 5000 + "</a>" * 5000,
    "nested past": "[" * 200_000,
    "100 levels": '{"a":' * 150 + "1" + "}" * 150,
    "JSON cannot be read": libris()[:-9],
    "never fetched": '{"@context": "https://record.invalid/context", "@id": "urn:a"}',
    "not valid Turtle": TURTLE[:-9],
}


@pytest.mark.parametrize("problem", BAD)
def test_bad_input_is_refused_by_name(read, problem):
    with pytest.raises(InputError, match=rf"record\.txt.*{problem}"):
        read(BAD[problem])


def test_a_missing_or_huge_file(read, tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"Cannot read .*none\.xml"):
        read_record("none.xml", tmp_path, None, relator)
    monkeypatch.setattr(reading, "MAX_RECORD_BYTES", 100)
    with pytest.raises(InputError, match="limit"):
        read(MODS)


@pytest.fixture
def server(monkeypatch, tmp_path):
    """Gives its `answers` in turn, and the last one from then on."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            http.asked.append((self.path, self.headers["Accept"]))
            status, body = http.answers[min(len(http.asked), len(http.answers)) - 1]
            if status == "silent":
                time.sleep(1)
                return
            self.send_response(200 if status == "slow" else status)
            self.send_header("Location", "/moved")
            self.end_headers()
            for _ in range(40 if status == "slow" else 1):
                self.wfile.write(body.encode())
                time.sleep(0.05 * (status == "slow"))

        def log_message(self, *_):
            pass

    monkeypatch.setattr(fetching, "RETRY_PAUSE_SECONDS", 0)
    monkeypatch.setenv("no_proxy", "*")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        http.asked, http.url = [], f"http://127.0.0.1:{http.server_port}/abc"
        http.handle_error = lambda *_: None
        http.read = lambda: read_record(f"{http.url}#it", tmp_path, None, relator)
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        yield http
        http.shutdown()


def test_a_url_is_retried_and_followed_and_its_context_left_alone(server):
    server.answers = [(503, ""), (303, ""), (200, libris())]
    assert is_the_book(server.read())
    assert [path for path, _ in server.asked] == ["/abc", "/abc", "/moved"]
    assert all(accept.startswith("application/ld+json") for _, accept in server.asked)


def test_the_url_is_the_address_of_a_record_that_has_none(server):
    server.answers = [(200, MODS)]
    assert server.read().uri == server.url


@pytest.mark.parametrize(
    ("status", "body", "problem", "requests"),
    [
        (404, "", "404", 1),
        (500, "", "500", 3),
        (302, "", "redirects", 11),
        (200, "<html>", "web page", 1),
        (200, " " * 2000, "limit", 1),
        ("silent", "", "timed out", 3),
        ("slow", " ", "timed out", 3),
    ],
    ids=range(7),
)
def test_a_failed_fetch_names_the_url(server, monkeypatch, status, body, problem, requests):
    monkeypatch.setattr(reading, "MAX_RECORD_BYTES", 1000)
    if problem == "timed out":
        monkeypatch.setattr(fetching, "TIMEOUT_SECONDS", 0.3)
    server.answers = [(status, body)]
    with pytest.raises(InputError, match=f"{server.url}: .*{problem}"):
        server.read()
    assert len(server.asked) == requests


def test_a_malformed_url(server):
    server.url = "http://127.0.0.1:port/abc"
    with pytest.raises(InputError, match="address cannot be used"):
        server.read()


SVENTON = ("Ture Sventon i London och Paris", "Holmberg, Åke aut; Hemmel, Sven ill", "1987")
SAMPLES = {
    "book_7654300_mainentity_newtypes.json": SVENTON,
    "book_7654300_record_framed.json": SVENTON,
    "find_1_book.json": ("Singoalla", "Rydberg, Viktor aut", "1857"),
    "id.text-monograph-classification-manufacture-008s.rdf": ("100 years of Milnor memories, 1883-1983", "", "1983"),
    "id.text-monograph-classifications-008t.rdf": (
        "Bringing Cold War democracy to West Berlin",
        "Krause, Scott H. aut",
        "2019",
    ),
    "id.text-serial-008d.rdf": ("The National sports daily", "", "1990"),
    "libris_7149593.xml": ("Anteckningar från en ö", "Jansson, Tove; Pietilä, Tuulikki", "1996"),
    "loc_13600108.xml": ("Ole Lukøie", "Andersen, H. C.; Dickmeiss, Otto ill", "2001"),
    "loc_collection.xml": (
        "Handbook of practical program evaluation",
        "Wholey, Joseph S.; Hatry, Harry P.; Newcomer, Kathryn E.",
        "1994",
    ),
    "reproduction_13483185_OUT.jsonld": ("Räjongplanens fullföljande", "", "1955"),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_real_records(name):
    record = read_record(name, shared("samples/records"), "4417401" if "collection" in name else None, relator)
    creators = "; ".join(" ".join((f"{c.family}, {c.given}", *c.roles)) for c in record.creators)
    assert (record.title, creators, record.year) == SAMPLES[name]


def test_real_mods():
    record = read_record("ndk-monograph-main.xml", shared("samples/mets"), "nos190115002", relator)
    assert (record.creators, record.year, record.languages) == ((Creator("Hora", "Alois", ("aut",)),), "1919", ("cze",))
