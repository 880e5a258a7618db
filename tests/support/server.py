"""A real `metsgraph serve`, on loopback."""

import re
import select
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import httpx

from metsgraph.store import Role


@contextmanager
def serving(store, *options):
    """Gives a client, which also has the server's `process` and `address`."""
    command = [
        sys.executable,
        "-m",
        "metsgraph.cli",
        "serve",
        "--port",
        "0",
        "--store",
        store.address,
        *map(str, options),
    ]
    with tempfile.NamedTemporaryFile() as log, subprocess.Popen(command, stderr=log) as process:
        try:
            while not (found := re.search(r" at (http://\S+)", Path(log.name).read_text())):
                assert process.poll() is None, Path(log.name).read_text()
                time.sleep(0.05)
            with httpx.Client(base_url=found[1], timeout=120, trust_env=False) as client:
                client.process, client.address, client.store = process, found[1], store
                yield client
        finally:
            process.terminate()
        process.wait()
        assert "Traceback" not in Path(log.name).read_text(), Path(log.name).read_text()[-6000:]


def bearer(store, role="writer", name=None):
    store.init()
    token = store.tokens.create(name or f"{role}-{len(store.tokens.all())}", Role(role))
    return {"Authorization": f"Bearer {token}"}


@contextmanager
def listener():
    """An address that nothing should connect to, and a function that tells whether something did."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield f"http://127.0.0.1:{server.getsockname()[1]}/x", lambda: bool(select.select([server], [], [], 0)[0])
