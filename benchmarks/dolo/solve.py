"""Solve nk.yaml by dolo's fastest method. This runs in dolo's own environment.

    python solve.py OUTPUT POINTS QUADRATURE [--once]

It saves the controls at the nodes, and the seconds that a solve takes once compiled.
"""

import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from dolo import yaml_import
from dolo.algos.improved_time_iteration import improved_time_iteration


def prepare(points: str, quadrature: int):
    text = Path(__file__).with_name("nk.yaml").read_text(encoding="utf-8")
    with TemporaryDirectory() as folder:
        path = Path(folder, "nk.yaml")
        path.write_text(text.replace("n: [5, 11, 7]", f"n: [{points}]"), encoding="utf-8")
        model = yaml_import(str(path))
    process = model.exogenous.discretize(N=quadrature)
    return model, lambda: improved_time_iteration(model, dprocess=process, verbose=False)


def main() -> None:
    output, points, quadrature = sys.argv[1:4]
    model, solve = prepare(points, int(quadrature))
    if "--once" not in sys.argv:  # compile on a small grid, with the same model's functions
        small = model.exogenous.discretize(N=2)
        improved_time_iteration(model, dprocess=small, verbose=False, maxit=3)
    started = time.process_time()
    rule = solve().dr
    seconds, grid = time.process_time() - started, model.endo_grid
    controls = rule(grid.nodes).reshape(*grid.n, -1)
    np.savez(output, seconds=seconds, lower=grid.min, upper=grid.max, controls=controls)


if __name__ == "__main__":
    main()
