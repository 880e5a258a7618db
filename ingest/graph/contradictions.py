"""Where a package's MIX and PREMIS contradict the file itself.

Every fact that a build derives is compared. What is listed here is only what may rightly differ, and how gravely.
"""

import re
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from functools import cache

from ...base.text import folded
from ...base.times import parse_time
from ...formats.facts import FileFacts
from ...formats.identification import JP2
from ...model import Finding, Literal, Package, Place, Severity, Term
from ...model.graph import lexical
from ...model.namespaces import DCT, MG, PREMIS, RDF, RDFS, SH, SKOS, XSD
from ...shapes.catalogue import load_shapes
from ...vocab import Vocabulary
from ...vocab.vocabulary import last_part
from .rederiving import Pair, Rederived

# An operator may know these better than the header does, as when a camera's clock was wrong.
_CORRECTABLE = {MG.capture, MG.captureTime, DCT.created, MG.orientation, MG.iccVersion, MG.creatingApplication}
# A build assumes these where the header lacks the tag.
_ASSUMED_WITHOUT = {MG.orientation: "Orientation", MG.captureDevice: "FileSource"}
# KB asks for these only "if applicable", and producers name and round them in their own ways.
_OPTIONAL = {MG.codec, MG.codecVersion, MG.compressionRatio, PREMIS.version}
# If the file has none of these, there are none. Anything else, such as a resolution, a description may add.
_ONLY_FROM_THE_FILE = {MG.iccName, MG.iccVersion}
# No producer counts these in another way.
_EXACT = {MG.width, MG.height, MG.samplesPerPixel, MG.tileWidth, MG.tileHeight, MG.qualityLayers}
_SAMPLING = {MG.xSampling, MG.ySampling}

_PER_INCH = {"in.": Decimal(1), "cm": Decimal("2.54")}
_SAME_COLOURS = ({"RGB", "sRGB"}, {"CIE Lab", "Lab"})
_JP2_NAMES = "JP2 (JPEG 2000 part 1) JPEG2000"  # PRONOM's, and KB's


def find_contradictions(package: Package, file: str, facts: FileFacts, vocabulary: Vocabulary) -> Iterator[Finding]:
    return _Comparison(package, file, facts, vocabulary).find()


class _Comparison:
    def __init__(self, package: Package, file: str, facts: FileFacts, vocabulary: Vocabulary) -> None:
        self.package, self.file, self.facts, self.vocabulary = package, file, facts, vocabulary
        self.is_delivery = package.profile.delivery is not None
        self.rederived = Rederived(package, facts, vocabulary)

    def find(self) -> Iterator[Finding]:
        pairs = [pair for pair in self.rederived.pair_with(self.file) if self._differs(pair)]
        if any(pair.path == (DCT.format, MG.registryKey) for pair in pairs):  # the name follows from it
            pairs = [pair for pair in pairs if pair.path[0] != DCT.format or pair.path[-1] == MG.registryKey]
        for pair in pairs:
            place = Place(self.facts.name, self.package.page_of(self.file))
            yield Finding(_choose_code(pair), self._weigh(pair), self._explain(pair), (place,))

    def _differs(self, pair: Pair) -> bool:
        name, image = pair.path[-1], self.facts.image
        if pair.stated == pair.found and (name not in _SAMPLING or not pair.found):  # their units may still differ
            return False
        if name in _ASSUMED_WITHOUT and not (image and _ASSUMED_WITHOUT[name] in image.embedded):
            return False
        if pair.stated is None:
            return self._is_required(pair)
        if pair.found is None:
            # A JP2 can name sRGB by a number, without holding the profile.
            is_implied = image is not None and image.color_space == "sRGB" and "sRGB" in self._get_icc_name(pair)
            return self.is_delivery and name in _ONLY_FROM_THE_FILE and not is_implied
        return not self._agrees(pair, self._show(pair.stated), self._show(pair.found))

    def _get_icc_name(self, pair: Pair) -> str:
        return self.package.graph.text(pair.stated_on, MG.iccName) or ""

    def _is_required(self, pair: Pair) -> bool:
        """Only of a scan in a delivery. MIX has no way to write a zero."""
        graph = self.package.graph
        if not self.is_delivery or graph.has(self.file, RDF.type, MG.Placeholder):
            return False
        if pair.path[-2:] == (MG.equipment, MG.modelName):  # a description names equipment whole, perhaps without it
            return pair.stated_on is None
        if pair.stated_on is None or pair.path[0] == DCT.format:  # the shapes ask for these
            return False
        if pair.path[-1] == MG.codec:  # it is applicable, since the file names it
            return True
        return pair.found != Literal("0", XSD.integer) and (_CORRECTABLE | _OPTIONAL).isdisjoint(pair.path)

    def _agrees(self, pair: Pair, stated: str, found: str) -> bool:
        name = pair.path[-1]
        if not self.is_delivery and isinstance(pair.stated, str) and self.package.owns(pair.stated):
            return True  # a word of the producer's own, which we cannot judge
        match name:
            case MG.compressionScheme:
                return _is_same_compression(stated, found)
            case MG.colorSpace:
                return {stated, found} in _SAME_COLOURS
            case MG.mediaType:
                return _is_same_media_type(stated, found, self.is_delivery)
            case MG.samplingUnit:
                return stated in _PER_INCH
            case MG.xSampling | MG.ySampling:
                unit = self._show(self.package.graph.value(pair.stated_on, MG.samplingUnit))
                return unit not in _PER_INCH or _is_near(stated, found, Decimal("0.005"), _PER_INCH[unit])
            case MG.compressionRatio:  # often rounded, or the ratio that the encoder aimed at
                is_rounded = stated.isdecimal() and abs(int(stated) - Decimal(found)) < 1
                return is_rounded or _is_near(stated, found, Decimal("0.1"))
            case MG.resolutionLevels if not self.is_delivery:  # others count the full size as a level
                return stated == str(int(found) + 1)
            case MG.bitsPerSample if not self.is_delivery:  # others give one depth for all channels
                return {stated} == set(found.split(","))
            case MG.iccVersion:
                return found.startswith(f"{stated}.") or _is_part(stated, self._get_icc_name(pair))
            case DCT.created | MG.captureTime:
                return _is_same_time(stated, found)
            case RDFS.label if pair.path[0] == DCT.format:
                return _is_part(stated, _JP2_NAMES if found == JP2.name else found)
            case MG.iccName | MG.manufacturer | MG.modelName | MG.codec | RDFS.label:
                return _is_part(stated, found)
            case _ if isinstance(pair.found, Literal) and pair.found.datatype == XSD.decimal:
                return _is_near(stated, found, Decimal("0.005"))
            case _:
                return stated == found

    def _weigh(self, pair: Pair) -> Severity:
        name, is_correctable = pair.path[-1], not _CORRECTABLE.isdisjoint(pair.path)
        if name == MG.codec and pair.stated is None:  # nearly every JP2 names its encoder, so a warning would be noise
            return Severity.INFO
        if self.is_delivery:
            is_loose = is_correctable or (name in _OPTIONAL and pair.path[0] != DCT.format)
            return Severity.WARNING if is_loose else Severity.VIOLATION
        if name in _EXACT | _SAMPLING:
            return Severity.VIOLATION
        if name == MG.compressionScheme:  # an operator may say which kind it is, but not whether there is any
            is_correctable = "Uncompressed" not in (self._show(pair.stated), self._show(pair.found))
        return Severity.INFO if is_correctable or pair.path == (DCT.format, RDFS.label) else Severity.WARNING

    def _explain(self, pair: Pair) -> str:
        what, stated, found = self._name(pair), self._show(pair.stated), self._show(pair.found)
        if pair.path[-1] in _SAMPLING and pair.stated:
            stated += f" per {self._show(self.package.graph.value(pair.stated_on, MG.samplingUnit))}"
            found += " per in."
        claim = f"gives {what} '{stated[:80]}'" if pair.stated else f"gives no {what}"
        fact = f"'{found[:80]}'" if pair.found else "none"
        if not _CORRECTABLE.isdisjoint(pair.path):
            return f"The METS {claim}, but the file's header has {fact}. Check which is right."
        return f"The METS {claim}, but the file has {fact}. Correct the METS, or the description that it is built from."

    def _name(self, pair: Pair) -> str:
        graph = self.rederived.derived.graph
        if pair.path[0] == PREMIS.policy:
            return f"the significant property {graph.text(pair.found_on, RDFS.label)} as"
        kinds = (*graph.nodes(pair.found_on, RDF.type), "")
        return next(
            (name for kind in kinds if (name := _load_names().get((kind, pair.path[-1])))), last_part(pair.path[-1])
        )

    def _show(self, value: Term | None) -> str:
        if isinstance(value, str):
            return self.vocabulary.notation(value) or self.package.graph.text(value, SKOS.notation) or value
        return lexical(value) if value else ""


@cache
def _load_names() -> dict[tuple[str, str], str]:
    """Each property's element in the XML, by class, as the shapes name it."""
    shapes = load_shapes(("core",))
    names = {("", DCT.created): "dateTimeCreated", ("", MG.captureTime): "dateTimeCreated"}
    for shape in shapes.instances(SH.PropertyShape):
        name, path = shapes.text(shape, SH.name) or "", shapes.node(shape, SH.path) or ""
        if path not in (DCT.created, MG.captureTime) and re.fullmatch(r"\w+(:|/@)\w+", name):
            names |= {(kind, path): re.split("[:@]", name)[1] for kind in shapes.nodes(shape, SH.targetClass)}
    return names


def _choose_code(pair: Pair) -> str:
    if pair.path[0] == DCT.format:
        return "format-differs"
    return (
        "premis-differs"
        if pair.path[0] in (PREMIS.policy, MG.characteristics, MG.creatingApplication)
        else "mix-differs"
    )


def _is_same_compression(stated: str, found: str) -> bool:
    """A reversible codestream may have been cut to a lossy one, but never the other way."""
    if stated == "enumerated in local list":
        return found != "Uncompressed"
    if found.startswith("JPEG 2000"):
        return stated in ("JPEG 2000", "JPEG 2000 lossy") or (found == "JPEG 2000" and stated.startswith(found))
    return stated == "JPEG" and found.startswith(stated)


def _is_same_media_type(stated: str, found: str, is_delivery: bool) -> bool:
    """Beyond images and PDF most formats go by several types, such as audio/wav and audio/vnd.wave."""
    theirs, ours = (folded(text).partition(";")[0].strip().replace("/x-", "/") for text in (stated, found))
    if theirs == ours or {theirs, ours} == {"text/xml", "application/xml"}:
        return True
    if is_delivery:
        return False
    has_one_type = ("image/jp2", "image/jpeg", "image/png", "image/tiff", "application/pdf")
    return "application/octet-stream" in (theirs, ours) or not (theirs in has_one_type or ours in has_one_type)


def _is_same_time(stated: str, found: str) -> bool:
    """A header seldom gives its zone, so the same reading of the clock will do."""
    return found.startswith(stated[:19]) or parse_time(stated) == parse_time(found)


def _is_near(stated: str, found: str, tolerance: Decimal, factor: Decimal = Decimal(1)) -> bool:
    try:
        return abs(Decimal(stated) * factor - Decimal(found)) <= abs(Decimal(found)) * tolerance
    except InvalidOperation:
        return False


def _is_part(stated: str, found: str) -> bool:
    """Whole words in a row: `Adobe RGB` names the profile `Adobe RGB (1998)`."""
    part, whole = (" ".join(re.findall(r"\w+", folded(text))) for text in (stated, found))
    return f" {part} " in f" {whole} "
