"""The errors of the models with a bound, on the default and the fine grid.

python benchmarks/accuracy.py
"""

from __future__ import annotations

import numpy as np
from timing import print_table

import global_solver as gs

# six_shocks reaches its bound in one quarter of 2,000, so a fair sample must be long.
CASES = [
    ("zlb", "default", 10_000),
    ("zlb", "fine", 10_000),
    ("nk", "default", 10_000),
    ("nk", "fine", 10_000),
    ("nk", "chebyshev", 10_000),
    ("nk", "spline", 10_000),
    ("six_shocks", "default", 250_000),
]


def row(name: str, grid: str, points: int) -> list[object]:
    model = gs.load(name)
    solution = gs.solve(model, grid)
    errors, rest = gs.accuracy(model, solution, points=points), solution.stochastic_steady_state()
    rate = solution.rule(errors.lags, errors.shocks)[:, model.variables.index("r")]
    return [
        *(f"`{name}`", grid, solution.record.nodes),
        f"{points:,} ({(rate == 1).sum()})",
        *(f"{errors[key]:.2f}" for key in ("mean", "p999", "max")),
        ", ".join(f"{400 * np.log(rest[key]):.4f}" for key in ("pi", "r")),
    ]


if __name__ == "__main__":
    heading = ["Model", "Grid", "Nodes", "Points (at the bound)", "Mean", "99.9%"]
    print_table([*heading, "Maximum", "Inflation, rate at rest"], (row(*case) for case in CASES))
