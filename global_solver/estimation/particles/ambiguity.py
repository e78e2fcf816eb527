"""Signs that the data have explanations which the guide, with its one path, does not see."""

from __future__ import annotations

import numpy as np

from global_solver.estimation.particles.limits import Latent, Points
from global_solver.estimation.particles.sweeps import Linear

# Each period is tried under so many other shocks, drawn with this standard deviation.
_TRIED, _SIZE = 6, 1.5
# A move of the linear model counts if it is this many standard deviations of the series.
_CLEAR = 1.0
# Less than this share of such a move means that the solution has turned back, or stands still.
_FOLLOWED = 0.05
# No normal shock is this many standard deviations, so a path that needs one has missed something.
_ABSURD = 8.0


def ambiguity(latent: Latent, linear: Linear, path: Points) -> str | None:
    """Say why the smoothed `path` may not be the only one that fits the data, if it may not."""
    space = latent.space
    n, dates, own = space.states, space.data.dates, slice(space.burn_in, None)
    states, normal, regime = (part[own] for part in path)
    sizes = np.nan_to_num(np.abs(normal), nan=np.inf).max(axis=1, initial=0.0)
    if sizes.max() > _ABSURD:
        return f"Period {dates[sizes.argmax()]} takes a shock of {sizes.max():.3g} s.d."
    others = _SIZE * np.random.default_rng(0).standard_normal(
        (len(dates), _TRIED + 1, space.shocks)
    )
    others[:, 0] = normal
    points = np.concatenate([states[:, None].repeat(_TRIED + 1, axis=1), others], axis=2)
    series, seen = latent.at(points, regime)[..., n:], ~np.isnan(space.data.values)
    slopes = linear.rows[own][range(len(dates)), regime, n:, n:-1] * seen[..., None]
    noise = np.where(seen, linear.noise[own][range(len(dates)), regime, n:], 1.0)
    covariance = slopes @ slopes.swapaxes(1, 2) + noise[..., None] * np.eye(seen.shape[1])
    expected = slopes @ (others[:, 1:] - others[:, :1]).swapaxes(1, 2)
    scaled = np.linalg.solve(covariance, expected)
    found = (series[:, 1:] - series[:, :1]).swapaxes(1, 2)
    length, followed = (scaled * expected).sum(axis=1), (scaled * found).sum(axis=1)
    turned = ((length > _CLEAR**2) & (followed < _FOLLOWED * length)).any(axis=1)
    if turned.any():
        return f"In period {dates[turned.argmax()]}, quite different shocks may give the same data."
    return None
