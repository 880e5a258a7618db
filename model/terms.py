"""The few concepts that code must know by name. The lists of allowed values are in `vocab/` alone."""

from .namespaces import BF, PREMIS, VOCAB

CREATOR = VOCAB + "agent-role/creator"
ARCHIVIST = VOCAB + "agent-role/archivist"
PUBLISHER = "http://id.loc.gov/vocabulary/relators/pbl"
SUPPLIER = VOCAB + "role/supplier"

NEWSPAPER = VOCAB + "genre/newspaper"
PROJECT = VOCAB + "genre/project"
INFERRED = VOCAB + "date-qualifier/inferred"

LOCAL_ID = VOCAB + "identifier-type/local"
ISBN = VOCAB + "identifier-type/isbn"
ISSN = VOCAB + "identifier-type/issn"
REEL_NUMBER = VOCAB + "identifier-type/reel-number"
FILE_PATH = VOCAB + "identifier-type/filepath"
IDENTIFIER_CLASSES = {ISBN: BF.Isbn, ISSN: BF.Issn, LOCAL_ID: BF.Local}

REPRODUCTION_NOTE = VOCAB + "note-type/reproduction"
CONDITION_NOTE = VOCAB + "note-type/condition"
DATE_NOTE = VOCAB + "note-type/date"
NUMBERING_NOTE = VOCAB + "note-type/numbering"

MASTER = VOCAB + "file-use/image-master"
REFERENCE = VOCAB + "file-use/image-reference"
DYNAMIC = VOCAB + "file-use/image-dynamic"
ALTO = VOCAB + "file-use/text-alto"
PDF = VOCAB + "file-use/text-pdf"
PERFORMANCE = VOCAB + "file-use/text-performance"

ROLE_ORDER = (MASTER, REFERENCE, ALTO, PDF, PERFORMANCE)  # of the files of a page, and then of the package

PHYSICAL = VOCAB + "structmap-type/physical"
MISSING_PAGE = VOCAB + "div-label/missingpage"
MISSING_ISSUE = VOCAB + "div-label/missingissue"
MISPLACED = VOCAB + "div-label/misplaced"

CAMERAS = (VOCAB + "capture-device/digital-still-camera", VOCAB + "capture-device/still-from-video")
UPRIGHT = VOCAB + "orientation/normal"
INCH = VOCAB + "sampling-unit/in"
MILLIMETRE = VOCAB + "dimension-unit/mm"
INTEGER_SAMPLES = VOCAB + "sample-unit/integer"
FLOAT_SAMPLES = VOCAB + "sample-unit/floating-point"

_PRESERVATION = "http://id.loc.gov/vocabulary/preservation/"

CHECKSUMMING = _PRESERVATION + "eventType/mes"
IDENTIFICATION = _PRESERVATION + "eventType/for"
VALIDATION = _PRESERVATION + "eventType/val"
INGESTION = _PRESERVATION + "eventType/ing"
FIXITY_CHECK = _PRESERVATION + "eventType/fix"
MODIFICATION = _PRESERVATION + "eventType/mod"
DELETION = _PRESERVATION + "eventType/del"
RENAMING = _PRESERVATION + "eventType/fil"
SUCCESS = _PRESERVATION + "eventOutcome/suc"
WARNING = _PRESERVATION + "eventOutcome/war"
FAILURE = _PRESERVATION + "eventOutcome/fai"

SOFTWARE = _PRESERVATION + "agentType/sof"
HARDWARE = _PRESERVATION + "agentType/har"
PERSON = _PRESERVATION + "agentType/per"
ORGANISATION = _PRESERVATION + "agentType/org"

COPYRIGHT = _PRESERVATION + "rightsBasis/cop"
LICENCE = _PRESERVATION + "rightsBasis/lic"
STATUTE = _PRESERVATION + "rightsBasis/sta"
POLICY = _PRESERVATION + "rightsBasis/ins"

UNKNOWN_HASH = _PRESERVATION + "cryptographicHashFunctions/unk"

REPLACEMENT = VOCAB + "record-status/replacement"
SUPPLEMENT = VOCAB + "record-status/supplement"

RIGHTS_CLASSES = {
    COPYRIGHT: PREMIS.Copyright,
    LICENCE: PREMIS.License,
    STATUTE: PREMIS.Statute,
    POLICY: PREMIS.InstitutionalPolicy,
}
