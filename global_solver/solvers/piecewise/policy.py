"""The piecewise-linear policy: guess the regimes to come, and verify the guess."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property

import numpy as np

from global_solver.model.constraints import Constraint
from global_solver.model.policy import iterate_policy
from global_solver.solvers.perturbation.first_order import FirstOrder
from global_solver.solvers.piecewise.regimes import Regimes
from global_solver.solvers.piecewise.rules import Rules

# A search that has neither ended nor come back to an earlier guess by now is given up.
_MOST_GUESSES = 50
# A guess that stays away from the steady state's regime for longer than this has diverged.
_LONGEST_ABSENCE = 500
# A margin smaller than this agrees with either side of its switch.
_ROUNDING = 1e-12
# Points are taken in batches, to bound the memory that their forecasts take.
_BATCH = 8192


class PiecewiseLinear:
    """Agents foresee which constraints will bind if no more shocks come, and ignore risk.

    Values are NaN where no sequence of regimes is found that bears itself out. If there are
    several, the one found is that reached from the guess that no switch is ever thrown.
    """

    failure = "The search for a sequence of regimes that bears itself out did not converge"

    def __init__(self, first: FirstOrder) -> None:
        self.model = first.model
        self._regimes = Regimes(self.model)
        self._rules = Rules(first, self._regimes)

    @cached_property
    def constraints(self) -> tuple[Constraint, ...]:
        """The model's constraints, each binding just where this solution has it bind."""
        return tuple(map(self._regimes.as_seen, self.model.constraints))

    def __call__(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        steady = self.model.steady_values
        w = np.column_stack([np.ones(len(lags)), lags - steady[self.model.state_index], shocks])
        deviations = np.full((len(w), len(steady)), np.nan)
        finite = np.isfinite(w).all(axis=1)
        for bold in (True, False):
            unsolved = np.flatnonzero(finite & np.isnan(deviations[:, 0]))
            for start in range(0, len(unsolved), _BATCH):
                rows = unsolved[start : start + _BATCH]
                with np.errstate(all="ignore"):
                    deviations[rows] = self._search(w[rows], bold=bold)
        return steady + deviations

    def simulate(self, start: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        return iterate_policy(self, start, shocks)

    def _search(self, w: np.ndarray, *, bold: bool) -> np.ndarray:
        """Points that share a guess are verified together.

        A `bold` search corrects every wrong period of a guess at once. Where that cycles, it may
        help to correct only the first (Murty's rule).
        """
        deviations = np.full((len(w), len(self.model.all_variables)), np.nan)
        guesses, tried = {b"": list(range(len(w)))}, set()
        longest = _LONGEST_ABSENCE * len(self._regimes)
        for _ in range(_MOST_GUESSES):
            revised = defaultdict(list)
            for guess, members in guesses.items():
                rows = np.array(members)
                values, right, others = self._verify(guess, w[rows], bold=bold)
                deviations[rows[right]] = values
                for row, other in zip(rows[~right].tolist(), others, strict=True):
                    tried.add((row, guess))
                    if (row, other) not in tried and len(other) <= longest:
                        revised[other].append(row)
            if not (guesses := revised):
                break
        return deviations

    def _verify(
        self, guess: bytes, w: np.ndarray, *, bold: bool
    ) -> tuple[np.ndarray, np.ndarray, list[bytes]]:
        """The values where the guess is right, which points those are, and the others' guesses."""
        rule, forecast = self._rules.foresee(guess)
        signals = (w @ forecast.reshape(-1, w.shape[1]).T).reshape(len(w), *forecast.shape[:2])
        margins = self._regimes.margins(signals).reshape(len(w), -1)
        guessed = np.frombuffer(guess.ljust(margins.shape[1], b"\0"), dtype=bool)
        wrong = (margins >= np.where(guessed, _ROUNDING, -_ROUNDING)) == guessed
        right = ~wrong.any(axis=1)
        wrong = wrong[~right]
        if not bold:
            wrong &= wrong.cumsum(axis=1) == 1
        return w[right] @ rule.T, right, [row.tobytes().rstrip(b"\0") for row in guessed ^ wrong]
