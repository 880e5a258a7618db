"""A folder's files: listing them, reading them, and holding them against what is recorded."""
