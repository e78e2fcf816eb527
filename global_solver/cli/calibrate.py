"""Find the parameters at which statistics of the solution meet targets, or match data."""

from __future__ import annotations

import argparse
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from global_solver.cli.options import add_model_options, assignment, load_model, number
from global_solver.cli.run_options import add_grid_options
from global_solver.errors import InputError
from global_solver.runtime.resources import user_path

if TYPE_CHECKING:
    from global_solver.api.calibration.result import Calibration

_RECORD = "calibration.json"


def configure(parser: argparse.ArgumentParser) -> None:
    add_model_options(parser)
    option = parser.add_argument
    option(
        "--target",
        action="append",
        required=True,
        metavar="STATISTIC=X",
        help="such as 'frequency(r <= 1)=0.08', or with --data the statistic alone; repeatable",
    )
    option(
        "--free",
        action="append",
        required=True,
        metavar="NAME",
        help="a parameter that may move, or NAME=LOWER:UPPER to bound it; repeatable",
    )
    option("--data", type=Path, metavar="FILE", help="CSV, .xlsx or .mat: it gives the targets")
    option(
        "--weight",
        action="append",
        metavar="X",
        help="of each target's squared miss, in order, if there are more targets than parameters",
    )
    option("--method", default="global", help="or order1, order2, order3 or piecewise")
    add_grid_options(parser)
    option("--periods", type=int, default=2000, metavar="N", help="of each path (default: 2000)")
    option("--seed", type=int, default=0, metavar="N", help="of the simulations (default: 0)")
    option("--threads", type=int, metavar="N", help="default: the CPUs granted")
    option("--out", type=Path, metavar="DIR", help=f"write {_RECORD} and the solution there")
    option("--quiet", action="store_true", help="print no progress")


def execute(arguments: argparse.Namespace) -> None:
    from global_solver.api.calibration.calibrate import calibrate
    from global_solver.api.calibration.result import in_words
    from global_solver.cli.console import reporting, show, warn

    targets = (
        arguments.target if arguments.data else _once("--target", map(_target, arguments.target))
    )
    free = _once("--free", map(_free, arguments.free))
    out = arguments.out and _checked_folder(user_path(arguments.out))
    model = load_model(arguments)
    with warnings.catch_warnings(), reporting(quiet=arguments.quiet) as report:
        warnings.showwarning = lambda message, *_, **__: warn(str(message))
        found = calibrate(
            model,
            targets,
            free,
            data=arguments.data,
            weights=_weights(list(targets), arguments.weight),
            method=arguments.method,
            grid=arguments.grid,
            target_error=arguments.target_error,
            periods=arguments.periods,
            seed=arguments.seed,
            threads=arguments.threads,
            progress=lambda *trial: report.say(" gives ".join(map(in_words, trial))),
        )
    show(found.table())
    if out:
        _write(out, found)
        show(f"{out} has {_RECORD} and the solution.")


def _target(text: str) -> tuple[str, float]:
    """The last '=' parts the two, since a condition may hold others."""
    statistic, _, value = (part.strip() for part in text.rpartition("="))
    if not (statistic and value) or ")" in value:
        raise InputError(f"--target takes STATISTIC=X, or needs --data: '{text}' has no number.")
    return statistic, number(f"--target {statistic}", value)


def _free(text: str) -> tuple[str, tuple[float | None, ...] | None]:
    if "=" not in text:
        return text.strip(), None
    name, bounds = assignment("--free", text)
    if bounds.count(":") != 1:
        raise InputError(
            f"--free takes NAME or NAME=LOWER:UPPER, not '{text}'. --set gives a start."
        )
    return name, tuple(
        number(f"--free {name}", x) if x.strip() else None for x in bounds.split(":")
    )


def _once(flag: str, pairs: Any) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, value in pairs:
        if name in values:
            raise InputError(f"{flag} gives '{name}' twice.")
        values[name] = value
    return values


def _weights(targets: list[str], texts: list[str] | None) -> dict[str, float] | None:
    if texts is None:
        return None
    if len(texts) != len(targets):
        raise InputError(f"Give one --weight for each of the {len(targets)} targets, or none.")
    return {target: number("--weight", text) for target, text in zip(targets, texts, strict=True)}


def _checked_folder(folder: Path) -> Path:
    """Refuse a folder that cannot take the results, before the work is done."""
    from global_solver.batch.run_folder import SUMMARY, check_writable
    from global_solver.runtime.ownership import check_replaceable
    from global_solver.storage.solution_file import FILE_NAME

    check_writable(folder)
    if (folder / SUMMARY).exists():
        raise InputError(
            f"{folder} holds a run, whose solution would be lost. Choose another --out."
        )
    check_replaceable(folder, [FILE_NAME, _RECORD])
    return folder


def _write(folder: Path, found: Calibration) -> None:
    from global_solver.batch.summary import to_json
    from global_solver.runtime.ownership import replace_own
    from global_solver.storage.solution_file import FILE_NAME, solution_bytes

    record: dict[str, Any] = {"format": 1, "model": found.solution.model.name}
    for key in ("parameters", "standard_errors", "targets", "achieved", "noise"):
        record[key] = dict(getattr(found, key))
    record["fit"] = found.fit and found.fit._asdict()
    files: dict[str, bytes | str] = {FILE_NAME: solution_bytes(found.solution)}
    replace_own(folder, files | {_RECORD: to_json(record)})
