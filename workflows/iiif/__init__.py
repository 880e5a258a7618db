"""Packages as IIIF: canvases, manifests, collections and the image service. This is not part of the public API."""
