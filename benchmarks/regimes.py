"""Solve published economies with Markov chains, and check them against independent figures.

    python benchmarks/regimes.py FOLDER [NAME ...]            the files' own calibrations
    python benchmarks/regimes.py FOLDER --random [NAME ...]   seeded ones, against plain methods
    python benchmarks/regimes.py FOLDER --race                against a script for heaton_lucas

FOLDER holds NAME.mod and NAME.toml for each economy, and that script, heaton_lucas.py. Each solve
has a process of its own, at default settings on one thread. The verdicts are those of classics.py.
"""

from __future__ import annotations

import argparse
import importlib
import re
import resource
import sys
import time
import tomllib
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
from classic_figures import Figure
from classics import VERDICTS, Outcome, describe, worst_miss
from plain.grids import Unsolved
from timing import print_table

# By statistic, a figure and its tolerance.
Reference = dict[str, tuple[float, float]]

# From methods that were each written for one economy. A tolerance is a unit of the last digit, or
# more where that method's own simulation was short. The figures of safe_assets are read off a plot.
PUBLISHED: dict[str, Reference] = {
    "bianchi": {
        "mean(b)": (-0.9060, 1e-4),
        "std(b)": (0.0566, 1e-4),
        "frequency(mu > 1e-9)": (0.0787, 1e-3),
    },
    "bianchi PLANNER=1": {
        "mean(b)": (-0.8847, 1e-4),
        "std(b)": (0.0228, 1e-4),
        "frequency(mu > 1e-9)": (0.0385, 1e-3),
    },
    "mendoza": {
        "mean(b_gdp)": (-0.050, 1e-3),
        "std(b_gdp)": (0.140, 1e-3),
        "frequency(mu > 1e-9)": (0.059, 1e-3),
    },
    "guvenen": {"ch": (5.103, 0.005), "cn": (3.003, 0.003), "Ps": (111.7, 0.1)},
    "pandemic": {
        "mean(a)": (0.823, 1e-3),
        "std(a)": (0.319, 1e-3),
        "frequency(mu2 > 1e-9)": (0.154, 1e-3),
    },
    "heaton_lucas": {
        "mean(ps)": (2.562, 1e-3),
        "std(ps)": (0.1330, 1e-4),
        "std(c1)": (0.0692, 1e-4),
        "std(sh)": (0.267, 1e-3),
        "mean(pb)": (0.9289, 1e-4),
    },
    "safe_assets": {"mean(omega)": (0.64, 0.02)},
    "land_collateral": {
        "mean(X)": (0.063, 1e-3),
        "mean(q)": (8.56, 0.01),
        "frequency(mu > 1e-9)": (0.075, 1e-3),
    },
    "bank_capital": {
        "mean(N)": (0.0673, 3e-4),
        "std(N)": (0.0060, 1e-4),
        "mean(Kh)": (0.307, 1e-3),
        "std(Kh)": (0.025, 1e-3),
        "frequency(mu > 1e-9)": (1.0, 1e-4),
    },
}

# Guvenen's figures are GDSGE's, to a thousandth, at one point: this capital, and this share of
# the firms' bonds with those who hold no stock.
CAPITAL, BOND_SHARE = 126.1, 0.3264

# The ranges from which calibrations are drawn, and the multiplier of each limit.
RANGES = {
    "bianchi": {"beta": (0.90, 0.93), "sigma": (1.5, 3), "kappa": (0.28, 0.32)},
    "pandemic": {
        "beta": (0.98, 0.995),
        "sigma": (0.3, 0.7),
        "delta": (0.4, 0.7),
        "Abar": (0.15, 0.45),
        "outbreak": (0.002, 0.02),
    },
    "heaton_lucas": {"beta": (0.92, 0.96), "gam": (1.2, 3), "Kb": (0.02, 0.1)},
    "land_collateral": {"b1": (0.97, 0.985), "m": (0.8, 0.9), "phi": (0.05, 0.065)},
    "bank_capital": {"theta": (0.17, 0.21), "rho": (0.85, 0.96), "sd": (0.002, 0.01)},
}
MULTIPLIERS = {
    "credit limit": "mu",
    "limit 1": "mu1",
    "limit 2": "mu2",
    "debt 1": "mb1",
    "collateral": "mu",
    "leverage": "mu",
}
# What a plain method's grid may be off by: a share of a variable's s.d., and of all periods.
_OF_SPREAD, _OF_PERIODS = 0.01, 0.005


def work(model: str | Path, options: dict[str, Any], reference: Reference) -> Outcome:
    import global_solver as gs

    started, cpu_started = time.perf_counter(), time.process_time()
    try:
        with warnings.catch_warnings(
            record=True, category=gs.AccuracyWarning, action="always"
        ) as said:
            solution = gs.solve(gs.load(model, **options), threads=1)
        seconds, cpu_seconds = time.perf_counter() - started, time.process_time() - cpu_started
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        figures = [_figure(solution, text, *wanted) for text, wanted in reference.items()]
        error = gs.accuracy(solution.model, solution).mean
    except gs.Error as failure:
        return Outcome(f"{type(failure).__name__}: {' '.join(str(failure).split()):.300}")
    messages = [str(warning.message) for warning in said]
    return Outcome("", figures, error, messages, seconds, cpu_seconds, megabytes)


def _figure(solution: Any, text: str, reference: float, tolerance: float) -> Figure:
    if text in solution.model.variables:
        return Figure(
            text, solution.policy(_guvenens_point(solution))[text], 0.0, reference, tolerance
        )
    found = solution.statistic(text)
    return Figure(text, found.value, found.standard_error, reference, tolerance)


def _guvenens_point(solution: Any) -> dict[str, float]:
    bonds = solution.model.parameters["chi"] * solution.model.parameters["Kss"]
    return {"K(-1)": CAPITAL, "Bn(-1)": BOND_SHARE * bonds, "z": 0.0}


def attempt(model: str | Path, options: dict[str, Any], reference: Reference) -> Outcome:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, model, options, reference).result()


def published(folder: Path, names: list[str]) -> list[Outcome]:
    outcomes, rows = [], []
    for label in [label for label in PUBLISHED if not names or label.split()[0] in names]:
        name, *defines = label.split()
        options = {
            "chains": folder / f"{name}.toml",
            "defines": dict(d.split("=") for d in defines),
        }
        outcome = attempt(folder / f"{name}.mod", options, PUBLISHED[label])
        print(f"{label}: {outcome}", *map(describe, outcome.figures), sep="\n", flush=True)
        cost = [f"{outcome.error:.1f}", f"{outcome.cpu_seconds:.1f}", f"{outcome.megabytes:.0f}"]
        rows.append([f"`{label}`", outcome.verdict, worst_miss([outcome]), *cost])
        outcomes.append(outcome)
    print_table(["File", "Verdict", "Worst miss / allowed", "Mean error", "CPU s", "MB"], rows)
    return outcomes


def plain_reference(folder: Path, name: str, parameters: dict[str, float]) -> Reference:
    given = _bianchis_chain(folder) if name == "bianchi" else ()
    found = importlib.import_module(f"plain.regimes.{name}").solve(*given, **parameters)
    moments = {
        f"{kind}({variable})": (value, _OF_SPREAD * found["std"][variable])
        for kind in ("mean", "std")
        for variable, value in found[kind].items()
    }
    binding = found["binding"].items()
    return moments | {f"frequency({MULTIPLIERS[k]} > 1e-9)": (x, _OF_PERIODS) for k, x in binding}


def _bianchis_chain(folder: Path) -> tuple[np.ndarray, np.ndarray]:
    """The file writes each endowment as 1 plus a number times (s==k) for each state k."""
    chain = tomllib.loads((folder / "bianchi.toml").read_text(encoding="utf-8"))["chains"]["s"]
    steps = re.findall(r"([-+][\d.]+)\*\(s==", (folder / "bianchi.mod").read_text(encoding="utf-8"))
    return np.array(chain["transition"]), 1 + np.array(steps, dtype=float).reshape(2, -1)


def random_calibrations(folder: Path, names: list[str], cases: int, seed: int) -> list[Outcome]:
    outcomes, rows = [], []
    for name in [name for name in RANGES if not names or name in names]:
        random, own = np.random.default_rng([seed, list(RANGES).index(name)]), []
        for _ in range(cases):
            drawn = {key: float(f"{random.uniform(*x):.4g}") for key, x in RANGES[name].items()}
            label = " ".join([name, *(f"--set {key}={x}" for key, x in drawn.items())])
            try:
                reference = plain_reference(folder, name, drawn)
            except Unsolved as failure:
                print(f"{label}: the plain method has no answer. {failure}", flush=True)
                continue
            chains = {"chains": folder / "bianchi.toml"} if name == "bianchi" else {}
            model = folder / "bianchi.mod" if chains else name
            own.append(outcome := attempt(model, {"parameters": drawn, **chains}, reference))
            details = map(describe, outcome.figures if outcome.verdict != "right" else ())
            print(f"{label}: {outcome}", *details, sep="\n", flush=True)
        counts = Counter(outcome.verdict for outcome in own)
        rows.append(
            [f"`{name}`", *(counts[v] for v in VERDICTS), cases - len(own), worst_miss(own)]
        )
        outcomes += own
    print_table(["Model", *VERDICTS, "no reference", "Worst miss / allowed"], rows)
    return outcomes


def race(folder: Path) -> None:
    """The script on more and more nodes, and the solver aiming at each of its errors."""
    import global_solver as gs

    model = gs.load(folder / "heaton_lucas.mod", chains=folder / "heaton_lucas.toml")
    gs.solve(model, threads=1)  # which compiles
    rows = []
    for nodes in (50, 100, 200):
        policy, theirs = _script(folder, nodes)
        error, started = gs.accuracy(model, policy).mean, time.process_time()
        solution = gs.solve(model, target_error=round(error, 2), threads=1)
        ours = time.process_time() - started
        own = gs.accuracy(model, solution).mean
        rows.append([nodes, *(f"{x:.1f}" for x in (error, theirs, own, ours, theirs / ours))])
    print_table(["Script's nodes", "Its error", "CPU s", "Our error", "CPU s", "Ratio"], rows)


def _script(folder: Path, nodes: int) -> tuple[Any, float]:
    """The script's solution as a policy function, and its CPU time without its simulation."""
    text = (folder / "heaton_lucas.py").read_text(encoding="utf-8").partition("\nrng, ")[0]
    sys.argv[1:], own = [str(folder / "heaton_lucas.toml"), "1.5", "0.05", str(nodes)], {}
    started = time.process_time()
    exec(text, own)
    seconds, grid = time.process_time() - started, own["grid"]

    def policy(given: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        state = np.asarray(given["s"]).astype(int) - 1
        g, d, eta = (own[name][state, 0] for name in ("g", "d", "eta"))
        wealth = given["sh(-1)"]
        for _ in range(8):  # bonds are a small part of wealth, so this contracts fast
            below = np.clip(np.searchsorted(grid, wealth) - 1, 0, nodes - 2)
            share = (wealth - grid[below]) / np.diff(grid)[below]
            today = (
                own["u"][:9, state, below] * (1 - share) + own["u"][:9, state, below + 1] * share
            )
            wealth = given["sh(-1)"] + given["b(-1)"] / g / (today[3] + d)
        names = "c1", "sh", "b", "ps", "pb", "ms1", "ms2", "mb1", "mb2"
        others = {"c2": 1 + d - today[0], "g": g, "d": d, "eta": eta}
        return dict(zip(names, today, strict=True)) | others

    return policy, seconds


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--random", action="store_true")
    parser.add_argument("--race", action="store_true")
    parser.add_argument("--cases", type=int, default=5)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_intermixed_args()
    folder, names = arguments.folder, arguments.names
    if unknown := set(names) - set(RANGES if arguments.random else PUBLISHED):
        parser.error(f"There are no figures for {', '.join(sorted(unknown))}.")
    if arguments.race:
        return race(folder)
    if arguments.random:
        outcomes = random_calibrations(folder, names, arguments.cases, arguments.seed)
    else:
        outcomes = published(folder, names)
    sys.exit(any(outcome.verdict != "right" for outcome in outcomes))


if __name__ == "__main__":
    main()
