"""The few concepts that code must know by name. The lists of allowed values are in `vocab/` alone."""

from .namespaces import VOCAB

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

PHYSICAL = VOCAB + "structmap-type/physical"
MISSING_PAGE = VOCAB + "div-label/missingpage"
MISSING_ISSUE = VOCAB + "div-label/missingissue"
MISPLACED = VOCAB + "div-label/misplaced"

CAMERAS = (VOCAB + "capture-device/digital-still-camera", VOCAB + "capture-device/still-from-video")
UPRIGHT = VOCAB + "orientation/normal"
INCH = VOCAB + "sampling-unit/in"
MILLIMETRE = VOCAB + "dimension-unit/mm"
INTEGER_SAMPLES = VOCAB + "sample-unit/integer"
