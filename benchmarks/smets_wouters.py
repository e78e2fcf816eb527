"""The error, time and memory of a solve of `smets_wouters`, with 16 states and seven shocks.

    python benchmarks/smets_wouters.py [GRID] [--threads 2]

Time and memory are those of a whole process with an empty cache, which loads, compiles, solves and
saves. Errors are measured afterwards.
"""

from __future__ import annotations

import argparse
import sys
import tempfile
from pathlib import Path

from timing import measure_process, print_table

import global_solver as gs

SOLVE = """
import sys, global_solver as gs
grid, threads, path = sys.argv[1:]
gs.solve(gs.load("smets_wouters"), grid, threads=int(threads)).save(path)
"""


def figures(model: gs.Model, solution: gs.Solution) -> list[str]:
    errors = gs.accuracy(model, solution)
    notional = solution.simulate(100_000)["notional"]
    binding = (notional < model.parameters["r_floor"]).mean()
    return [*(f"{errors[key]:.2f}" for key in ("mean", "p999", "max")), f"{binding:.1%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("grid", nargs="?", default="default", help="a preset, by name or path")
    parser.add_argument("--threads", type=int, default=2)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "solution.npz")
        command = [sys.executable, "-c", SOLVE, arguments.grid, arguments.threads, path]
        usage = measure_process(command, {"GLOBAL_SOLVER_CACHE": str(Path(scratch, "cache"))})
        solution = gs.load_solution(path)
    model = solution.model
    rows = [[f"Order {order}", *figures(model, gs.perturb(model, order=order))] for order in (1, 2)]
    costs = [solution.record.nodes, f"{usage.seconds:.0f}", f"{usage.megabytes:.0f}"]
    rows.append(["Global", *figures(model, solution), *costs])
    heading = ["Solution", "Mean", "99.9%", "Maximum", "Notional rate below the bound"]
    print_table([*heading, "Nodes", "Seconds", "Peak MB"], rows)


if __name__ == "__main__":
    main()
