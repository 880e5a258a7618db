"""Bounds on input, set well above what libraries really bring."""

MIB = 1 << 20

MAX_PAGES = 100_000
MAX_TEXT_BYTES = 16 * MIB  # a description or a query
MAX_XML_BYTES = 256 * MIB  # an ALTO file or a quality report
MAX_JP2_BOX_BYTES = 256 * MIB  # any box but the codestream, which is never held in memory
MAX_PLACEHOLDER_SIDE = 16_000  # pixels
