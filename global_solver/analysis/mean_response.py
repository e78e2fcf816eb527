"""The mean of a generalised impulse response, over as many paths as its precision needs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from global_solver.analysis.responses import pair_means, response_paths
from global_solver.analysis.seeds import further_seed
from global_solver.model.chain_states import States
from global_solver.model.policy import Policy, has_values

# No number of paths gives a mean of zero to a percent. So a response counts as at least this share
# of its spread across pairs, which bounds the pairs at 1/(_FAINT * precision)^2.
_FAINT = 0.5
# Differences below this share of a variable's steady state, or of 1, are rounding.
_ROUNDING = 1e-10


@dataclass(frozen=True, eq=False)
class MeanResponse:
    """The `mean` (periods, variables) and its standard error. `paths` counts those of period 0.

    `differences` (periods, paths, variables) are those of the first batch of paths or, if a later
    one broke down, of that one.
    """

    mean: np.ndarray
    standard_error: np.ndarray
    paths: int
    differences: np.ndarray


def mean_response(
    policy: Policy,
    start: np.ndarray,
    impulse: np.ndarray,
    *,
    periods: int,
    paths: int,
    seed: int,
    precision: float = 0.0,
    watched: Sequence[int] = (),
    today: States | None = None,
    switch: States | None = None,
) -> MeanResponse:
    """Average `response_paths` over batches of `paths`, until the mean is precise enough.

    Parameters
    ----------
    precision, watched
        Batches are added until each variable at the positions `watched` has, in every period, a
        standard error within this share of its largest response. A batch ends with the last period
        that still needs it.
    """

    def batch(length: int, seed: int) -> np.ndarray:
        return response_paths(
            policy,
            start,
            impulse,
            periods=length,
            paths=paths,
            seed=seed,
            today=today,
            switch=switch,
        )

    first = latest = batch(periods, seed)
    centre = first.mean(axis=1)
    if paths < 4:  # a standard error needs two pairs
        return MeanResponse(centre, np.full_like(centre, np.nan), paths, first)
    rounding = _ROUNDING * np.maximum(np.abs(policy.model.steady_values), 1.0)
    sums = _Sums(centre, paths // 2)
    for batches in count(1):
        sums.add(latest)
        size = np.maximum(np.abs(sums.mean), _FAINT * sums.spread).max(axis=0)
        noisy = sums.standard_error > np.maximum(precision * size, rounding)
        needed = np.flatnonzero(noisy[:, list(watched)].any(axis=1))
        whole = has_values(policy, latest).all()
        if not (whole and needed.size):
            break
        latest = batch(needed[-1] + 1, further_seed(seed, batches))
    return MeanResponse(sums.mean, sums.standard_error, batches * paths, first if whole else latest)


class _Sums:
    """Running figures (periods, variables) of batches that each hold so many mirrored `pairs`.

    Sums are of deviations from `centre`, so that a small spread is not lost to rounding.
    """

    def __init__(self, centre: np.ndarray, pairs: int) -> None:
        self._centre, self._pairs = centre, pairs
        self._totals, self._squares = np.zeros((2, *centre.shape))
        self._batches = np.zeros((len(centre), 1))

    def add(self, differences: np.ndarray) -> None:
        """Take in a batch (periods, paths, variables), which may cover only the first periods."""
        covered = slice(len(differences))
        deviations = (differences - self._centre[covered, None]).swapaxes(0, 1)
        self._totals[covered] += deviations.mean(axis=0)
        self._squares[covered] += (pair_means(deviations[: 2 * self._pairs]) ** 2).mean(axis=0)
        self._batches[covered] += 1

    @property
    def mean(self) -> np.ndarray:
        return np.asarray(self._centre + self._totals / self._batches)

    @property
    def spread(self) -> np.ndarray:
        """The standard deviation across pairs."""
        variance = self._squares / self._batches - (self._totals / self._batches) ** 2
        return np.asarray(np.sqrt(np.maximum(variance, 0.0)))

    @property
    def standard_error(self) -> np.ndarray:
        return np.asarray(self.spread / np.sqrt(self._batches * self._pairs - 1))
