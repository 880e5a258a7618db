import os

from metsgraph.base.file_cache import FileCache


def test_it_stays_within_its_limit_and_keeps_what_is_used(tmp_path):
    cache = FileCache(tmp_path, 100_000)
    for number in range(60):
        cache.write(str(number), bytes([number]) * 5000)
        for path in tmp_path.glob("*/*"):  # the clock may be too coarse to tell them apart
            os.utime(path, (0, path.stat().st_mtime - 1))
        assert cache.read("0") == bytes(5000)
        assert sum(path.stat().st_size for path in tmp_path.glob("*/*")) <= 100_000
    assert (cache.read("1"), cache.read("59")) == (None, b";" * 5000)


def test_a_file_is_made_once_even_if_it_is_over_the_limit(tmp_path):
    cache, made = FileCache(tmp_path, 10), []
    paths = [cache.provide("a", lambda path: made.append(path.write_bytes(bytes(50)))) for _ in range(2)]
    assert (made, paths[1].read_bytes()) == ([50], bytes(50))
