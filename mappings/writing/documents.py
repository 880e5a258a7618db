"""The parts of the METS as documents of their own, and MPEG-21 DIDL as a second container."""

from collections.abc import Generator
from contextlib import contextmanager
from urllib.parse import quote

from ...base.text import did_you_mean, nfc
from ...model import InputError, NotFoundError, Package
from ...model.namespaces import DCT, MG, RDF, STORED_BASE
from ...vocab import Vocabulary
from .. import carried
from ..engine.kinds import Terms
from ..engine.table_writer import Writer
from ..engine.xml_text import Output, declarations
from ..namespaces import ARCHIVAL, NAMESPACES
from ..schemas import locations
from ..tables.mix import KB_MIX, MIX
from ..tables.mods import primary_table
from .aip import aip_document
from .kb_mets import mets_document
from .mods_writer import ModsWriter, is_by_table
from .premis_writer import PremisWriter

_DIDL = {"didl": "urn:mpeg:mpeg21:2002:02-DIDL-NS", "dii": "urn:mpeg:mpeg21:2002:01-DII-NS"}


def _root(*prefixes: str) -> dict[str, str]:
    schemas = ("premis3" if prefix == "premis" else prefix for prefix in prefixes if prefix != "mg")
    return {**declarations({p: ARCHIVAL[p] for p in (*prefixes, "xsi")}), "xsi:schemaLocation": locations(*schemas)}


def _write_mods(writer: Writer, values: dict[str, str]) -> None:
    """An imported description is richer than what we map of it, so it is given as it came."""
    package = writer.terms.package
    section = carried.parse_carried(package.graph, package.graph.node(package.iri, MG.description))
    original = None if section is None else section.find(f".//{{{NAMESPACES['mods']}}}mods")
    if original is not None:
        writer.out.splice(carried.as_text(original))
    elif not is_by_table(package) or (package.profile.is_lenient and package.graph.value(package.iri, MG.section)):
        ModsWriter(writer).write({**values, "version": "3.7"})
    else:
        writer.element("mods:mods", primary_table(package), package.instance, {**values, "version": "3.7"})


def mods_document(package: Package, vocabulary: Vocabulary, base: str = STORED_BASE) -> bytes:
    """The primary description."""
    writer = Writer(Terms(package, vocabulary, base))
    _write_mods(writer, _root("mods"))
    return writer.out.document()


def premis_document(package: Package, vocabulary: Vocabulary, base: str = STORED_BASE) -> bytes:
    premis = PremisWriter(Writer(Terms(package, vocabulary, base)))
    premis.container([*premis.wholes(), *premis.parts(package.files())], _root("premis", "mix", "mg"))
    return premis.out.document()


def mix_document(package: Package, vocabulary: Vocabulary, name: str | None) -> bytes:
    images = {
        name: file for name, file in package.files_by_name().items() if package.graph.has(file, RDF.type, MG.Image)
    }
    example = f" Its first image is {next(iter(images))}." if images else ""
    if name is None:
        raise InputError(f"MIX describes one image. Name it with --file.{example}")
    if nfc(name) not in images:
        raise NotFoundError(f"The package {package.id} has no image '{name}'.{did_you_mean(name, images) or example}")
    writer = Writer(Terms(package, vocabulary))
    writer.element("mix:mix", KB_MIX if package.profile.delivery else MIX, images[nfc(name)], _root("mix"))
    return writer.out.document()


@contextmanager
def _statement(out: Output) -> Generator[None]:
    with out.element("didl:Descriptor"), out.element("didl:Statement", {"mimeType": "application/xml"}):
        yield


def didl_document(package: Package, vocabulary: Vocabulary, base: str = STORED_BASE) -> bytes:
    writer = Writer(Terms(package, vocabulary, base))
    premis, out, graph = PremisWriter(writer), writer.out, package.graph
    root = {**declarations(_DIDL), **_root("mods", "premis", "mix", "mg")}
    with out.element("didl:DIDL", root), out.element("didl:Item"):
        with _statement(out):
            out.leaf("dii:Identifier", package.iri.replace(STORED_BASE, base, 1))
        with _statement(out):
            _write_mods(writer, {})
        with _statement(out):
            premis.container(premis.wholes())
        for file in package.files():
            with out.element("didl:Component"):
                for node in premis.parts([file]):
                    with _statement(out):
                        premis.object(node)
                name, location = graph.text(file, MG.fileName), graph.text(file, MG.location)
                resource = {
                    "mimeType": graph.text(file, DCT.format, MG.mediaType) or "application/octet-stream",
                    "ref": f"file:{quote(name)}" if name else location and quote(location, safe=":/?&=#+,;@~%"),
                }
                with out.element("didl:Resource", resource):
                    pass
    return out.document()


def mets_of(package: Package, vocabulary: Vocabulary, base: str) -> bytes:
    """KB's METS for a delivery, and the archival one for any other package."""
    if package.profile.delivery:
        return mets_document(package, vocabulary)
    return aip_document(package, vocabulary, base)
