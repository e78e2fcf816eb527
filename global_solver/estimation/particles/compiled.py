"""How the filter's kernels are compiled. Unlike the solver's, they allocate their own arrays."""

from __future__ import annotations

from typing import Any

from numba import njit

from global_solver.kernels.verified_cache import verified_caching
from global_solver.release import fingerprint

# Numba notices a change only to a kernel's own file, and not to the files of those that it calls.
_SOURCES = fingerprint(b"@subroutine", b"@routine").hex()[:12]

subroutine = njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)


def routine(function: Any) -> Any:
    """Compile a function that Python calls, and keep it on disk."""
    function.__qualname__ += f"_{_SOURCES}"
    with verified_caching(self_contained=True):
        return njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
