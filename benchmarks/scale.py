"""Time and memory as the states, the nodes and the simulation grow.

    python benchmarks/scale.py

Each row is a process of its own, on the `countries` model. Times leave out compilation.
"""

from __future__ import annotations

import json
import sys
import tempfile
import time
from pathlib import Path

from timing import measure_process, print_table

import global_solver as gs

# Countries, grid settings, and periods to simulate.
CASES = [
    *((countries, {}, 10_000) for countries in (2, 5, 10, 20)),
    (20, {"level": 2}, 10_000),
    (5, {"nodes": 4000, "max_nodes": 4000}, 10_000),
    (5, {}, 100_000),
]


def run_case(number: int, output: Path) -> None:
    countries, settings, periods = CASES[number]
    model = gs.load("countries", defines={"N": countries})
    solution = gs.solve(model, gs.GridSettings(**settings))
    started = time.perf_counter()
    solution.simulate(periods)
    simulating = time.perf_counter() - started
    error = gs.accuracy(model, solution, points=200).mean
    grid = f"level {settings['level']}" if "level" in settings else "adaptive"
    figures = [
        f"{solution.record.solve_seconds:.1f}",
        f"{error:.1f}",
        f"{periods:,}",
        f"{simulating:.1f}",
    ]
    output.write_text(json.dumps([2 * countries, grid, solution.record.nodes, *figures]))


def row(number: int, scratch: str) -> list[object]:
    output = Path(scratch, "row.json")
    usage = measure_process([sys.executable, __file__, number, output])
    return [*json.loads(output.read_text()), f"{usage.megabytes:.0f}"]


if __name__ == "__main__":
    if sys.argv[1:]:
        run_case(int(sys.argv[1]), Path(sys.argv[2]))
    else:
        heading = ["States", "Grid", "Nodes", "Solve, s", "Mean error", "Periods", "Simulate, s"]
        with tempfile.TemporaryDirectory() as folder:
            print_table([*heading, "Peak MB"], (row(k, folder) for k in range(len(CASES))))
