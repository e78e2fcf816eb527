"""Draw the report of a run or a study again, from its saved results."""

from __future__ import annotations

import argparse
from pathlib import Path

from global_solver.errors import ConvergenceError
from global_solver.resources import user_path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="where a run or a study wrote")
    parser.add_argument("--quiet", action="store_true", help="print only errors")


def execute(arguments: argparse.Namespace) -> None:
    from global_solver.api.reporting import redraw
    from global_solver.cli.console import show

    page, failure = redraw(user_path(arguments.folder))
    if failure:
        raise ConvergenceError(f"There are no results to report, and {page} says so.\n{failure}")
    if not arguments.quiet:
        show(f"The report is {page}.")
