import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"


def require(available, reason):
    if not available:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def shared(path=""):
    require(SHARED.is_dir(), "needs the reference material in ../shared")
    return SHARED / path


COMMAND = [sys.executable, "-m", "metsgraph.cli"]


def run(*arguments, cwd=None, limits=None, **environment):
    """The command line, in a process of its own."""
    command = [*COMMAND, *(getattr(argument, "address", str(argument)) for argument in arguments)]
    command = [shutil.which("bash"), "-c", f'ulimit {limits} && exec "$@"', "-", *command] if limits else command
    result = subprocess.run(command, capture_output=True, cwd=cwd, env={**os.environ, **environment}, timeout=120)
    result.out, result.err = result.stdout.decode(), result.stderr.decode()
    assert "Traceback" not in result.err, result.err
    return result


def was_killed_at(step, *arguments):
    command = [sys.executable, "-P", ROOT / "tests/support/faults.py", str(step), *map(str, arguments)]
    result = subprocess.run(command, capture_output=True)
    assert result.returncode in (0, -9), result.stderr
    return bool(result.returncode)


def codes(report, severity=None):
    wanted = (severity,) if severity else ("violation", "warning")
    return {finding.code for finding in report if finding.severity in wanted}


def finding(report, code):
    (found,) = [finding for finding in report if finding.code == code]
    return found


def snapshot(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def rot(path, at=-20):
    """Change a byte as a failing disk does: the size and the modification time stay."""
    before, data = path.stat(), bytearray(path.read_bytes())
    data[at] = (data[at] + 1) % 256
    path.write_bytes(data)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
