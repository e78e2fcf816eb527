"""The piecewise-linear policy."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from itertools import product

import numpy as np

from global_solver.model.constraints import Constraint
from global_solver.model.policy import iterate_policy
from global_solver.solvers.perturbation.first_order import FirstOrder
from global_solver.solvers.piecewise.regimes import Regimes
from global_solver.solvers.piecewise.rules import Rules
from global_solver.solvers.piecewise.search import MANNERS, Manner, search

# Points are taken in batches, so that their forecasts stay in the CPU's cache.
_BATCH = 1024


class PiecewiseLinear:
    """Agents foresee which constraints will bind if no more shocks come, and ignore risk.

    Values are NaN where no sequence of regimes is found that bears itself out. If there are
    several, the one found is that reached from the guess that no switch is ever thrown.
    """

    failure = "The search for a sequence of regimes that bears itself out did not converge"

    def __init__(self, first: FirstOrder) -> None:
        self.model = first.model
        self._rules = [Rules(first, Regimes(self.model, exact=True))]
        if any(equation.regime for equation in self.model.equations):
            # Curved conditions on linear paths leave narrow bands in which no guess is right.
            self._rules.append(Rules(first, Regimes(self.model, exact=False)))

    @cached_property
    def constraints(self) -> tuple[Constraint, ...]:
        """The model's constraints, each binding just where this solution has it bind."""
        return tuple(map(self._rules[0].regimes.as_seen, self.model.constraints))

    @cached_property
    def _searches(self) -> list[Callable[[np.ndarray, Manner], np.ndarray]]:
        from global_solver.solvers.piecewise.linear_search import LinearSearch  # Numba is slow

        return [LinearSearch(r) if r.regimes.linear else partial(search, r) for r in self._rules]

    def __call__(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        steady = self.model.steady_values
        w = np.column_stack([np.ones(len(lags)), lags - steady[self.model.state_index], shocks])
        deviations = np.full((len(w), len(steady)), np.nan)
        finite = np.isfinite(w).all(axis=1)
        for manner, find in product(MANNERS, self._searches):
            unsolved = np.flatnonzero(finite & np.isnan(deviations[:, 0]))
            if not unsolved.size:
                break
            for start in range(0, len(unsolved), _BATCH):
                rows = unsolved[start : start + _BATCH]
                with np.errstate(all="ignore"):
                    deviations[rows] = find(w[rows], manner)
        return steady + deviations

    def simulate(self, start: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        return iterate_policy(self, start, shocks)
