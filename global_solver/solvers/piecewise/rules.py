"""The linear rules that hold if a given sequence of regimes is foreseen.

A sequence is the bytes of its regimes from today on, without the zeros at its end: after it,
the steady state's regime holds for ever. Matrices act on w = (1, lags - steady state, shocks).
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from global_solver.solvers.perturbation.first_order import FirstOrder, total_effect_of_today
from global_solver.solvers.piecewise.regimes import Regimes

# Switches are watched for this many periods after a sequence ends, as in Dynare.
CHECK_AHEAD = 200
# A simulation meets a few hundred sequences. A search that fails meets any number.
_REMEMBERED = 2048


class Step(NamedTuple):
    """From today's w: today's deviations, today's signals and tomorrow's w."""

    values: np.ndarray
    signals: np.ndarray
    advance: np.ndarray


class Rules:
    """Each sequence's rule follows from that of the same sequence one period on."""

    def __init__(self, first: FirstOrder, regimes: Regimes) -> None:
        self.model, self.regimes = first.model, regimes
        self._step = lru_cache(_REMEMBERED)(self._solve)
        self.foresee = lru_cache(_REMEMBERED)(self._foresee)
        usual = np.column_stack([np.zeros(len(first.slope)), first.slope])
        self._usual = self._describe(bytes(len(regimes)), usual, usual)
        self._afterwards = _run([self._usual] * CHECK_AHEAD)[0]

    def _foresee(self, sequence: bytes) -> tuple[np.ndarray, np.ndarray]:
        """Today's deviations (variables, w), and the signals to come (signals, periods, w)."""
        if not sequence:
            return self._usual.values, self._afterwards
        starts = range(0, len(sequence), len(self.regimes))
        steps = [self._step(sequence[start:]) for start in reversed(starts)][::-1]
        signals, advance = _run(steps)
        return steps[0].values, np.concatenate([signals, self._afterwards @ advance], axis=1)

    def _solve(self, sequence: bytes) -> Step:
        """NaN where the regime's equations are singular, or have no value in the steady state."""
        switches, count = len(self.regimes), len(self.model.all_variables)
        regime, later = sequence[:switches].ljust(switches, b"\0"), sequence[switches:]
        following = (self._step(later) if later else self._usual).values
        equations = self.regimes.linearised(regime).equations
        constant, tomorrow, today, given = np.split(equations, [1, 1 + count, 1 + 2 * count], 1)
        transition = following[:, 1 : 1 + len(self.model.states)]
        total = total_effect_of_today(self.model, tomorrow, today, transition)
        known = np.hstack([constant + tomorrow @ following[:, :1], given])
        try:
            values = -np.linalg.solve(total, known)
        except np.linalg.LinAlgError:
            values = np.full_like(known, np.nan)
        return self._describe(regime, values, following)

    def _describe(self, regime: bytes, values: np.ndarray, following: np.ndarray) -> Step:
        same = np.eye(values.shape[1])
        no_shocks = np.zeros((len(self.model.shocks), len(same)))
        advance = np.vstack([same[:1], values[self.model.state_index], no_shocks])
        arguments = np.vstack([same[:1], following @ advance, values, same[1:]])
        return Step(values, self.regimes.linearised(regime).signals @ arguments, advance)


def _run(steps: list[Step]) -> tuple[np.ndarray, np.ndarray]:
    """From today's w: the signals in each of these periods, and the w that follows them."""
    advance, signals = np.eye(len(steps[0].advance)), []
    for step in steps:
        signals.append(step.signals @ advance)
        advance = step.advance @ advance
    return np.stack(signals, axis=1), advance
