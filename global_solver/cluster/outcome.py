"""The outcome of a sweep: a table with a row for each case, and its figure."""

from __future__ import annotations

from typing import Any

from global_solver.cluster.sweep_figure import sweep_figure
from global_solver.cluster.sweep_folder import MISSING, SOLVED, TABLE, Sweep
from global_solver.files import holding, write_together
from global_solver.report.csv_tables import records_to_csv

Row = dict[str, Any]

_OWN = ("case", "name", "status", "reason", "started_from", "iterations", "nodes", "seconds")
_BY_NAME = ("stochastic_steady_state", "mean", "std", "binding")
_ERRORS = ("mean", "p999", "max")


def write_outcome(sweep: Sweep, *, always_draw: bool) -> list[Row]:
    """Write the table as it stands. The figure waits for the last case, unless `always_draw`."""
    with holding(sweep.folder, wait=True):
        rows = [_row(sweep, number) for number in sweep.numbers]
        files: dict[str, bytes | str] = {TABLE: records_to_csv(rows)}
        statuses = {row["status"] for row in rows}
        if SOLVED in statuses and (always_draw or MISSING not in statuses):
            from global_solver.report.drawing import draw, rendered  # matplotlib is slow to import

            drawn = draw(sweep_figure(sweep, rows))
            files |= {f"sweep.{kind}": rendered(drawn, kind) for kind in ("pdf", "png")}
        write_together({sweep.folder / name: content for name, content in files.items()})
    return rows


def _row(sweep: Sweep, number: int) -> Row:
    case, state, summary = sweep.cases[number - 1], sweep.state(number), sweep.summary(number)
    values = {**summary.get("parameters", {}), **case.parameters}
    row = {
        "case": number,
        "name": case.name,
        **{_column(name): values.get(name) for name in sweep.parameters},
        "status": state["status"],
        "reason": " ".join(str(state.get("reason", "")).split()),
    }
    if state["status"] != SOLVED:
        return row
    row |= {
        "reason": " ".join(summary["warnings"]),
        "started_from": state.get("started_from"),
        "iterations": summary["iterations"],
        "nodes": summary["nodes"],
        "seconds": round(summary["seconds"]["total"], 2),
        **{f"steady_state.{name}": value for name, value in summary["steady_state"].items()},
    }
    for method, found in summary["solutions"].items():
        row |= {f"{method}.{key}.{name}": x for key in _BY_NAME for name, x in found[key].items()}
        row |= {f"{method}.errors.{key}": found["errors"][key] for key in _ERRORS}
        if "outside_domain" in found:
            row[f"{method}.outside_domain"] = found["outside_domain"]
    return row


def _column(parameter: str) -> str:
    return f"parameters.{parameter}" if parameter in _OWN else parameter
