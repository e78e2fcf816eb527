"""Solve a model globally, and compare the solution with perturbation."""

from __future__ import annotations

import argparse
import time
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from global_solver.cli.options import add_model_options, load_model
from global_solver.errors import AccuracyWarning, ConvergenceError, InputError, suggestion

if TYPE_CHECKING:
    from global_solver.api.solution import Solution
    from global_solver.cli.console import Reporter
    from global_solver.model.model import Model


def configure(parser: argparse.ArgumentParser) -> None:
    add_model_options(parser)
    option = parser.add_argument
    option(
        "--grid",
        default="default",
        metavar="PRESET|FILE",
        help="quick, default, fine, smolyak, chebyshev, spline, or a TOML file",
    )
    option(
        "--target-error",
        type=float,
        metavar="LOG10",
        help="refine until the mean error is this small, such as -5",
    )
    option(
        "--methods",
        metavar="LIST",
        help="which solutions to compare (default: global,order1,order2)",
    )
    option("--seed", type=int, default=0, metavar="N", help="of the simulations (default: 0)")
    option("--threads", type=int, metavar="N", help="default: one for each CPU granted")
    option("--out", type=Path, metavar="DIR", help="where results go (default: results/<model>)")
    option("--quiet", action="store_true", help="print only warnings and errors")


def execute(arguments: argparse.Namespace) -> None:
    started = time.perf_counter()
    from global_solver.api.checks import compare
    from global_solver.api.run_folder import check_writable, write_failure, write_run
    from global_solver.api.summary import summarise, summarise_failure
    from global_solver.api.values import whole_number
    from global_solver.cli.console import reporting, show, warn
    from global_solver.report.comparison_table import comparison_table
    from global_solver.report.units import shown_variables
    from global_solver.workers import using_threads

    seed = whole_number("--seed", arguments.seed, 0)
    model = load_model(arguments)
    shown_variables(model)  # refuse a mistyped display before the work, not after it
    folder = arguments.out or Path("results") / model.name
    check_writable(folder)
    with using_threads(arguments.threads), reporting(quiet=arguments.quiet) as report:
        try:
            solutions = _solve(model, arguments, report)
            report.say("simulating, and measuring errors")
            comparison = compare(*solutions.values(), seed=seed)
        except ConvergenceError as error:
            write_failure(
                folder, summarise_failure(model, error, seed, time.perf_counter() - started)
            )
            raise
        summary = summarise(comparison, solutions.get("global"), time.perf_counter() - started)
        write_run(folder, list(solutions.values())[-1], comparison, summary)
    if not arguments.quiet:
        show(comparison_table(comparison))
        if "global" in solutions:
            outside = summary["solutions"]["global"]["outside_domain"]
            show(
                f"Global solution: {len(summary['states'])} states, {summary['nodes']} nodes, "
                f"{summary['iterations']} iterations; outside its grid in {outside:.2%} of periods."
            )
        show(f"Results are in {folder} ({summary['seconds']['total']:.0f} s).")
    for message in summary["warnings"]:
        warn(message)


def _solve(model: Model, arguments: argparse.Namespace, report: Reporter) -> dict[str, Solution]:
    """The solutions asked for, with the global one last."""
    from global_solver.api.local import local
    from global_solver.api.methods import LOCAL_METHODS, default_methods
    from global_solver.api.presets import read_preset
    from global_solver.api.solution import Solution
    from global_solver.api.solving import solve
    from global_solver.model.discretise import with_chains

    methods = _methods(
        arguments.methods or ",".join(default_methods(model)), [*LOCAL_METHODS, "global"]
    )
    preset = read_preset(arguments.grid)
    model = with_chains(model, preset.chains)
    states = len(local(model).structure.core.states)
    solutions = {m: Solution(m, LOCAL_METHODS[m](model)) for m in methods if m in LOCAL_METHODS}
    if "global" in methods:
        report.say(f"{model.name}: {states} states; compiling what is not in the cache")
        with warnings.catch_warnings(action="ignore", category=AccuracyWarning):  # shown at the end
            solutions["global"] = solve(
                model, preset.settings, target_error=arguments.target_error, progress=report
            )
    return solutions


def _methods(text: str, known: list[str]) -> list[str]:
    asked = [m.strip() for m in text.split(",")]
    for method in asked:
        if method not in known:
            raise InputError(
                f"--methods takes {', '.join(known)}, not '{method}'." + suggestion(method, known)
            )
    return [method for method in known if method in asked]
