"""Implicit steps of time iteration, or pseudo-transient continuation (Kelley and Keyes, 1998).

With J the derivative of the step, each solves ((1 + 1/dt) I - J) change = residual. That goes
about dt periods of time iteration at once, so a small dt finds the equilibrium that time
iteration would, and a large one is Newton's method, which no slow root holds up.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from global_solver.solvers.time_iteration.fixed_point.time_step import (
    FEW_NODES,
    MOST_LOST,
    TimeStep,
    stand_out,
)
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.today.expectations import Expectations

# dt is multiplied by at least this after a gain, and divided by its cube after a setback.
_PACE = 2.0
# Below this dt, not even damped time iteration gets anywhere.
_SHORTEST = 0.02
# The linear system is solved to this share of the residual. Its products with a vector, times the
# nodes, are at most the second number.
_FORCING, _MOST_WORK = 3e-3, 150_000
# This many steps must halve the residual. A stage that only prepares takes twice as many at most.
_PATIENCE = 12
# Paths cannot go on under expectations whose mean residual, over as many periods, adds up to this.
_ASTRAY = 1.0
# The first dt near a fixed point, unless that times the largest residual exceeds the second number.
_LONG, _FURTHEST = 500.0, 0.5

Report = Callable[[float], None]


def advance(
    step: TimeStep, start: Expectations, periods: int, tolerance: float, report: Report
) -> Expectations:
    """From a far start to near the fixed point: near enough for paths to go on some `periods`."""
    found, residual = _steps(step, start, 1.0, tolerance, 2 * _PATIENCE, report)
    if np.abs(np.nan_to_num(residual)).mean() * periods > _ASTRAY:
        raise step.unsettled(residual, "the iteration did not settle where the economy goes")
    return found


def settle(
    step: TimeStep, start: Expectations, tolerance: float, settings: GridSettings, report: Report
) -> Expectations:
    """The fixed point. It may miss `tolerance` at a few nodes whose outcomes come and go."""
    found, residual = _steps(step, start, _LONG, tolerance, settings.max_iterations, report)
    if not np.abs(np.nan_to_num(residual)).mean() < max(0.1 * 10**settings.target_error, tolerance):
        change = np.nanmax(np.abs(residual))
        raise step.unsettled(residual, f"the iteration stopped converging, at {change:.1e}")
    return found


def _steps(
    step: TimeStep, fit: Expectations, dt: float, tolerance: float, most: int, report: Report
) -> tuple[Expectations, np.ndarray]:
    """Where the steps end, and the residual there, which is NaN at a node that is held.

    A node without a tomorrow keeps its value. So do the few that spoil a step: their outcomes lie
    beyond all nodes, and a fit that is extrapolated to there can feed on itself.
    """
    held = np.zeros((len(fit.values), 1), dtype=bool)
    residual, sizes, derivative = _residual(step, fit, held), list[float](), None
    dt, warned = (
        min(dt, max(_FURTHEST / np.abs(np.nan_to_num(residual)).max(initial=1e-9), 1)),
        False,
    )
    while len(sizes) < most and dt > _SHORTEST:
        if np.isnan(residual).mean() > MOST_LOST:
            step.checked(residual)
        report(largest := float(np.nanmax(np.abs(residual))))
        sizes.append(_size(residual))
        if largest < tolerance or min(sizes) > min(sizes[:-_PATIENCE], default=np.inf) / 2:
            break
        derivative = derivative or step.derivative(fit)
        change = _change(derivative, residual, dt)
        left = _residual(step, moved := replace(fit, values=fit.values + change), held)
        gained = _size(left) < sizes[-1]
        spoilers = held | stand_out(change) | stand_out(left)
        local = warned and not gained and spoilers.mean() < FEW_NODES
        if _acceptable(left, residual) and not local:
            dt *= max(_PACE, sizes[-1] / (_size(left) + 1e-300)) if gained else 1.0
            fit, residual, derivative = moved, left, None
            continue
        held, dt = (spoilers, dt) if local else (held, min(dt, _LONG) / _PACE**3)
        residual, warned = np.where(held, np.nan, residual), True
        step.forget()
    return fit, residual


def _residual(step: TimeStep, expectations: Expectations, held: np.ndarray) -> np.ndarray:
    scaled = step.scaled(expectations) - expectations.states @ expectations.trend.T
    return np.where(np.isfinite(scaled) & ~held, scaled - expectations.values, np.nan)


def _change(
    derivative: Callable[[np.ndarray], np.ndarray], residual: np.ndarray, dt: float
) -> np.ndarray:
    def product(flat: np.ndarray) -> np.ndarray:
        change = flat.reshape(residual.shape)
        return ((1 + 1 / dt) * change - np.where(held, 0.0, derivative(change))).ravel()

    held = np.isnan(residual)
    system = LinearOperator((residual.size,) * 2, product, dtype=float)
    wanted = np.nan_to_num(residual).ravel()
    change, _ = gmres(
        system, wanted, rtol=_FORCING, restart=max(_MOST_WORK // len(residual), 50), maxiter=1
    )
    return np.asarray(change).reshape(residual.shape)


def _acceptable(residual: np.ndarray, before: np.ndarray) -> bool:
    lost = np.isnan(residual).mean() - np.isnan(before).mean()
    return bool(lost <= FEW_NODES and _size(residual) < _PACE * _size(before))


def _size(residual: np.ndarray) -> float:
    return float(np.linalg.norm(np.nan_to_num(residual)))
