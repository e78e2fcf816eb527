"""Paths in levels: the typical episode, a scenario of given shocks, and a forecast."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from global_solver.analysis.comparison import Comparison
from global_solver.analysis.episodes import BAND, Typical
from global_solver.analysis.extrapolation import far_outside
from global_solver.analysis.scenarios import requested_shocks, scenario_path
from global_solver.model.model import Model
from global_solver.report.content.figure import Band, Figure, Line, Panel, Rule, Series
from global_solver.report.figures.simulated import Simulated
from global_solver.report.words.constraint_names import constraint_label, constraint_words
from global_solver.report.words.names import (
    band_label,
    called,
    counted,
    listed,
    method_label,
    variable_title,
)
from global_solver.report.words.units import unit_of

_MOST_CONSTRAINTS = 2
_MOST_IN_SCENARIO = 12
_ROUNDING = 1e-15


class Fan(NamedTuple):
    """A band of one method, between two arrays (periods, variables). Later ones lie within it."""

    method: str
    label: str
    lower: np.ndarray
    upper: np.ndarray


def episode_figures(
    simulated: Simulated, comparison: Comparison, names: Sequence[str]
) -> list[Figure]:
    """One figure for each of the constraints that bind most, if the reference often meets it."""
    figures = []
    for constraint in [*comparison.statistics[simulated.reference].episodes][:_MOST_CONSTRAINTS]:
        found = {
            method: typical
            for method, statistics in comparison.statistics.items()
            if (typical := statistics.episodes.get(constraint)) and simulated.settles(method, names)
        }
        if simulated.reference in found:
            subject = simulated.model, simulated.origin, constraint
            figures.append(episode_figure(*subject, found, simulated.reference, names, BAND))
    return figures


def episode_figure(
    model: Model,
    origin: np.ndarray,
    constraint: str,
    found: Mapping[str, Typical],
    main: str,
    names: Sequence[str],
    band: float,
) -> Figure:
    """Each method's median over its own episodes, and the band of the `main` one."""
    own, medians = found[main], {method: typical.median for method, typical in found.items()}
    fan = [Fan(main, band_label(band, "episodes", main * (len(found) > 1)), own.lower, own.upper)]
    x_label = "periods since it began to bind"
    panels = [
        path_panel(model, origin, name, own.periods, x_label, medians, fan, Rule(x=0.0))
        for name in names
    ]
    counts = listed([f"{typical.count:,} under {called(m)}" for m, typical in found.items()])
    caption = (
        f"The median across episodes, of which there are {counts}. An episode has its period 0 "
        f"where the bound {constraint_words(model, constraint)} binds and did not just before. "
        f"The band holds {band:.0%} of those under {called(main)}."
    )
    if any(method.startswith("order") for method in found):
        caption += " Perturbation ignores the bound, and its episodes begin where it passes it."
    return Figure(f"Episodes at the bound: {constraint_label(model, constraint)}", panels, caption)


def scenario_figures(simulated: Simulated) -> list[Figure]:
    """The file's own shocks(surprise) block under every method, if it has one."""
    model, rules = simulated.model, simulated.rules
    if (shocks := requested_shocks(model)) is None:
        return []
    paths = {m: scenario_path(rule, simulated.rest_of(m), shocks) for m, rule in rules.items()}
    caption = (
        "Under the innovations of the file's shocks(surprise) block, each of which is a surprise. "
        "Every method starts from its own stochastic steady state."
    )
    if not all(np.isfinite(path).all() for path in paths.values()):
        caption += " A line ends where the method has no values."
    outside = getattr(rules[simulated.reference], "outside_domain", None)
    if doubt := far_outside(rules[simulated.reference], paths[simulated.reference]):
        caption += f" {doubt}"
    elif outside and (count := outside(paths[simulated.reference]).sum()):
        caption += (
            f" The global solution is extrapolated beyond its grid in {counted(count, 'period')}."
        )
    names = simulated.featured(_MOST_IN_SCENARIO)
    return [scenario_figure(model, simulated.origin, paths, names, caption)]


def scenario_figure(
    model: Model,
    origin: np.ndarray,
    paths: Mapping[str, np.ndarray],
    names: Sequence[str],
    caption: str = "",
) -> Figure:
    """From each method's path (periods, variables). Periods count from 1, as in Dynare."""
    periods = range(1, len(next(iter(paths.values()))) + 1)
    panels = [path_panel(model, origin, name, periods, "period", paths) for name in names]
    return Figure("Scenario", panels, caption)


def path_panel(
    model: Model,
    origin: np.ndarray,
    name: str,
    periods: Sequence[int],
    x_label: str,
    paths: Mapping[str, np.ndarray],
    fans: Sequence[Fan] = (),
    *rules: Rule,
) -> Panel:
    """One variable, in its display unit, out of each method's path (periods, variables)."""
    k, unit = model.variables.index(name), unit_of(model, name)
    noise = 0.0 if origin[k] else _ROUNDING  # or the rounding of a zero would fill the panel

    def shown(values: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return unit.convert(
                np.where(np.abs(values[..., k]) < noise, 0.0, values[..., k]), origin[k]
            )

    series: list[Series | Rule] = [*rules]
    series += [
        Line(periods, shown(path), label=method_label(method), method=method, marked=len(path) < 2)
        for method, path in paths.items()
    ]
    series += [
        Band(periods, shown(lower), shown(upper), label=label, method=method, inner=k > 0)
        for k, (method, label, lower, upper) in enumerate(fans)
    ]
    return Panel(variable_title(model, name), x_label, unit.label, series)
