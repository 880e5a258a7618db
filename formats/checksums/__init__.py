"""The two halves of reading a checksum list: what a line says, and which file it means."""
