"""Drawing a figure with matplotlib, without pyplot and without touching its settings."""

from __future__ import annotations

import io
import math
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from global_solver.report.colours import Look, case_of, looks
from global_solver.report.figure import Band, Bars, Figure, Line, Panel, Rule, Series
from global_solver.report.table import printable

# In inches. The margins are fixed because matplotlib's layout engines draw everything twice.
_WIDTH, _LONE_WIDTH, _AXES_HEIGHT, _NAME_HEIGHT = 9.4, 6.2, 1.6, 0.19
_LEFT, _RIGHT, _ABOVE, _BELOW, _LEGEND_ROW, _LETTER = 0.72, 0.14, 0.34, 0.5, 0.24, 0.068
_LONGEST_NAME = 36
_INK, _FAINT = "#333333", "#8C8C8C"
_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False, "color": _INK}
_CLOUD = 50  # from this many points on, a scatter is drawn small and see-through


class _Drawn(matplotlib.figure.Figure):
    """A notebook shows figures only once pyplot is in use, unless they can show themselves."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png")


def draw(figure: Figure) -> matplotlib.figure.Figure:
    """A matplotlib figure, with one pair of axes for each panel."""
    panels = figure.panels
    columns = max(min(figure.columns, len(panels)), 1)
    rows = max(math.ceil(len(panels) / columns), 1)
    series = [s for panel in panels for s in panel.series]
    labels = list(dict.fromkeys(s.label for s in series if s.label))
    names = max((len(panel.y_names) for panel in panels), default=0)
    longest = max((len(_short(name)) for panel in panels for name in panel.y_names), default=0)
    left, inner = max(_LEFT, 0.25 + _LETTER * longest), max(_AXES_HEIGHT, _NAME_HEIGHT * names)
    width = (_WIDTH if len(panels) > 1 else _LONE_WIDTH) + columns * (left - _LEFT)
    inner *= 1.4 if columns < 3 and not names else 1
    across = max(int(width / (0.65 + _LETTER * max(map(len, labels), default=0))), 1)
    cell, tall = width / columns, inner + _ABOVE + _BELOW
    height = rows * tall + _LEGEND_ROW * math.ceil(len(labels) / across) + 0.06
    drawn = _Drawn(figsize=(width, height), facecolor="white")
    drawn.set_layout_engine("none")
    chosen = looks(s for s in series if isinstance(s, Series))
    handles: dict[str, Any] = {}
    for k, panel in enumerate(panels):
        x, y = k % columns * cell + left, (rows - 1 - k // columns) * tall + _BELOW
        box = (x / width, y / height, (cell - left - _RIGHT) / width, inner / height)
        axes = drawn.add_axes(box, facecolor="white")
        handles = _fill(axes, panel, chosen) | handles
        _label(axes, panel, letters=int((cell - left) / _LETTER))
    if labels:
        _legend(drawn, labels, [handles[label] for label in labels], across)
    return drawn


def rendered(drawn: matplotlib.figure.Figure, kind: str) -> bytes:
    """The bytes of an "svg", "pdf" or "png" file, with no date in them."""
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    content = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script without a font
        drawn.savefig(content, format=kind, metadata=undated)
    return content.getvalue()


def _fill(axes: Axes, panel: Panel, chosen: dict[str, Look]) -> dict[str, Any]:
    """Draw a panel's series, and give the artists by label."""
    bars = [series for series in panel.series if isinstance(series, Bars)]
    artists = {}
    for series in panel.series:
        if isinstance(series, Rule):
            artists[series.label] = _rule(axes, series)
        elif isinstance(series, Bars):
            artists[series.label] = _bars(axes, series, bars, chosen[case_of(series)])
        else:
            artists[series.label] = _curve(axes, series, chosen[case_of(series)])
    return artists


def _rule(axes: Axes, rule: Rule) -> Any:
    style: dict[str, Any] = {"color": _FAINT, "linewidth": 0.7, "zorder": 1}
    if rule.label:
        style |= {"color": _INK, "linewidth": 0.9, "linestyle": ":" if rule.y is None else "--"}
    if rule.y is not None:
        return axes.axhline(rule.y, **style)
    return axes.axvline(np.nan if rule.x is None else rule.x, **style)


def _bars(axes: Axes, series: Bars, group: list[Bars], look: Look) -> Any:
    places = np.unique(np.concatenate([_numbers(bars.x) for bars in group]))
    width = 0.8 * (np.diff(places).min() if len(places) > 1 else 1) / len(group)
    x = _numbers(series.x) + width * (group.index(series) - (len(group) - 1) / 2)
    return axes.bar(x, _numbers(series.y), width, color=look.colour, linewidth=0)


def _curve(axes: Axes, series: Series, look: Look) -> Any:
    x, y = _numbers(series.x), _numbers(series.y)
    if isinstance(series, Band):
        upper = _numbers(series.upper)
        return axes.fill_between(x, y, upper, color=look.colour, alpha=0.16, linewidth=0)
    style: dict[str, Any] = {"color": look.colour, "marker": look.marker, "markersize": 4}
    if isinstance(series, Line):
        style |= {"linestyle": (0, (2, 2)) if series.dashed else look.dashes}
        style |= {"linewidth": 2.0 if series.method == "global" else 1.4}
        style |= {} if series.marked else {"marker": ""}
    else:
        style |= {"linestyle": ""}
        if len(x) >= _CLOUD:
            style |= {"markersize": 2.4, "markeredgewidth": 0, "alpha": 0.55, "marker": "o"}
    return axes.plot(x, y, **style)[0]


def _label(axes: Axes, panel: Panel, letters: int) -> None:
    axes.set_title(_short(panel.title, letters), loc="left", y=1, pad=5, fontsize=9.5, **_TEXT)
    axes.set_xlabel(_short(panel.x_label, letters), fontsize=8.5, **_TEXT)
    axes.set_ylabel(textwrap.fill(_short(panel.y_label, 52), 28), fontsize=8.5, **_TEXT)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set(color=_FAINT, linewidth=0.7)
    axes.tick_params(labelsize=8, color=_FAINT, labelcolor=_INK, length=2.5, width=0.7, pad=2)
    whole = all(
        np.all(_numbers(series.x) % 1 == 0) for series in panel.series if isinstance(series, Series)
    )
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=whole))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.ticklabel_format(useOffset=False, scilimits=(-4, 6))
    for axis in (axes.xaxis, axes.yaxis):
        axis.get_offset_text().set(fontsize=8, color=_INK)
    if panel.log_x:
        axes.set_xscale("log", nonpositive="mask")
        _powers_of_ten(axes.xaxis)
    if panel.log_y:
        axes.set_yscale("log", nonpositive="mask")
        _powers_of_ten(axes.yaxis)
    if panel.x_names:
        room = max(letters // len(panel.x_names), 6)
        names = [textwrap.fill(printable(name), room, max_lines=2) for name in panel.x_names]
        axes.set_xticks(range(len(names)), names, **_TEXT)
    if panel.y_names:
        axes.set_yticks(range(len(panel.y_names)), list(map(_short, panel.y_names)), **_TEXT)
        axes.set_ylim(len(panel.y_names) - 0.5, -0.5)
        axes.grid(axis="y", color="#EBEBEB", linewidth=0.6)


def _powers_of_ten(axis: Axis) -> None:
    """Plain labels, since matplotlib's own load its slow parser of mathematics."""
    low, high = np.log10(axis.get_view_interval())
    axis.set_major_locator(LogLocator(subs=(1,) if high - low > 2 else (1, 2, 5), numticks=7))
    axis.set_major_formatter(lambda value, _: f"{value:g}".replace("e-0", "e-"))
    axis.set_minor_locator(NullLocator())


def _legend(drawn: Any, labels: Sequence[str], handles: Sequence[Any], across: int) -> None:
    # The labels are set afterwards, since matplotlib hides those that start with an underscore.
    legend = drawn.legend(
        handles,
        ["."] * len(labels),
        loc="upper center",
        ncols=min(across, len(labels)),
        frameon=False,
        fontsize=9,
        handlelength=2.6,
        borderaxespad=0.1,
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=printable(label), **_TEXT)


def _numbers(values: Any) -> np.ndarray:
    return np.atleast_1d(np.array(values, dtype=float))


def _short(text: str, letters: int = _LONGEST_NAME) -> str:
    text = printable(text).replace("\n", " ")
    return text if len(text) <= letters else text[: letters - 1] + "…"
