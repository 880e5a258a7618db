"""Fetching a record, within bounds on time and size."""

import time
from typing import TYPE_CHECKING

from ...base.limits import MIB
from ...model import InputError, TooLargeError

if TYPE_CHECKING:
    import httpx

TIMEOUT_SECONDS = 20.0  # for each attempt
RETRY_PAUSE_SECONDS = 1.0  # doubled each time
ATTEMPTS = 3
MAX_REDIRECTS = 10

_ACCEPT = "application/ld+json, text/turtle;q=0.8, application/rdf+xml;q=0.8, application/xml;q=0.7, */*;q=0.1"
_BY_HAND = "save the record as a file and set record to its name"


class _PassingError(Exception):
    """A failure that may be over by the next attempt."""


def fetch(url: str, limit: int) -> bytes:
    import httpx

    problem = ""
    for attempt in range(ATTEMPTS):
        if attempt:
            time.sleep(RETRY_PAUSE_SECONDS * 2 ** (attempt - 1))
        try:
            with httpx.Client(timeout=TIMEOUT_SECONDS, headers={"Accept": _ACCEPT}) as client:
                return _get(client, url, limit)
        except (httpx.InvalidURL, httpx.UnsupportedProtocol, ValueError) as error:
            raise InputError(f"The address cannot be used ({error}). Check it, or {_BY_HAND}.") from None
        except (httpx.TimeoutException, TimeoutError):
            problem = f"timed out after {TIMEOUT_SECONDS:g} seconds"
        except (httpx.HTTPError, OSError, _PassingError) as error:
            problem = str(error) or "the connection failed"
    raise InputError(f"No record came in {ATTEMPTS} attempts ({problem}). Try again later, or {_BY_HAND}.")


def _get(client: "httpx.Client", url: str, limit: int) -> bytes:
    deadline = time.monotonic() + TIMEOUT_SECONDS
    # httpx would follow redirects itself, but reads their bodies without a limit.
    for _ in range(MAX_REDIRECTS + 1):
        with client.stream("GET", url) as response:
            if response.next_request:
                url = str(response.next_request.url)
                continue
            answer = f"{response.status_code} {response.reason_phrase}".strip()
            if response.is_server_error or response.status_code in (408, 429):
                raise _PassingError(f"the server answered {answer}")
            if not response.is_success:
                raise InputError(f"The server answered {answer}. Check the address, or {_BY_HAND}.")
            data = bytearray()
            for chunk in response.iter_bytes():
                data += chunk
                if len(data) > limit:
                    raise TooLargeError(f"The answer is past the limit of {limit // MIB} MiB. Is it the right address?")
                if time.monotonic() > deadline:  # the client's time-out starts anew with every byte
                    raise TimeoutError
            return bytes(data)
    raise InputError(f"The server redirects more than {MAX_REDIRECTS} times. Check the address, or {_BY_HAND}.")
