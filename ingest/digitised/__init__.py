"""A folder of page images from any library: a book or an issue, in whatever formats and under whatever names."""
