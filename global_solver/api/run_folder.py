"""What a run leaves in its folder."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from global_solver.analysis.comparison import Comparison
from global_solver.api.solution import Solution
from global_solver.api.storage import FILE_NAME
from global_solver.api.summary import to_json
from global_solver.errors import InputError
from global_solver.files import write_atomically
from global_solver.report.csv_tables import csv_tables

SUMMARY, EARLIER_SUMMARY, FAILURE_NOTE = "summary.json", "earlier_summary.json", "FAILED.txt"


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
    folder: Path, solution: Solution, comparison: Comparison, summary: Mapping[str, Any]
) -> None:
    """The solution, the tables and, last of all, the summary that vouches for them."""
    solution.save(folder / FILE_NAME)
    for name, text in csv_tables(comparison).items():
        write_atomically(folder / name, text)
    write_atomically(folder / SUMMARY, to_json(summary))
    for name in (EARLIER_SUMMARY, FAILURE_NOTE):
        (folder / name).unlink(missing_ok=True)


def write_failure(folder: Path, summary: Mapping[str, Any]) -> None:
    """Record a failure. An earlier run's files stay, and are marked as not this run's."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        earlier = (folder / SUMMARY).read_bytes()
        if json.loads(earlier)["converged"]:
            write_atomically(folder / EARLIER_SUMMARY, earlier)
    note = f"The last run failed.\n\n{summary['failure']['message']}\n"
    if (folder / EARLIER_SUMMARY).exists():
        summary = {**summary, "earlier_run": EARLIER_SUMMARY}
        note += f"\nThe solution and tables here are an earlier run's; see {EARLIER_SUMMARY}.\n"
    write_atomically(folder / FAILURE_NOTE, note)
    write_atomically(folder / SUMMARY, to_json(summary))
