"""How the bound shifts the steady states, and why it seems to calm the economy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from global_solver.analysis.comparison import Comparison
from global_solver.api.loading import load
from global_solver.api.solution import Solution
from global_solver.api.solving import perturb
from global_solver.errors import ConvergenceError
from global_solver.report.content.document import Section
from global_solver.report.content.figure import Figure, Line, Panel, Rule
from global_solver.report.tables.comparison import comparison_table
from global_solver.report.words.names import method_label
from global_solver.report.words.units import unit_of
from global_solver.studies.bench import Bench
from global_solver.studies.zlb.experiment import EFFICIENT, Experiment

_SHOWN = {"pi": "Inflation", "r": "Policy rate", "y": "Output"}
# Multiples of the calibrated standard deviation of the spread shock.
_FULL_SIZES, _QUICK_SIZES = (0.5, 0.7, 0.85, 1.0, 1.1), (0.5, 1.0)
# Enough to place a point on a figure.
_FULL_ERROR, _QUICK_ERROR = -5.0, -4.0
# Quarterly spreads, to 3.6 of their standard deviations, and how long their effect is followed.
_SPREADS, _QUARTERS = np.linspace(-0.03, 0.03, 13), 8


def risk_section(solutions: Sequence[Solution], comparison: Comparison, bench: Bench) -> Section:
    """The three steady states by method, and the stochastic one as the spread shock grows."""
    solution = solutions[-1]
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
            _spread_figure(solutions, bench),
        ],
    )


def _spread_figure(solutions: Sequence[Solution], bench: Bench) -> Figure:
    lines = []
    for solution in solutions:
        trials = (Experiment(solution, spread, bench) for spread in (0.0, *_SPREADS))
        normal, *moved = (e.pick(e.paths(0.0, _QUARTERS), "y").mean() for e in trials)
        label, change = method_label(solution.method), 100 * (np.array(moved) / normal - 1)
        lines.append(Line(400 * _SPREADS, change, label=label, method=solution.method))
    caption = (
        "Mean output over two years. Without the bound, the rule's slow cuts outlast a higher "
        "spread and bring a boom. The bound cuts those booms off, and turns only the rarest into "
        "recessions: that is why output is less volatile with it."
    )
    panel = Panel("", "spread at the outset, % p.a.", "output, %", [Rule(y=0), *lines])
    return Figure("Output after a shock to the spread", [panel], caption, columns=1)


def _resting_points(baseline: Solution, size: float, bench: Bench) -> list[np.ndarray]:
    """The stochastic steady state at order 2 and globally; NaN where none is found."""
    changed = {"sd_spread": size * baseline.model.parameters["sd_spread"]}
    model = load("zlb", parameters=changed, defines=EFFICIENT)
    second, label = perturb(model).resting_point, f"zlb with {size:g} of the spread shock"
    target = bench.choose(full=_FULL_ERROR, quick=_QUICK_ERROR)
    try:
        exact = baseline if size == 1 else bench.solve(model, label, target_error=target)
    except ConvergenceError:
        bench.say("no global solution was found there")
        return [second, np.full_like(second, np.nan)]
    return [second, exact.resting_point]
