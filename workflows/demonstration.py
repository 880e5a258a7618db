"""The demo: two small packages, made and built on the spot."""

from os import PathLike
from pathlib import Path

from ..ingest.samples import SAMPLES, write_sample
from ..store import Store
from .building import BuildResult, build


def demo(store: Store, folder: str | PathLike[str]) -> list[BuildResult]:
    """Folders from an earlier run are built as they are, with whatever the user has changed in them."""
    results: list[BuildResult] = []
    for name, sample in SAMPLES.items():
        path = Path(folder, name)
        if not path.exists():
            write_sample(sample, path)
        results.append(build(store, path, revise=True))
    return results
