"""Ask default solutions for scenarios far outside their domain, and check every value.

    python benchmarks/far_states.py [COUNT]

Each seeded scenario has three shocks in a row, which take the exogenous process 4 to 8 of its
standard deviations out. A value is right if it misses a closed form or a plain method by less than
1% of that variable's largest move from the start.
"""

from __future__ import annotations

import sys
import time
from collections import Counter
from functools import cache

import numpy as np
from plain.grids import autoregression, by_row, iterate
from scipy.interpolate import RegularGridInterpolator

import global_solver as gs

PERIODS, SHOCKS, TOLERANCE = 12, 3, 0.01


def growth(path, rest):
    k = [rest["k"]]
    for a in path["a"]:
        k.append(0.36 * 0.96 * np.exp(a) * k[-1] ** 0.36)
    return {"k": np.array(k[1:])}


def burnside(path, rest, beta=0.95, theta=-1.5, rho=-0.139, m=0.0179, s=0.0348):
    i = np.arange(1, 2000)
    spread = i - 2 * rho * (1 - rho**i) / (1 - rho) + rho**2 * (1 - rho ** (2 * i)) / (1 - rho**2)
    level = theta * i * m + (theta * s / (1 - rho)) ** 2 / 2 * spread
    slope = theta * rho * (1 - rho**i) / (1 - rho)
    return {"y": (beta**i * np.exp(level + np.outer(path["x"] - m, slope))).sum(axis=1)}


@cache
def saving_rule(beta=0.95, R=1.03):
    """By the method of endogenous grid points, on a grid that is wide enough for every scenario."""
    chain, assets = autoregression(0.9, 0.1, 300, reach=11), np.geomspace(0.1, 200, 900) - 0.1
    cash = R * assets + np.exp(chain.values)[:, None]

    def step(saving):
        wanted = (beta * R * chain.transition @ (cash - saving) ** -2) ** -0.5
        return by_row(cash, wanted + assets, assets)

    saving = iterate(step, np.broadcast_to(0.9 * assets, cash.shape), 1e-7)
    return RegularGridInterpolator((chain.values, assets), saving)


def buffer_stock(path, rest):
    a = [rest["a"]]
    for y in path["y"]:
        a.append(saving_rule()([np.log(y), max(a[-1], 0.0)]).item())
    return {"c": 1.03 * np.array(a[:-1]) + path["y"] - a[1:]}


def main(count: int) -> None:
    rng, economies = np.random.default_rng(0), [growth, burnside, buffer_stock, buffer_stock]
    solutions = {exact: gs.solve(gs.load(exact.__name__), threads=1) for exact in set(economies)}
    found, worst, started = Counter(), Counter(), time.process_time()
    for exact in np.resize(economies, count):
        solution = gs.Solution(*solutions[exact].parts)  # without earlier extensions
        model, rest = solution.model, solution.stochastic_steady_state()
        rho, sd = model.parameters["rho"], model.covariance[0, 0] ** 0.5
        far = rng.choice([-1, 1]) * rng.uniform(4, 8) * sd / np.sqrt(1 - rho**2)
        shares = rng.dirichlet(np.ones(SHOCKS))
        shocks = far * shares / (shares @ rho ** np.arange(SHOCKS)[::-1].clip(max=2 * (rho > 0)))
        try:
            path = solution.simulate(PERIODS, shocks={"e": shocks})
        except gs.ConvergenceError:
            found[model.name, "raised"] += 1
            continue
        for name, right in exact(path, rest).items():
            miss = np.abs(path[name] - right).max() / np.abs(right - rest[name]).max()
            found[model.name, "right" if miss < TOLERANCE else "WRONG"] += 1
            worst[model.name] = max(worst[model.name], miss)
    for name, miss in worst.items():
        counts = ", ".join(f"{n} {kind}" for (own, kind), n in found.items() if own == name)
        print(f"{name}: {counts}; the largest miss is {miss:.2%} of the move")
    print(f"{time.process_time() - started:.0f} CPU seconds")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
