"""Other producers' METS."""

import json
from collections import Counter

import pytest
from lxml import etree

from metsgraph.model import InputError, TooLargeError
from metsgraph.store import Store
from metsgraph.workflows import export, import_file, list_events, list_rights, query
from support import codes, finding, run, shared
from support.folders import Xml
from support.schemas import assert_valid, tool
from support.server import bearer, listener, serving

SAMPLES = """archivematica-demo-premis3 british-library-newspaper dfg-sbb-pembroke docworks-loc-sample dspace-sword
eark-commons-ip-full finland-multi-image goobi-wellcome-b30074976 hathitrust-mets1 hathitrust-mets2 kb-aftonbladet-aip
meemoo-newspaper metsboard-borndigital-mets2 metsboard-complex-mets1 ndk-monograph-main ndk-periodical-amd
ndnp-issue-validated norway-nb-mets1"""

SMALL = """<mets xmlns="http://www.loc.gov/METS/" xmlns:x="http://www.w3.org/1999/xlink" {root}>
<dmdSec ID="d"><mdWrap MDTYPE="OTHER"><xmlData><own xmlns="urn:own">Kept &amp; carried</own></xmlData></mdWrap></dmdSec>
<amdSec><techMD ID="t"><mdWrap MDTYPE="NISOIMG"><xmlData>{technical}</xmlData></mdWrap></techMD></amdSec>
<fileSec><fileGrp USE="Bilder"><file ID="f" ADMID="t" {file}><FLocat LOCTYPE="URL" x:href="a%20b.tif"/>
</file></fileGrp></fileSec>
<structMap><div TYPE="Mapp" DMDID="d"><fptr FILEID="f"/></div></structMap></mets>"""


@pytest.fixture
def small(tmp_path, store):
    def imported(root='OBJID="small"', technical="<none xmlns=''/>", file="", before="", **options):
        (tmp_path / "small.xml").write_text(before + SMALL.format(root=root, technical=technical, file=file))
        return import_file(store, tmp_path / "small.xml", **options)

    return imported


def inventory(document):
    """Read with nothing of ours: each file's address, every checksum, and each division with its files."""
    root = etree.fromstring(document)

    def mets(name):
        return root.xpath(f"//*[local-name()='{name}'][starts-with(namespace-uri(), 'http://www.loc.gov/METS/')]")

    def pointed_at(div):
        return frozenset(div.xpath("*[local-name()='fptr']/descendant-or-self::*/@FILEID"))

    addresses = {f.get("ID"): f.xpath("*/@*[local-name()='href' or name()='LOCREF']") for f in mets("file")}
    checksums = root.xpath("//*[local-name()='file']/@CHECKSUM | //*[local-name()='messageDigest']/text()")
    divisions = Counter(
        (*(div.get(name, "").strip() for name in ("TYPE", "LABEL", "ORDER", "ORDERLABEL")), pointed_at(div))
        for div in mets("div")
    )
    return addresses, {checksum.strip().lower() for checksum in checksums}, divisions


@pytest.mark.parametrize("name", SAMPLES.split())
def test_a_sample_keeps_its_files_checksums_and_divisions(store, tmp_path, name):
    path = shared(f"samples/mets/{name}.xml")
    result, (files, checksums, divisions) = import_file(store, path), inventory(path.read_bytes())
    assert (result.revision, result.files) == (1, len(files))
    (tmp_path / "aip.xml").write_bytes(aip := export(store, result.id, "aip"))
    tool("check-mets", tmp_path / "aip.xml")
    assert inventory(aip) == (files, checksums, divisions)
    counts = query(store, "SELECT (COUNT(?d) AS ?n) { ?d a mg:Division }").rows
    held = {row[0].lower() for row in query(store, "SELECT ?sum { ?f premis:fixity/rdf:value ?sum }").rows}
    assert (counts, held >= set(Xml(aip).all("//mets:file/@CHECKSUM"))) == ([[str(divisions.total())]], True)
    assert export(store, result.id, "source") == path.read_bytes()
    assert_valid(export(store, result.id, "premis"), "driver-all.xsd")
    assert not import_file(store, path).changed
    again = import_file(Store(tmp_path / "other"), tmp_path / "aip.xml")
    assert inventory(export(Store(tmp_path / "other"), again.id, "aip")) == (files, checksums, divisions)


def test_kbs_own_archival_package_can_be_queried(store):
    path = shared("samples/mets/kb-aftonbladet-aip.xml")
    result, source = import_file(store, path), Xml(path.read_bytes())

    def column(pattern):
        return sorted(row[0] for row in query(store, f"SELECT ?x {{ {pattern} }}").rows)

    assert column("?issue bf:partOf [ a bf:Serial ; bf:title/bf:mainTitle ?x ]") == source.all(
        "//mods:relatedItem[mods:genre='newspaper']/mods:titleInfo/mods:title"
    )
    assert column("?issue bf:originDate ?x") == source.all("//mods:part/mods:date")
    assert column("?issue schema:issueNumber ?x") == source.all("//mods:detail/mods:number")
    assert len(column("?x a mg:Page")) == len(source.all("//mets:div[@TYPE='page']")) > 0
    assert column("?s a mg:Scanner ; mg:manufacturer ?x") == sorted(
        set(source.all("//*[local-name()='scannerManufacturer']"))
    )
    assert column("?f premis:fixity/rdf:value ?x") == sorted(source.all("//*[local-name()='messageDigest']"))
    assert len(column("?x a premis:Event FILTER NOT EXISTS { ?x mg:revision ?ours }")) == 25
    assert [event.type for event in list_events(store, result.id)][25:] == ["validation", "ingestion"]


def test_what_is_not_mapped_is_told_and_carried(small, store):
    report = small().report
    assert "dmdSec (OTHER) (1)" in finding(report, "not-mapped").message
    assert "'Bilder'" in " ".join(found.message for found in report if found.code == "term-foreign")
    aip = Xml(export(store, "small", "aip"))
    assert aip.all("//*[local-name()='own'] | //mets:fileGrp/@USE | //mets:div/@TYPE") == [
        "Kept & carried",
        "Bilder",
        "Mapp",
    ]
    assert query(store, "SELECT ?name { ?f mg:fileName ?name }").rows == [["a b.tif"]]


def test_what_the_schemas_forbid_stays_in_the_graph_and_out_of_the_aip(small, store):
    mix = '<mix xmlns="http://www.loc.gov/mix/v20"><ImageCaptureMetadata><orientation>sideways</orientation></ImageCaptureMetadata></mix>'
    assert {"value-left-out"} <= codes(small(technical=mix, file='SIZE="large"').report)
    assert_valid(aip := export(store, "small", "aip"), "driver-all.xsd")
    assert all(word not in aip and word in export(store, "small", "turtle") for word in (b"sideways", b"large"))


@pytest.mark.parametrize(
    "namespace", ["http://www.loc.gov/standards/premis/v1", "info:lc/xmlns/premis-v2", "http://www.loc.gov/premis/v3"]
)
@pytest.mark.parametrize("wrapper", ["premis", None])
def test_each_version_of_premis_with_or_without_its_wrapper(small, store, namespace, wrapper):
    def element(name, *inner):
        return f'<{name} xmlns="{namespace}">{"".join(inner)}</{name}>'

    def identifier(name):
        return element(
            f"{name}Identifier", element(f"{name}IdentifierType", "local"), element(f"{name}IdentifierValue", "1")
        )

    fixity = element("fixity", element("messageDigestAlgorithm", "SHA1"), element("messageDigest", "AB" * 20))
    granted = element("rightsBasis", "License"), element("rightsGranted", element("act", "Migrate"))
    entities = [
        element("object", identifier("object"), element("objectCharacteristics", fixity, element("size", "7"))),
        element(
            "event",
            identifier("event"),
            element("eventType", "capture"),
            element("eventDateTime", "2001-02-03"),
            identifier("linkingAgent"),
        ),
        element("agent", identifier("agent"), element("agentName", "The lab")),
        element("rights", element("rightsStatement", identifier("rightsStatement"), *granted)),
    ]
    assert small(technical=element(wrapper, *entities) if wrapper else "".join(entities)).report.conforms
    file = Xml(export(store, "small", "aip")).at("//mets:file")
    assert [file.one(name) for name in ("@SIZE", "@CHECKSUMTYPE", "@CHECKSUM")] == ["7", "SHA-1", "ab" * 20]
    event = list_events(store, "small")[0]
    assert (event.type, event.time, event.agents, event.files) == ("capture", "2001-02-03", ["The lab"], ["a b.tif"])
    assert [(s.basis, str(*s.rules)) for s in list_rights(store, "small")] == [("license", "may migrate")]


@pytest.mark.parametrize(
    ("name", "path"),
    [
        ("docworks-loc-sample", "ImageWidth"),
        ("ndnp-issue-validated", "ImageWidth"),
        ("ndk-periodical-amd", "imageWidth"),
    ],
)
def test_each_version_of_mix(store, name, path):
    import_file(store, sample := shared(f"samples/mets/{name}.xml"))
    widths = {row[0] for row in query(store, "SELECT ?width { ?image mg:width ?width }").rows}
    assert set() < widths <= set(Xml(sample.read_bytes()).all(f"//*[local-name()='{path}']"))


def test_ids(small):
    given = small(root="")
    assert (given.id[:5], "id-given" in codes(given.report, "info")) == ("mets-", True)
    assert (small(root="").id, small(root="").changed) == (given.id, False)
    assert small(root='OBJID="../a b"').id.startswith("..-a-b-")
    assert small().changed and codes(small(file='SIZE="1"').report, "violation") == {"id-taken"}
    assert small(file='SIZE="1"', revise=True).revision == 2


def test_pointers_to_other_documents_are_told(store):
    report = import_file(store, shared("samples/mets/meemoo-newspaper.xml")).report
    assert [found.message.split()[4] for found in report if found.code == "points-outside"] == ["other", "metadata"]


def test_entities_nesting_and_size_are_refused_at_once(small, store, monkeypatch):
    with listener() as (address, was_called):
        for entity in ('"aaaa"', f'SYSTEM "{address}"'):
            with pytest.raises(InputError, match="entit"):
                small(before=f"<!DOCTYPE mets [<!ENTITY e {entity}>]>", technical="&e;")
        for dtd in (address, __file__):
            with pytest.raises(InputError, match="external DTD"):
                small(before=f'<!DOCTYPE mets SYSTEM "{dtd}">')
        assert not was_called()
    with pytest.raises(InputError, match="nested past"):
        small(technical="<a>" * 300 + "</a>" * 300)
    monkeypatch.setattr("metsgraph.ingest.files.mets_finder.MAX_METS_BYTES", 100)
    with pytest.raises(TooLargeError):
        small()
    assert not store.exists


def test_from_the_command_line_and_over_http(book, store, tmp_path):
    mets, other = book.build().mets, Store(tmp_path / "other")
    (tmp_path / "book.ttl").write_bytes(export(store, book.id, "turtle"))
    for path, where in ((mets, "a"), (tmp_path / "book.ttl", "b")):
        (package,) = json.loads(run("import", path, "--json", "--store", tmp_path / where).out)["packages"]
        assert (package["id"], package["revision"], package["files"]) == (book.id, 1, 6)
    assert run("import", book.toml, "--store", other).returncode == 2
    with serving(other) as client:
        headers = {**bearer(other), "Content-Type": "application/xml"}
        assert client.post("/validate", content=mets.read_bytes(), headers=headers).json()["conforms"]
        as_issue = client.post("/validate?profile=kb-newspaper", content=mets.read_bytes(), headers=headers)
        assert not as_issue.json().get("conforms")
        assert client.put("/packages/bib9_dig2020", content=mets.read_bytes(), headers=headers).status_code == 422
        assert client.put(f"/packages/{book.id}", content=mets.read_bytes(), headers=headers).status_code == 201
        assert client.get(f"/packages/{book.id}/mets").content == mets.read_bytes()
