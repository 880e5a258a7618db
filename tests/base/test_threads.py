"""What threads share: the cycle collector, a staging folder and a pool."""

import gc
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from metsgraph.base.memory import uncollected
from metsgraph.base.processes import process_pool
from metsgraph.base.staging import staging


def after_call(name, action):
    """Stands for another thread, which runs just as a built-in function has ended."""

    def hook(_frame, event, function):
        if event in ("c_return", "c_exception") and function.__name__ == name:
            sys.setprofile(None)
            action()

    sys.setprofile(hook)


def test_the_collector_is_on_again_when_one_request_ends_as_another_begins():
    with ExitStack() as first:
        first.enter_context(uncollected())
        after_call("isenabled", first.close)
        with uncollected():
            pass
    assert gc.isenabled()


def test_a_staging_folder_is_claimed_while_its_last_holder_removes_it(tmp_path):
    with ExitStack() as first:
        first.enter_context(staging(tmp_path / "hidden"))
        after_call("mkdir", first.close)
        with staging(tmp_path / "hidden") as work:
            assert work.is_dir()


def test_a_staging_folder_has_one_holder_at_a_time(tmp_path):
    def hold(_):
        with staging(tmp_path / "hidden") as work:
            (work / "mine").touch(exist_ok=False)
            (work / "mine").unlink()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(hold, range(200)))
    assert list(tmp_path.iterdir()) == []


def test_a_dead_link_in_the_place_of_a_staging_folder_is_an_error(tmp_path):
    (tmp_path / "hidden").symlink_to("nowhere")
    with pytest.raises(FileExistsError), staging(tmp_path / "hidden" / "below"):
        pass


@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
def test_a_pool_that_is_stopped_early_minds_no_cancelled_work():
    pool = process_pool(1)
    futures = [pool.submit(time.sleep, 5) for _ in range(20)]
    assert futures[-1].cancel()
    pool.shutdown(kill_workers=True)
    assert all(future.done() for future in futures)
