"""What a migration should keep of a file, in words that do not depend on its format."""

from collections.abc import Iterable, Sequence
from decimal import Decimal, InvalidOperation

from ...model import Graph
from ...model.namespaces import MG, PREMIS, RDF, RDFS, REL
from ...vocab import Vocabulary

_OF_ONE_FRAME = ("frame position", "sequence length")
_PER_INCH = {"in.": Decimal(1), "cm": Decimal("2.54")}
_STILL_COLOURS = {
    **dict.fromkeys(("BlackIsZero", "WhiteIsZero"), "grey"),
    **dict.fromkeys(("RGB", "sRGB", "YCbCr", "CIE Lab", "Lab"), "colour"),
    "CMYK": "CMYK",
}
_DPX_MODELS = {"CbYCrY": "YUV", "CbYACrYA": "YUVA", "CbYCr": "YUV", "CbYCrA": "YUVA", "ABGR": "RGBA"}
_DPX_CHROMA = {"CbYCrY": "4:2:2", "CbYACrYA": "4:2:2", "CbYCr": "4:4:4", "CbYCrA": "4:4:4"}

_Values = dict[str, str | None]


def significant_properties(graph: Graph, files: Sequence[str]) -> dict[str, str]:
    """Of one file, or of the frames of a sequence."""
    found = _merge(_read_significant(graph, file) for file in files)
    if len(files) > 1:
        return {name: value for name, value in found.items() if name not in _OF_ONE_FRAME}
    return found


def technical_properties(graph: Graph, vocabulary: Vocabulary, files: Sequence[str]) -> dict[str, str]:
    """Of every track or page. Codec, compression and data rate are what a migration means to change."""
    described: list[_Values] = []
    for file in files:
        for part in graph.nodes(file, REL.inc) or [file]:
            described.append(_read_still(graph, vocabulary, graph.node(part, MG.encoding)))
            described.append(_read_track(graph, graph.node(part, MG.characteristics)))
    return _merge(described)


def count_frames(graph: Graph, files: Sequence[str]) -> int | None:
    """Of a sequence, or of a file's video."""
    if len(files) > 1:
        return len(files)
    for stream in graph.nodes(files[0], REL.inc):
        rate, duration = (_decimal(graph.text(stream, MG.characteristics, p)) for p in (MG.frameRate, MG.duration))
        if rate and duration:
            return round(rate * duration)
    return None


def _merge(described: Iterable[_Values]) -> dict[str, str]:
    """Each different value once, in the order of the tracks."""
    values: dict[str, dict[str, None]] = {}
    for each in described:
        for name, value in each.items():
            if value:
                values.setdefault(name, {})[value] = None
    return {name: ", ".join(found) for name, found in values.items()}


def _decimal(text: str | None) -> Decimal | None:
    try:
        number = Decimal(text or "")
    except InvalidOperation:
        return None
    return number if number.is_finite() else None


def _with_unit(text: str | None, unit: str) -> str | None:
    number = _decimal(text)
    return f"{number.normalize():f} {unit}" if number else None


def _read_significant(graph: Graph, file: str) -> _Values:
    width, height = graph.text(file, MG.width), graph.text(file, MG.height)
    pages = sum(graph.has(stream, RDF.type, MG.Image) for stream in graph.nodes(file, REL.inc))
    found = {"pixels": f"{width} x {height}" if width and height else None, "pages": str(pages) if pages else None}
    for stated in graph.nodes(file, PREMIS.policy):
        found[graph.text(stated, RDFS.label) or ""] = graph.text(stated, RDF.value)
    return found


def _read_still(graph: Graph, vocabulary: Vocabulary, encoding: str | None) -> _Values:
    if encoding is None:
        return {}
    depths = (graph.text(encoding, MG.bitsPerSample) or "").split(",")
    per_inch = _PER_INCH.get(vocabulary.notation(graph.node(encoding, MG.samplingUnit)) or "")
    across, down = (_decimal(graph.text(encoding, side)) for side in (MG.xSampling, MG.ySampling))
    return {
        "picture depth": _with_unit(max(depths, key=lambda depth: _decimal(depth) or 0), "bits"),
        "colour": _STILL_COLOURS.get(vocabulary.notation(graph.node(encoding, MG.colorSpace)) or ""),
        "resolution": f"{across * per_inch:.0f} x {down * per_inch:.0f} ppi" if per_inch and across and down else None,
    }


def _read_track(graph: Graph, track: str | None) -> _Values:
    if track is None:
        return {}
    depth, model = _with_unit(graph.text(track, MG.bitDepth), "bits"), graph.text(track, MG.colorModel) or ""
    if not graph.value(track, MG.frameWidth):
        return {"sample rate": _with_unit(graph.text(track, MG.sampleRate), "Hz"), "sound depth": depth}
    return {
        "picture depth": depth,
        "frame rate": _with_unit(graph.text(track, MG.frameRate), "fps"),
        "colour": _describe_colour(_DPX_MODELS.get(model, model)),
        "chroma subsampling": graph.text(track, MG.chromaSubsampling) or _implied_chroma(model),
    }


def _describe_colour(model: str) -> str | None:
    if model in ("Y", "YA"):
        return "grey"
    return "colour" if model.startswith(("RGB", "YUV", "XYZ")) else None


def _implied_chroma(model: str) -> str | None:
    return "4:4:4" if model in ("RGB", "RGBA", "ABGR") else _DPX_CHROMA.get(model)
