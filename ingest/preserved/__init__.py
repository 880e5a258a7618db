"""Any folder, under the preservation profile."""
