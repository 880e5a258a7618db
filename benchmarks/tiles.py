"""A 512-pixel tile of a 5000 by 7000 JP2 over HTTP, beside glymur decoding the same region and nothing more."""

import itertools
import re
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import httpx
import numpy as np
import psutil
from timing import COMMAND, at_most, medians, seconds

from metsgraph import workflows
from metsgraph.formats.openjpeg import load_glymur
from metsgraph.store import Store

WIDTH, HEIGHT, TILE = 5000, 7000, 512
DESCRIPTION = 'profile = "preservation"\nid = "tiles"\ntitle = "Tiles"\n'


def write_master(path: Path) -> None:
    """Dark specks on grainy paper, compressed 20 to 1 in tiles of 1024."""
    random = np.random.default_rng(1)
    ink = (random.random((HEIGHT // 4, WIDTH // 4)) < 0.2).repeat(4, 0).repeat(4, 1)
    pixels = random.integers(215, 240, (HEIGHT, WIDTH, 3), np.uint8)
    pixels[ink] -= 180
    load_glymur().Jp2k(path, pixels, cratios=[20], irreversible=True, tilesize=(1024, 1024), numres=6)


def list_corners(factor: int) -> Iterator[tuple[int, int]]:
    """Each only once, so that no answer comes from the cache."""
    side = TILE * factor
    return itertools.product(range(0, WIDTH - side, side), range(0, HEIGHT - side, side))


def read_processor_time() -> float:
    """Of the server and its workers."""
    return sum(sum(child.cpu_times()[:2]) for child in psutil.Process().children(recursive=True))


def compare(http: httpx.Client, service: str, master: Path, factor: int) -> None:
    side, served, bare = TILE * factor, list_corners(factor), list_corners(factor)
    file, decoding = load_glymur().Jp2kr(master), list[float]()

    def fetch() -> None:
        x, y = next(served)
        http.get(f"{service}/{x},{y},{side},{side}/{TILE},{TILE}/0/default.jpg").raise_for_status()

    def decode() -> None:
        x, y = next(bare)
        start = time.process_time()
        assert file[y : y + side : factor, x : x + side : factor].shape == (TILE, TILE, 3)
        decoding.append(time.process_time() - start)

    runs = min(20, len(list(list_corners(factor))) - 1)
    before = read_processor_time()
    at_most(f"A tile at 1:{factor}, beside bare glymur", *medians(fetch, decode, runs=runs), 1.5)
    at_most("  in processor time", (read_processor_time() - before) / len(decoding), sum(decoding) / len(decoding), 1.5)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        store, folder = Store(Path(scratch, "store")), Path(scratch, "tiles")
        folder.mkdir()
        write_master(master := folder / "page.jp2")
        (folder / "package.toml").write_text(DESCRIPTION)
        workflows.build(store, folder)
        command = [*COMMAND, "serve", "--open", "--port", "0", "--store", store.address]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
            try:
                address = re.search(r"http://\S+", server.stderr.readline())[0]
                http = httpx.Client(base_url=address, timeout=60, trust_env=False)
                (canvas,) = http.get("/packages/tiles/manifest").json()["items"]
                service = canvas["items"][0]["items"][0]["body"]["service"][0]["id"]
                tile = f"{service}/1,1,{TILE},{TILE}/max/0/default.jpg"
                first, again = (seconds(lambda: http.get(tile).raise_for_status()) for _ in range(2))
                print(f"The first tile, which starts a worker and hashes the master: {first * 1000:,.0f} ms")
                print(f"The same from the cache: {again * 1000:,.1f} ms")
                for factor in (1, 4):
                    compare(http, service, master, factor)
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
