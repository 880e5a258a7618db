"""An update of every issue in a store of 10,000, beside validating them all, which it cannot do without."""

import sys
import tempfile
from pathlib import Path

from collection import Collection
from timing import at_most, seconds

from metsgraph import workflows

RENAME = """
DELETE { ?title bf:mainTitle ?old } INSERT { ?title bf:mainTitle "Nya Exempelbladet" }
WHERE { ?newspaper a bf:Serial ; bf:title ?title . ?title bf:mainTitle ?old }
"""


def main(issues: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        store = Collection(Path(name), issues).store
        workflows.reindex(store)
        validating = seconds(lambda: list(workflows.validate_all(store)))
        updating = seconds(lambda: workflows.update(store, RENAME, message="Renamed"))
        assert {holding.revision for holding in workflows.list_packages(store)} == {2}
        at_most(f"update of {issues:,} issues, beside validating them", updating, validating, 3)
        print(f"the index catching up: {seconds(lambda: workflows.query(store, 'ASK {}')):.0f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10_000)
