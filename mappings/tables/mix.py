"""MIX 2.0: the fields that KB uses, in the schema's spelling and order. What PREMIS holds is not repeated."""

from ...formats.tiff_tags import TIFF_COLOR_SPACES, TIFF_COMPRESSIONS
from ...model.namespaces import BF, DCT, MG, PREMIS, RDF, RDFS
from ..engine.kinds import DECIMAL, DEPTHS, EXIF_VERSION, MOMENT, POSITIVE, RATIONAL, TIME, URI, notation
from ..engine.rows import NEWEST, OLDER_NEWEST_FIRST, Node, Row, Table, Value

_COMPRESSION = "BasicDigitalObjectInformation/Compression"
_BASIC = "BasicImageInformation/BasicImageCharacteristics"
_ICC = f"{_BASIC}/PhotometricInterpretation/ColorProfile/IccProfile"
_JPEG2000 = "BasicImageInformation/SpecialFormatCharacteristics/JPEG2000"
_SOURCE = "ImageCaptureMetadata/SourceInformation"
_GENERAL = "ImageCaptureMetadata/GeneralCaptureInformation"
_CAMERA = "ImageCaptureMetadata/DigitalCameraCapture"
_SPATIAL = "ImageAssessmentMetadata/SpatialMetrics"
_COLOR = "ImageAssessmentMetadata/ImageColorEncoding"

# MIX 0.2 and 1.0 have TIFF's numbers in place of words.
_COMPRESSIONS = notation("compression-scheme", TIFF_COMPRESSIONS)
_COLOR_SPACES = notation("color-space", TIFF_COLOR_SPACES)
_UNITS = notation("sampling-unit", {"1": "no absolute unit of measurement", "2": "in.", "3": "cm"})
_ORIENTATIONS = notation("orientation")


def _encoding(*rows: Row) -> Node:
    return Node(".", MG.encoding, MG.Encoding, rows, "#encodings")


def _capture(*rows: Row) -> Node:
    return Node(".", MG.capture, MG.Capture, rows, "#captures")


def _software(xml: str, name: str, version: str) -> Node:
    return Node(
        xml, MG.software, PREMIS.SoftwareAgent, [Value(name, RDFS.label), Value(version, PREMIS.version)], "#software"
    )


_BASIC_INFORMATION = [
    _encoding(
        Value(f"{_COMPRESSION}/compressionScheme", MG.compressionScheme, _COMPRESSIONS),
        Value(f"{_COMPRESSION}/compressionSchemeLocalList", MG.compressionList, URI),
        Value(f"{_COMPRESSION}/compressionSchemeLocalValue", MG.compressionValue),
    ),
    Value(f"{_COMPRESSION}/compressionRatio", MG.compressionRatio, RATIONAL),
    Value(f"{_BASIC}/imageWidth", MG.width, POSITIVE),
    Value(f"{_BASIC}/imageHeight", MG.height, POSITIVE),
    _encoding(
        Value(f"{_BASIC}/PhotometricInterpretation/colorSpace", MG.colorSpace, _COLOR_SPACES),
        Value(f"{_ICC}/iccProfileName", MG.iccName),
        Value(f"{_ICC}/iccProfileVersion", MG.iccVersion),
        Value(f"{_ICC}/iccProfileURI", MG.iccUri, URI),
        Value(f"{_JPEG2000}/CodecCompliance/codec", MG.codec),
        Value(f"{_JPEG2000}/CodecCompliance/codecVersion", MG.codecVersion),
        Value(f"{_JPEG2000}/EncodingOptions/Tiles/tileWidth", MG.tileWidth, POSITIVE),
        Value(f"{_JPEG2000}/EncodingOptions/Tiles/tileHeight", MG.tileHeight, POSITIVE),
        Value(f"{_JPEG2000}/EncodingOptions/qualityLayers", MG.qualityLayers, POSITIVE),
        Value(f"{_JPEG2000}/EncodingOptions/resolutionLevels", MG.resolutionLevels, POSITIVE),
    ),
]

_SOURCE_INFORMATION = _capture(
    Value(f"{_SOURCE}/sourceType", MG.sourceType, notation("digital-origin", is_free=True)),
    Node(
        f"{_SOURCE}/SourceID",
        MG.sourceIdentifier,
        BF.Identifier,
        [Value("sourceIDType", MG.identifierType, notation("identifier-type")), Value("sourceIDValue", RDF.value)],
        "#sources",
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
        "#sizes",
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
        "#equipment",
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
        "#equipment",
    ),
    Node(
        f"{_CAMERA}/CameraCaptureSettings/ImageData",
        MG.cameraSettings,
        MG.CameraSettings,
        [
            Value("fNumber", MG.fNumber, DECIMAL),
            Value("exposureTime", MG.exposureTime, DECIMAL),
            Value("isoSpeedRatings", MG.isoSpeed, POSITIVE),
            Value("exifVersion", MG.exifVersion, EXIF_VERSION),
            Value("exposureBiasValue", MG.exposureBias, RATIONAL),
            Value("lightSource", MG.lightSource, notation("light-source")),
            Value("focalLength", MG.focalLength, DECIMAL),
            Value("autoFocus", MG.autoFocus, notation("auto-focus")),
        ],
        "#settings",
    ),
]

_CAPTURE = [
    _capture(
        Value(f"{_GENERAL}/imageProducer", MG.producer),
        Value(f"{_GENERAL}/captureDevice", MG.captureDevice, notation("capture-device")),
        *_EQUIPMENT,
    ),
    _encoding(Value("ImageCaptureMetadata/orientation", MG.orientation, _ORIENTATIONS)),
]

_ASSESSMENT = [
    _encoding(
        Value(f"{_SPATIAL}/samplingFrequencyUnit", MG.samplingUnit, _UNITS),
        Value(f"{_SPATIAL}/xSamplingFrequency", MG.xSampling, RATIONAL),
        Value(f"{_SPATIAL}/ySamplingFrequency", MG.ySampling, RATIONAL),
        Value(f"{_COLOR}/BitsPerSample/bitsPerSampleValue+", MG.bitsPerSample, DEPTHS),
        Value(f"{_COLOR}/BitsPerSample/bitsPerSampleUnit", MG.sampleUnit, notation("sample-unit")),
        Value(f"{_COLOR}/samplesPerPixel", MG.samplesPerPixel, POSITIVE),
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
            "#targets",
        )
    ),
]

_STEP = [
    Value("dateTimeProcessed", DCT.date, MOMENT),
    Value("processingAgency+", MG.processingAgency),
    Value("processingRationale", PREMIS.rationale),
    _software("ProcessingSoftware", "processingSoftwareName", "processingSoftwareVersion"),
    Node("processingActions+", MG.processingAction, MG.ProcessingAction, [Value(".", RDF.value)], "#actions"),
]

_HISTORY = [
    Node("ChangeHistory/ImageProcessing", MG.processing, MG.ProcessingStep, _STEP, "#processing", take=NEWEST),
    Node(
        "ChangeHistory/PreviousImageMetadata/ImageProcessing+",
        MG.processing,
        MG.ProcessingStep,
        _STEP,
        "#processing",
        take=OLDER_NEWEST_FIRST,
    ),
]

_FORMAT = "BasicImageParameters/Format"
_METRICS = "ImagingPerformanceAssessment/SpatialMetrics"
_ENERGETICS = "ImagingPerformanceAssessment/Energetics"
_HARDWARE = "ScanningSystemHardware"

_VERSION_0_2 = [
    Value(f"{_METRICS}/ImageWidth", MG.width, POSITIVE),
    Value(f"{_METRICS}/ImageLength", MG.height, POSITIVE),
    Value("ImageCreation/DateTimeCreated", MG.captureTime, MOMENT),
    _encoding(
        Value(f"{_FORMAT}/Compression/CompressionScheme", MG.compressionScheme, _COMPRESSIONS),
        Value(f"{_FORMAT}/PhotometricInterpretation/ColorSpace", MG.colorSpace, _COLOR_SPACES),
        Value(f"{_FORMAT}/PhotometricInterpretation/ICCProfile/ProfileName", MG.iccName),
        Value("BasicImageParameters/File/Orientation", MG.orientation, _ORIENTATIONS),
        Value(f"{_METRICS}/SamplingFrequencyUnit", MG.samplingUnit, _UNITS),
        Value(f"{_METRICS}/XSamplingFrequency", MG.xSampling, RATIONAL),
        Value(f"{_METRICS}/YSamplingFrequency", MG.ySampling, RATIONAL),
        Value(f"{_ENERGETICS}/BitsPerSample+", MG.bitsPerSample, DEPTHS),
        Value(f"{_ENERGETICS}/SamplesPerPixel", MG.samplesPerPixel, POSITIVE),
    ),
    _capture(
        Value("ImageCreation/SourceType", MG.sourceType, notation("digital-origin", is_free=True)),
        Value("ImageCreation/ImageProducer", MG.producer),
        Value("ImageCreation/DeviceSource", MG.captureDevice, notation("capture-device")),
        Node(
            "ImageCreation/ScanningSystemCapture",
            MG.equipment,
            MG.Scanner,
            [
                Value(f"{_HARDWARE}/ScannerManufacturer", MG.manufacturer),
                Value(f"{_HARDWARE}/ScannerModel/ScannerModelName", MG.modelName),
                Value(f"{_HARDWARE}/ScannerModel/ScannerModelNumber", MG.modelNumber),
                Value(f"{_HARDWARE}/ScannerModel/ScannerModelSerialNo", MG.serialNumber),
                _software("ScanningSystemSoftware", "ScanningSoftware", "ScanningSoftwareVersionNo"),
            ],
            "#equipment",
        ),
    ),
]


def _table(time: Value) -> Table:
    return Table(
        "mix", [*_BASIC_INFORMATION, _SOURCE_INFORMATION, time, *_CAPTURE, *_ASSESSMENT, *_HISTORY], _VERSION_0_2
    )


# For KB an image is created when it is captured. Elsewhere the two times may differ, or the capture be unknown.
KB_MIX = _table(Value(f"{_GENERAL}/dateTimeCreated", DCT.created, TIME))
MIX = _table(Value(f"{_GENERAL}/dateTimeCreated", MG.captureTime, MOMENT))
