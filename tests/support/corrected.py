"""What the tests of corrections share: other producers' METS, many packages, and reading a package by its keys."""

from metsgraph import workflows
from metsgraph.model import Graph, Package
from metsgraph.store import Cause
from metsgraph.store.records import Change, Kind

from .folders import Xml

CREATORS = '[[creators]]\nfamily = "Strindberg"\ngiven = "Agust"\n\n[[originals]]'

MODS = """<mods:mods>
<mods:titleInfo><mods:title>Resa i Norland</mods:title></mods:titleInfo>
<mods:titleInfo type="alternative"><mods:title>Dagbok</mods:title></mods:titleInfo>
<mods:name type="personal"><mods:namePart type="family">Lind</mods:namePart>
<mods:namePart type="given">Karin</mods:namePart><mods:namePart type="date">1850-1920</mods:namePart>
<mods:displayForm>Karin Lind</mods:displayForm></mods:name>
<mods:name type="personal"><mods:namePart>Holm, Per</mods:namePart></mods:name>
<mods:originInfo><mods:publisher>Exempelförlaget</mods:publisher><mods:dateIssued>1890</mods:dateIssued></mods:originInfo>
<mods:abstract>En vandring.</mods:abstract>
</mods:mods>"""
DUBLIN_CORE = '<dc:title xmlns:dc="http://purl.org/dc/elements/1.1/">Resa i Norland</dc:title>'


def foreign_mets(description=MODS):
    return f"""<mets:mets xmlns:mets="http://www.loc.gov/METS/" xmlns:mods="http://www.loc.gov/mods/v3"
xmlns:xlink="http://www.w3.org/1999/xlink" OBJID="resa">
<mets:dmdSec ID="d1"><mets:mdWrap MDTYPE="{"MODS" if "mods:" in description else "DC"}">
<mets:xmlData>{description}</mets:xmlData></mets:mdWrap></mets:dmdSec>
<mets:fileSec><mets:fileGrp USE="master"><mets:file ID="f1" MIMETYPE="image/tiff" SIZE="9" CHECKSUMTYPE="MD5"
CHECKSUM="{"a" * 32}"><mets:FLocat LOCTYPE="URL" xlink:href="1.tif"/></mets:file></mets:fileGrp></mets:fileSec>
<mets:structMap TYPE="physical"><mets:div TYPE="book" DMDID="d1">
<mets:div TYPE="page" ORDER="1" ORDERLABEL="1"><mets:fptr FILEID="f1"/></mets:div></mets:div></mets:structMap>
</mets:mets>""".encode()


def keys(store, package_id):
    return {key.key: "; ".join(key.values) for key in workflows.list_keys(store, package_id) if key.values}


def exported(store, package_id, format="mets"):
    return Xml(workflows.export(store, package_id, format))


def lines(store, package_id, revision=None):
    return set(store.ledger.document(store.revision(package_id, revision)).decode().splitlines())


def multiply(store, package_id, count):
    """Copies of a stored book under other ids, without the time that building them would take."""
    document, changes = store.ledger.document(store.revision(package_id)), []
    ids = [f"bib9{number:05}_dig2020" for number in range(count)]
    for copy in ids:
        package = Package(copy, Graph.stored(document.replace(package_id.encode(), copy.encode())))
        facts = {"summary": package.summary(), "terms": store.vocabulary.used_in(package.graph), "cause": Cause.BUILT}
        changes.append(Change(Kind.PACKAGE, copy, 0, package.graph.ntriples(), "test", "Copied", "", **facts))
    store.commit(*changes)
    return ids
