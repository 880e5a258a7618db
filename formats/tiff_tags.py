"""TIFF's numbers, which MIX 0.2 uses too, as notations of our schemes or as the names that TIFF's registry gives."""

TIFF_COMPRESSIONS = {
    "1": "Uncompressed",
    "2": "CCITT 1D",
    "3": "CCITT Group 3",
    "4": "CCITT Group 4",
    "5": "LZW",
    "6": "JPEG",
    "7": "JPEG",
    "8": "Deflate",
    "32773": "PackBits",
    "32946": "Deflate",
    "34712": "JPEG 2000",
}
TIFF_COLOR_SPACES = {
    "0": "WhiteIsZero",
    "1": "BlackIsZero",
    "2": "RGB",
    "3": "PaletteColor",
    "5": "CMYK",
    "6": "YCbCr",
    "8": "CIE Lab",
}
