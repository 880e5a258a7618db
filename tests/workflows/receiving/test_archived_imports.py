"""What counts of an imported package, and what its aip keeps."""

import pytest

from metsgraph.store import Store
from metsgraph.workflows import example_query, export, list_events, list_rights, query
from support import codes, finding, shared
from support.folders import Xml
from support.other_mets import div, document, file, group, import_text, rows, section, structure
from support.schemas import assert_valid

ONE_FILE = group("MASTER", file("a.tif"))


def premis(name, *inner, more=""):
    return f'<{name} xmlns="http://www.loc.gov/premis/v3" {more}>{"".join(inner)}</{name}>'


def identifier(name, value):
    parts = premis(f"{name}IdentifierType", "local"), premis(f"{name}IdentifierValue", value)
    return premis(f"{name}Identifier", *parts)


def file_object(name, digit, status):
    fixity = premis("fixity", premis("messageDigestAlgorithm", "MD5"), premis("messageDigest", digit * 32))
    format = premis("format", premis("formatDesignation", premis("formatName", f"Format {digit}")))
    xml = premis(
        "object", identifier("object", "scan"), premis("objectCharacteristics", fixity, format), more='xsi:type="file"'
    )
    return section("techMD", name, "PREMIS:OBJECT", xml, status)


def licence(act, status):
    granted = premis("rightsBasis", "License"), premis("rightsGranted", premis("act", act))
    xml = premis("rightsStatement", identifier("rightsStatement", act), *granted)
    return section("rightsMD", act, "PREMIS:RIGHTS", xml, f'STATUS="{status}"')


@pytest.mark.parametrize(
    "versions",
    [
        file_object("old", "1", 'STATUS="superseded"') + file_object("new", "2", 'STATUS="current"'),
        file_object("new", "2", "") + file_object("old", "1", 'STATUS="SUPERSEDED"'),
        file_object("old", "1", "") + file_object("new", "2", ""),
    ],
    ids=range(3),
)
def test_the_current_version_of_an_object_counts(store, tmp_path, versions):
    import_text(
        store,
        tmp_path,
        document(group("MASTER", file("a.tif", more='ADMID="old new"')), None, f"<amdSec>{versions}</amdSec>"),
    )
    assert rows(store, "?sum ?name", "?f premis:fixity/rdf:value ?sum ; dct:format/rdfs:label ?name") == [
        ["2" * 32, "Format 2"]
    ]
    assert b"1" * 32 in export(store, "other", "aip")


def test_superseded_rights_are_history_also_when_the_aip_is_imported(store, tmp_path):
    sections = f"<amdSec>{licence('migrate', 'superseded')}{licence('replicate', 'current')}</amdSec>"
    import_text(
        store, tmp_path, document(group("MASTER", file("a.tif", more='ADMID="migrate replicate"')), None, sections)
    )
    aip, other = export(store, "other", "aip"), Store(tmp_path / "second")
    import_text(other, tmp_path, aip.decode())
    assert Xml(aip).all("//mets:rightsMD[@STATUS='superseded']//*[local-name()='act']") == ["migrate"]
    for each in (store, other):
        assert [str(*statement.rules) for statement in list_rights(each, "other")] == ["may replicate"]
    assert query(store, example_query("may-migrate")).rows == []


def test_an_agent_s_identifier_holds_within_its_amdsec_and_a_foreign_outcome_is_found(store, tmp_path):
    def step(kind, name, outcome):
        facts = premis("eventType", kind), premis("eventDateTime", "2020-01-01")
        result = premis("eventOutcomeInformation", premis("eventOutcome", outcome))
        event = premis("event", identifier("event", kind), *facts, result, identifier("linkingAgent", "1"))
        agent = premis("agent", identifier("agent", "1"), premis("agentName", name))
        return f"<amdSec>{section('digiprovMD', name, 'PREMIS', event + agent)}</amdSec>"

    sections = step("capture", "Scanner", "Pass") + step("fixity check", "Checker", "FAILED")
    assert codes(import_text(store, tmp_path, document(ONE_FILE, None, sections)).report) == set()
    agents = {event.type: event.agents for event in list_events(store, "other")}
    assert (agents["capture"], agents["fixity check"]) == (["Scanner"], ["Checker"])
    assert len(query(store, example_query("failed-audits")).rows) == 1


def described(store, tmp_path, kind, xml):
    shared("schemas")
    maps = f"<structMap>{div('monograph', 'a.tif', DMDID='d')}</structMap>"
    report = import_text(store, tmp_path, document(ONE_FILE, maps, section("dmdSec", "d", kind, xml))).report
    assert_valid(aip := export(store, "other", "aip"), "driver-all.xsd")
    return report, Xml(aip).at("//mets:dmdSec[@ID='d']")


def test_only_the_bad_values_of_a_record_are_left_out(store, tmp_path):
    record = (
        '<mods xmlns="http://www.loc.gov/mods/v3"><titleInfo type="odd"><title>Ferries</title></titleInfo>'
        "<shelf>4B</shelf>"
        "<name><namePart>Quay <b>Office</b></namePart></name><physicalDescription><extent>9 p.</extent>"
        "<digitalOrigin>by us</digitalOrigin></physicalDescription><accessCondition>Staff only</accessCondition></mods>"
    )
    report, kept = described(store, tmp_path, "MODS", record)
    assert kept.all(".//mods:*[not(*)] | .//mods:*/@*") == ["Ferries", "Quay Office", "9 p.", "Staff only"]
    told = " ".join(found.message for found in report if found.code == "value-left-out")
    assert all(word in told and word.encode() in export(store, "other", "turtle") for word in ("odd", "4B", "by us"))


def test_a_type_from_a_schema_that_we_lack_is_no_fault(store, tmp_path):
    spaces = 'xmlns="http://purl.org/dc/elements/1.1/" xmlns:t="http://purl.org/dc/terms/"'
    report, kept = described(
        store, tmp_path, "DC", f'<title {spaces}>Ferries</title><date {spaces} xsi:type="t:W3CDTF">1931</date>'
    )
    assert kept.all("*/*/* | */*/*/@*") == ["Ferries", "1931", "t:W3CDTF"]
    assert (codes(report), "t:W3CDTF" in finding(report, "type-unknown").message) == (set(), True)


def test_groups_profile_and_locations_come_back(store, tmp_path):
    locations = [
        'LOCTYPE="URL" x:href="./a%20b.tif"',
        'LOCTYPE="OTHER" OTHERLOCTYPE="SYSTEM" x:href="c.tif"',
        'LOCTYPE="URL" x:href="https://example.org/d?size=1&amp;page=2"',
        'LOCTYPE="URL" x:href="e.tif" x:title="Last"',
    ]
    files = (f'<file ID="f{number}"><FLocat {location}/></file>' for number, location in enumerate(locations))
    groups = group("closed", group("scans", *files), group("unused")) + group("later")
    source = document(groups, structure("PHYSICAL"), root='OBJID="other" PROFILE="urn:x:rules" TYPE="atlas"')
    for each in (store, Store(tmp_path / "second")):
        import_text(each, tmp_path, source)
        aip = Xml(written := export(each, "other", "aip"))
        assert aip.all("//mets:fileSec/*/@USE") == ["closed", "later"]
        assert aip.all("//mets:fileGrp[@USE='closed']/*/@USE") == ["scans", "unused"]
        assert sorted(aip.all("/*/@PROFILE | /*/@TYPE | /*/@*[local-name()='sourceKind']")) == [
            "AIP",
            "atlas",
            "urn:x:rules",
        ]
        stated = "//mets:FLocat/@*[local-name() != 'type']"
        assert aip.all(stated) == Xml(source.encode()).all(stated)
        source = written.decode()
    assert_valid(written, "driver-all.xsd")
