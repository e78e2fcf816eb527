"""Expectations when wealth is the state, at LANES points at once.

The fit gives tomorrow's values from tomorrow's wealth, which in turn depends on those values. So
under each next state of the chains, Newton's method finds the wealth that today's holdings lead to.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from global_solver.kernels.lanes import (
    LANES,
    any_less,
    inner_kernel,
    load,
    magnitude,
    spread,
    store,
    where_less,
)
from global_solver.kernels.newton import System, Workspace, call, expect_from_fit

_MOST_STEPS = 20
# Wealth is found to this share of its size at the least, which leaves an error near its square.
_CLOSE = 1e-5


class Foresight(NamedTuple):
    """What Newton's kernels take in place of a `Fit`. It belongs to one thread.

    Attributes
    ----------
    arrival, constants
        The generated kernel of one outcome (see `codegen`), and its constants.
    system, fit, work
        With which `expect_from_fit` gives tomorrow's values and their slopes. That frame and that
        gradient lie right behind today's frame, where `arrival` reads them.
    states
        The rows of today's frame that hold the continuous states, and then the chains.
    sizes
        Of the continuous states.
    levels, transition
        The chains' values (regimes, chains) in each regime, and the chances (regimes, regimes).
    least, rise
        For each expectation, whether it is the least outcome, and what is added to it.
    chances
        Space (regimes, LANES) for each lane's row of the transition.
    arrivals
        Space for tomorrow's continuous states and then its terms, in each regime in turn.
    """

    guess: Any
    solves: bool
    arrival: int
    constants: np.ndarray
    system: Any
    fit: Any
    work: Any
    states: np.ndarray
    sizes: np.ndarray
    levels: np.ndarray
    transition: np.ndarray
    least: np.ndarray
    rise: np.ndarray
    chances: np.ndarray
    arrivals: np.ndarray

    @staticmethod
    def expect(system: Any, fit: Any, work: Any, first: Any, tolerance: Any) -> None:
        """Put the expectations in the frame, and their derivatives in `gradient`."""
        expected = work.frame[len(system.steady) :]
        for k in range(len(expected)):
            store(expected, k, spread(math.inf if fit.least[k] else 0.0))
        for row in range(len(work.gradient)):
            store(work.gradient, row, spread(0.0))
        _find_chances(fit, work.frame)
        for regime in range(len(fit.levels)):
            chance = load(fit.chances, regime)
            if any_less(0.0, chance):
                failed = _arrive(fit, work, regime, first, min(tolerance, _CLOSE))
                _add(fit, expected, work.gradient, chance, failed)
        for k in range(len(expected)):
            store(expected, k, load(expected, k) + fit.rise[k])


@inner_kernel
def _find_chances(fit: Foresight, frame: np.ndarray) -> None:
    """Each lane's row of the transition, from the regime that is nearest to its chains."""
    least, nearest = spread(math.inf), spread(0.0)
    for regime in range(len(fit.levels)):
        distance = spread(0.0)
        for k in range(fit.levels.shape[1]):
            today = load(frame, fit.states[len(fit.sizes) + k])
            distance = distance + magnitude(today - fit.levels[regime, k])
        nearest = where_less(distance, least, spread(regime), nearest)
        least = where_less(distance, least, distance, least)
    store(fit.chances, 0, nearest)
    for lane in range(LANES):
        row = fit.transition[int(fit.chances[0, lane])]
        for regime in range(len(row)):
            fit.chances[regime, lane] = row[regime]


@inner_kernel
def _arrive(fit: Foresight, work: Workspace, regime: int, first: bool, tolerance: float) -> Any:
    """Solve for tomorrow's states in one regime, and give NaN in the lanes that fail, else 0.

    The search starts from today's states the `first` time, and later from where it ended.
    """
    inner: Workspace = fit.work
    system: System = fit.system
    axes, possible = len(fit.sizes), load(fit.chances, regime)
    arrivals, size = fit.arrivals[regime * (axes + len(fit.rise)) :], spread(0.0)
    for k in range(axes):
        today, last = load(work.frame, fit.states[k]), load(arrivals, k)
        store(
            inner.frame, k, today if first else where_less(magnitude(last), math.inf, last, today)
        )
    for k in range(fit.levels.shape[1]):
        store(inner.frame, axes + k, spread(fit.levels[regime, k]))
    for _ in range(_MOST_STEPS):
        expect_from_fit(system, fit.fit, inner)
        call(fit.arrival, work.frame, fit.constants, inner.out)
        size = spread(0.0)
        for k in range(axes):
            size = size + magnitude(load(inner.out, k)) * (1.0 / fit.sizes[k])
        for k in range(axes):  # a lane that has arrived stays, so that the others do not affect it
            store(arrivals, k, load(inner.frame, k) + load(inner.out, k))
            moved = where_less(size, tolerance, load(inner.frame, k), load(arrivals, k))
            store(inner.frame, k, moved)
        if not any_less(tolerance, where_less(0.0, possible, size, 0.0)):
            break
    for row in range(axes, axes + len(fit.rise)):
        store(arrivals, row, load(inner.out, row))
    return where_less(size, tolerance, 0.0, math.nan)


@inner_kernel
def _add(fit: Foresight, sums: np.ndarray, slopes: np.ndarray, chance: Any, failed: Any) -> None:
    """Count one outcome, where it is possible, in the expectations and their derivatives."""
    out, states = fit.work.out[len(fit.sizes) :], len(slopes) // len(sums)
    for k in range(len(sums)):
        kept, weight = spread(1.0), chance
        if fit.least[k]:
            weight = where_less(0.0, chance, where_less(load(out, k), load(sums, k), 1.0, 0.0), 0.0)
            kept = 1.0 - weight
        total = _counted(load(sums, k), kept, load(out, k), weight)
        store(sums, k, where_less(0.0, chance, total + failed, total))
        for row in range(k * states, (k + 1) * states):
            store(
                slopes, row, _counted(load(slopes, row), kept, load(out, len(sums) + row), weight)
            )


@inner_kernel
def _counted(total: Any, kept: Any, value: Any, weight: Any) -> Any:
    return where_less(0.0, kept, total, 0.0) + where_less(0.0, weight, weight * value, 0.0)
