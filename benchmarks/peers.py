"""Solve `nk` with dolo and with global_solver, one thread each, and judge both by one check.

    python benchmarks/peers.py [--environment DIR] [--out DIR]

dolo needs NumPy 1, so it is installed in an environment of its own. Times are CPU seconds. The
table goes to standard output, and the figure of error against time to peers.png.
"""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
import venv
from pathlib import Path
from time import process_time
from typing import NamedTuple

import numpy as np
from interpolation.splines import eval_cubic, filter_cubic
from matplotlib.figure import Figure
from timing import best_of, measure_process, print_table

import global_solver as gs

DOLO = ["dolo==0.4.9.20", "numpy<2", "packaging"]
DRIVER = Path(__file__).with_name("dolo") / "solve.py"
DOLO_GRIDS = [("5,11,7", 5), ("5,21,11", 5), ("5,41,31", 10)]
TARGETS = [-5.0, -5.85, -6.3]
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
FIRST_SOLUTION = "import global_solver as gs; gs.solve(gs.load('nk'), target_error=-5, threads=1)"


class Run(NamedTuple):
    solver: str
    setting: str
    seconds: float
    errors: gs.Accuracy


def install_dolo(folder: Path) -> Path:
    python = folder / "bin" / "python"
    if not python.exists():
        venv.create(folder, with_pip=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", *DOLO], check=True)
    return python


def dolo_policy(model: gs.Model, saved: dict[str, np.ndarray]):
    """dolo's splines, with the identities that its file substitutes out."""
    p, steady = model.parameters, model.steady_state
    theta, epsilon = p["theta"], p["epsilon"]
    axes = zip(saved["lower"], saved["upper"], saved["controls"].shape, strict=False)
    grid = tuple((float(lower), float(upper), count) for lower, upper, count in axes)
    coefficients = filter_cubic(grid, saved["controls"])

    def policy(given: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        d = p["rho_d"] * given["d(-1)"] + given["e_d"]
        a = p["rho_a"] * given["a(-1)"] + given["e_a"]
        states = np.column_stack([given["disp(-1)"], d, a])
        c, pi, revenue = eval_cubic(grid, coefficients, states).T
        reset = ((1 - theta * pi ** (epsilon - 1)) / (1 - theta)) ** (1 / (1 - epsilon))
        rule = steady["r"] * (pi / p["pi_bar"]) ** p["phi_pi"] * (c / steady["c"]) ** p["phi_y"]
        return {
            **{"c": c, "pi": pi, "revenue": revenue, "d": d, "a": a, "p_reset": reset},
            "r": np.maximum(p["r_floor"], rule),
            "cost": reset * revenue * (epsilon - 1) / epsilon,
            "disp": theta * pi**epsilon * given["disp(-1)"] + (1 - theta) * reset**-epsilon,
        }

    return policy


def run_dolo(python: Path, scratch: Path, points: str, quadrature: int) -> Run:
    output, model = scratch / "dolo.npz", gs.load("nk")
    measure_process([python, DRIVER, output, points, quadrature], ONE_THREAD)
    saved = dict(np.load(output))
    setting = f"{points.replace(',', ' x ')} nodes, {quadrature} x {quadrature} shocks"
    errors = gs.accuracy(model, dolo_policy(model, saved))
    return Run("dolo", setting, float(saved["seconds"]), errors)


def run_ours(target: float) -> Run:
    models = [gs.load("nk") for _ in range(5)]  # fresh ones, so that nothing is remembered
    seconds = best_of(
        5, lambda: gs.solve(models.pop(), target_error=target, threads=1), process_time
    )
    solution = gs.solve(gs.load("nk"), target_error=target, threads=1)
    setting = f"target {target}: {solution.record.nodes} nodes"
    return Run("global_solver", setting, seconds, gs.accuracy(solution.model, solution))


def start_to_solution(python: Path, scratch: Path) -> list[list[str]]:
    points, quadrature = DOLO_GRIDS[1]
    command = [python, DRIVER, scratch / "dolo.npz", points, quadrature, "--once"]
    theirs = measure_process(command, ONE_THREAD).cpu_seconds
    caches = {"GLOBAL_SOLVER_CACHE": f"{scratch}/models", "NUMBA_CACHE_DIR": f"{scratch}/numba"}
    rows = [["dolo", f"{theirs:.1f}", "1"]]
    for cache in ("empty", "warm"):
        command = [sys.executable, "-c", FIRST_SOLUTION]
        ours = measure_process(command, ONE_THREAD | caches).cpu_seconds
        rows.append([f"global_solver, cache {cache}", f"{ours:.1f}", f"{theirs / ours:.1f}"])
    return rows


def draw(runs: list[Run], path: Path) -> None:
    figure = Figure(figsize=(5.5, 3.4), layout="constrained")
    axes = figure.subplots()
    for solver, colour in (("global_solver", "#0072B2"), ("dolo", "#E69F00")):
        own = [(run.seconds, run.errors.mean) for run in runs if run.solver == solver]
        axes.semilogx(*zip(*own, strict=True), "o-", color=colour, label=solver)
    axes.set(xlabel="seconds to solve nk, compiled, on one thread", ylabel="log10 mean error")
    axes.legend(frameon=False)
    figure.savefig(path, dpi=120)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--environment", type=Path, default=Path("results/peers/dolo"))
    parser.add_argument("--out", type=Path, default=Path("results/peers"))
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    python = install_dolo(arguments.environment.absolute())
    with tempfile.TemporaryDirectory() as scratch:
        runs = [run_dolo(python, Path(scratch), *grid) for grid in DOLO_GRIDS]
        runs += [run_ours(target) for target in TARGETS]
        print_table(
            ["Solver", "Setting", "Seconds", "Mean error", "Maximum error"],
            (
                [*run[:2], f"{run.seconds:.3g}", f"{run.errors.mean:.2f}", f"{run.errors.max:.2f}"]
                for run in runs
            ),
        )
        heading = ["Process start to solution", "Seconds", "Times faster than dolo"]
        print_table(heading, start_to_solution(python, Path(scratch)))
    draw(runs, arguments.out / "peers.png")


if __name__ == "__main__":
    main()
