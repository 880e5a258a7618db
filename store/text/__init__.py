"""The index of the words on every page. It is derived from the ledger and the ALTO files."""
