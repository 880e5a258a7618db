"""For libraries that receive packages: check and import."""
