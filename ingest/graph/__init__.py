"""The parts of a package's graph that every profile makes in the same way."""
