"""Spending multipliers, and the recession in which they are taken."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from global_solver.analysis.moments import Estimate
from global_solver.report.content.document import Section
from global_solver.report.content.figure import Band, Figure, Line, Panel, Series
from global_solver.report.content.table import Table, figures, never_zero
from global_solver.report.words.names import method_label
from global_solver.report.words.units import unit_of
from global_solver.studies.zlb.experiment import DEPTH, Experiment

# One standard deviation of the spending shock.
_SPENDING = 0.01
HORIZONS = {1: "on impact", 4: "over one year", 20: "over five years"}
_SHOWN = {"y": "Output", "pi": "Inflation", "r": "Policy rate"}
_QUARTERS = 20

# By state, then by method.
Multipliers = Mapping[str, Mapping[str, Estimate]]


def find_multipliers(recessions: Sequence[Experiment]) -> Multipliers:
    """The multipliers at each of `HORIZONS`, in normal times and in each method's recession."""
    states = {
        "Normal times": [replace(recession, spread=0.0) for recession in recessions],
        f"Recession of {DEPTH:g}%": recessions,
    }
    return {
        state: {e.solution.method: e.multipliers(_SPENDING, tuple(HORIZONS)) for e in experiments}
        for state, experiments in states.items()
    }


def multipliers_section(found: Multipliers, recessions: Sequence[Experiment]) -> Section:
    """Their table, and the recession without extra spending."""
    sections = {
        state: [_row(label, k, [*by_method.values()]) for k, label in enumerate(HORIZONS.values())]
        for state, by_method in found.items()
    }
    sections["What that recession takes"] = [
        ["spread, % p.a.", *figures((400 * e.spread for e in recessions), 1)],
        ["quarters at the bound", *figures((e.quarters_at_bound for e in recessions), 1)],
    ]
    notes = [
        "Extra output over extra spending, after a rise of 1% that decays at the rate rho_g.",
        "Each method has the spread that gives it the same fall in output. Order 2 has no bound, "
        "and there a higher spread brings a boom, so its spread is negative.",
    ]
    headings = ["", *(method_label(e.solution.method) for e in recessions), "s.e."]
    figure = Figure(
        f"A recession of {DEPTH:g}% by each method",
        [_panel(name, recessions) for name in _SHOWN],
        caption="Mean paths without extra spending. The band holds 80% of the global ones.",
    )
    table = Table("Spending multipliers", headings, sections, notes=notes)
    return Section("Spending multipliers", [table, figure])


def _row(label: str, horizon: int, methods: Sequence[Estimate]) -> list[str]:
    values, errors = np.array(methods)[..., horizon].T
    simulated = horizon > 0  # period 0 has no random shock
    return [label, *figures(values, 3), never_zero(errors.max(), 3) if simulated else "0"]


def _panel(name: str, recessions: Sequence[Experiment]) -> Panel:
    model, quarters = recessions[0].solution.model, np.arange(_QUARTERS)
    unit = unit_of(model, name)
    series: list[Series] = []
    for recession in recessions:
        method, levels = recession.solution.method, recession.pick(recession.baseline, name)
        shown = unit.convert(levels[:_QUARTERS], model.steady_state[name])
        series.append(Line(quarters, shown.mean(axis=1), label=method_label(method), method=method))
        if method == "global":
            series.append(Band(quarters, *np.quantile(shown, [0.1, 0.9], axis=1), method=method))
    return Panel(_SHOWN[name], "quarters", unit.label, series)
