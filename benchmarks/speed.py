"""Ratios of speed within one run, and the time and memory of the commands.

python benchmarks/speed.py [evaluation] [solver] [commands]
"""

from __future__ import annotations

import sys
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from timing import best_of, measure_process, print_table

import global_solver as gs
from global_solver.approximation.interpolant import interpolate
from global_solver.approximation.smolyak import smolyak_grid
from global_solver.solvers.time_iteration.policy import GlobalPolicy
from global_solver.solvers.time_iteration.time_step import Problem, TimeStep
from global_solver.workers import using_threads

OUTPUTS = 8
TARGET = -4.5


def evaluation() -> None:
    square = np.random.default_rng(0).normal(size=(1000, 1000))
    with using_threads(1), warnings.catch_warnings(action="ignore"):
        peak = len(square) ** 3 / best_of(5, lambda: square @ square)
        print_table(
            ["Dimensions, level (nodes)", "Points a second", "Ratio", "Share of BLAS's rate"],
            (compare_evaluation(*size, peak) for size in ((4, 4), (12, 2), (12, 3))),
        )


def compare_evaluation(axes: int, level: int, peak: float) -> list[str]:
    from interpolation.smolyak import SmolyakGrid, SmolyakInterp

    rng, grid = np.random.default_rng(0), smolyak_grid(axes, level, np.zeros(axes))
    values, points = rng.normal(size=(len(grid.nodes), OUTPUTS)), rng.uniform(-1, 1, (20_000, axes))
    ours, theirs = grid.fit(values), SmolyakInterp(SmolyakGrid(axes, level), values)
    rate = len(points) / best_of(5, lambda: interpolate(ours, points))
    their_rate = 2000 / best_of(3, lambda: theirs.interpolate(points[:2000]))
    share = rate * len(grid.nodes) * OUTPUTS / peak
    return [
        f"{axes}, {level} ({len(grid.nodes)})",
        f"{rate:,.0f}",
        f"{rate / their_rate:.0f}x",
        f"{share:.0%}",
    ]


def plain_iteration(solution: gs.Solution) -> int:
    """From first order to the same tolerance, on the same grids, with the same kernels."""
    rule, earlier, count = solution.rule, GlobalPolicy((), ()), 0
    for system, final in zip(rule.systems, rule.expectations, strict=True):
        if not system.block.terms:
            continue
        problem = Problem(system, earlier, solution.record.quadrature)
        step = TimeStep(problem, problem.integrator(final), final.states)
        current, change = replace(final, values=0 * final.values), np.inf
        while change > solution.settings.tolerance:
            image = step(current)
            change, count = np.abs(image - current.values).max(), count + 1
            current = replace(current, values=image)
        earlier = problem.policy(current)
    return count


def solver_rows() -> Iterator[list[str]]:
    def seconds(parameters: dict[str, float] | None = None, **options) -> float:
        models = [gs.load("zlb", parameters=parameters) for _ in range(3)]
        return best_of(3, lambda: gs.solve(models.pop(), **options))

    def row(work: str, ours: float, against: str, theirs: float) -> list[str]:
        return [work, f"{ours:.2f}", against, f"{theirs:.2f}", f"{theirs / ours:.1f}x"]

    rough = gs.solve(gs.load("zlb"), target_error=TARGET)
    with using_threads(1):
        plain = best_of(1, lambda: plain_iteration(rough))
    yield row(
        f"`zlb` to {TARGET}, 2 threads",
        seconds(target_error=TARGET, threads=2),
        "plain time iteration, 1 thread",
        plain,
    )
    default = seconds(threads=2)
    yield row("`zlb`, default, 2 threads", default, "1 thread", seconds(threads=1))
    warm = seconds({"phi_pi": 2.02}, initial=gs.solve(gs.load("zlb")), threads=2)
    yield row("`zlb`, default, from a solution 1% away", warm, "from scratch", default)


def solver() -> None:
    print_table(["Work", "Seconds", "Against", "Seconds", "Ratio"], solver_rows())


def commands() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        caches = {"GLOBAL_SOLVER_CACHE": f"{scratch}/models", "NUMBA_CACHE_DIR": f"{scratch}/numba"}
        run = ["run", "zlb", "--quiet", "--out", f"{scratch}/out"]
        cases = {
            "`--help`": ["--help"],
            "`models`": ["models"],
            "`run zlb`, cache empty": run,
            "`run zlb`, cache warm": run,
        }
        usages = (
            (name, measure_process([sys.executable, "-m", "global_solver", *words], caches))
            for name, words in cases.items()
        )
        # A child's peak memory starts at this process's, so it says nothing of small commands.
        print_table(
            ["Command", "Seconds", "Peak MB"],
            (
                [name, f"{u.seconds:.2f}", f"{u.megabytes:.0f}" if "zlb" in name else ""]
                for name, u in usages
            ),
        )


if __name__ == "__main__":
    parts = {"evaluation": evaluation, "solver": solver, "commands": commands}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
