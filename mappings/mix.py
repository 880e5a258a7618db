"""MIX 2.0: the fields that KB uses, in the schema's spelling and order. What PREMIS holds is not repeated."""

from ..model.namespaces import BF, DCT, MG, PREMIS, RDF, RDFS
from .rows import (
    DECIMAL,
    INTEGER,
    LIST,
    NEWEST,
    OLDER_NEWEST_FIRST,
    POSITIVE,
    RATIONAL,
    TIME,
    URI,
    Node,
    Row,
    Value,
    listed_in,
    notation,
)
from .writer import Table

_COMPRESSION = "BasicDigitalObjectInformation/Compression"
_BASIC = "BasicImageInformation/BasicImageCharacteristics"
_ICC = f"{_BASIC}/PhotometricInterpretation/ColorProfile/IccProfile"
_JPEG2000 = "BasicImageInformation/SpecialFormatCharacteristics/JPEG2000"
_SOURCE = "ImageCaptureMetadata/SourceInformation"
_GENERAL = "ImageCaptureMetadata/GeneralCaptureInformation"
_CAMERA = "ImageCaptureMetadata/DigitalCameraCapture"
_SPATIAL = "ImageAssessmentMetadata/SpatialMetrics"
_COLOR = "ImageAssessmentMetadata/ImageColorEncoding"


def _encoding(*rows: Row) -> Node:
    return Node(".", MG.encoding, MG.Encoding, rows)


def _capture(*rows: Row) -> Node:
    return Node(".", MG.capture, MG.Capture, rows)


def _software(xml: str, name: str, version: str) -> Node:
    return Node(xml, MG.software, PREMIS.SoftwareAgent, [Value(name, RDFS.label), Value(version, PREMIS.version)])


_BASIC_INFORMATION = [
    _encoding(
        Value(f"{_COMPRESSION}/compressionScheme", MG.compressionScheme, notation("compression-scheme")),
        Value(f"{_COMPRESSION}/compressionSchemeLocalList", MG.compressionList, URI),
        Value(f"{_COMPRESSION}/compressionSchemeLocalValue", MG.compressionValue),
    ),
    Value(f"{_COMPRESSION}/compressionRatio", MG.compressionRatio, RATIONAL),
    Value(f"{_BASIC}/imageWidth", MG.width, INTEGER),
    Value(f"{_BASIC}/imageHeight", MG.height, INTEGER),
    _encoding(
        Value(f"{_BASIC}/PhotometricInterpretation/colorSpace", MG.colorSpace, notation("color-space")),
        Value(f"{_ICC}/iccProfileName", MG.iccName),
        Value(f"{_ICC}/iccProfileVersion", MG.iccVersion),
        Value(f"{_ICC}/iccProfileURI", MG.iccUri, URI),
        Value(f"{_JPEG2000}/CodecCompliance/codec", MG.codec),
        Value(f"{_JPEG2000}/CodecCompliance/codecVersion", MG.codecVersion),
        Value(f"{_JPEG2000}/EncodingOptions/Tiles/tileWidth", MG.tileWidth, INTEGER),
        Value(f"{_JPEG2000}/EncodingOptions/Tiles/tileHeight", MG.tileHeight, INTEGER),
        Value(f"{_JPEG2000}/EncodingOptions/qualityLayers", MG.qualityLayers, INTEGER),
        Value(f"{_JPEG2000}/EncodingOptions/resolutionLevels", MG.resolutionLevels, POSITIVE),
    ),
]

_SOURCE_INFORMATION = _capture(
    Value(f"{_SOURCE}/sourceType", MG.sourceType, notation("digital-origin")),
    Node(
        f"{_SOURCE}/SourceID",
        MG.sourceIdentifier,
        BF.Identifier,
        [Value("sourceIDType", MG.identifierType, notation("identifier-type")), Value("sourceIDValue", RDF.value)],
    ),
    Node(
        f"{_SOURCE}/SourceSize",
        MG.sourceSize,
        MG.SourceSize,
        [
            Value("SourceXDimension/sourceXDimensionValue", MG.sourceWidth, DECIMAL),
            Value("SourceXDimension/sourceXDimensionUnit", MG.dimensionUnit, notation("dimension-unit")),
            Value("SourceYDimension/sourceYDimensionValue", MG.sourceHeight, DECIMAL),
            Value("SourceYDimension/sourceYDimensionUnit", MG.dimensionUnit, notation("dimension-unit")),
        ],
    ),
)

_EQUIPMENT = [
    Node(
        "ImageCaptureMetadata/ScannerCapture",
        MG.equipment,
        MG.Scanner,
        [
            Value("scannerManufacturer", MG.manufacturer),
            Value("ScannerModel/scannerModelName", MG.modelName),
            Value("ScannerModel/scannerModelNumber", MG.modelNumber),
            Value("ScannerModel/scannerModelSerialNo", MG.serialNumber),
            _software("ScanningSystemSoftware", "scanningSoftwareName", "scanningSoftwareVersionNo"),
        ],
    ),
    Node(
        _CAMERA,
        MG.equipment,
        MG.Camera,
        [
            Value("digitalCameraManufacturer", MG.manufacturer),
            Value("DigitalCameraModel/digitalCameraModelName", MG.modelName),
            Value("DigitalCameraModel/digitalCameraModelNumber", MG.modelNumber),
            Value("DigitalCameraModel/digitalCameraModelSerialNo", MG.serialNumber),
        ],
    ),
    Node(
        f"{_CAMERA}/CameraCaptureSettings/ImageData",
        MG.cameraSettings,
        MG.CameraSettings,
        [
            Value("fNumber", MG.fNumber, DECIMAL),
            Value("exposureTime", MG.exposureTime, DECIMAL),
            Value("isoSpeedRatings", MG.isoSpeed, INTEGER),
            Value("exifVersion", MG.exifVersion, listed_in("exif-version")),
            Value("exposureBiasValue", MG.exposureBias, RATIONAL),
            Value("lightSource", MG.lightSource, notation("light-source")),
            Value("focalLength", MG.focalLength, DECIMAL),
            Value("autoFocus", MG.autoFocus, notation("auto-focus")),
        ],
    ),
]

_CAPTURE = [
    _SOURCE_INFORMATION,
    Value(f"{_GENERAL}/dateTimeCreated", DCT.created, TIME),
    _capture(
        Value(f"{_GENERAL}/imageProducer", MG.producer),
        Value(f"{_GENERAL}/captureDevice", MG.captureDevice, notation("capture-device")),
        *_EQUIPMENT,
    ),
    _encoding(Value("ImageCaptureMetadata/orientation", MG.orientation, notation("orientation"))),
]

_ASSESSMENT = [
    _encoding(
        Value(f"{_SPATIAL}/samplingFrequencyUnit", MG.samplingUnit, notation("sampling-unit")),
        Value(f"{_SPATIAL}/xSamplingFrequency", MG.xSampling, RATIONAL),
        Value(f"{_SPATIAL}/ySamplingFrequency", MG.ySampling, RATIONAL),
        Value(f"{_COLOR}/BitsPerSample/bitsPerSampleValue", MG.bitsPerSample, LIST),
        Value(f"{_COLOR}/BitsPerSample/bitsPerSampleUnit", MG.sampleUnit, notation("sample-unit")),
        Value(f"{_COLOR}/samplesPerPixel", MG.samplesPerPixel, INTEGER),
    ),
    _capture(
        Node(
            "ImageAssessmentMetadata/TargetData",
            MG.target,
            MG.Target,
            [
                Value("targetType", MG.targetType, notation("target-type")),
                Value("TargetID/targetManufacturer", MG.manufacturer),
                Value("TargetID/targetName", RDFS.label),
                Value("TargetID/targetNo", MG.serialNumber),
            ],
        )
    ),
]

_STEP = [
    Value("dateTimeProcessed", DCT.date, TIME),
    Value("processingAgency", MG.processingAgency),
    Value("processingRationale", PREMIS.rationale),
    _software("ProcessingSoftware", "processingSoftwareName", "processingSoftwareVersion"),
    Node("processingActions", MG.processingAction, MG.ProcessingAction, [Value(".", RDF.value)]),
]

_HISTORY = [
    Node("ChangeHistory/ImageProcessing", MG.processing, MG.ProcessingStep, _STEP, take=NEWEST),
    Node(
        "ChangeHistory/PreviousImageMetadata/ImageProcessing",
        MG.processing,
        MG.ProcessingStep,
        _STEP,
        take=OLDER_NEWEST_FIRST,
    ),
]

MIX = Table("mix", [*_BASIC_INFORMATION, *_CAPTURE, *_ASSESSMENT, *_HISTORY])
