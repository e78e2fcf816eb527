"""The first-order solution of a large model, by structure-preserving doubling.

The equations give today's states s and forward-looking variables f from the last states and the
next forward-looking ones:

    s = E s(-1) + G f(+1),    f = H s(-1) + F f(+1).

Joining two such periods gives the same form over twice the time, and H tends to the solution.
That takes only products of small matrices, where QZ rotates a large one entry by entry.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from global_solver.solvers.perturbation.taylor import DOUBLINGS

# H has settled when it moves by less than this share, and is right if the equations miss by less.
_SETTLED, _RIGHT = 1e-14, 1e-11


class Solvent(NamedTuple):
    """A solution, the moduli of its roots, and the inverses of those of the other roots."""

    transition: np.ndarray
    roots: np.ndarray
    other_inverses: np.ndarray


def solve_by_doubling(
    state_index: np.ndarray, tomorrow: np.ndarray, today: np.ndarray, lags: np.ndarray
) -> Solvent | None:
    """The solution with the smallest roots; None if doubling does not reach it exactly."""
    forward = np.flatnonzero(tomorrow.any(axis=0))
    ahead = tomorrow[:, forward]

    def responses(expected: np.ndarray) -> list[np.ndarray]:
        """Of all variables to s(-1), and to what f(+1) is beyond `expected` s."""
        total = today.copy()
        total[:, state_index] += ahead @ expected
        return np.split(-np.linalg.solve(total, np.hstack([lags, ahead])), [len(state_index)], 1)

    # An equation may hold no variable of today, so f is measured from an arbitrary rule.
    offset = np.random.default_rng(0).standard_normal((len(forward), len(state_index)))
    offset /= 10 * np.sqrt(max(offset.shape))
    try:
        with np.errstate(all="ignore"):
            back, on = responses(offset)
            blocks = back[state_index], on[state_index], back[forward] - offset, on[forward]
            expected = offset + _limit(*blocks)
            transition, on = responses(expected)
            miss = np.abs(transition[forward] - expected).max(initial=0.0)
            if not miss <= _RIGHT * np.abs(expected).max(initial=1.0):
                return None
            roots = (np.abs(np.linalg.eigvals(m)) for m in (transition[state_index], on[forward]))
            return Solvent(transition, *roots)
    except np.linalg.LinAlgError:
        return None


def _limit(e: np.ndarray, g: np.ndarray, h: np.ndarray, f: np.ndarray) -> np.ndarray:
    for _ in range(DOUBLINGS):
        joined = np.linalg.solve(np.eye(len(e)) - g @ h, np.hstack([e, g @ f]))
        by_lags, by_leads = np.split(joined, [len(e)], axis=1)
        through = f @ h
        step = through @ by_lags
        e, g, h, f = e @ by_lags, g + e @ by_leads, h + step, f @ f + through @ by_leads
        if not np.abs(step).max(initial=0.0) > _SETTLED * np.abs(h).max(initial=1.0):
            break
    return h
