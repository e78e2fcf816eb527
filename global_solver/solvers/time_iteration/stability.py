"""Whether a fixed point is the one that plain time iteration would reach.

Near the edge of existence there are two, and acceleration can land on either. Only the one
that attracts the iteration is the limit of finite horizons, and continues to the steady state.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from global_solver.solvers.time_iteration.fixed_point.time_step import TimeStep
from global_solver.solvers.time_iteration.problem import StepFailure
from global_solver.solvers.time_iteration.stage import Stage

# Of that many eigenvalues, only the largest are near the true ones.
_ARNOLDI_STEPS, _LARGEST = 24, 8
_DIFFERENCE = 1e-6
# An estimated eigenvalue may be off by this many times its residual.
_DOUBT = 3.0
# Interpolation has unstable modes of its own, at far nodes. A mode is the economy's if its mean
# size at simulated states is this share of its largest.
FELT = 0.01


def check_attracts(stage: Stage) -> None:
    """Raise StepFailure if the stage's fixed point repels the iteration."""
    if any(root.value - root.doubt > 1 and root.reach(stage) > FELT for root in _roots(stage)):
        raise StepFailure("the only fixed point found repels time iteration")


def leading_root(stage: Stage, felt: float = FELT) -> float:
    """The share of a change in tomorrow's expectations that can come back in today's."""
    roots = islice(_roots(stage), _LARGEST)
    return next((root.value for root in roots if root.reach(stage) > felt), 0.0)


class _Root(NamedTuple):
    """The real part of an eigenvalue, its possible error, and its mode at the nodes."""

    value: float
    doubt: float
    mode: np.ndarray

    def reach(self, stage: Stage) -> float:
        return float(stage.mean_size(self.mode) / (np.abs(self.mode).max() + 1e-300))


def _roots(stage: Stage) -> Iterator[_Root]:
    """The step's eigenvalues by Arnoldi's method, largest first."""
    fixed = stage.expectations
    step = TimeStep(stage.problem, stage.problem.integrator(fixed), fixed.states)
    image = step.scaled(fixed)
    start = fixed.values.ravel() + _DIFFERENCE
    basis, hessenberg = [start / np.linalg.norm(start)], np.zeros((_ARNOLDI_STEPS + 1,) * 2)
    for k in range(_ARNOLDI_STEPS):
        moved = replace(fixed, values=fixed.values + _DIFFERENCE * basis[k].reshape(image.shape))
        response = np.nan_to_num(step.scaled(moved, np.inf) - image).ravel() / _DIFFERENCE
        for j, vector in enumerate(basis):
            hessenberg[j, k] = vector @ response
            response -= hessenberg[j, k] * vector
        hessenberg[k + 1, k] = norm = np.linalg.norm(response)
        if norm < 1e-6:
            break
        basis.append(response / norm)
    values, vectors = np.linalg.eig(hessenberg[: k + 1, : k + 1])
    for j in np.argsort(-values.real):
        mode = (vectors[:, j] @ np.array(basis[: k + 1])).real.reshape(image.shape)
        yield _Root(float(values[j].real), float(_DOUBT * norm * np.abs(vectors[-1, j])), mode)
