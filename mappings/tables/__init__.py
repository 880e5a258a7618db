"""Each standard's tables, which pair a property with its place in the XML."""
