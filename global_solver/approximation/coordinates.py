"""Coordinates in which scattered nodes fit a function well.

A polyharmonic spline treats all directions alike. A function that bends along few of them needs
far fewer nodes once the others are shrunk, and a sharp end of the cloud is drawn out.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import linalg, optimize

from global_solver.approximation.domain import Domain
from global_solver.approximation.interpolant import interpolate
from global_solver.approximation.radial import ScatteredGrid
from global_solver.approximation.selection import far_apart, worst_fitted
from global_solver.approximation.warp import Warp

# No direction is shrunk below this share of the one along which the function bends most.
FLATTEST = 0.2
# Coordinates are judged by fits on this many nodes, at three times as many other points.
_TRIAL_NODES = 200
# The search turns and stretches at most this many leading directions, for this many steps.
_TUNED_AXES, TUNING_STEPS = 4, 5


def whitening(warp: Warp, points: np.ndarray) -> Domain:
    """Coordinates in which the warped points are uncorrelated, with unit variance."""
    warped = warp(points)
    root = np.linalg.cholesky(np.atleast_2d(np.cov(warped.T)))
    return Domain(warped.mean(axis=0), np.linalg.inv(root), warp)


def along_the_bends(domain: Domain, points: np.ndarray, values: np.ndarray) -> Domain:
    """The axes turned to face the changes in the function's slope, and shrunk where it has few."""
    at = domain.to_box(points)
    rows = far_apart(at, max(_TRIAL_NODES, 4 * at.shape[1]))
    slopes = interpolate(ScatteredGrid(at[rows]).fit(values[rows]), at, gradient=True)[:, 1:]
    slopes = (slopes - slopes.mean(axis=0)).transpose(1, 0, 2).reshape(at.shape[1], -1)
    directions, bends, _ = np.linalg.svd(slopes @ slopes.T)
    shares = np.maximum((bends / (bends[0] + 1e-300)) ** 0.25, FLATTEST)
    # Rounding decides the sign of a singular vector, and must not decide the grid.
    directions *= np.sign(directions[np.abs(directions).argmax(axis=0), np.arange(len(bends))])
    return replace(domain, matrix=shares[:, None] * directions.T @ domain.matrix)


def tuned(domain: Domain, points: np.ndarray, values: np.ndarray) -> Domain:
    """The nearby warp and matrix under which a small fit best predicts the other points."""
    at, axes = domain.to_box(points), min(len(domain.centre), _TUNED_AXES)
    covering = far_apart(at, max(_TRIAL_NODES // 3, 2 * at.shape[1]))
    nodes = worst_fitted(at, values, covering, _TRIAL_NODES)
    judges = np.setdiff1d(np.arange(len(at)), nodes)[: 3 * _TRIAL_NODES]
    if len(judges) < _TRIAL_NODES // 2 or not TUNING_STEPS:
        return domain
    sample, bent = points[np.append(nodes, judges)], np.flatnonzero(np.isfinite(domain.warp.width))
    spread, pairs = domain.warp(sample).std(axis=0), np.tril_indices(axes)

    def changed(by: np.ndarray) -> Domain:
        widths, turn = domain.warp.width.copy(), np.zeros(domain.matrix.shape)
        widths[bent] *= np.exp(3 * by[: len(bent)])
        turn[pairs] = by[len(bent) :]
        turn[:axes, :axes] -= np.trace(turn) / axes * np.eye(axes)  # the scale has no effect
        warped = (warp := Warp(domain.warp.pivot, widths))(sample)
        matrix = linalg.expm((turn + turn.T) / 2) @ domain.matrix * spread / warped.std(axis=0)
        return Domain(warped.mean(axis=0), matrix, warp)

    def miss(by: np.ndarray) -> float:
        own, others = np.split(changed(by).to_box(sample), [len(nodes)])
        predicted = interpolate(ScatteredGrid(own).fit(values[nodes]), others)
        return float(np.log(np.abs(predicted - values[judges]).mean() + 1e-12))

    start = np.zeros(len(bent) + len(pairs[0]))
    options = {"maxiter": TUNING_STEPS, "maxls": 4, "eps": 1e-2}
    found = optimize.minimize(miss, start, bounds=[(-1, 1)] * len(start), options=options)
    return changed(np.round(found.x, 2))
