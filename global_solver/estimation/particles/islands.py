"""The particle filter's loop, run as independent islands whose spread gives its standard error.

Each island is a twisted particle filter (Guarniero, Johansen and Lee, 2017). The guide only
proposes: the weights use the solution itself, so each island's likelihood is unbiased.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from global_solver.estimation.particles.guide import Guide
from global_solver.estimation.particles.limits import Points
from global_solver.estimation.particles.matching import matching_shocks
from global_solver.estimation.particles.proposal import propose
from global_solver.estimation.particles.state_space import StateSpace
from global_solver.estimation.particles.weighing import weigh

# Random numbers come in blocks of so many periods, counted from the first of the data. A seed then
# gives each period the same ones, whatever the length of the burn-in or of the data.
_BLOCK = 16


class Stretch(NamedTuple):
    """Periods from `first` on, which the particles go through without resampling.

    They set out from `states`, under `shocks` (periods, particles, shocks). `ancestors` and
    `log_weights` are those of the particles that go on, and `regime` that of the last period.
    """

    first: int
    states: np.ndarray
    shocks: np.ndarray
    regime: np.ndarray
    ancestors: np.ndarray
    log_weights: np.ndarray


def run_islands(guide: Guide, islands: int, size: int, seed: int) -> Iterator[Stretch]:
    """Run `islands` filters of an even `size` each. It stops early if no particle is left."""
    space, linear, count = guide.latent.space, guide.linear, islands * size
    states = space.start[np.random.default_rng(seed).integers(len(space.start), size=count)]
    regime, log_weights = np.zeros(count, np.int64), np.zeros(count)
    transition = np.tile(space.stationary, (space.regimes, 1))
    view = guide.matched, guide.ahead, guide.regimes_ahead
    for first, random, for_islands in _stretches(guide, islands, count, seed):
        if guide.tries_every_regime[first]:
            regime = _tried_regimes(
                space, first, states, transition[regime], random[0], log_weights
            )
            normal = np.empty((1, count, 0))
        else:
            normal = propose(linear, first, *view, transition, states, regime, random, log_weights)
        shocks, reached, series = _move(guide, first, Points(states, normal, regime), log_weights)
        ancestors = weigh(
            series,
            first,
            linear.values,
            space.errors,
            *view,
            reached,
            regime,
            log_weights,
            for_islands,
        )
        survivor = ancestors.max()
        ancestors[ancestors < 0] = max(survivor, 0)  # a lost island follows along, without weight
        yield Stretch(first, states, shocks, regime, ancestors, log_weights)
        if survivor < 0:
            return
        states, regime, transition = reached.take(ancestors, 0), regime[ancestors], space.transition


def _tried_regimes(
    space: StateSpace,
    t: int,
    states: np.ndarray,
    chances: np.ndarray,
    random: np.ndarray,
    log_weights: np.ndarray,
) -> np.ndarray:
    """Draw regimes given the period's data, where no other shock comes, by solving in each.

    `chances` (particles, regimes) are the prior. `log_weights` gain the log of prior over proposal.
    """
    count, seen = len(states), ~np.isnan(space.values[t])
    fits, normal = np.empty_like(chances), np.empty((count, 0))
    for r in range(space.regimes):
        values = space.step(states, space.innovations(states, normal, np.full(count, r)))[1]
        errors = (space.series(values, normal) - space.values[t])[:, seen]
        fits[:, r] = np.fmax(-(errors**2) @ (0.5 / space.errors[seen]), -np.inf)  # not NaN
    joint = np.log(chances) + fits
    total = np.logaddexp.reduce(joint, axis=1)
    reached = np.exp(joint - total[:, None]).cumsum(axis=1)
    regime = (reached[:, :-1] <= ndtr(random[:, -1:])).sum(axis=1)
    log_weights += total - fits[range(count), regime]
    return np.asarray(regime)


def _move(
    guide: Guide, first: int, proposed: Points, log_weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Run the solution under proposed shocks (periods, particles, shocks), matched if need be.

    Returns the model's shocks, the states at the end, and the series in each period.
    """
    space, (states, normal, regime) = guide.latent.space, proposed
    outputs = space.states + np.flatnonzero(guide.matched[first])
    if not outputs.size:
        shocks = space.innovations(states, normal, regime)
        reached, values = space.advance(states, shocks)
        return shocks, reached, space.series(values, normal)
    normal, found, log_factor = matching_shocks(
        guide.latent,
        guide.linear.rows[first][:, outputs],
        outputs,
        Points(states, normal[0], regime),
    )
    log_weights += log_factor
    series = found[None, :, space.states :].clip(*guide.linear.ends.T)
    return space.innovations(states, normal[None], regime), found[:, : space.states].copy(), series


def _stretches(
    guide: Guide, islands: int, count: int, seed: int
) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """Give each stretch's first period, and standard normals for its particles and its islands.

    A stretch is one period, or calm ones within a block. Particles come in mirrored pairs.
    """
    space, periods = guide.latent.space, len(guide.calm)
    width = space.shocks + len(space.errors) + 1
    block, place = np.divmod(np.arange(periods) - space.burn_in, _BLOCK)
    joined = guide.calm[1:] & guide.calm[:-1] & (place[1:] > 0)
    for first, end in pairwise([0, *(np.flatnonzero(~joined) + 1).tolist(), periods]):
        if first == 0 or place[first] == 0:
            rng = np.random.default_rng([seed, int(block[first] < 0), abs(block[first])])
            half = rng.standard_normal((_BLOCK, count // 2, 1, width))
            mirrored = np.concatenate([half, -half], axis=2).reshape(_BLOCK, count, width)
            for_islands = rng.standard_normal((_BLOCK, islands))
        yield first, mirrored[place[first] : place[end - 1] + 1], for_islands[place[end - 1]]
