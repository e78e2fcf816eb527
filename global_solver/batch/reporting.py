"""Composing a run's report, and drawing any folder's report again."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from global_solver.analysis.comparison import Comparison
from global_solver.api.checks import compare
from global_solver.api.measures.rivals import simulated_together
from global_solver.api.solution import Solution
from global_solver.api.storage import load_solution
from global_solver.batch.own_transition import OwnTransition, own_transition
from global_solver.batch.run_folder import SUMMARY
from global_solver.batch.summary import warnings_about
from global_solver.errors import ConvergenceError, InputError
from global_solver.report.content.document import Document
from global_solver.report.output.folder import DATA, read_report, write_notice, write_report
from global_solver.report.output.history import read_history
from global_solver.report.run_document import failure_document, run_document, table_document
from global_solver.solvers.local import local
from global_solver.solvers.local_methods import LOCAL_METHODS
from global_solver.solvers.time_iteration.record.progress import Progress
from global_solver.storage.solution_file import FAILURE_NOTE


def redraw(folder: Path) -> tuple[Path, str | None]:
    """Draw the report of a run or a study from its folder, without a global solve.

    Returns the path of the page, and the message of the failure if the run failed.
    """
    if not os.path.isdir(folder):
        raise InputError(f"{folder} is not a folder. Give the one that a run or a study wrote.")
    summary = _summary(folder)
    # A study that succeeded here since has removed the note, but not the run's summary.
    superseded = (folder / DATA).exists() and not (folder / FAILURE_NOTE).exists()
    if isinstance(summary.get("failure"), dict) and not superseded:
        name, message = (
            str(summary.get("model", folder.name)),
            str(summary["failure"].get("message")),
        )
        earlier = "earlier_run" in summary
        document = failure_document(name, message, read_history(folder), earlier_run=earlier)
        return write_report(folder, document), message
    if (folder / FAILURE_NOTE).exists():  # a study's failure, which has no summary
        note = _failure_note(folder)
        return write_notice(
            folder, failure_document(folder.name, note, [], earlier_run=False)
        ), note
    if (folder / DATA).exists():
        try:
            return write_report(folder, read_report(folder)), None
        except (TypeError, ValueError, AttributeError, LookupError):
            raise InputError(f"{folder / DATA} is damaged, and cannot be drawn.") from None
    return write_report(folder, _rebuilt(folder, summary)), None


def run_report(
    solutions: Mapping[str, Solution],
    comparison: Comparison,
    history: Sequence[Progress],
    transition: OwnTransition | None = None,
) -> Document:
    """The report of a run, as plain data."""
    transition = transition or own_transition(solutions.get("global"))
    warnings = [*warnings_about(comparison, solutions.get("global")), *transition.warnings]
    solutions = {m: solution for m, solution in solutions.items() if m in comparison.statistics}
    try:
        simulated = simulated_together(solutions, comparison.seed)
    except ConvergenceError as error:
        return table_document(comparison, [*warnings, f"There are no figures. {error}"])
    core = local(simulated.model).structure.core
    with np.errstate(all="ignore"):  # a local method may overflow
        return run_document(
            simulated,
            comparison,
            history,
            core=core,
            warnings=warnings,
            transition=transition.paths,
        )


def _failure_note(folder: Path) -> str:
    try:
        return (folder / FAILURE_NOTE).read_text(encoding="utf-8", errors="replace").strip()
    except OSError as error:
        raise InputError(f"{folder / FAILURE_NOTE} cannot be read: {error.strerror}.") from None


def _summary(folder: Path) -> dict[str, Any]:
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
    except FileNotFoundError:
        return {}
    except (OSError, ValueError):
        summary = None
    if not isinstance(summary, dict):
        raise InputError(f"{folder / SUMMARY} cannot be read, or is damaged.")
    return summary


def _rebuilt(folder: Path, summary: Mapping[str, Any]) -> Document:
    """The document of a run that skipped its report, from the saved solution."""
    methods = summary.get("solutions")
    if not methods or not isinstance(methods, dict):
        raise InputError(f"{folder} holds the results of neither a run nor a study.")
    saved = load_solution(folder)
    if unknown := [m for m in methods if m != saved.method and m not in LOCAL_METHODS]:
        raise InputError(f"{folder} has no saved solution for the method '{unknown[0]}'.")
    model = saved.local_model
    solutions = {
        m: saved if m == saved.method else Solution(m, LOCAL_METHODS[m](model)) for m in methods
    }
    comparison = compare(*solutions.values(), seed=summary.get("seed", 0))
    return run_report(solutions, comparison, read_history(folder))
