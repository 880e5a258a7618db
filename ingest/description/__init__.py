"""The description: its keys, and reading it from `package.toml`, a sheet, a record or a file's header."""
