"""The table that sets named solutions side by side, on what their models share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from global_solver.analysis.comparison import Comparison
from global_solver.analysis.spells import Spells
from global_solver.analysis.welfare import Figures, Welfare
from global_solver.report.content.table import Table, figures, never_zero
from global_solver.report.tables.comparison import MOST_VARIABLES
from global_solver.report.words.caveats import caveats
from global_solver.report.words.constraint_names import constraint_label, tag_of
from global_solver.report.words.digits import cells, is_rounding, rough, size_of
from global_solver.report.words.units import shown_variables, unit_of

_SECTIONS = {
    "Stochastic steady state": "stochastic_steady_state",
    "Ergodic mean": "mean",
    "Standard deviation": "std",
}
_GAIN_DIGITS = 3

Rows = list[list[str]]


class Ranking(NamedTuple):
    """Each solution's gain over the first, from its steady state and over its ergodic states.

    They are shares of the variable `equivalent`, if one is named. `obstacle` is why there are none.
    """

    from_steady_state: Sequence[Figures]
    over_ergodic_states: Sequence[Figures]
    equivalent: str | None
    obstacle: str | None

    @classmethod
    def of(
        cls,
        usual: Mapping[str, Welfare],
        ergodic: Mapping[str, Welfare],
        equivalent: str | None,
        obstacle: str | None,
    ) -> Ranking:
        """From the two measures of welfare, by name."""
        first, second = (
            [found.equivalent(equivalent) if equivalent else found.gain for found in each.values()]
            for each in (usual, ergodic)
        )
        return cls(first, second, equivalent, obstacle)


def policies_table(
    comparisons: Mapping[str, Comparison], shared: Sequence[str], ranking: Ranking
) -> Table:
    """From each solution's own comparison. The first sets the variables and their units."""
    benchmark, first = next(iter(comparisons.items()))
    shown = [name for name in shown_variables(first.model) if name in shared] or list(shared)
    names = shown[:MOST_VARIABLES]
    sections = {
        title: [_variable_row(comparisons, name, figure) for name in names]
        for title, figure in _SECTIONS.items()
    }
    for label, spells in spells_by_label(comparisons).items():
        sections[f"At the bound: {label}"] = _spell_rows([*map(spells.get, comparisons)])
    if ranking.from_steady_state:
        sections[f"Welfare gain over {benchmark}"] = _welfare_rows(ranking)
    errors = (own.statistics[name].accuracy["mean"] for name, own in comparisons.items())
    sections["Equation errors"] = [["mean", "log10", *figures(errors, 1)]]
    units = dict.fromkeys(unit_of(first.model, name) for name in names)
    notes = [
        *(f"{name}: {note}" for name, own in comparisons.items() for note in _caveats(own)),
        *(
            f"{unit.label}: {unit.meaning}{f' of {benchmark}' * unit.is_relative}."
            for unit in units
        ),
        f"s.e.: the row's largest standard error, from seed {first.seed}.",
    ]
    if ranking.obstacle:
        notes.append(f"Welfare is left out. {ranking.obstacle}")
    if len(names) < len(shown):
        notes.append(f"These are the first {len(names)} of {len(shown)} variables.")
    return Table("Side by side", ["", "unit", *comparisons, "s.e."], sections, 2, notes)


def spells_by_label(comparisons: Mapping[str, Comparison]) -> dict[str, dict[str, Spells]]:
    """Constraints are matched by their tags or, without one, by what holds when they bind."""
    found: dict[str, dict[str, Spells]] = {}
    for name, own in comparisons.items():
        for constraint, spells in own.statistics[name].spells.items():
            label = constraint if tag_of(constraint) else constraint_label(own.model, constraint)
            found.setdefault(label, {})[name] = spells
    return found


def _caveats(comparison: Comparison) -> list[str]:
    """Those of the solution itself, and not of the local methods that were never asked for."""
    return caveats(replace(comparison, left_out={}))


def _variable_row(comparisons: Mapping[str, Comparison], variable: str, figure: str) -> list[str]:
    first = next(iter(comparisons.values()))
    unit, origin = (
        unit_of(first.model, variable),
        first.origin[first.model.variables.index(variable)],
    )
    found = [own[variable][name] for name, own in comparisons.items()]
    values, means, stds, errors = (
        np.array([own.get(key, np.nan) for own in found])
        for key in (figure, "mean", "std", f"{figure}_standard_error")
    )
    with np.errstate(all="ignore"):
        slopes = unit.slope(np.where(np.isnan(means), origin, means), origin)
        shown = values * slopes if figure == "std" else unit.convert(values, origin)
    size = 0.0 if is_rounding([*values, *stds]) else size_of([*shown, *stds * slopes])
    row = [variable, unit.label, *cells(shown, size, None if unit.is_level else 3)]
    return row if np.isnan(errors).all() else [*row, rough(size_of(errors * slopes), 1)]


def _spell_rows(spells: Sequence[Spells | None]) -> Rows:
    """A solution that lacks the constraint gets a dash."""
    shares, errors, lengths = np.transpose(
        [(x.share, x.standard_error, x.mean_length) if x else [np.nan] * 3 for x in spells]
    )
    return [
        ["at or past", "% time", *(never_zero(100 * x, 2) for x in (*shares, size_of(errors)))],
        ["mean spell", "periods", *figures(lengths, 1)],
    ]


def _welfare_rows(ranking: Ranking) -> Rows:
    usual, ergodic = ranking.from_steady_state, ranking.over_ergodic_states
    unit, scale = (f"% of {ranking.equivalent}", 100) if ranking.equivalent else ("level", 1)
    measures = {
        "from its steady state": [(x.conditional, 0.0) for x in usual],
        "over its ergodic states": [(x.conditional, x.conditional_error) for x in ergodic],
        "unconditional": [(x.unconditional, x.standard_error) for x in usual],
    }
    rows = []
    for label, pairs in measures.items():
        gains, errors = scale * np.transpose(pairs)
        error = [rough(size_of(errors), 1)] if errors.any() else []
        rows.append([label, unit, *(rough(gain, _GAIN_DIGITS) for gain in gains), *error])
    return rows
