"""Shocks under which the solution gives just the series that the guide's linear model does.

Where measurement errors are small beside the linear model's own, a proposed shock would miss the
data. It is then moved until it does not, and its weight takes the Jacobian of that move. This is
implicit sampling (Chorin and Tu, 2009), and it needs no error at all.
"""

from __future__ import annotations

import math

import numpy as np

from global_solver.estimation.kalman import singular
from global_solver.estimation.particles.compiled import routine, subroutine
from global_solver.estimation.particles.limits import Latent, Points

# A period is matched if its model misses by more than this share of some error's variance. The
# variance that this takes from the weights then repays the further calls of the solution.
_COARSE = 3e-3
# A series with an error is matched only if shocks move it this much more than the model misses it,
# in variance. It then rises with them wherever the particles go.
_DOMINANT = 25.0
# Shocks do not move a series if they give it this share of the most that they ever do.
_UNMOVED = 1e-12
# In standard deviations of shocks: the step of a difference, and Newton's last and longest steps.
# The last is taken too, and leaves an error near its square.
_DIFFERENCE, _SETTLED, _LONGEST = 1e-5, 1e-2, 4.0
_MOST_STEPS = 30


def series_to_match(
    latent: Latent, rows: np.ndarray, left: np.ndarray, chances: np.ndarray
) -> np.ndarray:
    """Choose the (periods, series) to match, given the models' `rows` and what they have `left`.

    Raises InputError for a series without error that today's shocks cannot move on its own.
    """
    space, seen = latent.space, ~np.isnan(latent.space.values)
    slopes = rows[..., space.states :, space.states : -1].copy()
    left, reach = left[..., space.states :], (slopes**2).sum(axis=3).max(axis=(0, 1))
    matched = np.zeros_like(seen)
    for j in np.argsort(np.where(space.errors > 0, space.errors / reach, 0.0), kind="stable"):
        own = slopes[:, :, j].copy()
        variance = (own**2).sum(axis=2)  # that the series matched so far leave
        if space.errors[j] == 0:
            if (fixed := seen[:, j] & (variance.min(axis=1) <= _UNMOVED * reach[j])).any():
                raise singular(space.data, fixed.argmax() - space.burn_in, j)
            matched[:, j] = seen[:, j]
        elif j not in latent.stuck:
            is_moved = variance > np.maximum(_DOMINANT * left[..., j], _COARSE * space.errors[j])
            matched[:, j] = seen[:, j] & is_moved.all(axis=1)
        own *= np.where(matched[:, j, None], 1 / np.sqrt(variance), 0.0)[..., None]
        slopes -= (slopes @ own[..., None]) * own[:, :, None]
    is_coarse = (chances[..., None] * left).sum(axis=1) >= _COARSE * space.errors
    return np.asarray(matched & (matched & is_coarse).any(axis=1, keepdims=True))


def matching_shocks(
    latent: Latent, rows: np.ndarray, outputs: np.ndarray, proposed: Points
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Move the proposed shocks until some `outputs` of `latent` are what `rows` give for them.

    `rows` are (regimes, outputs, states + shocks + 1). Returns the shocks, all of `latent` there,
    and the log of the factor on each weight. That is -inf where no shocks were found.
    """
    states, first, regime = proposed
    count, n = states.shape
    points = np.hstack([states, first])
    targets = (rows[regime, :, :-1] @ points[..., None])[..., 0] + rows[regime, :, -1]
    slopes = rows[..., n:-1]
    # Moves along these raise one output by 1 under the linear model, and leave the others.
    moves = np.zeros((len(rows), len(outputs), points.shape[1]))
    moves[..., n:] = np.linalg.solve(slopes @ slopes.swapaxes(1, 2), slopes)
    lengths = np.sqrt((moves**2).sum(axis=2, keepdims=True))
    probes = np.concatenate([0 * moves[:, :1], _DIFFERENCE * moves / lengths], axis=1)[regime]
    found = latent.at(points[:, None], regime)[:, 0]
    points += ((targets - found[:, outputs])[:, None] @ moves[regime])[:, 0]
    log_factor, limits = np.full(count, -np.inf), np.tile([_LONGEST, np.inf], (count, 1))
    todo = np.arange(count)
    for _ in range(_MOST_STEPS):
        values = latent.at(points[todo, None] + probes[todo], regime[todo])
        todo = _newton(values, todo, outputs, targets, probes, limits, points, found, log_factor)
        if not todo.size:
            break
    normal = points[:, n:]
    log_factor += ((first**2).sum(axis=1) - (normal**2).sum(axis=1)) / 2
    return normal, found, log_factor + np.log(_DIFFERENCE / lengths).sum(axis=(1, 2))[regime]


@routine
def _newton(
    values: np.ndarray,
    todo: np.ndarray,
    outputs: np.ndarray,
    targets: np.ndarray,
    probes: np.ndarray,
    limits: np.ndarray,
    points: np.ndarray,
    found: np.ndarray,
    log_factor: np.ndarray,
) -> np.ndarray:
    """Take a step from the `values` at the `probes` of the points in `todo`; return those left.

    `limits` holds each point's longest step allowed, and its last. Across a kink the method can
    cycle, so a step that has not shrunk is cut short. Where it is done, `log_factor` is set.
    """
    size, left, count = len(outputs), np.empty_like(todo), 0
    system = np.empty((size, size + 1))
    for k, p in enumerate(todo):
        for i in range(size):
            system[i, size] = targets[p, i] - values[k, 0, outputs[i]]
            for j in range(size):
                system[i, j] = values[k, 1 + j, outputs[i]] - values[k, 0, outputs[i]]
        log_volume, length = _eliminate(system), 0.0
        for j in range(size):
            length += (_DIFFERENCE * system[j, size]) ** 2
        length = math.sqrt(length)
        if not abs(log_volume) + length < np.inf:
            continue
        if length > 0.9 * limits[p, 1]:
            limits[p, 0] = min(limits[p, 0], length) / 2
        limits[p, 1], share = length, 1.0 if length < _SETTLED else min(1.0, limits[p, 0] / length)
        for i in range(found.shape[1]):
            found[p, i] = values[k, 0, i]
        for j in range(size):
            for i in range(points.shape[1]):
                points[p, i] += share * system[j, size] * probes[p, 1 + j, i]
            for i in range(found.shape[1]):
                found[p, i] += share * system[j, size] * (values[k, 1 + j, i] - values[k, 0, i])
        if length < _SETTLED:
            log_factor[p] = -log_volume
        else:
            left[count], count = p, count + 1
    return left[:count]


@subroutine
def _eliminate(system: np.ndarray) -> float:
    """Solve [A | b] in place by Gauss and Jordan, leaving x in b, and return log |det A|."""
    size, log_volume = len(system), 0.0
    for j in range(size):
        best = j
        for i in range(j + 1, size):
            if abs(system[i, j]) > abs(system[best, j]):
                best = i
        pivot = system[best, j]
        log_volume += math.log(abs(pivot))
        for k in range(size + 1):
            system[best, k], system[j, k] = system[j, k], system[best, k] / pivot
        for i in range(size):
            factor = system[i, j] if i != j else 0.0
            for k in range(size + 1):
                system[i, k] -= factor * system[j, k]
    return log_volume
