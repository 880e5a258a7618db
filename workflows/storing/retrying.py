"""Doing a write again when another writer has come first."""

import threading
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import wraps
from typing import ParamSpec, TypeVar

from ...base.errors import OvertakenError

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_ATTEMPTS = 50
_second_tries = threading.RLock()  # in turn, or rivals would keep overtaking each other


def retry_if_overtaken(change: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """When another writer gets in between the check and the write, check again against what they wrote."""

    @wraps(change)
    def again(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        for attempt in range(_ATTEMPTS):
            with suppress(OvertakenError), _second_tries if attempt else nullcontext():
                return change(*arguments, **options)
        return change(*arguments, **options)

    return again
