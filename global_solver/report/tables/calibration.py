"""Calibrated parameters, and the statistics that they achieve."""

from __future__ import annotations

from collections.abc import Mapping

from global_solver.report.content.table import Table


def calibration_table(
    name: str,
    parameters: Mapping[str, tuple[float, float]],
    statistics: Mapping[str, tuple[float, float, float]],
    fit: tuple[float, int, float] | None,
) -> Table:
    """From each parameter's value and error, and each statistic's value, error and target.

    `fit` is the J test's statistic, degrees of freedom and p-value.
    """
    sections = {
        "Parameters": [[key, f"{x:.7g}", f"{error:.2g}"] for key, (x, error) in parameters.items()],
        "Statistics": [
            [text, f"{x:.6g}", f"{error:.2g}", f"{target:.6g}"]
            for text, (x, error, target) in statistics.items()
        ],
    }
    notes = ["s.e.: the sampling error of the simulation, and of any data."]
    if fit:
        statistic, spare, p_value = fit
        notes.append(f"J test: {statistic:.3g} against chi-squared({spare}), p = {p_value:.2g}.")
    return Table(f"Calibration of {name}", ["", "value", "s.e.", "target"], sections, notes=notes)
