"""A solution travels between processes as the bytes of its saved file, not as compiled kernels."""

from __future__ import annotations

import tempfile
import warnings
from pathlib import Path
from typing import Any

from global_solver.api.methods import LOCAL_METHODS
from global_solver.api.solution import Solution
from global_solver.api.storage import load_solution, solution_bytes
from global_solver.errors import AccuracyWarning


def reduced(solution: Solution) -> tuple[Any, ...]:
    """What pickle needs to make the solution again. A user's own rule pickles as it can."""
    if solution.record is None and solution.method not in LOCAL_METHODS:
        return Solution, (solution.method, solution.rule)
    return restored, (solution_bytes(solution),)


def restored(content: bytes) -> Solution:
    """The solution whose file has these bytes. Its doubts were told when it was first made."""
    quietly = warnings.catch_warnings(action="ignore", category=AccuracyWarning)
    with tempfile.TemporaryDirectory() as folder, quietly:
        file = Path(folder, "pickled_solution.npz")
        file.write_bytes(content)
        return load_solution(file)
