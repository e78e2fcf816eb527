"""The table that sets the methods side by side."""

from __future__ import annotations

import numpy as np

from global_solver.analysis.comparison import Comparison, Statistics
from global_solver.report.table import Table, figures
from global_solver.report.units import UNITS, Unit, shown_variables

_MOMENTS = {
    "stochastic_steady_state": "Stochastic steady state",
    "mean": "Ergodic mean",
    "std": "Standard deviation",
}


def method_label(method: str) -> str:
    """A method's name as a column heading."""
    return method.replace("order", "order ")


def comparison_table(comparison: Comparison) -> Table:
    """The three steady states, volatility, time at the bounds and errors."""
    model, methods = comparison.model, comparison.statistics
    shown = shown_variables(model)
    sections = {
        title: [_variable_row(comparison, name, unit, key) for name, unit in shown.items()]
        for key, title in _MOMENTS.items()
    }
    for constraint in model.constraints:
        sections[f"At the bound: {constraint.name}"] = _spell_rows(
            constraint.name, [*methods.values()]
        )
    sections["Equation errors"] = [
        [label, "log10", "", *figures((s.accuracy[key] for s in methods.values()), 1)]
        for key, label in (("mean", "mean"), ("p999", "99.9th percentile"), ("max", "maximum"))
    ]
    notes = [f"{unit.label}: {unit.meaning}." for unit in dict.fromkeys(shown.values())]
    notes.append(
        f"Every method faces the same {comparison.periods:,} periods of shocks "
        f"(seed {comparison.seed}).\ns.e. is the largest standard error in the row."
    )
    columns = ["", "unit", "deterministic", *map(method_label, methods), "s.e."]
    return Table(model.name, columns, sections, labels=2, notes=notes)


def _variable_row(comparison: Comparison, name: str, unit: Unit, key: str) -> list[str]:
    steady, found = comparison.model.steady_state[name], comparison[name].values()
    with np.errstate(all="ignore"):
        slopes = [unit.slope(np.float64(figure["mean"]), steady) for figure in found]
        if key == "std":
            values = [0.0, *(f[key] * slope for f, slope in zip(found, slopes, strict=True))]
        else:
            values = [
                unit.convert(np.float64(x), steady) for x in (steady, *(f[key] for f in found))
            ]
    if key != "stochastic_steady_state":
        values.append(np.max([f[f"{key}_standard_error"] for f in found] * np.array(slopes)))
    return [name, unit.label, *figures(values, None if unit is UNITS["level"] else 4)]


def _spell_rows(constraint: str, methods: list[Statistics]) -> list[list[str]]:
    spells = [statistics.spells[constraint] for statistics in methods]
    shares = [*(100 * s.share for s in spells), 100 * max(s.standard_error for s in spells)]
    return [
        ["at or past it", "% time", "", *figures(shares, 2)],
        ["bound broken", "% time", "", *figures((100 * s.broken for s in spells), 2)],
        ["mean spell", "periods", "", *figures((s.mean_length for s in spells), 1)],
        ["longest spell", "periods", "", *figures((s.longest for s in spells), 0)],
    ]
