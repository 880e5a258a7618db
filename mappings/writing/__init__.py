"""From a package graph to its documents."""
