"""One solution at a glance."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from global_solver.model.model import Model
from global_solver.report.names import counted, method_label, variable_title
from global_solver.report.table import Table, figures, telling_decimals

if TYPE_CHECKING:
    from global_solver.solvers.time_iteration.solve import SolveRecord


def solution_table(
    model: Model,
    method: str,
    resting: np.ndarray,
    domain: Mapping[str, tuple[float, float]] | None,
    record: SolveRecord | None,
) -> Table:
    """The two steady states that need no simulation, and the range that a grid covers."""
    columns = ["", "deterministic steady state", "stochastic steady state"]
    columns += ["grid from", "to"] if domain else []
    rows = []
    for name, value in zip(model.variables, resting, strict=False):
        points = [model.steady_state[name], value]
        cells = figures([*points, *(domain or {}).get(name, ())], telling_decimals(points))
        rows.append([variable_title(model, name), *cells])
    notes = ["In the levels that the file declares."]
    if record:
        effort = f"{counted(record.nodes, 'node')}, {counted(record.iterations, 'iteration')}."
        notes += [effort, *record.warnings]
    return Table(f"{model.name}: {method_label(method)} solution", columns, {"": rows}, notes=notes)
