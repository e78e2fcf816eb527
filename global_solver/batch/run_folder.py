"""What a run leaves in its folder."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from global_solver.analysis.comparison import Comparison
from global_solver.api.solution import Solution
from global_solver.batch.own_transition import OwnTransition
from global_solver.batch.summary import to_json
from global_solver.errors import InputError
from global_solver.report.output.csv_tables import csv_tables
from global_solver.report.output.folder import report_files
from global_solver.report.output.history import HISTORY, history_csv
from global_solver.runtime.ownership import replace_own
from global_solver.solvers.time_iteration.record.progress import Progress
from global_solver.storage.solution_file import FAILURE_NOTE, FILE_NAME, solution_bytes

SUMMARY, EARLIER_SUMMARY = "summary.json", "earlier_summary.json"
_TABLES = ("moments.csv", "errors.csv", "constraints.csv", HISTORY)
_TRANSITION = "transition.csv"
# All that a run may replace or delete, but for its checkpoints and its report.
RUN_FILES = (FILE_NAME, *_TABLES, _TRANSITION, SUMMARY, EARLIER_SUMMARY, FAILURE_NOTE)


def check_writable(folder: Path) -> None:
    """Refuse a folder that cannot take the results, before the work is done."""
    nearest = next(
        path for path in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(path)
    )
    if not nearest.is_dir():
        raise InputError(f"Results cannot be written to {folder}: {nearest} is not a folder.")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"Results cannot be written to {folder}: permission is denied.")


def write_run(
    folder: Path,
    solution: Solution,
    comparison: Comparison,
    summary: Mapping[str, Any],
    history: Sequence[Progress],
    transition: OwnTransition,
) -> None:
    """The solution, the tables and, last of all, the summary that vouches for them."""
    files: dict[str, bytes | str] = {FILE_NAME: solution_bytes(solution), **csv_tables(comparison)}
    stale = [EARLIER_SUMMARY, FAILURE_NOTE]
    if transition.paths:
        files[_TRANSITION] = transition.csv
    else:
        stale.append(_TRANSITION)
    files |= {HISTORY: history_csv(history), SUMMARY: to_json(summary)}
    _replace(folder, files, stale)


def write_failure(folder: Path, summary: Mapping[str, Any], history: Sequence[Progress]) -> None:
    """Record a failure. An earlier run's files stay, and are marked as not this run's."""
    files: dict[str, bytes | str] = {}
    if (earlier := read_record(folder / SUMMARY)).get("converged"):
        files[EARLIER_SUMMARY] = to_json(earlier)
    note = f"The last run failed.\n\n{summary['failure']['message']}\n"
    if files or (folder / EARLIER_SUMMARY).exists():
        summary = {**summary, "earlier_run": EARLIER_SUMMARY}
        note += f"\nThe solution and tables here are an earlier run's; see {EARLIER_SUMMARY}.\n"
    files |= {FAILURE_NOTE: note, HISTORY: history_csv(history), SUMMARY: to_json(summary)}
    _replace(folder, files)


def read_record(file: Path) -> dict[str, Any]:
    """What a JSON file holds, or nothing if it is missing or damaged."""
    with suppress(OSError, ValueError):
        if isinstance(record := json.loads(file.read_bytes()), dict):
            return record
    return {}


def _replace(folder: Path, files: Mapping[str, bytes | str], stale: Iterable[str] = ()) -> None:
    replace_own(folder, files, [*report_files(folder), *stale])
