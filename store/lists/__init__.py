"""The tables beside the revisions, which answer without opening a graph."""
