"""An image's MIX facts as graph nodes. What many pages have in common is stated once."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from ...formats.facts import FileFacts, ImageFacts
from ...model import Package, terms
from ...model.graph import Properties, literal
from ...model.namespaces import BF, DCT, MG, PREMIS, RDF, RDFS
from ..description.from_header import embedded_capture, shows_camera
from ..description.keys import EQUIPMENT_KEYS, Camera, Capture, Encoding, ImageEntry, Page, Processing, Source, Target
from . import nodes
from .inheritance import set_history
from .setting import Setting


def _first(sources: Sequence[Capture | Encoding], key: str) -> Any:
    return next((value for source in sources if (value := getattr(source, key)) is not None), None)


def describe_image(
    package: Package, plan: Setting, node: str, facts: FileFacts, image: ImageFacts, page: ImageEntry, is_master: bool
) -> None:
    """`page` is what the description says of this image alone."""
    described, is_scan = plan.description, not facts.placeholder
    embedded = embedded_capture(image.embedded, plan.vocabulary)
    captures = [source for source in (page.capture, embedded, described.capture) if source and is_scan]
    # A viewing copy is encoded apart from its master, so what is said of the masters' encoding is not true of it.
    encodings = [source for source in (page.encoding, described.encoding) if source and is_scan and is_master]
    bare_size = Decimal(image.width * image.height * sum(image.depths)) / 8
    has_ratio = image.compression != "Uncompressed" and not facts.more_images
    date, source = _first(captures, "date"), page.source if isinstance(page, Page) else None
    time_property = DCT.created if plan.profile.delivery else MG.captureTime
    package.graph.describe(
        node,
        {
            RDF.type: MG.Image,
            time_property: nodes.time(date, described.local_zone),
            MG.width: literal(image.width),
            MG.height: literal(image.height),
            MG.compressionRatio: literal(round(bare_size / facts.size, 2)) if has_ratio else None,
            MG.encoding: _describe_encoding(package, plan, image, encodings, captures),
            MG.capture: _describe_capture(package, plan, image, captures, embedded, source) if is_scan else None,
        },
    )
    if is_scan:
        set_history(
            package, node, [_describe_step(package, plan, step) for step in (*described.processing, *page.processing)]
        )


def _describe_encoding(
    package: Package, plan: Setting, image: ImageFacts, said: list[Encoding], captures: list[Capture]
) -> str | None:
    term = plan.vocabulary.term
    compression = _first(said, "compression") or image.compression
    codec = (
        (image.codec, image.codec_version) if image.codec else (_first(said, "codec"), _first(said, "codec_version"))
    )
    across, down = image.ppi or (_first(captures, "ppi"),) * 2
    has_profile = image.icc_version is not None
    properties = {
        MG.compressionScheme: term("compression-scheme", compression),
        MG.compressionList: _first(said, "compression_list"),
        MG.compressionValue: literal(_first(said, "compression_value")),
        MG.colorSpace: term("color-space", image.color_space),
        MG.iccName: literal(image.icc_name),
        MG.iccVersion: literal(_first(said, "icc_version") or image.icc_version) if has_profile else None,
        MG.iccUri: _first(said, "icc_uri") if has_profile else None,
        MG.codec: literal(codec[0]),
        MG.codecVersion: literal(codec[1]),
        MG.tileWidth: literal(image.tile_width),
        MG.tileHeight: literal(image.tile_height),
        MG.qualityLayers: literal(image.layers),
        MG.resolutionLevels: literal(image.levels),
        MG.bitsPerSample: literal(",".join(map(str, image.depths))),
        MG.sampleUnit: terms.FLOAT_SAMPLES if image.is_float else terms.INTEGER_SAMPLES,
        MG.samplesPerPixel: literal(len(image.depths)),
        MG.orientation: term("orientation", _first(captures, "orientation")) or terms.UPRIGHT,
        MG.samplingUnit: None if across is None else terms.INCH,
        MG.xSampling: literal(across),
        MG.ySampling: literal(down),
    }
    return package.shared("encodings", [MG.Encoding], properties)


def _describe_capture(
    package: Package,
    plan: Setting,
    image: ImageFacts,
    sources: list[Capture],
    embedded: Capture | None,
    source: Source | None,
) -> str | None:
    device = plan.vocabulary.term("capture-device", _first(sources, "device"))
    is_camera = device in terms.CAMERAS if device else shows_camera(image)
    # Scanners write camera tags too. Described settings for a scanner stay in, for the shapes to refuse.
    named_device = [s for s in sources if s.device and s is not embedded][:1]
    properties = {
        MG.captureDevice: device,
        MG.equipment: _describe_equipment(package, sources, MG.Camera if is_camera else MG.Scanner),
        MG.cameraSettings: _describe_camera_settings(
            package, plan, _first(sources if is_camera else named_device, "camera")
        ),
        MG.target: _describe_target(package, plan, _first(sources, "target")),
        MG.sourceSize: _describe_source_size(package, sources),
        **(_describe_source(package, plan, source) if source else {}),
    }
    return package.shared("captures", [MG.Capture], properties)


def _describe_equipment(package: Package, sources: list[Capture], kind: str) -> str | None:
    """From one source, whole: a make from here and a serial number from there would describe no real machine."""
    source = next((source for source in sources if any(getattr(source, key) for key in EQUIPMENT_KEYS)), None)
    if source is None:
        return None
    properties = {
        MG.manufacturer: literal(source.manufacturer),
        MG.modelName: literal(source.model),
        MG.modelNumber: literal(source.model_number),
        MG.serialNumber: literal(source.serial),
        MG.software: nodes.software(package, source.software, source.software_version),
    }
    return package.shared("equipment", [kind, PREMIS.HardwareAgent], properties)


def _describe_camera_settings(package: Package, plan: Setting, camera: Camera | None) -> str | None:
    if camera is None:
        return None
    properties = {
        MG.fNumber: literal(camera.f_number),
        MG.exposureTime: literal(camera.exposure_time),
        MG.isoSpeed: literal(camera.iso),
        MG.exifVersion: literal(camera.exif_version),
        MG.exposureBias: literal(camera.exposure_bias),
        MG.lightSource: plan.vocabulary.term("light-source", camera.light_source),
        MG.focalLength: literal(camera.focal_length),
        MG.autoFocus: plan.vocabulary.term("auto-focus", camera.auto_focus),
    }
    return package.shared("settings", [MG.CameraSettings], properties)


def _describe_target(package: Package, plan: Setting, target: Target | None) -> str | None:
    if target is None:
        return None
    properties = {
        MG.targetType: plan.vocabulary.term("target-type", target.type),
        MG.manufacturer: literal(target.manufacturer),
        RDFS.label: literal(target.name),
        MG.serialNumber: literal(target.number),
    }
    return package.shared("targets", [MG.Target], properties)


def _describe_source_size(package: Package, sources: list[Capture]) -> str | None:
    width, height = _first(sources, "source_width"), _first(sources, "source_height")
    if width is None and height is None:
        return None
    properties = {MG.sourceWidth: literal(width), MG.sourceHeight: literal(height), MG.dimensionUnit: terms.MILLIMETRE}
    return package.shared("sizes", [MG.SourceSize], properties)


def _describe_source(package: Package, plan: Setting, source: Source) -> Properties:
    origin = plan.vocabulary.term("digital-origin", source.type)
    form = plan.vocabulary.having("form", MG.digitalOrigin, origin)
    kind = plan.vocabulary.graph.node(form, MG.identifierType) or terms.LOCAL_ID
    identifier = {MG.identifierType: kind, RDF.value: literal(source.identifier)}
    return {
        MG.sourceType: origin,
        MG.sourceIdentifier: source.identifier and package.shared("sources", [BF.Identifier], identifier),
        MG.producer: literal(source.producer),
    }


def _describe_step(package: Package, plan: Setting, step: Processing) -> Properties:
    actions = (
        package.shared("actions", [MG.ProcessingAction], {MG.order: literal(order), RDF.value: literal(action)})
        for order, action in enumerate(step.actions, 1)
    )
    return {
        DCT.date: nodes.time(step.date, plan.description.local_zone),
        MG.processingAgency: [agency for name in sorted(step.agency) if (agency := literal(name))],
        PREMIS.rationale: literal(step.rationale),
        MG.software: nodes.software(package, step.software, step.software_version),
        MG.processingAction: sorted(filter(None, actions)),
    }
