"""The likelihood of a model with a lower bound: its noise and its cost, beside two peers.

    python benchmarks/likelihood.py MODEL.mod DATA.csv [--dynare] [--pydsge ENVIRONMENT]

The file needs `varobs`, measurement errors, and one equation `rate = max(floor, notional);`.
--dynare needs Dynare and Octave. pydsge is installed in the given folder. Times are CPU seconds
on one thread.
"""

from __future__ import annotations

import argparse
import os
import re
import subprocess
import tempfile
import venv
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from time import process_time

import numpy as np
import pandas as pd
from scipy.io import savemat
from timing import print_table

import global_solver as gs
from global_solver.api.inputs.data import read_observations
from global_solver.estimation.likelihood import log_likelihood
from global_solver.estimation.observations import Observations
from global_solver.model.pencil import jacobians
from global_solver.runtime.workers import using_threads

DRIVERS = Path(__file__).with_name("filters")
BOUND = re.compile(r"(\w+)\s*=\s*max\(\s*(\w+)\s*,\s*(\w+)\s*\)\s*;")
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
SEEDS, DRAWS = 100, 20
# A draw moves each estimated parameter by this share of its distance from 0 or 1, the nearer.
STEP = 0.03


def noise_rows(solution: gs.Solution, data: Observations) -> Iterator[list[str]]:
    linear = gs.perturb(solution.model, order=1)
    cases = [(linear, 1), (linear, 0), *((solution, share) for share in (1, 1 / 3, 1 / 10, 0))]
    for own, share in cases:
        scaled = replace(data, covariance=share**2 * data.covariance)
        particles, runs = log_likelihood(own, scaled).particles, []
        for seed in range(SEEDS if particles else 5):
            began = process_time()
            found = log_likelihood(own, scaled, seed, particles)
            runs.append((found.value, found.standard_error, process_time() - began))
        values, errors, seconds = np.transpose(runs)
        figures = f"{values.mean():.{2 if particles else 5}f}", f"{values.std(ddof=1):.3f}"
        stated = f"{np.sqrt(np.mean(errors**2)):.3f}"
        yield [own.method, f"{share:.2g}", particles, *figures, stated, f"{np.median(seconds):.3f}"]


def own_draw(solution: gs.Solution, data: Observations) -> tuple[float, float, float]:
    """The likelihood's mean and spread, and the time of `resolve` and the filter at a draw."""
    model, rng, seconds = solution.model, np.random.default_rng(0), []
    particles = log_likelihood(solution, data).particles
    block = model.source.text.partition("estimated_params;")[2].partition("end;")[0]
    free = {n: x for n, x in model.parameters.items() if re.search(rf"^\s*{n}\s*,", block, re.M)}
    for seed in range(DRAWS):
        moved = {n: x + STEP * min(abs(x), abs(1 - x)) * rng.normal() for n, x in free.items()}
        began = process_time()
        with suppress(gs.ConvergenceError):
            nearby = solution.resolve(moved)
            solved = process_time()
            log_likelihood(nearby, data, seed, particles)
            seconds.append((solved - began, process_time() - began))
    solving, in_all = np.median(seconds, axis=0)
    print(f"\n`resolve` solved {len(seconds)} of {DRAWS} draws, in {solving:.3f} s each.")
    values = [log_likelihood(solution, data, seed, particles).value for seed in range(DRAWS)]
    return np.mean(values), np.std(values, ddof=1), in_all


def result_of(command: list[object], folder: Path) -> list[float]:
    """The three numbers that a peer's driver prints after RESULT."""
    words, environment = [str(word) for word in command], {**os.environ, **ONE_THREAD}
    done = subprocess.run(words, cwd=folder, env=environment, capture_output=True, text=True)
    if not (found := re.search(r"^RESULT (.*)", done.stdout, re.M)):
        raise SystemExit(f"{words[0]} failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    return [float(word) for word in found[1].split()]


def by_dynare(model: gs.Model, data: Observations, folder: Path) -> list[float]:
    text = model.source.text.partition("estimated_params;")[0]
    equation = BOUND.search(text)
    rate, floor, notional = equation.groups()
    regimes = f"[name='r', relax='b'] {rate} = {notional};\n[name='r', bind='b'] {rate} = {floor};"
    first = next(iter(model.parameters))
    (folder / "peer.mod").write_text(f"""{text.replace(equation[0], regimes)}
occbin_constraints; name 'b'; bind {notional} <= {floor}; relax {notional} > {floor}; end;
estimated_params; {first}, {model.parameters[first]!r}; end;
occbin_setup;
estimation(datafile='series.mat', mode_compute=0, mh_replic=0, nograph, cova_compute=0);
""")
    savemat(
        folder / "series.mat", dict(zip(data.names, data.values.T, strict=True)), oned_as="column"
    )
    script = f"dynare peer.mod; source('{DRIVERS / 'occbin.m'}')"
    return result_of(["octave", "--no-gui", "--eval", script], folder)


def by_pydsge(model: gs.Model, data: Observations, folder: Path, home: Path) -> list[float]:
    """pydsge takes a linear model, so it is given this one's derivatives."""
    if not (python := home.absolute() / "bin" / "python").exists():
        venv.create(home, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", "pydsge==0.2.6"], check=True)
    rate, floor, notional = BOUND.search(model.source.text).groups()
    names, steady = [f"v_{name}" for name in model.all_variables], model.steady_state
    terms = [f"{n}(+1)" for n in names] + names + [f"v_{n}(-1)" for n in model.states]
    terms += [f"w_{name}" for name in model.shocks]  # it lets a shock enter only one of its own
    equations = [f"w_{name} = {name}" for name in model.shocks]
    for row in np.hstack(jacobians(model)):
        used = {term: slope for term, slope in zip(terms, row.tolist(), strict=True) if slope}
        if used.keys() != {f"v_{rate}", f"v_{notional}"}:
            equations.append("0 = " + " + ".join(f"({x!r})*{term}" for term, x in used.items()))
    sizes = dict(zip(model.shocks, np.sqrt(np.diag(model.covariance)).tolist(), strict=True))
    lines = [
        "declarations:\n  name: 'peer'",
        f"  variables: [{', '.join(names + terms[-len(sizes) :])}]",
        "equations:\n  model:",
        *(f"    ~ {equation}" for equation in equations),
        f"  constraint:\n    ~ v_{rate} = v_{notional}\n  observables:",
        *(f"    {name} : v_{name} + {steady[name]!r}" for name in data.names),
        "calibration:\n  parameters:",
        *(f"    sd_{name} : {size!r}" for name, size in sizes.items()),
        f"    floor_gap : {model.parameters[floor] - steady[rate]!r}",
        "  parafunc:\n    x_bar : floor_gap\n  covariances:",
        *(f"    {name} : sd_{name}" for name in sizes),
    ]
    (folder / "peer.yaml").write_text("\n".join(lines) + "\n")
    pd.DataFrame(data.values, columns=data.names).to_csv(folder / "series.csv", index=False)
    errors = np.sqrt(np.diag(data.covariance))
    return result_of([python, DRIVERS / "ensemble.py", "peer.yaml", "series.csv", *errors], folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("--dynare", action="store_true")
    parser.add_argument("--pydsge", type=Path, metavar="ENVIRONMENT")
    arguments = parser.parse_args()
    with using_threads(1), tempfile.TemporaryDirectory() as folder:
        model = gs.load(arguments.model)
        solution, data = gs.solve(model, threads=1), read_observations(model, arguments.data)
        heading = ["Solution", "Share of the errors", "Particles", "Log-likelihood"]
        heading += ["S.d. over seeds", "Stated error", "Seconds"]
        print_table(heading, noise_rows(solution, data))
        draws = {"global_solver": own_draw(solution, data)}
        if arguments.dynare:
            draws["Dynare, OccBin"] = by_dynare(model, data, Path(folder))
        if arguments.pydsge:
            draws["pydsge"] = by_pydsge(model, data, Path(folder), arguments.pydsge)
    ours = draws["global_solver"][2]
    print_table(
        ["A draw, with its solve", "Log-likelihood", "S.d. over seeds", "Seconds", "Ratio"],
        (
            [k, f"{x:.2f}", f"{sd:.2f}", f"{t:.3f}", f"{t / ours:.1f}"]
            for k, (x, sd, t) in draws.items()
        ),
    )


if __name__ == "__main__":
    main()
