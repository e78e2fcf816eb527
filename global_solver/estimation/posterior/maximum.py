"""The maximum of a log density, which may be noisy and may be -inf, with its curvature."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.optimize import minimize

# From points of shape (n, d) to n values. The points of one call are shared among processes.
LogDensity: TypeAlias = Callable[[np.ndarray], np.ndarray]

# Lengths are in standard deviations of the normal law that has the density's curvature.
_DIFFERENCE, _FLAT, _LONGEST_MOVE = 1e-4, 1e-4, 3.0
# A step along an axis is about one such length if the density falls by this much at its ends.
_FALL = (0.1, 2.0)
# In a unit's distance from a bound, or of a free parameter: the first step, and the longest.
_FIRST_STEP, _LONGEST_STEP = 0.01, 10.0
_MOST_RESCALINGS, _MOST_RESTARTS, _MOST_NEWTON_STEPS = 30, 8, 15
# A quasi-Newton search that gains less than this has found nothing new.
_NO_GAIN = 1e-4
# A curvature below this share of the expected one is taken for none.
_LEAST_CURVATURE = 0.01
# A direction that is still flat when it has been stretched tenfold so many times is a ridge.
_MOST_FLAT_STEPS = 3


class Peak(NamedTuple):
    """A point (d,), and a root (d, d) of the inverse of the negative Hessian there."""

    point: np.ndarray
    root: np.ndarray


def along_axes(density: LogDensity, point: np.ndarray) -> Peak:
    """The point itself, with the density's width along each axis."""
    centre, steps = density(point[None])[0], np.full(len(point), _FIRST_STEP)
    unsettled = np.arange(len(point))
    for _ in range(_MOST_RESCALINGS):
        moves = np.diag(steps)[unsettled]
        ends = density(np.vstack([point + moves, point - moves])).reshape(2, -1)
        ends = np.where(np.isfinite(ends), ends, ends[::-1])  # beside an edge, one side will do
        fall = np.abs(centre - ends.mean(axis=0))
        short, long = (fall < _FALL[0]) & (steps[unsettled] < _LONGEST_STEP), fall > _FALL[1]
        steps[unsettled] *= np.select([short, long], [2.0, 1 / 3], 1.0)
        if not len(unsettled := unsettled[short | long]):
            break
    return Peak(point, np.diag(steps))


def climb(density: LogDensity, start: np.ndarray) -> Peak:
    """The maximum of a smooth density, by BFGS. It starts again, rescaled, while that gains."""
    peak, height = along_axes(density, start), density(start[None])[0]
    for _ in range(_MOST_RESTARTS):
        point, higher = _quasi_newton(density, peak, height)
        peak, gain, height = along_axes(density, point), higher - height, higher
        if gain < _NO_GAIN:
            break
    return peak


def _quasi_newton(density: LogDensity, peak: Peak, height: float) -> tuple[np.ndarray, float]:
    size = len(peak.point)

    def loss(x: np.ndarray) -> tuple[float, np.ndarray]:
        point = peak.point + peak.root @ x
        if not np.isfinite(value := density(point[None])[0]):
            return float(x @ x), 2 * x  # worse than the start, so that the line search turns back
        slopes = (density(point + _DIFFERENCE * peak.root.T) - value) / _DIFFERENCE
        return height - value, -np.where(np.isfinite(slopes), slopes, 0.0)

    found = minimize(loss, np.zeros(size), jac=True, method="BFGS", options={"gtol": 10 * _FLAT})
    return peak.point + peak.root @ found.x, height - found.fun


def newton(
    density: LogDensity, peak: Peak, noise: float, random: np.random.Generator
) -> tuple[Peak, bool]:
    """Newton's steps on quadratics that are fitted by least squares, and whether they settled.

    `noise` is the standard error of the density. The more of it, the wider the points are spread.
    """
    size = len(peak.point)
    radius = float(np.clip(2 * np.sqrt(noise), np.sqrt(_FLAT), 1.0))
    flat_steps = 0
    for _ in range(_MOST_NEWTON_STEPS):
        if not (fit := _quadratic(density, peak, radius, random)):
            radius /= 2
            continue
        slope, hessian, error = fit
        curvatures, axes = np.linalg.eigh(-hessian)
        whitening = axes / np.sqrt(np.maximum(np.abs(curvatures), _LEAST_CURVATURE))
        move, root = whitening.T @ slope, peak.root @ whitening
        length = float(np.linalg.norm(move))
        settled = length < max(2 * error * np.sqrt(size), 10 * _FLAT)
        shares = min(1.0, _LONGEST_MOVE / max(length, _FLAT)) * np.array([1, 0.5, 0.25, 0])
        points = peak.point + np.outer(shares, root @ move)
        heights = density(points)
        # The longest move that is not clearly downhill.
        peak = Peak(points[np.argmax(heights >= heights[-1] - 2 * noise)], root)
        if settled and curvatures.min() > 1 / 2 and curvatures.max() < 2:
            return peak, True
        flat_steps = flat_steps + 1 if settled and abs(curvatures).min() < _LEAST_CURVATURE else 0
        if flat_steps == _MOST_FLAT_STEPS:
            break
    return peak, False


def curvature(density: LogDensity, peak: Peak, random: np.random.Generator) -> Peak:
    """The same point, with the covariance of a quadratic through points half a width away."""
    if not (fit := _quadratic(density, peak, 0.5, random)):
        return peak
    curvatures, axes = np.linalg.eigh(-fit[1])
    widths = 1 / np.sqrt(np.maximum(np.abs(curvatures), _LEAST_CURVATURE))
    return Peak(peak.point, peak.root @ (axes * widths))


def _quadratic(
    density: LogDensity, peak: Peak, radius: float, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, float] | None:
    """The slope, the Hessian and the slope's standard error, in the units of `peak.root`.

    Points come in opposite pairs, so that even terms do not bias the slope, nor odd ones the
    Hessian. None if too many of them have no density.
    """
    size = len(peak.point)
    rows, columns = np.triu_indices(size)
    terms = 1 + len(rows)
    x = radius * random.uniform(-1, 1, (2 * terms + 8, size))
    moves = x @ peak.root.T
    ends = density(peak.point + np.vstack([moves, -moves])).reshape(2, -1)
    usable = np.isfinite(ends).all(axis=0)
    if usable.sum() < terms + size:
        return None
    x, (ahead, behind) = x[usable], ends[:, usable]
    odd, products = (ahead - behind) / 2, x[:, rows] * x[:, columns]
    slope = np.linalg.lstsq(x, odd)[0]
    design, half = np.column_stack([products, np.ones(len(x))]), np.zeros((size, size))
    half[rows, columns] = np.linalg.lstsq(design, (ahead + behind) / 2)[0][:-1]
    error = np.std(odd - x @ slope, ddof=size) / (x.std() * np.sqrt(len(x)))
    return slope, half + half.T, float(error)
