"""Compiling generated source once, and keeping it on disk for every later process."""

from __future__ import annotations

import atexit
import hashlib
import importlib.util
import os
import shutil
import sys
import tempfile
import threading
from functools import cache
from pathlib import Path
from types import ModuleType

import numba

from global_solver.errors import InputError
from global_solver.files import write_atomically
from global_solver.simd.lanes import sources_digest

_compiling = threading.Lock()


def cache_folder() -> Path:
    """Where compiled models are kept."""
    if chosen := os.environ.get("GLOBAL_SOLVER_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser() / "global_solver"


@cache
def compile_source(text: str) -> ModuleType:
    """The module with this source. A damaged entry is rebuilt; an unwritable one is bypassed."""
    digest = hashlib.sha256(
        f"{sys.version} {numba.__version__} {sources_digest()} {text}".encode()
    ).hexdigest()
    name = f"global_solver_kernels_{digest[:24]}"
    with _compiling:
        try:
            return _load_or_rebuild(cache_folder() / name, text)
        except (
            InputError,
            OSError,
            RuntimeError,
        ):  # Numba raises the last when it has nowhere to write
            private = Path(tempfile.mkdtemp(prefix="global_solver_"))
            atexit.register(shutil.rmtree, private, ignore_errors=True)
            return _load(private / name, text)


def _load_or_rebuild(folder: Path, text: str) -> ModuleType:
    try:
        return _load(folder, text)
    except Exception:  # unpickling a damaged entry can raise anything; a real fault recurs below
        shutil.rmtree(folder, ignore_errors=True)
        return _load(folder, text)


def _load(folder: Path, text: str) -> ModuleType:
    path = folder / "kernels.py"
    if not path.is_file() or path.read_bytes() != text.encode():
        write_atomically(path, text)
    specification = importlib.util.spec_from_file_location(folder.name, path)
    assert specification and specification.loader
    module = sys.modules[folder.name] = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(module)
    return module
