"""How a kernel evaluates whichever interpolant it is given."""

from __future__ import annotations

from typing import Any

from numba.extending import overload

from global_solver.kernels.lanes import INNER_OPTIONS


def evaluate_lanes(interpolant: Any, point: Any, out: Any, scratch: Any, gradient: Any) -> None:
    """Inside a kernel, call the `evaluate` of the interpolant's class."""
    raise NotImplementedError("Only kernels can call this; use interpolate().")


def evaluate_regimes(
    functions: Any, point: Any, regimes: Any, out: Any, scratch: Any, slopes: Any
) -> None:
    """The same for functions that differ by regime. Row 0 of `regimes` has each lane's."""
    raise NotImplementedError("Only kernels can call this; use interpolate().")


def expect_lanes(system: Any, fit: Any, work: Any, first: Any, tolerance: Any) -> None:
    """Inside a kernel, call the `expect` of the fit's class."""
    raise NotImplementedError("Only kernels can call this.")


@overload(expect_lanes, strict=False, jit_options=INNER_OPTIONS)
def _by_fit(system: Any, fit: Any, work: Any, first: Any, tolerance: Any) -> Any:
    return fit.instance_class.expect


@overload(evaluate_regimes, strict=False, jit_options=INNER_OPTIONS)
def _by_regime(
    functions: Any, point: Any, regimes: Any, out: Any, scratch: Any, slopes: Any
) -> Any:
    return functions.instance_class.evaluate


@overload(evaluate_lanes, strict=False, jit_options=INNER_OPTIONS)
def _dispatch(interpolant: Any, point: Any, out: Any, scratch: Any, gradient: Any) -> Any:
    return interpolant.instance_class.evaluate
