"""Extra government spending, in normal times and in a deep recession."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from global_solver.analysis.moments import Estimate, across_paths
from global_solver.analysis.recursion import Recursion
from global_solver.analysis.responses import mirrored, pair_means
from global_solver.analysis.simulation import draw_shocks
from global_solver.api.solution import Solution
from global_solver.errors import ConvergenceError
from global_solver.model.tape import Tape
from global_solver.studies.bench import Bench

# The quarterly spread at the outset. 0.03 is 3.6 of its standard deviations.
STATES = {"normal times": 0.0, "deep recession": 0.03}
# Beyond this horizon, the economy is back where the welfare read-out is accurate.
PERIODS = 40
_FULL_PATHS, _QUICK_PATHS = 1000, 60


@dataclass(frozen=True, eq=False)
class Experiment:
    """Paths from the stochastic steady state, with the spread set to `spread` in period 0.

    Period 0 has no other shock. All later ones are random, and common to every experiment.
    """

    solution: Solution
    spread: float
    bench: Bench

    def paths(self, spending: float) -> np.ndarray:
        """Values (periods, paths, variables) when log spending rises by `spending` in period 0."""
        model = self.solution.model
        count = self.bench.choose(full=_FULL_PATHS, quick=_QUICK_PATHS)
        shocks = mirrored(model, draw_shocks(model, PERIODS + 1, count, self.bench.seed))
        shocks[0] = [{"e_spread": self.spread, "e_g": spending}[name] for name in model.shocks]
        paths = self.solution.rule.simulate(np.tile(self._start, (count, 1)), shocks)
        if not np.isfinite(paths).all():
            raise ConvergenceError("The experiment reached a state that has no solution.")
        return paths

    @cached_property
    def baseline(self) -> np.ndarray:
        """The paths without extra spending."""
        return self.paths(0.0)

    def pick(self, paths: np.ndarray, name: str) -> np.ndarray:
        """One variable's values (periods, paths)."""
        return paths[..., self.solution.model.variables.index(name)]

    def multipliers(self, spending: float, horizons: tuple[int, ...]) -> Estimate:
        """Extra output over extra spending, each summed over the first quarters."""
        level, paths = self.solution.model.parameters["g_ss"], self.paths(spending)
        output = self.pick(paths, "y") - self.pick(self.baseline, "y")
        cost = level * (np.exp(self.pick(paths, "g")) - np.exp(self.pick(self.baseline, "g")))
        rows = np.array(horizons) - 1
        return _across_pairs(output.cumsum(axis=0)[rows].T / cost.cumsum(axis=0)[rows].mean(axis=1))

    def welfare_gain(self, spending: float) -> Estimate:
        """The change in conditional welfare, if spending is useful."""
        return _across_pairs(self._welfare(self.paths(spending)) - self._welfare(self.baseline))

    def direct_utility(self, spending: float) -> float:
        """The part of the gain that wasteful spending lacks: chi_g times the discounted g."""
        p = self.solution.model.parameters
        return p["g_useful"] * p["chi_g"] * spending / (1 - p["beta"] * p["rho_g"])

    @property
    def _start(self) -> np.ndarray:
        return self.solution.resting_point[self.solution.model.state_index]

    def _welfare(self, paths: np.ndarray) -> np.ndarray:
        """Utility summed along each path, since the read-out is least accurate in the tails."""
        model = self.solution.model
        recursion, today = Recursion.of(model, "welfare"), paths[:-1]
        lags = np.roll(today[..., model.state_index], 1, axis=0)
        lags[0] = self._start
        values = model.bind(today, lags, np.zeros(len(model.shocks)), paths[1:])
        discounts = recursion.discount ** np.arange(PERIODS)
        return self.pick(paths, "welfare")[0] + discounts @ Tape([recursion.flow])(values)[0]


def _across_pairs(figures: np.ndarray) -> Estimate:
    return across_paths(pair_means(figures))
