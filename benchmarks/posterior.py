"""The time and the memory of a whole posterior, beside Richter and Throckmorton's (2016) table.

    python benchmarks/posterior.py PATH/elb_estimated.mod [options of `estimate`]

Any file that has priors will do. The published figures are shown if it estimates their parameters.
"""

from __future__ import annotations

import json
import resource
import sys
import tempfile
import time
from pathlib import Path

from timing import peak_memory, print_table

# The mean, and the 5% and 95% quantiles. Their shocks are chains, and their data an older vintage.
PUBLISHED = {
    "phi": (96.80, 67.72, 131.85),
    "h": (0.444, 0.307, 0.577),
    "rhog": (0.201, 0.065, 0.378),
    "rhob": (0.902, 0.870, 0.930),
    "rhoi": (0.812, 0.754, 0.861),
    "sg": (0.00968, 0.00738, 0.01241),
    "sb": (0.00215, 0.00159, 0.00286),
    "si": (0.00199, 0.00148, 0.00261),
    "phipi": (4.064, 3.332, 4.903),
    "phic": (1.491, 1.127, 1.877),
    "gbar": (1.00376, 1.00260, 1.00489),
    "pibar": (1.00622, 1.00556, 1.00683),
}
# The command exits with 3 if the chains have not mixed, and that too is to be measured.
COMMAND = "import sys; from global_solver.cli import program; sys.exit(program() not in (0, 3))"


def beside_published(name: str, mean: float) -> list[str]:
    published, lower, upper = PUBLISHED[name]
    return [f"{published:g}", f"{lower:g} to {upper:g}", "yes" if lower <= mean <= upper else "NO"]


def show(found: dict) -> None:
    known = found["parameters"].keys() == PUBLISHED.keys()
    heading = ["Parameter", "Mean", "Interval", "R-hat", "Effective draws"]
    rows = (
        [name, f"{x['mean']:.6g}", f"{x['lower']:.6g} to {x['upper']:.6g}"]
        + [f"{x['r_hat']:.3f}", f"{x['effective_draws']:.0f}"]
        + (beside_published(name, x["mean"]) if known else [])
        for name, x in found["parameters"].items()
    )
    print_table(heading + ["Published", "Its interval", "Within"] * known, rows)
    print(
        "\nLog marginal density: {value:.2f} ± {standard_error:.2f}".format(
            **found["log_marginal_density"]
        )
    )
    print(f"Of {found['proposals']:,} proposals, these were refused: {found['refused']}")
    print(*found["faults"], *found["warnings"], *found["notes"], sep="\n")


def main(arguments: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        command = [sys.executable, "-c", COMMAND, "estimate", *arguments, "--out", folder]
        megabytes, minutes = peak_memory(command), (time.perf_counter() - started) / 60
        *_, found = json.loads(Path(folder, "summary.json").read_text())["estimates"].values()
    cpu = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    effective = min(x["effective_draws"] for x in found["parameters"].values())
    show(found)
    print_table(
        ["Minutes", "CPU s", "CPU s a kept draw", "CPU s an effective draw", "Peak MB"],
        [[f"{x:.3g}" for x in (minutes, cpu, cpu / found["draws"], cpu / effective, megabytes)]],
    )


if __name__ == "__main__":
    main(sys.argv[1:]) if sys.argv[1:] else sys.exit(__doc__)
