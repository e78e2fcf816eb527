"""Write a random or a given path of a saved run, as CSV or for MATLAB."""

from __future__ import annotations

import argparse
import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from global_solver.cli.options import assignment, number
from global_solver.errors import InputError
from global_solver.runtime.resources import user_path

if TYPE_CHECKING:
    from global_solver.api.solution import Solution


def configure(parser: argparse.ArgumentParser) -> None:
    option = parser.add_argument
    option("folder", type=Path, metavar="DIR", help="where a run wrote, or a saved solution")
    option("--out", type=Path, required=True, metavar="FILE", help="a .csv or a .mat file")
    given = parser.add_mutually_exclusive_group().add_argument
    given(
        "--shocks",
        type=Path,
        metavar="FILE",
        help="CSV or .xlsx: a column for each shock, a row for each period (default: random)",
    )
    given("--surprise", action="store_true", help="those of the model's shocks(surprise) block")
    option(
        "--start",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a lag, as in k=9.5 or 'k(-1)=9.5', or a chain's state, as in policy=passive; "
        "the others are at the stochastic steady state",
    )
    option("--periods", type=int, metavar="N", help="default: 10000, or as many as are given")
    option("--seed", type=int, default=0, metavar="N", help="of random shocks (default: 0)")
    add_method_option(parser)
    option("--quiet", action="store_true", help="print only warnings and errors")
    parser.set_defaults(saves_results=True)


def add_method_option(parser: argparse.ArgumentParser) -> None:
    """--method, for `saved_solution`."""
    parser.add_argument(
        "--method",
        choices=["global", "order1", "order2", "order3", "piecewise"],
        help="default: that of the saved solution",
    )


def execute(arguments: argparse.Namespace) -> None:
    from global_solver.api.path_files import check_path_file
    from global_solver.cli.console import show, warn
    from global_solver.report.words.caveats import bounded_risk
    from global_solver.report.words.names import counted, method_label

    out = user_path(arguments.out)
    _check_not_needed(out, arguments)
    check_path_file(out)
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: warn(str(message))
        solution = saved_solution(arguments.folder, arguments.method)
        start = _start(solution, arguments.start) or None
        if arguments.surprise:
            path = solution.scenario(arguments.periods, start=start)
        else:
            path = solution.simulate(
                arguments.periods, arguments.seed, shocks=arguments.shocks, start=start
            )
    path.save(out)
    if not arguments.quiet:
        length = counted(len(path[solution.model.variables[0]]), "period")
        show(f"{out} has {length} of the {method_label(solution.method)} solution.")
        if tails := solution.model.tails:
            show(bounded_risk(tails))


def _check_not_needed(out: Path, arguments: argparse.Namespace) -> None:
    """The package wrote a run's tables too, so that alone does not protect them."""
    from global_solver.batch.run_folder import RUN_FILES, SUMMARY
    from global_solver.runtime.ownership import listed

    target = Path(os.path.realpath(out))
    if arguments.shocks and target == Path(os.path.realpath(user_path(arguments.shocks))):
        raise InputError(f"--out would replace {out}, which holds the shocks.")
    in_run = target.name in RUN_FILES and os.path.exists(target.with_name(SUMMARY))
    in_run |= target.name == "sweep.csv" and os.path.exists(target.with_name("sweep.json"))
    if in_run or f"tables/{target.name}" in listed(target.parent.parent):
        raise InputError(f"--out would replace {out}, which is one of a run's results.")


def saved_solution(folder: Path, method: str | None) -> Solution:
    """The solution in a folder or file, or that of its model by a local `method`."""
    from global_solver.api.methods import local_solution
    from global_solver.api.storage import load_solution

    saved = load_solution(folder)
    if method in (None, saved.method):
        return saved
    if method == "global":
        raise InputError(f"{folder} holds no global solution, only that of {saved.method}.")
    return local_solution(str(method), saved.local_model)


def _start(solution: Solution, texts: list[str]) -> dict[str, float | str]:
    lags: dict[str, float | str] = {}
    states = {name for d in solution.model.discrete_shocks for name in d.chain.states or ()}
    for name, text in (assignment("--start", text) for text in texts):
        lag = f"{name}(-1)" if name in solution.model.variables else name.replace(" ", "")
        if lag in lags:
            raise InputError(f"--start gives '{lag}' twice.")
        lags[lag] = text if text in states else number(f"--start {name}", text)
    return lags
