"""Solve a classic model on ever finer grids. This runs in dolo's own environment.

    python ladder.py NAME

Each line of output is JSON: the setting, the CPU seconds once compiled, and the stochastic steady
state, which is null if the solve failed. It ends when a grid takes too long.
"""

import json
import signal
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import redirect_stdout, suppress
from itertools import islice
from pathlib import Path

import numpy as np
from dolo import time_iteration, yaml_import
from dolo.algos.improved_time_iteration import improved_time_iteration
from dolo.numeric.grids import UniformCartesianGrid

TOLERANCE = 1e-6
# Of CPU time, for all attempts on one grid.
MOST_SECONDS = 40
# Plain steps before the fast method. These models need at least so many, and failing is slow.
FEWEST_STEPS = {"asset_collateral": 5, "banks": 30}
# In these the fast method stalls short of its tolerance, so it is stopped once its steps are small.
SLOW_ROOTS = {"long_run_risk", "habit_prices", "portfolio"}


def solve(model, process, plain_steps: int, rule=None):
    """dolo's fastest method needs a fair start, which some steps of its plain one may give."""
    options = {"dprocess": process, "verbose": False}
    if plain_steps:  # its tolerance is for one step, which a slow root magnifies
        start = time_iteration(model, dr0=rule, maxit=plain_steps, tol=TOLERANCE / 30, **options)
        if start.x_converged:
            return start.dr
        rule = start.dr
    slow = model.name in SLOW_ROOTS
    options |= (
        {"tol": TOLERANCE / 100, "smaxit": 5000, "maxit": 2}
        if slow
        else {"tol": TOLERANCE, "maxit": 40}
    )
    for _ in range(10 if slow else 1):
        found = improved_time_iteration(model, dr0=rule, **options)
        rule = found.dr
        if found.x_converged or (slow and found.d_x < TOLERANCE / 30):
            return rule
    raise ArithmeticError


def resting_point(model, rule) -> dict[str, float]:
    given, none = model.calibration, np.zeros(len(model.symbols["exogenous"]))
    states, transition = given["states"], model.functions["transition"]
    for _ in range(2000):
        states = transition(none, states, rule(states), none, given["parameters"])
    controls = rule(states)
    found = dict(zip(model.symbols["controls"], controls.tolist(), strict=True))
    if names := model.symbols.get("auxiliaries"):
        others = model.functions["auxiliary"](none, states, controls, given["parameters"])
        found |= dict(zip(names, others.tolist(), strict=True))
    return found


def rungs(model) -> Iterator[dict]:
    """Only the start that succeeds is timed, with the coarser solve if it begins from that."""
    grid, coarser = model.endo_grid, (None, 0.0)
    starts = [(steps, nested) for steps in (0, 5, 30, 1000) for nested in (False, True)]
    starts = [start for start in starts if start[0] >= FEWEST_STEPS.get(model.name, 0)]
    for step in (-2, *range(-2, 12)):
        signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)
        fine = 2 ** (step / 2)
        points, shocks = [max(4, round(fine * n)) for n in grid.n], max(3, round(5 * fine))
        # dolo takes its grid from the file, and reading that again would compile it again.
        type(model).endo_grid = UniformCartesianGrid(grid.min, grid.max, points)
        process, found = model.exogenous.discretize(N=shocks), {"seconds": 0.0, "rest": None}
        for start in [start for start in starts if coarser[0] or not start[1]]:
            (first, spent), started = coarser if start[1] else (None, 0.0), time.process_time()
            with suppress(Exception), redirect_stdout(None):
                rule = solve(model, process, start[0], first)
                seconds = spent + time.process_time() - started
                found = {"seconds": seconds, "rest": resting_point(model, rule)}
                starts.insert(0, starts.pop(starts.index(start)))
                coarser = rule, seconds
                break
        yield {"setting": f"{' x '.join(map(str, points))} nodes, {shocks} a shock", **found}


def main() -> None:
    warnings.simplefilter("ignore")
    model = yaml_import(str(Path(__file__).with_name(f"{sys.argv[1]}.yaml")))
    for rung in islice(rungs(model), 1, None):  # the first one compiles
        print(json.dumps(rung), flush=True)


if __name__ == "__main__":
    main()
