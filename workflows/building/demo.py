"""The demo: two small packages, made and built on the spot."""

import os
from os import PathLike
from pathlib import Path

from ...ingest.demo_samples import SAMPLES, write_sample
from ...model import InputError
from ...store import Selection, Store
from ...store.store import DEFAULT_FOLDER
from .builds import BuildResult, build


def demo_store(folder: str | PathLike[str]) -> Store:
    """`METSGRAPH_STORE`, else one in the demo's folder; but never one that holds other packages."""
    own = Store(Path(folder, DEFAULT_FOLDER))
    for store in (Store(), own) if os.environ.get("METSGRAPH_STORE") else (own,):
        held = store.holdings.select(Selection(), limit=len(SAMPLES) + 1)
        if {holding.id for holding in held} <= {sample.id for sample in SAMPLES.values()}:
            return store
    raise InputError(
        f"The store {own} holds other packages, and the demo's would stay in its history for good. "
        "Give the demo another folder, or name a store with --store."
    )


def demo(store: Store, folder: str | PathLike[str]) -> list[BuildResult]:
    """Folders from an earlier run are built as they are, with whatever the user has changed in them."""
    results: list[BuildResult] = []
    for name, sample in SAMPLES.items():
        path = Path(folder, name)
        if not path.exists():
            write_sample(sample, path)
        results.append(build(store, path, revise=True))
    return results
