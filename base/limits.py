"""Bounds on input, set well above what libraries really bring."""

MIB = 1 << 20

MAX_PAGES = 100_000
MAX_TEXT_BYTES = 16 * MIB  # a description or a query
MAX_XML_BYTES = 256 * MIB  # an ALTO file or a quality report
MAX_JP2_BOX_BYTES = 256 * MIB  # any box but the codestream, which is never held in memory
MAX_METS_BYTES = 1024 * MIB
MAX_NESTING = 256  # libxml2's own limit, which divisions share
MAX_XML_TEXT = 10_000_000  # bytes in one text; libxml2's too
MAX_DESCRIPTION_NESTING = 20
MAX_RECORD_BYTES = 32 * MIB  # a file of catalogue records
MAX_RECORD_NESTING = 100  # of its JSON
MAX_VOCABULARY_BYTES = 64 * MIB  # or a file of shapes
MAX_SHEET_BYTES = 64 * MIB
MAX_UNPACKED_BYTES = 512 * MIB  # of an XLSX file
MAX_ROWS = 200_000
MAX_COLUMNS = 2000
MAX_CELLS = 10_000_000
MAX_PLACEHOLDER_SIDE = 16_000  # pixels
MAX_QUERY_BYTES = MIB  # over HTTP
QUERIES_AT_ONCE = 16  # others wait their turn
MAX_UPLOAD_BYTES = 64 * MIB  # a request's body, unless the server is told otherwise
MAX_PARSE_SECONDS = 120  # for one RDF document
MAX_PARSE_MEMORY = 4096 * MIB

# What a server allows one query, unless it is told otherwise.
QUERY_SECONDS = 30
QUERY_MEMORY = 1024 * MIB
QUERY_RESULT_BYTES = 64 * MIB
