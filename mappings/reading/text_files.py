"""Telling ALTO from other XML by the files themselves, where they lie beside the METS.

A METS calls ALTO, TEI and PAGE alike `FULLTEXT` or `Data`, and `text/xml`.
"""

from collections.abc import Iterator, Mapping

from lxml import etree

from ...formats.containers.reader import Container
from ...model import Package, terms
from ...model.namespaces import MG, SKOS, VOCAB
from ...vocab import Vocabulary
from ..crosswalk import FILE_USE
from ..engine.kinds import Terms
from ..namespaces import local_name

_OTHER_TEXT = VOCAB + "file-use/text-ocr"
_USE_BY_ROOT = {"alto": terms.ALTO, "TEI": _OTHER_TEXT, "TEI.2": _OTHER_TEXT, "PcGts": _OTHER_TEXT, "html": _OTHER_TEXT}
_OPEN_USES = (None, terms.ALTO, VOCAB + "file-use/original")  # any other says what the file is kept for
_HEAD_BYTES = 8192


def find_misjudged(package: Package, container: Container) -> Iterator[tuple[str, str]]:
    """The name and the root element of each XML file that is not what its METS led us to think."""
    graph = package.graph
    for name, file in package.files_by_name().items():
        use = graph.node(file, MG.use)
        meaning = graph.node(use, SKOS.closeMatch)
        is_open = (use is None or package.owns(use)) and meaning in _OPEN_USES
        if is_open and name.lower().endswith((".xml", ".alto")):
            root = _read_root(container, name)
            if root in _USE_BY_ROOT and terms.ALTO in {meaning, _USE_BY_ROOT[root]} and meaning != _USE_BY_ROOT[root]:
                yield name, root


def correct_uses(package: Package, roots: Mapping[str, str], vocabulary: Vocabulary) -> None:
    """The producer's word stays, as a term of its own with the other meaning."""
    graph, own_terms = package.graph, Terms(package, vocabulary)
    files = package.files_by_name() if roots else {}
    for name in roots.keys() & files.keys():
        word, meaning = graph.text(files[name], MG.use, SKOS.notation), _USE_BY_ROOT[roots[name]]
        node = package.below("terms", FILE_USE, word or "unstated", meaning.rpartition("/")[2])
        graph.replace(files[name], MG.use, own_terms.add_foreign(node, FILE_USE, word, meaning))


def _read_root(container: Container, name: str) -> str:
    """Empty for a file that is missing, damaged or no XML, which is for `check` to tell."""
    parser = etree.XMLPullParser(["start"], resolve_entities=False, no_network=True, recover=True)
    try:
        with container.open(container.find(name) or name) as stream:
            parser.feed(stream.read(_HEAD_BYTES))
    except (OSError, etree.Error):
        return ""
    return next((local_name(element.tag) for _, element in parser.read_events()), "")
