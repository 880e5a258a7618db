"""The defaults and the spreadsheet's row that each folder was last built with, as JSON."""

from ..databases.database import Database, Execute


def note(execute: Execute, package_id: str, folder: str, recipe: str | None) -> None:
    """A package has one recipe, which follows it to the folder that it was last built from."""
    execute("DELETE FROM recipes WHERE folder = ? OR id = ?", folder, package_id)
    if recipe:
        execute("INSERT INTO recipes VALUES (?, ?, ?)", folder, package_id, recipe)


class Recipes:
    def __init__(self, database: Database) -> None:
        self._database = database

    def find(self, folder: str, package_id: str | None) -> list[tuple[str, str]]:
        """Those of this package and of this folder, in that order, each after its package's id."""
        rows = self._database.read(
            "SELECT id, recipe FROM recipes WHERE folder = ? OR id = ?", folder, package_id or ""
        )
        return sorted(rows, key=lambda row: row[0] != package_id)
