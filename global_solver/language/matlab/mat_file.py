"""The variables in one of MATLAB's binary files."""

from __future__ import annotations

import pickle
import subprocess
import sys
from pathlib import Path
from typing import Any

from global_solver.errors import InputError, Location

# One damaged byte can crash SciPy's reader, so it runs in a process of its own.
_READER = """
import io, pickle, sys
from scipy.io import loadmat
file, names = io.BytesIO(sys.stdin.buffer.read()), sys.argv[2:] or None
found = loadmat(file, variable_names=names, simplify_cells=sys.argv[1] == "True")
pickle.dump(found, sys.stdout.buffer)
"""


def read_mat(path: Path, *names: str, simplified: bool = True) -> dict[str, Any]:
    """Some variables, or all. If `simplified`, structures are dictionaries and arrays squeezed."""
    here = Location(str(path))
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror or error}.", here) from None
    if content.startswith(b"MATLAB 7.3"):
        raise InputError("This is MATLAB's format 7.3. Save it again with -v7.", here)
    command = [sys.executable, "-P", "-c", _READER, str(simplified), *names]
    reading = subprocess.run(command, input=content, capture_output=True, check=False)
    if reading.returncode:
        raise InputError("This is not a MATLAB file, or it is damaged.", here)
    return pickle.loads(reading.stdout)
