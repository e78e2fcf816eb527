"""The derivative of the step: how tomorrow's expectations act on today's, outcome by outcome."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from global_solver.approximation.interpolant import interpolate
from global_solver.model.chain import IMPOSSIBLE
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.scaling import TermScaling

# The derivative leaves out the outcomes that pass on less than this share of the average one.
_UNFELT = 1e-3


@dataclass(frozen=True, eq=False)
class Effects:
    """Of the outcomes at some places. They lie in runs, as those of `Outcomes` do.

    Attributes
    ----------
    changes
        (places, outcomes, tomorrow's terms, today's terms): in the mean level over an outcome's
        run, for each unit by which the fit rises where that outcome leads.
    states
        (places, outcomes, states): where they lead, as deviations.
    chances
        (places, today's terms or 1, nodes of each, runs): how much each run counts.
    scaling
        (places, nodes of each, terms, terms): from changes in levels to scaled ones.
    """

    changes: np.ndarray
    states: np.ndarray
    chances: np.ndarray
    scaling: np.ndarray

    @classmethod
    def of(
        cls,
        changes: np.ndarray,
        states: np.ndarray,
        chances: np.ndarray,
        levels: np.ndarray,
        terms: TermScaling,
    ) -> Effects:
        """At nodes whose terms have `levels` (nodes, terms). What has no value has no effect."""
        scaling = terms.response(levels[:, None], np.eye(levels.shape[1]))
        scaling = scaling.reshape(len(chances), -1, *scaling.shape[1:])
        changes, states, scaling = (
            np.where(np.isfinite(x), x, 0.0) for x in (changes, states, scaling)
        )
        return cls(changes, states, chances, scaling)

    def derivative(self, fit: Expectations) -> Callable[[np.ndarray], np.ndarray]:
        """The function from a change in `fit.values` to that at these nodes (nodes, terms)."""
        units = np.abs(self.scaling).sum(axis=(1, 3))[:, None, :, None]
        sizes = (np.abs(self.changes) @ units).sum(axis=(2, 3))
        felt = sizes > _UNFELT * sizes.mean(axis=1, keepdims=True)
        points, ahead = fit.domain.to_box(self.states[felt]), np.zeros(self.changes.shape[:3])
        runs, terms = (len(ahead), self.chances.shape[-1]), self.changes.shape[2]

        def apply(change: np.ndarray) -> np.ndarray:
            ahead[felt] = interpolate(fit.grid.fit(change), points)
            levels = ahead.reshape(*runs, 1, -1) @ self.changes.reshape(*runs, -1, terms)
            return self._at_nodes(levels)[:, 0]

        return apply

    def along(self, fit: Expectations, functions: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """The same as an array (nodes, terms, functions x terms), for changes along `functions`."""
        places, outcomes, terms, _ = self.changes.shape
        runs = places, self.chances.shape[-1], outcomes // self.chances.shape[-1]
        ahead = functions(fit.domain.to_box(self.states.reshape(places * outcomes, -1)))
        levels = ahead.reshape(*runs, -1).swapaxes(2, 3) @ self.changes.reshape(*runs, -1)
        return self._at_nodes(levels.reshape(*runs[:2], -1, terms)).swapaxes(1, 2)

    def on_themselves(self) -> np.ndarray:
        """Each outcome's part (places, nodes x terms, outcomes) in a term's effect on itself."""
        chances = self.chances.repeat(self.changes.shape[1] // self.chances.shape[-1], axis=3)
        own = np.einsum("pqkl,pnlk->pnkq", self.changes, self.scaling) * chances.swapaxes(1, 2)
        return np.asarray(own).reshape(len(own), -1, own.shape[3])

    def _at_nodes(self, levels: np.ndarray) -> np.ndarray:
        """Scaled changes (nodes, n, terms), from those in the levels (places, runs, n, terms)."""
        scaled = (self.chances @ levels.transpose(0, 3, 1, 2)).transpose(0, 2, 3, 1) @ self.scaling
        return np.asarray(scaled).reshape(-1, *levels.shape[2:])


def weights_of(chances: np.ndarray, values: np.ndarray, least: np.ndarray) -> np.ndarray:
    """The `chances` of the next states, except that a term's `least` value has all the weight.

    The arrays are (places, terms, nodes, next states), or broadcast to that.
    """
    if not least.any():
        return chances
    worst = np.where(chances > IMPOSSIBLE, values, np.inf).argmin(axis=3, keepdims=True)
    return np.where(least[:, None, None], np.arange(chances.shape[3]) == worst, chances)
