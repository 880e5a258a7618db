"""Decoding a part of an image file, at the resolution that is needed."""
