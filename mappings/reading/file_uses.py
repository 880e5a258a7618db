"""What another producer's files are, and what they are for."""

import re
from collections.abc import Sequence

from ...model.namespaces import DCT, MG
from ..crosswalk import FILE_USE
from ..engine.kinds import Terms
from ..engine.table_reader import PendingNode

_SUFFIXES = {
    "image/tiff": "tif tiff",
    "image/jp2": "jp2 j2k jpf jpx",
    "image/jpeg": "jpg jpeg",
    "image/png": "png",
    "image/gif": "gif",
    "image/*": "bmp webp dng nef cr2 dpx djvu sid pbm pgm ppm",
    "application/xml": "xml alto",
    "application/pdf": "pdf",
    "text/plain": "txt",
    "text/html": "html htm hocr xhtml",
    "audio/*": "wav bwf mp3 flac aif aiff ogg oga opus m4a wma",
    "video/*": "mp4 m4v mov mkv avi mxf mpg mpeg webm wmv dv",
    "application/*": "zip tar gz doc docx odt rtf xls xlsx ods ppt pptx epub csv json",
}
_BY_SUFFIX = {suffix: media_type for media_type, suffixes in _SUFFIXES.items() for suffix in suffixes.split()}
_SPELLINGS = {
    "image/tif": "image/tiff",
    "image/jpg": "image/jpeg",
    "image/jpx": "image/jp2",
    "image/jpeg2000": "image/jp2",
    "text/xml": "application/xml",
    "text/alto": "application/alto+xml",
    "text/alto+xml": "application/alto+xml",
    "text/xml+alto": "application/alto+xml",
    "application/mxf": "video/*",
    "application/vnd.kitodo.iiif": "image/*",
    "application/vnd.netfpx": "image/*",
    "application/octet-stream": "",
}
# Such as alto/1.xml, 1_alto.xml and ALTO0001.xml.
_NAMED_ALTO = re.compile(r"((^|/)alto/[^/]*|(^|[/_.-])alto[_.-]?[0-9]+|[0-9][_.-]alto)\.xml$", re.IGNORECASE)
_NAMED_TEI = re.compile(r"(^|[/_.-])tei([/_.-]|$)", re.IGNORECASE)  # such as tei/1.xml and book.tei.xml


def find_media_type(file: PendingNode) -> str | None:
    """As stated, in its usual spelling; else by the name. It only settles uses and pages, and is not stored."""
    stated = next((format.text(MG.mediaType) for format in file.drafts(DCT.format)), None) or ""
    stated = stated.partition(";")[0].strip().lower()
    usual = _SPELLINGS.get(stated, stated)
    name = file.text(MG.fileName) or (file.text(MG.location) or "").partition("?")[0]
    found = usual if "/" in usual else _BY_SUFFIX.get(name.rpartition(".")[2].lower())
    if found == "application/xml" and _NAMED_ALTO.search(name):
        return "application/alto+xml"
    if found == "application/xml" and _NAMED_TEI.search(name):
        return "application/tei+xml"
    return found


class FileUses:
    """A word that means two things in one package, such as Images for masters and copies, becomes two terms."""

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self._settled: dict[tuple[str | None, ...], str | None] = {}
        self._nodes: dict[tuple[str, str | None], str] = {}  # by the word and our term for it

    def of_file(self, words: Sequence[str], hints: Sequence[str], media_type: str | None, group_id: str) -> str | None:
        """`words` are the USE of the file and of its group, as far as they have one."""
        key = (*words, None, *hints, media_type, group_id)
        if key not in self._settled:
            self._settled[key] = self._settle(words, hints, media_type, group_id)
        return self._settled[key]

    def of_group(self, word: str) -> str:
        """After the files, so that it shares its term with the first of them."""
        node = self.terms.package.below("terms", FILE_USE, word)
        if node in self.terms.package.graph:
            return node
        return self.terms.own_term(FILE_USE, word) or self._term(word, self.terms.crosswalk.match_use(word, None))

    def _settle(self, words: Sequence[str], hints: Sequence[str], media_type: str | None, group_id: str) -> str | None:
        if words and (own := self.terms.own_term(FILE_USE, words[0])):
            return own
        # A media type that leaves no doubt, as ALTO's own, is a label too.
        telling = (media_type or "", *(words or [group_id]))
        matches = (self.terms.crosswalk.match_use(word, media_type, [group_id, *words, *hints]) for word in telling)
        match = next(filter(None, matches), None)
        if words:
            return self._term(words[0], match)
        return self._term("", match) if match else None

    def _term(self, word: str, match: str | None) -> str:
        """Without a word the term has no notation, so that no USE is exported that the producer did not state."""
        if (word, match) not in self._nodes:
            package = self.terms.package
            node = package.below("terms", FILE_USE, word)
            if node in package.graph or not word:
                meaning = match.rpartition("/")[2] if match else "unknown"
                node = package.below("terms", FILE_USE, word or "unstated", meaning)
            self._nodes[word, match] = self.terms.add_foreign(node, FILE_USE, word or None, match)
        return self._nodes[word, match]
