"""Whether a bound leaves the linearised model without a solution, even with no risk.

A bound that binds adds some y >= 0 to its equation, which moves the distance from the bound by
m y once everything has adjusted. If m is negative, no y brings back an economy that has just
crossed it (Gourieroux, Laffont and Monfort, 1980).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from global_solver.model.equation import Equation
from global_solver.solvers.perturbation.first_order import FirstOrder
from global_solver.solvers.piecewise.regimes import Regimes

# A bound that is more standard deviations away than this is not why a solve fails.
_REACHED = 5.0


class Incoherence(NamedTuple):
    """A push of 1 away from the bound in `equation` has a negative `effect`."""

    equation: Equation
    effect: float


def incoherence(first: FirstOrder) -> Incoherence | None:
    """Of the first bound that is so, among those that the economy reaches."""
    model, regimes = first.model, Regimes(first.model, exact=False)
    usual = regimes.linearised(bytes(len(regimes)))
    for thrown, margin in zip(np.eye(len(regimes), dtype=np.uint8), usual.signals, strict=True):
        added = regimes.linearised(thrown.tobytes()).equations - usual.equations
        push = -added @ margin / (margin @ margin)
        continuous = np.allclose(added, -np.outer(push, margin), atol=1e-8)
        spread = first.spread(margin[None, 1:] @ first.argument_slope)[0]
        if continuous and margin[0] < _REACHED * spread:
            today = -np.linalg.solve(first.effects[1], push)
            moves = np.concatenate([first.transition @ today[model.state_index], today])
            if (effect := 1 + margin[1 : 1 + len(moves)] @ moves) < 0:
                return Incoherence(model.equations[np.abs(push).argmax()], float(effect))
    return None
