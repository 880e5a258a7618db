"""Many files as one: a folder, a ZIP or a TAR file, and the BagIt bag that any of them may hold."""
