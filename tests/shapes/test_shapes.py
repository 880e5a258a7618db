"""Every shape refuses a graph that breaks it, on both engines alike."""

import re
from importlib.util import find_spec

import pytest

from metsgraph.model import PROFILES, Graph, Literal, Package, terms
from metsgraph.model.namespaces import BF, DCT, MG, PREFIXES, RDF, RDFS, SH, VOCAB, XSD
from metsgraph.shapes import Engine, validate
from metsgraph.shapes.catalogue import code_of, load_shapes
from metsgraph.store import Store
from support import codes, require
from support.affected_shapes import run_for_change
from support.deposits import deposit
from support.digitised import digitised_issue
from support.full import full_book, full_issue

# A line is: code, package, path to a node, property, and the ways to break it.
#   M: leave it out (mandatory)    NR: give it twice (not repeatable)    BAD: a value of the wrong kind
#   =x: set it to x    +x: add x    where x is a "text", an integer, a prefixed name, a scheme/term or a @node
BREAKS = """
package-profile          book   .  mg:profile  M BAD NR
package-id               book   .  dct:identifier  M NR BAD
package-label            book   .  rdfs:label  NR
package-created          book   .  dct:created  M NR
kb-time                  book   .  dct:created  ="2020-01-01T10:00:00Z"^^dateTime
package-created          book   .  dct:created  ="2020-02-30T10:00:00+01:00"^^dateTime
record-status            book   .  mg:recordStatus  =script/roman
package-participant      book   .  mg:participant  BAD
package-instance         book   .  mg:instance  M NR
package-representation   book   .  mg:representation  M
package-structure        book   .  mg:structMap  M
participant-role         book   participants/1  mg:agentRole  M NR BAD
participant-agent        book   participants/1  bf:agent  M NR
organisation-name        book   agents/supplier  rdfs:label  M NR
instance-work            book   instance  bf:instanceOf  M NR
instance-original        book   instance  bf:reproductionOf  BAD
digital-origin           book   instance  mg:digitalOrigin  NR BAD
script                   book   instance  bf:notation  +script/gothic =form/print ="roman"
genre                    book   work  bf:genreForm  +genre/issue
work-title               book   work  bf:title  NR
work-date                issue  work  bf:originDate  NR ="1876-02-30"^^date
date-qualifier           issue  work  mg:dateQualifier  NR BAD
language                 issue  newspaper  bf:language  ="swe"
main-title               book   work/title  bf:mainTitle  NR
subtitle                 book   work/title  bf:subtitle  NR
part-name                book   parts/2/title  bf:partName  NR
contribution-agent       book   creators/1  bf:agent  M NR
identifier-type          book   original/1/isbn  mg:identifierType  M NR BAD
identifier-value         book   original/1/isbn  rdf:value  M NR
note-text                book   instance/notes/1  rdfs:label  M NR
note-type                book   instance/notes/1  mg:noteType  NR BAD
publication-year         book   original/1/publication  bf:date  NR =1879
representation-files     book   representation  rel:inc  M
representation-entity    book   representation  rel:rep  M NR
file-included            book   representation  rel:inc  =@image
file-name                book   image  mg:fileName  NR ="../secret.jp2" ="/etc/a.jp2"
file-located             book   image  mg:fileName  M
kb-file-name             book   image  mg:fileName  M
file-use                 book   image  mg:use  NR BAD
file-size                book   image  premis:size  M NR =-1 ="5"^^long
file-format              book   image  dct:format  M NR
file-fixity              book   image  premis:fixity  M
file-created             book   image  dct:created  NR
kb-time                  book   image  dct:created  ="2020-01-01T10:00:00"^^dateTime
fixity-algorithm         book   image>premis:fixity  rdf:type  =premis:Fixity
fixity-value             book   image>premis:fixity  rdf:value  M NR ="xyz"
format-name              book   image>dct:format  rdfs:label  M NR
format-version           book   formats/fmt-101  premis:version  NR
format-media-type        book   image>dct:format  mg:mediaType  M NR ="jp2"
image-width              book   image  mg:width  M NR =0
image-height             book   image  mg:height  M NR =0
image-encoding           book   image  mg:encoding  M NR
compression-ratio        book   image  mg:compressionRatio  NR BAD
compression-scheme       book   image>mg:encoding  mg:compressionScheme  M NR BAD
compression-list         book   damaged>mg:encoding  mg:compressionList  NR ="a list"
compression-value        book   damaged>mg:encoding  mg:compressionValue  NR
compression-local        book   damaged>mg:encoding  mg:compressionValue  M
color-space              book   image>mg:encoding  mg:colorSpace  M NR BAD
icc-name                 book   image>mg:encoding  mg:iccName  NR
icc-version              book   image>mg:encoding  mg:iccVersion  NR
icc-uri                  book   image>mg:encoding  mg:iccUri  NR
codec                    book   image>mg:encoding  mg:codec  NR
codec-version            book   image>mg:encoding  mg:codecVersion  NR
tile-width               book   image>mg:encoding  mg:tileWidth  NR =0
tile-height              book   image>mg:encoding  mg:tileHeight  NR =0
quality-layers           book   image>mg:encoding  mg:qualityLayers  NR =0
resolution-levels        book   image>mg:encoding  mg:resolutionLevels  NR =-1
bits-per-sample          book   image>mg:encoding  mg:bitsPerSample  M NR ="8;8"
sample-unit              book   image>mg:encoding  mg:sampleUnit  M NR BAD
samples-per-pixel        book   image>mg:encoding  mg:samplesPerPixel  M NR
orientation              book   image>mg:encoding  mg:orientation  NR BAD
orientation-stated       book   image>mg:encoding  mg:orientation  M
sampling-unit            book   image>mg:encoding  mg:samplingUnit  NR BAD
x-sampling               book   image>mg:encoding  mg:xSampling  NR ="0"^^decimal
y-sampling               book   image>mg:encoding  mg:ySampling  NR ="0"^^decimal
sampling-whole           book   image>mg:encoding  mg:samplingUnit  M
image-capture            book   image  mg:capture  NR
image-processing         book   image  mg:processing  BAD
capture-device           book   image>mg:capture  mg:captureDevice  NR BAD
image-producer           book   damaged>mg:capture  mg:producer  NR
source-type              book   damaged>mg:capture  mg:sourceType  NR BAD
source-identifier        book   damaged>mg:capture  mg:sourceIdentifier  NR
source-size              book   photo>mg:capture  mg:sourceSize  NR
equipment                book   image>mg:capture  mg:equipment  NR BAD
camera-settings          book   photo>mg:capture  mg:cameraSettings  NR
camera-settings-device   book   photo>mg:capture  mg:captureDevice  =capture-device/transmission-scanner
target                   book   image>mg:capture  mg:target  NR
source-width             book   photo>mg:capture>mg:sourceSize  mg:sourceWidth  M NR
source-height            book   photo>mg:capture>mg:sourceSize  mg:sourceHeight  M NR
dimension-unit           book   photo>mg:capture>mg:sourceSize  mg:dimensionUnit  M NR BAD
manufacturer             book   image>mg:capture>mg:equipment  mg:manufacturer  NR
serial-number            book   photo>mg:capture>mg:equipment  mg:serialNumber  NR
model-name               book   image>mg:capture>mg:equipment  mg:modelName  NR
model-number             book   photo>mg:capture>mg:equipment  mg:modelNumber  NR
equipment-software       book   image>mg:capture>mg:equipment  mg:software  NR
software-name            book   image>mg:capture>mg:equipment>mg:software  rdfs:label  M NR
software-version         book   image>mg:capture>mg:equipment>mg:software  premis:version  NR
f-number                 book   photo>mg:capture>mg:cameraSettings  mg:fNumber  NR ="-1"^^decimal
exposure-time            book   photo>mg:capture>mg:cameraSettings  mg:exposureTime  NR
iso-speed                book   photo>mg:capture>mg:cameraSettings  mg:isoSpeed  NR =0
exif-version             book   photo>mg:capture>mg:cameraSettings  mg:exifVersion  NR ="2.3"
exposure-bias            book   photo>mg:capture>mg:cameraSettings  mg:exposureBias  NR
light-source             book   photo>mg:capture>mg:cameraSettings  mg:lightSource  NR BAD
focal-length             book   photo>mg:capture>mg:cameraSettings  mg:focalLength  NR ="80"^^decimal
auto-focus               book   photo>mg:capture>mg:cameraSettings  mg:autoFocus  NR BAD
target-type              book   image>mg:capture>mg:target  mg:targetType  M NR BAD
target-name              book   image>mg:capture>mg:target  rdfs:label  NR
processing-time          book   image>mg:processing  dct:date  M NR
processing-agency        book   image>mg:processing  mg:processingAgency  BAD
processing-rationale     book   image>mg:processing  premis:rationale  NR
processing-action        book   image>mg:processing>mg:processingAction  rdf:value  M NR
structure-type           book   structure  mg:structMapType  M NR BAD
structure-root           book   structure  mg:division  M NR
division-type            book   pages/1  mg:divisionType  M NR BAD
division-label           book   pages/2  mg:divisionLabel  NR BAD
division-parent          book   structure/parts/2  mg:division  +@pages/1 +@structure/monograph
division-children        book   structure/parts/2  mg:division  BAD
division-position        book   pages/1  mg:order  M NR
division-order           book   pages/1  mg:orderNumber  NR =0
division-order-label     book   pages/2  mg:orderLabel  NR
division-description     book   structure/parts/2  mg:describedBy  NR
division-files           book   pages/1  mg:file  BAD
page-number              book   pages/1  mg:imageNumber  M NR
kb-label                 book   .  rdfs:label  M
kb-record-status         book   .  mg:recordStatus  =record-status/version
kb-creator               book   participants/1  mg:agentRole  =agent-role/archivist
kb-archivist             book   participants/2  mg:agentRole  =agent-role/creator
kb-representation        book   .  mg:representation  NR
organisation-uri         book   agents/supplier  schema:sameAs  M NR
kb-identifier            book   instance  bf:identifiedBy  M NR =@original/1/isbn
kb-text                  book   work  rdf:type  =bf:Work
kb-script                book   instance  bf:notation  M
kb-digitised             book   instance  bf:provisionActivity  M
kb-reproduction-note     book   instance/notes/1  rdfs:label  ="Scanned"
kb-original              book   instance  bf:reproductionOf  M
kb-digital-origin        book   instance  mg:digitalOrigin  M =digital-origin/digitized-microfilm
kb-publisher             book   instance/contributions/1  bf:role  M
kb-supplier              book   instance/contributions/2  bf:role  M
kb-corporate-name        book   instance/contributions/2  bf:agent  =@creators/1/person
kb-project               book   instance  bf:partOf  NR
project-title            book   project  bf:title  M
project-genre            book   project  bf:genreForm  M
project-uri              book   project  schema:sameAs  NR
original-form            book   original/1  bf:carrier  M NR BAD
original-copy            book   original/1  bf:hasItem  NR
original-uri             book   original/1  schema:sameAs  NR
copy-location            book   original/1/copy  bf:physicalLocation  NR
copy-shelf               book   original/1/copy/shelf  rdf:value  NR
copy-condition           book   original/1/copy/notes/1  mg:noteType  =note-type/condition
part-genre               book   parts/2  bf:genreForm  M =genre/book
part-division            book   structure/parts/2  mg:describedBy  M
kb-described-part        book   structure/parts/1  mg:describedBy  =@project
kb-representation-id     book   representation  premis:identifier  M NR
kb-file-use              book   image  mg:use  M
kb-file-created          book   image  dct:created  M
kb-composition-level     book   image  premis:compositionLevel  M NR =1
kb-file-placed           book   pages/2  mg:file  +@image =@damaged
kb-image-use             book   image  mg:use  =file-use/text-pdf
kb-checksum              book   image>premis:fixity  rdf:value  ="abcd"
kb-checksum-originator   book   image>premis:fixity  mg:originator  M NR
kb-pronom-key            book   image>dct:format  mg:registryKey  M NR ="392"
kb-capture-device        book   image>mg:capture  mg:captureDevice  M
kb-jpeg2000              book   image>mg:encoding  mg:qualityLayers  M
kb-icc-uri               book   damaged>mg:encoding  mg:iccName  ="eciRGBv2"
kb-source                book   damaged>mg:capture  mg:sourceType  M
kb-source-unit           book   photo>mg:capture>mg:sourceSize  mg:dimensionUnit  =dimension-unit/in
kb-format                book   image>dct:format  mg:mediaType  ="image/tiff"
kb-format                book   image>dct:format  rdfs:label  ="TIFF"
issue-labelled           issue  structure/files  mg:divisionLabel  =div-label/missingpage
kb-structure             book   structure  mg:structMapType  =structmap-type/logical
kb-root-division         book   structure/files  mg:divisionType  =div-type/volume
kb-top-division          book   structure/monograph  mg:representation  M
kb-division-representation  book   structure/pdf  mg:representation  BAD
kb-division-content      book   structure/pdf  mg:file  M
kb-division-files        book   structure/parts/1  mg:file  +@image
kb-page-image            book   pages/1  mg:file  M
kb-page-leaf             book   pages/1  mg:division  +@pages/2
kb-page-order            book   pages/1  mg:orderNumber  M
kb-page-placeholder      book   pages/4  mg:divisionLabel  M
kb-page-placeholder      book   pages/1  mg:divisionLabel  =div-label/missingpage
kb-page-quality          book   pages/2  mg:divisionLabel  M
kb-page-quality          book   pages/1  mg:divisionLabel  =div-label/damagedpage
monograph-genre          book   work  bf:genreForm  M =genre/issue
monograph-title          book   work/title  bf:mainTitle  M
monograph-supplement     book   parts/2  bf:genreForm  =genre/newsbill
monograph-creator        book   creators/1  bf:agent  BAD
creator-name             book   creators/2/person  schema:familyName  M
creator-family           book   creators/1/person  schema:familyName  NR
creator-given            book   creators/1/person  schema:givenName  NR
creator-role             book   creators/1  bf:role  M BAD
monograph-form           book   original/1  bf:carrier  =form/microfilm
monograph-uri            book   original/1  schema:sameAs  M
monograph-year           book   original/1  bf:provisionActivity  M
monograph-volumes        book   structure/monograph  mg:division  =@structure/pdf
monograph-nesting        book   structure/parts/2  mg:divisionType  =div-type/section
monograph-page-type      book   pages/1  mg:divisionType  =div-type/newsbill
monograph-page-label     book   pages/4  mg:divisionLabel  =div-label/missingissue
issue-genre              issue  work  bf:genreForm  M
issue-title              issue  work  bf:title  M
issue-date               issue  work  bf:originDate  M
issue-number             issue  work  schema:issueNumber  NR
issue-newspaper          issue  work  bf:partOf  M NR
edition                  issue  instance  bf:editionEnumeration  M NR ="Riks"
edition-name             issue  instance  bf:editionStatement  NR
issue-project            issue  project  schema:sameAs  M
issue-project            issue  instance  bf:partOf  M
newspaper-genre          issue  newspaper  bf:genreForm  M
newspaper-title          issue  newspaper  bf:title  M
newspaper-start          issue  newspaper  schema:startDate  M NR ="1830"
newspaper-end            issue  newspaper  schema:endDate  NR ="1999"
newspaper-language       issue  newspaper  bf:language  M
newspaper-uri            issue  newspaper  schema:sameAs  M NR
newspaper-issn           issue  newspaper/issn  rdf:value  NR ="1403-9656"
original-identifier      issue  original/1/copy  bf:identifiedBy  M NR
original-identifier-type issue  original/1/copy/identifier  mg:identifierType  =identifier-type/local
part-topic               issue  parts/3  bf:subject  BAD
issue-nesting            issue  pages/1  mg:divisionType  =div-type/frontcover
issue-nesting            issue  structure/parts/1  mg:divisionType  =div-type/volume
issue-sections           issue  pages/6  mg:divisionType  =div-type/page
issue-missing            issue  structure/issue  mg:divisionLabel  =div-label/missingissue
issue-page-alto          issue  pages/1  mg:file  =@image
package-node             book   .  dct:identifier  ="another"
package-node             book   work  rdf:type  +mg:Package
literal-form             book   image  mg:width  ="1_000"^^integer
literal-form             book   work/title  bf:subtitle  =""
file-name-twice          book   damaged  mg:fileName  ="bib123_dig2020_0001.jp2"
division-detached        book   structure/monograph  mg:division  =@structure/parts/1
id-repeated              book   identifier  rdf:value  ="another"
label-title              book   .  rdfs:label  ="another"
file-name-form           issue  image  mg:fileName  ="scan.jp2"
order-sequence           book   pages/5  mg:orderNumber  =1
order-sequence           issue  pages/4  mg:orderNumber  =4
check-digit              book   original/1/isbn  rdf:value  ="9100275548" ="9789100275540"
check-digit              issue  newspaper/issn  rdf:value  ="14039657"
issue-date-range         issue  newspaper  schema:startDate  ="1900"^^gYear
id-agreement             issue  work  schema:issueNumber  ="25"
id-agreement             issue  work  bf:originDate  ="1876-02-04"^^date
id-agreement             issue  newspaper  schema:sameAs  =mg:other
rights-statement         film   .  mg:rights  BAD
rights-basis             film   rights/1  mg:rightsBasis  M NR BAD
rights-governs           film   rights/1  premis:governs  M
rights-facts             film   rights/1  premis:citation  ="SFS"
rights-act               film   rights/1/rules/1  premis:act  M NR BAD
copyright-status         film   rights/2  mg:copyrightStatus  M NR BAD
rights-jurisdiction      film   rights/3  mg:jurisdiction  M NR
statute-citation         film   rights/3  premis:citation  M NR
digitised-title          scans  work  bf:title  M
digitised-serial         scans  newspaper  bf:title  M
digitised-form           scans  original/1  bf:carrier  =script/roman
digitised-use            scans  image  mg:use  M
digitised-covers         scans  contents/1  mg:covers  BAD
preservation-title       film   work  bf:title  M
representation-use       film   representation  mg:use  M NR BAD
preservation-checksum    film   files/archive%2Fsound.wav  premis:fixity  M
composition-level        film   files/archive%2Fsound.wav  premis:compositionLevel  M NR
bitstream-file           film   files/archive%2Fsound.wav  rel:inc  M
sub-file                 film   files/archive%2Fsound.wav  rel:isp  BAD =@files/archive%2Fcue%20sheet.pdf
division-tree            film   structure/1  mg:division  =@structure/1
"""

ROWS = [line.split(None, 4) for line in BREAKS.strip().splitlines()]
ENGINES = [Engine.REFERENCE, *([Engine.FAST] if find_spec("shacl") else [])]


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    path = tmp_path_factory.mktemp("shapes")
    book, issue = full_book(path / "book", Store(path / "store")), full_issue(path / "issue", Store(path / "store"))
    film = deposit(path / "film", issue.store).package()
    scans = digitised_issue(path / "scans", issue.store).append('originals = { form = "print" }').package()
    return {
        "book": book.package(),
        "scans": scans,
        "issue": issue.package(),
        "film": film,
        "vocabulary": issue.store.vocabulary,
    }


def iri(name):
    prefix, _, local = name.partition(":")
    return PREFIXES[prefix] + local


def node(package, path):
    start, *links = path.split(">")
    if page := {"image": 1, "damaged": 2, "photo": 3}.get(start):
        found = package.graph.nodes(package.below("pages", page), MG.file)[0]
    else:
        found = package.iri if start == "." else f"{package.iri}/{start}"
    for link in links:
        found = package.graph.nodes(found, iri(link))[-1]
    assert found in package.graph, path
    return found


def term(package, text):
    if text.startswith('"'):
        value, _, datatype = text[1:].partition('"')
        return Literal(value, f"{XSD}{datatype[2:] or 'string'}")
    if text.startswith("@"):
        return node(package, text[1:])
    return iri(text) if ":" in text else VOCAB + text if "/" in text else Literal(text, XSD.integer)


def second(graph, value):
    """Another value that would be right if it stood alone, so that only the count is at fault."""
    if isinstance(value, Literal):
        if value.datatype in (XSD.dateTime, XSD.date, XSD.gYear):
            return value._replace(text="1888" + value.text[4:])
        return value._replace(text=value.text[:-1] + ("2" if value.text[-1] == "1" else "1"))
    twin = value + "-twin"
    graph.update([(twin, name, fact) for _, name, fact in graph.about(value)])
    return twin


def broken(package, path, name, way, vocabulary):
    copy = Package(package.id, Graph(package.graph))
    subject, predicate, graph = node(copy, path), iri(name), copy.graph
    if way == "M":
        assert graph.value(subject, predicate)
        graph.replace(subject, predicate, None)
    elif way == "NR":
        value = graph.value(subject, predicate) or Literal("1")
        graph.describe(subject, {predicate: value})
        scheme = next((s for s in vocabulary.schemes if value in vocabulary.concepts(s)), None)
        other = scheme and next(concept for concept in vocabulary.concepts(scheme) if concept != value)
        graph.describe(subject, {predicate: other or second(graph, value)})
    elif way == "BAD":
        graph.replace(subject, predicate, "https://example.org/something-else")
    elif way[0] == "=":
        graph.replace(subject, predicate, term(copy, way[1:]))
    else:
        graph.describe(subject, {predicate: term(copy, way[1:])})
    return copy


@pytest.mark.parametrize(("code", "which", "path", "name", "ways"), ROWS, ids=[row[0] for row in ROWS])
def test_a_graph_that_breaks_a_rule_gets_its_code_from_both_engines(
    packages, monkeypatch, code, which, path, name, ways
):
    vocabulary = packages["vocabulary"]
    for way in re.findall(r'(?:[^\s"]|"[^"]*")+', ways):
        package = broken(packages[which], path, name, way, vocabulary)
        monkeypatch.setattr("metsgraph.shapes.validation.run", run_for_change(packages[which].graph, package.graph))
        reference, *others = (validate(package, vocabulary, engine) for engine in ENGINES)
        assert code in codes(reference), way
        if code != "literal-form":  # there the engines differ, which is why that rule exists
            assert all(findings == reference for findings in others), way


@pytest.mark.parametrize("which", ["book", "issue", "film", "scans"])
@pytest.mark.parametrize("engine", list(Engine))
def test_the_unbroken_graphs_have_no_findings(packages, which, engine):
    require(engine in ENGINES, "the fast engine has no wheel for this platform")
    assert validate(packages[which], packages["vocabulary"], engine) == []


def test_every_shape_is_broken_by_some_row():
    shapes = load_shapes(tuple({folder for profile in PROFILES.values() for folder in profile.shapes}))
    targeted = {s for s, p, _ in shapes if p in (SH.targetClass, SH.targetObjectsOf, SH.targetSubjectsOf)}
    assert len(targeted) > 200
    assert {code_of(shape) for shape in targeted} - {row[0] for row in ROWS} == set()
    assert all(len(shapes.objects(shape, SH.message)) == 1 for shape in targeted)


def test_no_shape_repeats_a_vocabulary_or_needs_sparql():
    for profile in PROFILES.values():
        assert not {predicate for _, predicate, _ in load_shapes(profile.shapes)} & {f"{SH}in", SH.sparql}


def test_a_kb_package_also_meets_the_core_profile_which_asks_less(packages):
    package = broken(packages["book"], ".", "mg:profile", "=profile/core", packages["vocabulary"])
    package.graph.replace(package.instance, BF.notation, None)
    assert validate(package, packages["vocabulary"]) == []


def test_a_package_cannot_speak_of_things_outside_it(packages):
    package = Package(packages["book"].id, Graph(packages["book"].graph))
    package.graph.describe(terms.MASTER, {RDFS.label: Literal("mine now")})
    package.graph.describe(package.iri + "-neighbour", {DCT.title: Literal("mine too")})
    places = {f.where for f in validate(package, packages["vocabulary"]) if f.code == "outside-subject"}
    assert places == {terms.MASTER, package.iri + "-neighbour"}


def test_an_empty_graph_is_refused(packages):
    assert codes(validate(Package("bib1"), packages["vocabulary"])) == {"package-node"}


def test_an_upper_case_checksum_is_accepted(packages):
    package = Package(packages["book"].id, Graph(packages["book"].graph))
    fixity = node(package, "image>premis:fixity")
    package.graph.replace(fixity, RDF.value, Literal(package.graph.text(fixity, RDF.value).upper()))
    assert validate(package, packages["vocabulary"]) == []
