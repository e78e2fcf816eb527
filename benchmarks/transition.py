"""The CPU time of transitions of 40 periods, in cold solves of their models. The aim is two.

python benchmarks/transition.py
"""

import time

import numpy as np

import global_solver as gs

PERIODS = 40
CASES = {
    "a gradual rise in patience": ("growth", {"beta": np.linspace(0.96, 0.97, PERIODS)}),
    "a new inflation target": ("nk", {"pi_bar": [1.005] * (PERIODS - 1) + [1.0075]}),
    "a harder line that ends": ("nk", {"phi_pi": [2.5] * (PERIODS - 1) + [2]}),
    "a fall in patience": ("zlb", {"beta": [0.99] * (PERIODS - 1) + [0.989]}),
    "a looser credit limit": ("sudden_stop", {"kappa": [0.32] * (PERIODS - 1) + [0.33]}),
}


def timed(function, *arguments):
    started = time.process_time()
    return function(*arguments), time.process_time() - started


if __name__ == "__main__":
    for title, (name, paths) in CASES.items():
        gs.solve(gs.load(name))  # which compiles
        solution, cold = timed(gs.solve, gs.load(name))
        way, seconds = timed(gs.transition, solution, paths)
        error = max(way.errors.values())
        print(f"{name}, {title}: {seconds / cold:.1f} solves, worst error 10^{error:.1f}")
