"""The parts of the METS as documents of their own."""

from lxml import etree

from ..model import InputError, NotFoundError, Package
from ..model.namespaces import MG, RDF
from ..model.text import did_you_mean, nfc
from ..model.xml import Element
from ..vocab import Vocabulary
from .mets import files_by_use, primary_table
from .mix import MIX
from .namespaces import NAMESPACES, qualified
from .premis import write_object
from .schemas import SCHEMAS
from .writer import Writer, serialised


def _root(prefix: str, *others: str, **attributes: str) -> Element:
    locations = " ".join(f"{NAMESPACES[name]} {SCHEMAS[name].url}" for name in (prefix, *others))
    return etree.Element(
        qualified(f"{prefix}:{prefix}"),
        {**attributes, qualified("xsi:schemaLocation"): locations},
        nsmap={name: NAMESPACES[name] for name in (prefix, *others, "xsi")},
    )


def mods_document(package: Package, vocabulary: Vocabulary) -> bytes:
    """The primary description."""
    writer = Writer(package.graph, vocabulary)
    return serialised(writer.fill(_root("mods", version="3.7"), primary_table(package), package.instance))


def premis_document(package: Package, vocabulary: Vocabulary) -> bytes:
    root, writer = _root("premis", "mix", version="2.2"), Writer(package.graph, vocabulary)
    files = (file for group in files_by_use(package).values() for file in group)
    for node in filter(None, (package.representation, *files)):
        write_object(writer, root, node)
    return serialised(root)


def mix_document(package: Package, vocabulary: Vocabulary, name: str | None) -> bytes:
    graph = package.graph
    images = {nfc(graph.text(f, MG.fileName) or ""): f for f in package.files() if graph.has(f, RDF.type, MG.Image)}
    example = f" Its first image is {next(iter(images))}." if images else ""
    if name is None:
        raise InputError(f"MIX describes one image. Name it with --file.{example}")
    if nfc(name) not in images:
        raise NotFoundError(f"The package {package.id} has no image '{name}'.{did_you_mean(name, images) or example}")
    return serialised(Writer(graph, vocabulary).fill(_root("mix"), MIX, images[nfc(name)]))
