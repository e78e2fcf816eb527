"""How the risk of meeting the bound shifts the steady states."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from global_solver.analysis.comparison import Comparison
from global_solver.api.loading import load
from global_solver.api.solution import Solution
from global_solver.api.solving import perturb
from global_solver.errors import ConvergenceError
from global_solver.report.content.document import Section
from global_solver.report.content.figure import Figure, Line, Panel
from global_solver.report.tables.comparison import comparison_table
from global_solver.report.words.units import unit_of
from global_solver.studies.bench import Bench

_SHOWN = {"pi": "Inflation", "r": "Policy rate", "y": "Output"}
# Multiples of the calibrated standard deviation of the spread shock.
_FULL_SIZES, _QUICK_SIZES = (0.5, 0.7, 0.85, 1.0, 1.1), (0.5, 1.0)
# Enough to place a point on a figure.
_FULL_ERROR, _QUICK_ERROR = -5.0, -4.0


def risk_section(solution: Solution, comparison: Comparison, bench: Bench) -> Section:
    """The three steady states by method, and the stochastic one as the spread shock grows."""
    model = solution.model
    sizes = np.array(bench.choose(full=_FULL_SIZES, quick=_QUICK_SIZES))
    found = [_resting_points(solution, size, bench) for size in sizes]
    panels = []
    for name, title in _SHOWN.items():
        unit, levels = unit_of(model, name), np.array(found)[..., model.variables.index(name)]
        second, exact = unit.convert(levels, model.steady_state[name]).T
        lines = [
            Line(sizes, exact, label="global", method="global", marked=True),
            Line(sizes, second, label="order 2", method="order2"),
        ]
        panels.append(Panel(title, "spread shock, calibration = 1", unit.label, lines))
    caption = "Order 2 does not see the bound. The difference grows as the bound comes into reach."
    return Section(
        "Risk at the bound",
        [
            replace(comparison_table(comparison), title="Steady states"),
            Figure("The stochastic steady state as risk grows", panels, caption=caption),
        ],
    )


def _resting_points(baseline: Solution, size: float, bench: Bench) -> list[np.ndarray]:
    """The stochastic steady state at order 2 and globally; NaN where there is no solution."""
    model = load("zlb", parameters={"sd_spread": size * baseline.model.parameters["sd_spread"]})
    second, label = perturb(model).resting_point, f"zlb with {size:g} of the spread shock"
    target = bench.choose(full=_FULL_ERROR, quick=_QUICK_ERROR)
    try:
        exact = baseline if size == 1 else bench.solve(model, label, target_error=target)
    except ConvergenceError:
        bench.say("no global solution there")
        return [second, np.full_like(second, np.nan)]
    return [second, exact.resting_point]
