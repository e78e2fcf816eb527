"""Set each figure's stated uncertainty beside its true error.

    python benchmarks/uncertainty.py [NAME ...] [--keep FOLDER]

The truth is a solve with several times the nodes, a finer quadrature and a wider domain, simulated
under the same shocks. A figure counts if that solve is surer of it than the one that is judged,
and if either its error or its uncertainty is above rounding.
"""

from __future__ import annotations

import argparse
import time
import warnings
from pathlib import Path

import numpy as np
from classic_figures import REFERENCES
from timing import print_table

import global_solver as gs
from global_solver.analysis.comparison import FIGURES
from global_solver.analysis.simulation import draw_shocks

MODELS = (*REFERENCES, "burnside", "growth", "irreversible", "nk")
GRIDS: dict[str, str | gs.GridSettings] = {
    "60 nodes": gs.GridSettings(nodes=60, max_nodes=60),
    "quick": "quick",
    "default": "default",
}
TRUTH = gs.GridSettings(nodes=1500, target_error=-6, quadrature=3, tolerance=1e-10, width=5.5)
PERIODS, PATHS, ROUNDING = 2000, 64, 1e-10


def solved(name: str, label: str, grid: str | gs.GridSettings, keep: Path | None) -> gs.Solution:
    file = keep and keep / f"{name}, {label}.npz"
    if file and file.exists():
        return gs.load_solution(file)
    solution = gs.solve(gs.load(name), grid)
    if file:
        solution.save(file)
    return solution


def figures(solution: gs.Solution, finest: gs.Solution) -> np.ndarray:
    """All solutions of a model are simulated from the same start."""
    model, count = solution.model, len(solution.model.variables)
    start = np.tile(finest.resting_lags(), (PATHS, 1))
    paths = solution.rule.simulate(start, draw_shocks(model, PERIODS, PATHS, seed=0))
    values = paths[PERIODS // 2 :, :, :count].reshape(-1, count)
    return np.array([solution.resting_point[:count], values.mean(axis=0), values.std(axis=0)])


def stated(solution: gs.Solution) -> np.ndarray:
    return np.array([[*solution.uncertainty[figure].values()] for figure in FIGURES])


def ratios(solution: gs.Solution, finest: gs.Solution) -> np.ndarray:
    """The true error of each figure over its uncertainty."""
    truth, bar = figures(finest, finest), stated(solution)
    error = np.abs(figures(solution, finest) - truth)
    counts = np.maximum(error, bar) > np.maximum(stated(finest), ROUNDING * (1 + abs(truth)))
    return error[counts] / bar[counts]


def row(label: str, by_grid: dict[str, np.ndarray]) -> list[str]:
    def cell(found: np.ndarray) -> str:
        if not found.size:
            return ""
        return f"{np.mean(found <= 3):.0%} of {found.size}, {1 / np.median(found):.1f}"

    return [label, *(cell(by_grid.get(grid, np.empty(0))) for grid in GRIDS)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=MODELS, metavar="NAME")
    parser.add_argument("--keep", type=Path, help="a folder that holds the solutions between runs")
    arguments, found = parser.parse_args(), {}
    warnings.simplefilter("ignore", gs.AccuracyWarning)
    print("Within 3 uncertainties, and the median of the uncertainty over the true error")
    for name in arguments.models:
        finest = solved(name, "truth", TRUTH, arguments.keep)
        found[name], cost = {}, ""
        for label, grid in GRIDS.items():
            try:
                solution = solved(name, label, grid, arguments.keep)
            except gs.ConvergenceError:
                continue
            solution.stochastic_steady_state()  # a run needs it with or without error bars
            started = time.perf_counter()
            stated(solution)
            cost = f"{(time.perf_counter() - started) / solution.record.solve_seconds:.2f}"
            found[name][label] = ratios(solution, finest)
        found[name]["cost"] = cost
        print(*row(name, found[name]), cost, sep=" | ", flush=True)
    pooled = {g: np.concatenate([own.get(g, []) for own in found.values()]) for g in GRIDS}
    rows = [[*row(f"`{name}`", own), own["cost"]] for name, own in found.items()]
    print_table(
        ["Model", *GRIDS, "Time over the default solve's"], [*rows, [*row("All", pooled), ""]]
    )


if __name__ == "__main__":
    main()
