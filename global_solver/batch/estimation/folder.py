"""What an estimation leaves in its folder."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from global_solver.api.estimate import Estimate
from global_solver.batch.checkpoint import CHECKPOINT_FILES
from global_solver.batch.estimation.problem import Problem
from global_solver.batch.run import preset_record
from global_solver.batch.run_folder import RUN_FILES, SUMMARY
from global_solver.batch.summary import to_json
from global_solver.report.output.csv_tables import rows_to_csv
from global_solver.report.output.folder import report_files
from global_solver.runtime.ownership import replace_own
from global_solver.storage.provenance import provenance
from global_solver.storage.solution_file import FILE_NAME, solution_bytes

FORMAT = 1
DRAWS, ESTIMATES = "draws.csv", "estimates.csv"
ESTIMATION_FILES = (DRAWS, ESTIMATES, *RUN_FILES, *CHECKPOINT_FILES)


def write_estimate(folder: Path, problem: Problem, estimate: Estimate, seconds: float) -> None:
    """The solution, the draws, their summary and, last of all, the record that vouches for them."""
    draws, table = estimate.draws, estimate.summary().reset_index()
    every = [*estimate.others.values(), estimate]
    record = {
        "format": FORMAT,
        "model": problem.model.name,
        "converged": all(each.converged for each in every),
        **provenance(problem.model),
        **preset_record(problem.preset, problem.model),
        "seed": problem.seed,
        "seconds": {"total": seconds},
        "parameters": dict(estimate.solution.model.parameters),
        "estimates": {each.findings.method: _record(each) for each in every},
    }
    files: dict[str, bytes | str] = {
        FILE_NAME: solution_bytes(estimate.solution),
        DRAWS: rows_to_csv([draws.columns, *draws.to_numpy().tolist()]),
        ESTIMATES: rows_to_csv([table.columns, *table.to_numpy().tolist()]),
        SUMMARY: to_json(record),
    }
    replace_own(folder, files, [*report_files(folder), *RUN_FILES])


def _record(estimate: Estimate) -> dict[str, Any]:
    found = estimate.findings
    return {
        "parameters": estimate.summary().to_dict("index"),
        found.fit_name.replace(" ", "_").replace("-", "_"): found.fit._asdict(),
        "draws": len(found.draws),
        "proposals": found.proposals,
        "refused": dict(found.refused),
        "faults": list(found.faults),
        "warnings": list(found.warnings),
        "notes": list(found.notes),
    }
