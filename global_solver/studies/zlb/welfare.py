"""The paper's question: is extra spending desirable at the bound, and how much of it?"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from global_solver.analysis.moments import across_paths
from global_solver.analysis.recursion import Recursion
from global_solver.api.solution import Solution
from global_solver.report.content.document import Section
from global_solver.report.content.figure import PAPER, Figure, Line, Panel, Rule, Series
from global_solver.report.content.table import Table, figures, never_zero
from global_solver.studies.bench import Bench
from global_solver.studies.zlb.experiment import DEPTH, Experiment

# Changes in log spending. The largest is 6.5 standard deviations of g, and inside the grid's box.
_SIZES = np.array([-0.05, 0.0, 0.05, 0.1, 0.15])
_CANDIDATES = np.linspace(_SIZES[0], _SIZES[-1], 2001)
# The marginal rise.
_SMALL = 0.01
# The working paper's upper limit on the best rise at DEPTH, in % of GDP.
PUBLISHED = (0.5, 1.0)


@dataclass(frozen=True, eq=False)
class Gains:
    """The welfare effect of extra spending in one experiment."""

    experiment: Experiment

    @cached_property
    def _curves(self) -> CubicSpline:
        """The gain from useful spending along each pair of paths, by the rise in its log."""
        return CubicSpline(_SIZES, [self.experiment.welfare_gains(size) for size in _SIZES])

    def percent(self, size: float, *, useful: bool = True) -> float:
        """The gain in % of steady-state consumption for ever."""
        gain = self._curves(size).mean() - (0 if useful else self.experiment.direct_utility(size))
        return 100 * Recursion.of(self.experiment.solution.model, "welfare").equivalent("c", gain)

    def of_gdp(self, size: float) -> float:
        """A rise in log spending, in % of steady-state output."""
        return float(100 * self.experiment.solution.model.parameters["g_share"] * np.expm1(size))

    @cached_property
    def _peak(self) -> float:
        return float(_CANDIDATES[self._curves(_CANDIDATES).mean(axis=1).argmax()])

    @property
    def best(self) -> float:
        """The best rise in useful spending, in % of GDP; NaN if it lies beyond those tried."""
        return self.of_gdp(self._peak) if _SIZES[0] < self._peak < _SIZES[-1] else np.nan

    @property
    def best_error(self) -> float:
        """Its standard error: that of the slope at the peak, over the curvature."""
        slope = across_paths(self._curves(self._peak, 1)).standard_error
        return self.of_gdp(self._peak + slope / abs(self._curves(self._peak, 2).mean())) - self.best

    @property
    def best_in_words(self) -> str:
        """`best`, or the end of the range beyond which it lies."""
        (figure,) = figures([self.of_gdp(self._peak)], 2)
        return {_SIZES[0]: "< ", _SIZES[-1]: "> "}.get(self._peak, "") + figure

    @property
    def marginal(self) -> list[float]:
        """`percent` for a small rise, if it is useful and if it is waste."""
        return [self.percent(_SMALL, useful=useful) for useful in (True, False)]


# By the depth of the recession.
ByDepth = Mapping[float, Gains]


def find_gains(solution: Solution, depths: Sequence[float], bench: Bench) -> ByDepth:
    """The gains in recessions of each depth, where 0 is normal times."""
    return {depth: Gains(Experiment.at_depth(solution, depth, bench)) for depth in depths}


def welfare_section(found: Mapping[str, ByDepth], coarse: Mapping[str, ByDepth]) -> Section:
    """The best rise by economy and depth. `coarse` has the same from coarser solutions."""
    sections = {
        economy: [_row(d, gains, coarse.get(economy, {}).get(d)) for d, gains in by_depth.items()]
        for economy, by_depth in found.items()
    }
    notes = [
        "fall: of mean output at its lowest, in %. spread: what causes it, in % a year.",
        "best: the best rise in useful spending on impact, in % of GDP; it decays at the rate "
        "rho_g. s.e.: its sampling error. coarse: the same on a coarser grid.",
        "useful, waste: the gain from 1% more spending of either kind, in % of steady-state "
        "consumption for ever.",
    ]
    columns = ["fall", "spread", "best", "s.e.", "coarse", "useful", "waste"]
    table = Table("Welfare and extra spending", columns, sections, notes=notes)
    caption = "Global solutions with an efficient steady state. The right panel has capital."
    panels = [_depth_panel(found), _size_panel(next(iter(found.values())))]
    figure = Figure("The best rise in spending", panels, caption, columns=2)
    return Section("Is extra spending desirable?", [figure, table])


def _row(depth: float, gains: Gains, coarse: Gains | None) -> list[str]:
    return [
        f"{depth:g}",
        *figures([400 * gains.experiment.spread], 1),
        gains.best_in_words,
        never_zero(gains.best_error, 2),
        coarse.best_in_words if coarse else "-",
        *figures(gains.marginal, 4),
    ]


def _depth_panel(found: Mapping[str, ByDepth]) -> Panel:
    series: list[Series | Rule] = [Rule(y=0)]
    for economy, by_depth in found.items():
        if np.isfinite(best := [gains.best for gains in by_depth.values()]).all():
            series.append(Line(list(by_depth), best, label=economy, marked=True))
    label = "the paper's upper limit"
    series.append(Line([DEPTH, DEPTH], PUBLISHED, label=label, method=PAPER, marked=True))
    return Panel("By depth of the recession", "fall in output, %", "best rise, % of GDP", series)


def _size_panel(by_depth: ByDepth) -> Panel:
    sizes, series = _CANDIDATES[::100], list[Series | Rule]([Rule(y=0)])
    for label, gains in (("normal times", by_depth[0]), (f"fall of {DEPTH:g}%", by_depth[DEPTH])):
        rises = [gains.of_gdp(size) for size in sizes]
        series.append(Line(rises, [gains.percent(size) for size in sizes], label=label))
    return Panel("The gain by size", "rise in useful spending, % of GDP", "% of C", series)
