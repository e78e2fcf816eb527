"""What the split quadrature and the weighted nodes are worth on `zlb`, at 1,200 nodes.

python benchmarks/ablation.py
"""

from __future__ import annotations

import warnings
from contextlib import ExitStack
from unittest.mock import patch

import numpy as np
from timing import print_table

import global_solver as gs
from global_solver.analysis.integration import Integrator
from global_solver.approximation.quadrature import Rule
from global_solver.solvers.time_iteration.nodes import grids, placement

SETTINGS = gs.GridSettings(nodes=1200, max_nodes=1200, target_error=-4)


def evenly_spaced(self: Integrator, below: np.ndarray, above: np.ndarray) -> Rule:
    nodes = np.tile(np.linspace(-4, 4, 13), (len(below), 1))
    density = np.exp(-(nodes**2) / 2)
    return Rule(nodes[..., None], density / density.sum(axis=1, keepdims=True))


VARIANTS = {
    "The solver as it is": [],
    "13 evenly spaced shocks across the kink": [(Integrator, "_across_kinks", evenly_spaced)],
    "Chebyshev nodes in their usual order, on a box of 3 s.d.": [
        (grids, "KINK_VARIANCE", np.inf),
        (grids, "OTHER_VARIANCE", np.inf),
        (placement, "WIDER", 2 / 3),
        (placement, "MARGIN", 0),
    ],
}


def row(name: str) -> list[str]:
    model = gs.load("zlb")
    with ExitStack() as changes, warnings.catch_warnings(action="ignore"):
        for change in VARIANTS[name]:
            changes.enter_context(patch.object(*change))
        try:
            solution = gs.solve(model, SETTINGS)
        except gs.ConvergenceError:
            return [name, "no convergence", ""]
    errors = gs.accuracy(model, solution)
    return [name, f"{errors.mean:.2f}", f"{errors.max:.2f}"]


if __name__ == "__main__":
    print_table(["`zlb`, 1,200 nodes", "Mean error", "Maximum"], map(row, VARIANTS))
