"""The archival exports, and each of the Library of Congress's guidelines for PREMIS in METS."""

import hashlib
import shutil
from urllib.parse import unquote

import metsrw
import pytest
from lxml import etree

from metsgraph.store import Store
from metsgraph.workflows import add_event, add_rights, export
from support.deposits import deposit
from support.folders import Xml
from support.full import full_book, full_issue
from support.schemas import assert_valid, tool


@pytest.fixture(scope="module", params=[full_book, full_issue, deposit])
def folder(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("archival")
    folder = request.param(path / "folder", Store(path / "store"))
    package = folder.package()
    source, result = (package.name_of(file) for file in package.files()[:2])
    add_event(folder.store, folder.id, "migration", sources=[source], results=[result], software="Converter")
    add_event(folder.store, folder.id, "virus check", outcome="success", time="1961?", software="Converter")
    add_rights(folder.store, folder.id, "policy", acts=["use"], holder="The archive")
    folder.source, folder.result = source, result
    return folder


@pytest.fixture(scope="module")
def aip(folder):
    return Xml(export(folder.store, folder.id, "aip"))


def identifiers(document, entity, element):
    found = document.each(f"//p:{entity}/p:{element}Identifier" if entity else f"//p:{element}Identifier")
    return [tuple(each.all("*")[:2]) for each in found]


def test_every_export_is_valid(folder, tmp_path):
    copy = shutil.copytree(folder.path, tmp_path / "copy")
    (copy / "aip.xml").write_bytes(export(folder.store, folder.id, "aip"))
    tool("check-mets", copy / "aip.xml", "--files")
    assert_valid(export(folder.store, folder.id, "premis"), "driver-premis3.xsd")
    assert_valid(export(folder.store, folder.id, "didl"), "driver-premis3.xsd", "didl/didl.xsd")


def test_there_is_one_amdsec_and_each_entity_has_its_section(aip):
    def sections(path):
        return {
            etree.QName(found.element).localname for found in aip.each(f"//{path}/ancestor::*[parent::mets:amdSec]")
        }

    assert len(aip.all("mets:amdSec")) == 1
    assert sections("p:object[@xsi:type='premis:file' or @xsi:type='premis:bitstream']") == {"techMD"}
    assert sections("p:object[@xsi:type='premis:representation']") == sections("p:event") == {"digiprovMD"}
    assert sections("p:rights") == {"rightsMD"}
    assert aip.all("mets:amdSec/*/*/mets:xmlData[count(*) != 1]") == []


def test_each_agent_is_written_once(aip):
    agents = identifiers(aip, "agent", "agent")
    assert len(agents) == len(set(agents)) == 3
    assert sorted(aip.all("//p:agentName")) == ["Converter", "The archive", "metsgraph"]


def test_mix_is_an_extension_and_repeats_nothing_of_premis(aip):
    assert 0 < len(aip.all("//mix:mix")) == len(aip.all("//p:objectCharacteristicsExtension/mix:mix"))
    assert aip.all("//mix:ObjectIdentifier | //mix:fileSize | //mix:FormatDesignation | //mix:Fixity") == []


def test_checksum_size_and_format_are_in_both_and_agree(aip):
    for file in aip.each("//mets:file"):
        premis = aip.at(f"//mets:techMD[@ID='{file.one('@ADMID').split()[0]}']//p:objectCharacteristics")
        assert file.one("@CHECKSUM") == premis.one(f"p:fixity[*='{file.one('@CHECKSUMTYPE')}']/p:messageDigest")
        assert file.one("@SIZE") == premis.one("p:size")
        assert "/" in file.one("@MIMETYPE") and premis.one(".//p:formatName")


def test_hierarchy_is_in_the_structmap_and_in_relationships(aip):
    names = {unquote(href[5:]) for href in aip.all("//mets:FLocat/@xlink:href")}
    whole = "//p:object[@xsi:type='premis:representation']/p:relationship[p:relationshipSubType='includes']"
    assert set(aip.all(f"{whole}//p:relatedObjectIdentifierValue")) == names
    assert set(aip.all("//mets:fptr/@FILEID")) == set(aip.all("//mets:file/@ID"))


def test_derivation_is_a_relationship_with_its_event(aip, folder):
    result = aip.at(f"//p:object[p:objectIdentifier/*='{folder.result}']")
    link = result.at("p:relationship[p:relationshipType='derivation'][p:relationshipSubType='has Source']")
    assert link.one(".//p:relatedObjectIdentifierValue") == folder.source
    migration = aip.at("//p:event[p:eventType='migration']")
    assert link.one(".//p:relatedEventIdentifierValue") == migration.one(".//p:eventIdentifierValue")
    assert migration.all(".//p:linkingObjectRole") == ["source", "outcome"]


def test_mets_references_point_at_mets_sections(aip):
    sections = set(aip.all("mets:amdSec/*/@ID"))
    assert {word for value in aip.all("//@ADMID") for word in value.split()} == sections
    assert aip.all("//p:*/@xmlID") == []


@pytest.mark.parametrize("format", ["aip", "premis", "didl"])
def test_premis_links_by_its_own_identifiers_and_so_stands_alone(folder, format):
    document = Xml(export(folder.store, folder.id, format))
    for entity in ("object", "event", "agent", "rightsStatement"):
        name = entity[0].upper() + entity[1:]
        links = {link for kind in ("linking", "related") for link in identifiers(document, None, kind + name)}
        assert set() < links <= set(identifiers(document, entity, entity))


def test_a_value_names_its_vocabulary(aip):
    kind = aip.at("//p:eventType[.='virus check']").element
    scheme = "http://id.loc.gov/vocabulary/preservation/eventType"
    assert dict(kind.attrib) == {"authority": "eventType", "authorityURI": scheme, "valueURI": f"{scheme}/vir"}
    assert aip.one("//p:event[p:eventType='virus check']/p:eventDateTime") == "1961?"


def test_didl_has_an_item_and_a_component_for_each_file(folder, aip):
    item = Xml(export(folder.store, folder.id, "didl")).at("didl:Item")
    assert len(item.all("didl:Descriptor/*/mods:mods | didl:Descriptor/*/p:premis[p:event][p:agent][p:rights]")) == 2
    refs = item.all("didl:Component[didl:Descriptor/*/p:object]/didl:Resource/@ref")
    assert sorted(refs) == sorted(aip.all("//mets:FLocat/@xlink:href"))


def test_metsrw_finds_the_files_and_their_checksums(folder, aip):
    """It walks only divs of the type directory, and wants an amdSec for each file, so it is led to each pointer."""
    document = metsrw.METSDocument.fromstring(etree.tostring(aip.element))
    entries = [document._analyze_fptr(fptr.element, document.tree, "Item") for fptr in aip.each("//mets:fptr")]
    found = {entry.path: (entry.checksumtype, entry.checksum) for entry in entries}
    assert len(found) == len(folder.package().files())
    for path, (algorithm, checksum) in found.items():
        data = (folder.path / unquote(path.removeprefix("file:").lstrip("/"))).read_bytes()
        assert checksum == hashlib.new(algorithm.replace("-", ""), data).hexdigest()
