"""Estimate a saved run's states and shocks from data, and give their likelihood."""

from __future__ import annotations

import argparse
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from global_solver.cli.options import assignments, number
from global_solver.cli.simulate import add_method_option, saved_solution
from global_solver.runtime.resources import user_path

if TYPE_CHECKING:
    from global_solver.api.smoothed import Smoothed


def configure(parser: argparse.ArgumentParser) -> None:
    option = parser.add_argument
    option("folder", type=Path, metavar="DIR", help="where a run wrote, or a saved solution")
    option(
        "--data",
        type=Path,
        required=True,
        metavar="FILE",
        help="CSV, .xlsx or .mat: each observed variable by name, in the model's units",
    )
    option(
        "--error",
        action="append",
        default=[],
        metavar="NAME=SD",
        help="a measurement error; repeatable. Any takes the place of all the model's own",
    )
    option("--band", default="0.9", metavar="P", help="the bands' probability (default: 0.9)")
    option("--seed", type=int, default=0, metavar="N", help="of the particles (default: 0)")
    add_method_option(parser)
    option("--out", type=Path, metavar="DIR", help="default: smoothed, beside the solution")
    option("--quiet", action="store_true", help="print only warnings and errors")
    parser.set_defaults(saves_results=True)


def execute(arguments: argparse.Namespace) -> None:
    from global_solver.api.smoothed_files import check_folder, write_folder
    from global_solver.api.smoothing import smooth
    from global_solver.cli.console import show, warn

    folder, given = user_path(arguments.folder), assignments("--error", arguments.error)
    errors = {name: number(f"--error {name}", size) for name, size in given.items()} or None
    beside = folder if folder.is_dir() else folder.parent
    out = user_path(arguments.out or beside / "smoothed")
    check_folder(out)
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: warn(str(message))
        solution = saved_solution(folder, arguments.method)
        band = number("--band", arguments.band)
        found = smooth(solution, arguments.data, errors, arguments.seed, band=band)
        write_folder(out, found)
    if not arguments.quiet:
        if found.solution is not solution:
            show("The data leave the saved solution's domain, so it was solved on a wider one.")
        show(f"{_summary(found)} The tables and figures are in {out}.")


def _summary(found: Smoothed) -> str:
    from global_solver.report.words.names import counted, method_label

    assert found.likelihood and found.dates is not None
    value, error, dates = found.likelihood.value, found.likelihood.standard_error, found.dates
    figure = f"{value:.2f}, with a standard error of {error:.2g}" if error else f"{value:.5f}"
    return (
        f"Over {counted(len(dates), 'period')}, {dates[0]} to {dates[-1]}, the log-likelihood of "
        f"the {method_label(found.solution.method)} solution is {figure}."
    )
