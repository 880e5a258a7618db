"""The one way to glymur, and to the OpenJPEG library that it decodes with.

glymur loads whatever libraries a `glymurrc` in the current folder names, and that folder may be a supplier's delivery.
So its search is replaced before it is imported. Nothing else may import it.
"""

import ctypes
import sys
import threading
from ctypes.util import find_library
from importlib import import_module
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

_WHEEL_LIBRARIES = ("pillow.libs/libopenjp2*", "PIL/.dylibs/libopenjp2*")  # on Linux and macOS; Windows' has none
_importing = threading.Lock()


def load_glymur() -> Any:
    """The `glymur` module. If the calling program has already imported it, its choice of libraries stands."""
    with _importing:
        if "glymur" in sys.modules:
            return import_module("glymur")
        config = sys.modules["glymur.config"] = _make_config()
        glymur: Any = import_module("glymur")
        glymur.config = config
        return glymur


def can_decode() -> bool:
    """Whether glymur has an OpenJPEG library. Headers are read without one."""
    return load_glymur().version.openjpeg_version != "0.0.0"


def _make_config() -> Any:
    """glymur's own module of that name, run apart from the package, whose import would load the libraries."""
    spec = spec_from_file_location("glymur.config", _folder_of("glymur") / "config.py")
    assert spec and spec.loader
    config: Any = module_from_spec(spec)
    spec.loader.exec_module(config)
    config.glymurrc_fname = lambda: None
    config.glymur_config = _load_library
    return config


def _folder_of(package: str) -> Path:
    spec = find_spec(package)
    if not (spec and spec.origin):
        raise ModuleNotFoundError(f"No module named '{package}'", name=package)
    return Path(spec.origin).parent


def _load_library(name: str) -> ctypes.CDLL | None:
    bundled = _find_in_wheel() if name == "openjp2" else None
    path = bundled or _find_in_system(name)
    try:
        return ctypes.CDLL(path) if path else None
    except OSError:
        return None


def _find_in_wheel() -> str | None:
    packages = _folder_of("PIL").parent
    return next((str(path) for pattern in _WHEEL_LIBRARIES for path in packages.glob(pattern)), None)


def _find_in_system(name: str) -> str | None:
    found = find_library(name)
    if not found or sys.platform == "linux":  # a bare name, which the loader looks up in its own folders
        return found
    # On Windows and macOS the search takes in the current folder.
    path = Path(found)
    return found if path.is_absolute() and path.parent != Path.cwd() else None
