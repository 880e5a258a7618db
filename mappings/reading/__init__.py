"""From METS or RDF to a package graph."""
