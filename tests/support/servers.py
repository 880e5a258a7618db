"""Real servers on loopback: PostgreSQL, Virtuoso, Oxigraph's own, and a Dask cluster."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil

from . import require

BIN = Path(sys.executable).parent

VIRTUOSO = """[Database]
DatabaseFile = v.db
ErrorLogFile = v.log
TransactionFile = v.trx
xa_persistent_file = v.pxa
[Parameters]
ServerPort = 127.0.0.1:{sql}
DisableUnixSocket = 1
[HTTPServer]
ServerPort = 127.0.0.1:{http}
[SPARQL]
ResultSetMaxRows = 5000
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until(condition, seconds=90):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "gave up waiting"
        time.sleep(0.02)


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def kill(process):
    """With all that it has started, as when its machine goes down."""
    if process.poll() is None:
        for each in [process, *psutil.Process(process.pid).children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                each.kill()


@contextmanager
def running(command, port=None, **options):
    with tempfile.TemporaryFile() as log, subprocess.Popen(command, stdout=log, stderr=log, **options) as process:
        try:
            wait_until(lambda: not port or _listens(port) or process.poll() is not None)
            assert process.poll() is None, log.seek(0) or log.read().decode()
            yield process
        finally:
            kill(process)


@contextmanager
def postgresql():
    """Gives a function that makes an empty database and returns its address."""
    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    require(initdb, "needs PostgreSQL")
    import psycopg

    user = "nobody" if os.geteuid() == 0 else None  # it refuses root
    port = free_port()
    tools = Path(initdb).resolve().parent
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def tool(name, *arguments):
            command = [tools / name, "-D", folder, *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        def database():
            name = f"test{time.monotonic_ns()}"
            with psycopg.connect(f"postgresql://test@127.0.0.1:{port}/postgres", autocommit=True) as connection:
                connection.execute(f"CREATE DATABASE {name}")
            return f"postgresql://test:secret@127.0.0.1:{port}/{name}"

        tool("initdb", "--no-sync", "-U", "test", "-A", "trust", "-E", "UTF8", "--no-locale")
        tool("pg_ctl", "start", "-l", f"{folder}/log", "-o", f"-h 127.0.0.1 -p {port} -k '' -F")
        try:
            yield database
        finally:
            tool("pg_ctl", "stop", "-m", "immediate")


@contextmanager
def virtuoso(folder):
    """Gives the options of `Store.init`. Its Graph Store wants digest authentication, as dba with the password dba."""
    require(shutil.which("virtuoso-t"), "needs Virtuoso")
    port, sql_port = free_port(), free_port()
    (folder / "virtuoso.ini").write_text(VIRTUOSO.format(sql=sql_port, http=port))
    with running(["virtuoso-t", "+foreground", "+configfile", "virtuoso.ini"], sql_port, cwd=folder):
        wait_until(lambda: _listens(port))
        yield {
            "index": f"http://127.0.0.1:{port}/sparql",
            "index_graphs": f"http://127.0.0.1:{port}/sparql-graph-crud-auth",
        }


@contextmanager
def oxigraph(folder, port, union=True):
    require((BIN / "oxigraph").exists(), "needs the oxigraph server")
    command = [BIN / "oxigraph", "serve", "--location", folder, "--bind", f"127.0.0.1:{port}"]
    with running([*command, *["--union-default-graph"] * union], port):
        yield {"index": f"http://127.0.0.1:{port}/query", "index_graphs": f"http://127.0.0.1:{port}/store"}


@contextmanager
def cluster(folder, workers=2):
    """Gives the scheduler's address, and a process for each machine. The commands are the manual's, on loopback."""
    port, local = free_port(), ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    address = f"tcp://127.0.0.1:{port}"
    worker = [BIN / "dask", "worker", address, "--nworkers", "1", "--nthreads", "1"]
    worker += [*local, "--local-directory", folder]
    with ExitStack() as stack:
        stack.enter_context(running([BIN / "dask", "scheduler", *local, "--port", str(port)], port))
        yield address, [stack.enter_context(running(worker)) for _ in range(workers)]
