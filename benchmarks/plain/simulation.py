"""Rest and ergodic samples, for the models whose distribution is too large for a grid."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from .grids import Chain

Values = dict[str, np.ndarray]

BURN_IN, PERIODS = 300, 500


def simulate(
    chains: Sequence[Chain],
    period: Callable[[list[np.ndarray], Values], Values],
    start: Mapping[str, float],
    paths: float,
) -> tuple[dict[str, float], Values]:
    """`period` gives today's values from the place of each chain and yesterday's values."""
    places = [np.array([chain.middle]) for chain in chains]
    values = {name: np.array([x]) for name, x in start.items()}
    for _ in range(3 * BURN_IN):
        values = period(places, values)
    rest = {name: float(x[0]) for name, x in values.items()}

    rng, count, kept = np.random.default_rng(0), round(paths), []
    values = {name: np.full(count, x) for name, x in rest.items()}
    places = [np.full(count, chain.middle) for chain in chains]
    # Row i of a chain's distribution function is put between i and i + 1, for one search in all.
    ladders = [c.transition.cumsum(axis=1) + np.arange(len(c.values))[:, None] for c in chains]
    for _ in range(BURN_IN + PERIODS):
        places = [
            np.searchsorted(ladder.ravel(), place + rng.random(count)) % len(ladder)
            for ladder, place in zip(ladders, places, strict=True)
        ]
        values = period(places, values)
        kept.append(values)
    return rest, {name: np.array([row[name] for row in kept[BURN_IN:]]) for name in rest}
