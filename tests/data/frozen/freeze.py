"""Write the solutions that every later release must open: python tests/data/frozen/freeze.py

Run it once for each new format, or name some kinds. It never replaces a file, since a file is a
promise.
"""

import json
import sys
from contextlib import chdir
from pathlib import Path

import numpy as np

import global_solver as gs
from global_solver.storage.solution_file import FORMAT

HERE = Path(__file__).parent
# From calm times to deep inside the bound, and at last beyond the edge of the grid.
POINTS = {
    "d(-1)": [0.0, -0.006, 0.003, 0.006, 0.009, 0.02],
    "a(-1)": [0.0, 0.004, -0.008, 0.002, 0.005, 0.0],
    "disp(-1)": [1.001, 1.0012, 1.0008, 1.001, 1.0015, 1.002],
    "e_d": [0.0, -0.001, 0.0, 0.003, 0.002, 0.0],
    "e_a": [0.0, 0.002, -0.001, 0.0, 0.001, 0.0],
}
DIVIDENDS = {"d(-1)": [0.7, 1.0, 1.4], "e": [-0.3, 0.0, 0.2]}
CHAIN = gs.MarkovChain([0.01, -0.02], [[0.8, 0.2], [0.5, 0.5]])


SOLUTIONS = {
    "global": (lambda: gs.solve(nk(), "quick"), POINTS),
    "order2": (lambda: gs.perturb(nk(), order=2), POINTS),
    "scattered": (
        lambda: gs.solve(gs.load("buffer_stock"), "quick"),
        {"a(-1)": [0.0, 0.02, 0.2, 0.5], "e": [-0.05, 0.0, 0.02, 0.1]},
    ),
    "rewritten": (
        lambda: gs.solve(gs.load("../spellings/false_alarm.mod"), "quick"),
        {"k(-1)": [26.5, 27.0], "n(-1)": [5.7, 6.0], "c(-1)": [2.28, 2.3]},
    ),
    "tails": (lambda: gs.solve(gs.load("dividends.mod", tails=3), "quick"), DIVIDENDS),
    "settled": (lambda: gs.solve(gs.load("dividends.mod"), "quick"), DIVIDENDS),
    "chains": (
        lambda: gs.solve(gs.load("growth.mod"), "quick", chains={"e": CHAIN}),
        {"k(-1)": [0.19, 0.2, 0.21], "a(-1)": [0.0, 0.02, -0.03], "e": [0.01, -0.02, 0.01]},
    ),
    "regimes": (
        lambda: gs.solve(gs.load("davig_leeper"), "quick"),
        {"demand(-1)": [0.0, 0.002], "e_supply": [-0.0003, 0.0], "policy": ["active", "passive"]},
    ),
    "wealth": (
        lambda: gs.solve(gs.load("land_collateral"), "quick"),
        {"h(-1)": [0.35, 0.3], "b(-1)": [-2.5, -2.0], "e": [-0.03, 0.0]},
    ),
    "relative": (lambda: gs.solve(gs.load("discounted.mod"), "quick"), {"e": [-0.05, 0.0, 0.03]}),
}


def nk():
    return gs.load("nk_welfare.mod", parameters={"phi_pi": 2.2})


def freeze(kind):
    file = Path(f"format{FORMAT}_{kind}.npz")
    if file.exists():
        print(f"{file.name} exists, and stays as it is")
        return
    solve, points = SOLUTIONS[kind]
    solution = solve()
    values = {name: np.asarray(x).tolist() for name, x in solution.policy(points).items()}
    file.with_suffix(".json").write_text(json.dumps({"at": points, "policy": values}) + "\n")
    solution.save(file)


if __name__ == "__main__":
    with chdir(HERE):
        for kind in sys.argv[1:] or SOLUTIONS:
            freeze(kind)
