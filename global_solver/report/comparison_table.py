"""The table that sets the methods side by side."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from global_solver.analysis.comparison import Comparison, Statistics
from global_solver.report.names import listed, method_label
from global_solver.report.table import Table, figures, never_zero, telling_decimals
from global_solver.report.units import Unit, shown_variables, unit_of

_MOMENTS = {
    "stochastic_steady_state": "Stochastic steady state",
    "mean": "Ergodic mean",
    "std": "Standard deviation",
}
# With more variables than this, the table no longer fits on a screen.
MOST_VARIABLES = 10
# A tenth of a basis point.
_PERCENT_DECIMALS = 3
# A standard error below this share of its figure is rounding: the figure comes from a formula.
_ROUNDING = 1e-12


def comparison_table(comparison: Comparison, names: Sequence[str] | None = None) -> Table:
    """The three steady states, volatility, time at the bounds and errors."""
    model, methods = comparison.model, comparison.statistics
    shown = list(shown_variables(model))
    units = {name: unit_of(model, name) for name in names or shown[:MOST_VARIABLES]}
    sections = _moment_sections(comparison, units)
    for constraint in model.constraints:
        sections[f"At the bound: {constraint.name}"] = _spell_rows(
            constraint.name, [*methods.values()]
        )
    sections["Equation errors"] = [
        [label, "log10", "", *figures((s.accuracy[key] for s in methods.values()), 1)]
        for key, label in (("mean", "mean"), ("p999", "99.9%"), ("max", "maximum"))
    ]
    notes = _notes(comparison, units)
    if any(spells.broken > 0 for s in methods.values() for spells in s.spells.values()):
        notes.append("Errors cover the equations with expectations, not a broken bound.")
    if names is None and len(units) < len(shown):
        notes.append(f"These are the first {len(units)} of {len(shown)} variables.")
    title = "Steady states and moments" if names else model.name
    return Table(title, _columns(comparison), sections, labels=2, notes=notes)


def every_variable_table(comparison: Comparison) -> Table:
    """The steady states and moments of all variables."""
    units = {name: unit_of(comparison.model, name) for name in comparison.model.variables}
    sections, notes = _moment_sections(comparison, units), _notes(comparison, units)
    return Table("All variables", _columns(comparison), sections, labels=2, notes=notes)


def _columns(comparison: Comparison) -> list[str]:
    return ["", "unit", "no risk", *map(method_label, comparison.statistics), "s.e."]


def _notes(comparison: Comparison, units: dict[str, Unit]) -> list[str]:
    notes = [
        *(f"{unit.label}: {unit.meaning}." for unit in dict.fromkeys(units.values())),
        "no risk: the deterministic steady state. s.e.: the row's largest standard error.",
        f"Every method faces the same {comparison.periods:,} periods of shocks "
        f"(seed {comparison.seed}).",
    ]
    if others := _other_steady_states(comparison):
        notes.append(
            f"Another deterministic steady state holds for {listed(others)}. The column 'no risk' "
            "and the units use the first solution's."
        )
    return notes


def _other_steady_states(comparison: Comparison) -> list[str]:
    """The solutions of other calibrations, whose steady state the table has no column for."""
    declared = slice(len(comparison.model.variables))
    shown = comparison.model.steady_values[declared]
    return [
        method_label(method)
        for method, found in comparison.statistics.items()
        if not np.allclose(found.deterministic_steady_state[declared], shown, rtol=1e-7)
    ]


def _moment_sections(comparison: Comparison, units: dict[str, Unit]) -> dict[str, list[list[str]]]:
    return {
        title: [_variable_row(comparison, name, unit, key) for name, unit in units.items()]
        for key, title in _MOMENTS.items()
    }


def _variable_row(comparison: Comparison, name: str, unit: Unit, key: str) -> list[str]:
    steady, found = comparison.model.steady_state[name], comparison[name].values()
    levels = np.array([steady, *(figure[key] for figure in found)])
    decimals = None if unit.is_level else _PERCENT_DECIMALS
    with np.errstate(all="ignore"):
        slopes = unit.slope(np.array([figure["mean"] for figure in found]), steady)
        if key == "std":
            cells = ["", *figures(levels[1:] * slopes, decimals)]
        else:
            cells = figures(unit.convert(levels, steady), decimals or telling_decimals(levels))
    if key != "stochastic_steady_state":
        errors = np.array([figure[f"{key}_standard_error"] for figure in found])
        errors[errors < _ROUNDING * max(abs(steady), 1e-3)] = 0.0
        cells.append(never_zero(np.fmax.reduce(errors * slopes), decimals))
    return [name, unit.label, *cells]


def _spell_rows(constraint: str, methods: list[Statistics]) -> list[list[str]]:
    spells = [statistics.spells[constraint] for statistics in methods]
    shares = [*(s.share for s in spells), np.fmax.reduce([s.standard_error for s in spells])]
    return [
        ["at or past", "% time", "", *(never_zero(100 * share, 2) for share in shares)],
        ["broken", "% time", "", *(never_zero(100 * s.broken, 2) for s in spells)],
        ["mean spell", "periods", "", *figures((s.mean_length for s in spells), 1)],
        [
            "longest",
            "periods",
            "",
            *figures((s.longest if np.isfinite(s.share) else np.nan for s in spells), 0),
        ],
    ]
