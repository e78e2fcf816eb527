"""Estimate a model's parameters, from the file's own varobs and estimated_params."""

from __future__ import annotations

import argparse
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

from global_solver.cli.options import add_model_options, load_model
from global_solver.errors import ConvergenceError
from global_solver.runtime.resources import user_path
from global_solver.runtime.workers import using_threads

if TYPE_CHECKING:
    from global_solver.batch.signals import Stop
    from global_solver.estimation.posterior.findings import Findings


def configure(parser: argparse.ArgumentParser) -> None:
    add_model_options(parser)
    parser.set_defaults(saves_results=True)
    option = parser.add_argument
    option("--data", type=Path, metavar="FILE", help="CSV, .xlsx or .mat (default: the datafile)")
    option("--draws", type=int, metavar="N", help="how many are kept (default: until they mix)")
    option(
        "--method",
        default="global",
        metavar="LIST",
        help="global, order1, order2, order3 or piecewise; several are set side by side",
    )
    option("--grid", default="default", metavar="PRESET|FILE", help="as for run")
    option(
        "--derive",
        action="store_true",
        help="let parameters that are assigned from estimated ones follow them, unlike in Dynare",
    )
    option("--walkers", type=int, metavar="N", help="chains (default: two for each parameter)")
    option("--seed", type=int, default=0, metavar="N", help="default: 0")
    option("--threads", type=int, metavar="N", help="processes (default: the CPUs granted)")
    option("--out", type=Path, metavar="DIR", help="default: results/<model>_estimate")
    option("--resume", action="store_true", help="fail if the checkpoint is of another estimation")
    option("--no-report", action="store_true", help="skip report.html; `report DIR` draws it later")
    option("--quiet", action="store_true", help="print only warnings and errors")


def execute(arguments: argparse.Namespace) -> None:
    from global_solver.batch.mpi import launched_ranks
    from global_solver.batch.signals import watching_signals

    with watching_signals() as stop, launched_ranks(), using_threads(arguments.threads):
        _estimate(arguments, stop)


def _estimate(arguments: argparse.Namespace, stop: Stop) -> None:
    from global_solver.batch.estimation.estimate import load_with_starts, plan_estimation
    from global_solver.cli.console import reporting, show, warn
    from global_solver.report.estimation_document import doubts

    model = load_model(arguments, loader=load_with_starts)
    choices = {name: getattr(arguments, name) for name in ("draws", "seed", "derive", "walkers")}
    estimation = plan_estimation(model, arguments.data, arguments.method, arguments.grid, **choices)
    folder = user_path(arguments.out or Path("results") / f"{model.name}_estimate")
    told = estimation.problem.notes
    if not arguments.quiet:
        show("\n".join(textwrap.fill(note, 80) for note in told))
    with reporting(quiet=arguments.quiet) as reporter:
        wishes = {"resume": arguments.resume, "report": not arguments.no_report}
        estimate = estimation.perform(folder, stop, reporter, **wishes)
    found = [each.findings for each in (*estimate.others.values(), estimate)]
    if not arguments.quiet:
        _show(found, told)
        show(f"Results are in {folder}")
    for message in doubts(found, only="warnings"):
        warn(message)
    if faults := doubts(found, only="faults"):
        raise ConvergenceError("\n".join(faults))


def _show(found: list[Findings], told: tuple[str, ...]) -> None:
    from global_solver.cli.console import show
    from global_solver.report.tables.estimates import estimates_table, methods_table, refusals_table

    tables = [estimates_table(found[-1]), *([methods_table(found)] if len(found) > 1 else [])]
    for table in (*tables, refusals_table(found)):
        show(table)
        show("")
    for note in found[-1].notes:
        if note not in told:
            show(textwrap.fill(note, 80))
