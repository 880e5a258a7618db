"""The table engine: one row both writes XML and reads it."""
