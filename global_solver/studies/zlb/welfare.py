"""The paper's question: is extra spending desirable at the bound, and how much of it?"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from global_solver.analysis.recursion import Recursion
from global_solver.api.solution import Solution
from global_solver.api.solving import perturb
from global_solver.report.content.document import Section
from global_solver.report.content.figure import Figure, Line, Panel, Rule
from global_solver.report.content.table import Table, figures, never_zero
from global_solver.report.words.names import method_label
from global_solver.studies.bench import Bench
from global_solver.studies.zlb.experiment import STATES, Experiment

# Rises in log spending. The largest is 6.5 standard deviations of g, and inside the grid's box.
_FULL_SIZES, _QUICK_SIZES = (0.0, 0.01, 0.05, 0.1, 0.15), (0.0, 0.01, 0.15)
_SMALL = 1  # the position of the marginal rise
_KINDS = ("useful", "wasteful")


@dataclass(frozen=True, eq=False)
class Gains:
    """The welfare effect of each of `sizes` by kind, in % of steady-state consumption for ever."""

    sizes: np.ndarray
    by_kind: Mapping[str, np.ndarray]
    standard_error: float

    @classmethod
    def of(cls, experiment: Experiment) -> Gains:
        sizes = np.array(experiment.bench.choose(full=_FULL_SIZES, quick=_QUICK_SIZES))
        useful, errors = np.transpose([experiment.welfare_gain(size) for size in sizes])
        wasteful = useful - [experiment.direct_utility(size) for size in sizes]
        recursion = Recursion.of(experiment.solution.model, "welfare")
        percent = np.vectorize(lambda gain: 100 * recursion.equivalent("c", gain))
        by_kind = dict(zip(_KINDS, percent([useful, wasteful]), strict=True))
        return cls(sizes, by_kind, float(percent(errors[_SMALL])))

    def best(self, kind: str) -> str:
        """The best rise in %, or the largest one tried if the gain still grows there."""
        candidates = np.linspace(0, self.sizes[-1], 201)
        best = candidates[CubicSpline(self.sizes, self.by_kind[kind])(candidates).argmax()]
        return f"over {100 * best:.0f}" if best == candidates[-1] else f"{100 * best:.1f}"


# By calibration and state, then by method.
Effects = Mapping[tuple[str, str], Mapping[str, Gains]]


def find_effects(solutions: Mapping[str, Solution], bench: Bench) -> Effects:
    """The gains in each state, for the global solutions of several calibrations and at order 2."""
    return {
        (calibration, state): {
            s.method: Gains.of(Experiment(s, spread, bench))
            for s in (perturb(solution.model), solution)
        }
        for calibration, solution in solutions.items()
        for state, spread in STATES.items()
    }


def welfare_section(effects: Effects) -> Section:
    """The effect of a small rise, and the best size."""
    sections = {
        f"{calibration.capitalize()}, {state}": [_row(kind, [*found.values()]) for kind in _KINDS]
        for (calibration, state), found in effects.items()
    }
    table = Table(
        "Welfare and extra spending",
        ["", "1% more, order 2", "1% more, global", "s.e.", "best, order 2", "best, global"],
        sections,
        notes=[
            "1% more: the gain in conditional welfare, in % of steady-state consumption for ever.",
            f"best: the best rise in spending, in %, from 0 to {100 * _FULL_SIZES[-1]:g}.",
        ],
    )
    panels = [_panel(f"{c.capitalize()}, {state}", found) for (c, state), found in effects.items()]
    figure = Figure("The welfare effect by size", panels, columns=2)
    return Section("Is extra spending desirable?", [table, figure])


def _row(kind: str, methods: Sequence[Gains]) -> list[str]:
    small = figures((gains.by_kind[kind][_SMALL] for gains in methods), 4)
    error = never_zero(methods[-1].standard_error, 4)
    return [kind, *small, error, *(gains.best(kind) for gains in methods)]


def _panel(title: str, found: Mapping[str, Gains]) -> Panel:
    lines = [
        Line(
            100 * gains.sizes,
            gains.by_kind[kind],
            label=f"{kind}, {method_label(method)}",
            method=method,
            marked=kind == "useful",
        )
        for method, gains in found.items()
        for kind in _KINDS
    ]
    return Panel(title, "rise in spending, %", "% of consumption", [Rule(y=0), *lines])
