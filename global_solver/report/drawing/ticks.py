"""Ticks that fit their panel, and can be read without looking elsewhere."""

from __future__ import annotations

import re
import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, ScalarFormatter

from global_solver.report.content.figure import Panel, Series, numbers
from global_solver.report.content.table import exponential
from global_solver.report.content.text import printable
from global_solver.report.drawing.colours import FAINT, INK, TEXT
from global_solver.report.drawing.layout import Layout, shortened

# Outside this range, ticks have an exponent.
_SMALL, _LARGE = 1e-3, 1e6
_STEPS = [1, 2, 5, 10]


def set_ticks(axes: Axes, panel: Panel, layout: Layout) -> None:
    """Choose the scales and ticks of axes on which a panel's series are already drawn."""
    axes.tick_params(labelsize=8, color=FAINT, labelcolor=INK, length=2.5, width=0.7, pad=2)
    series = [s for s in panel.series if isinstance(s, Series)]
    if panel.log_x:
        axes.set_xscale("log", nonpositive="mask")
        _logarithmic(axes.xaxis)
    elif panel.x_names:
        room = max(layout.letters // len(panel.x_names), 6)
        names = [textwrap.fill(printable(name), room, max_lines=2) for name in panel.x_names]
        axes.set_xticks(range(len(names)), names, **TEXT)
    else:
        whole = all((numbers(s.x) % 1 == 0).all() for s in series)
        _side_by_side(axes.xaxis, layout.letters, whole=whole)
    if panel.log_y and any((numbers(s.y) > 0).any() for s in series):
        axes.set_yscale("log", nonpositive="mask")
        _logarithmic(axes.yaxis)
    elif panel.y_names:
        axes.set_yticks(range(len(panel.y_names)), list(map(shortened, panel.y_names)), **TEXT)
        axes.set_ylim(len(panel.y_names) - 0.5, -0.5)
        axes.grid(axis="y", color="#EBEBEB", linewidth=0.6)
    else:
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=_STEPS, min_n_ticks=3))
        axes.yaxis.set_major_formatter(_Plain())


class _Plain(ScalarFormatter):
    """Ticks that say their whole value: a shared offset or exponent would run into the title."""

    def __init__(self) -> None:
        super().__init__(useOffset=False, useMathText=False, usetex=False)
        self.set_scientific(False)

    def format_ticks(self, values: list[float]) -> list[str]:
        largest = max(map(abs, values), default=1.0)
        if _SMALL <= largest < _LARGE:
            return super().format_ticks(values)
        return [_tick(0.0 if abs(value) < 1e-9 * largest else value) for value in values]


def _side_by_side(axis: Axis, letters: int, *, whole: bool) -> None:
    """As many ticks as have room for their labels."""
    formatter, (low, high) = _Plain(), axis.get_view_interval()
    axis.set_major_formatter(formatter)
    for intervals in (6, 4, 3, 2):
        axis.set_major_locator(MaxNLocator(intervals, steps=_STEPS, integer=whole))
        ticks = list(axis.get_majorticklocs())
        longest = max(map(len, formatter.format_ticks(ticks)))
        if (longest + 2) * (high - low) <= letters * (ticks[1] - ticks[0]):
            return


def _logarithmic(axis: Axis) -> None:
    """Plain labels, since matplotlib's own load its slow parser of mathematics."""
    low, high = np.log10(axis.get_view_interval())
    axis.set_major_locator(LogLocator(subs=(1,) if high - low > 2 else (1, 2, 5), numticks=7))
    axis.set_major_formatter(lambda value, _: _tick(value))
    axis.set_minor_locator(NullLocator())


def _tick(value: float) -> str:
    if _SMALL <= abs(value) < _LARGE:
        return f"{value:g}".replace("-", "−")
    return re.sub(r"\.?0*e", "e", exponential(value, 6)).replace("-", "−")
