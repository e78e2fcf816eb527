"""Drawing a figure with matplotlib, without pyplot and leaving its settings as they were."""

from __future__ import annotations

import io
import textwrap
import warnings
from collections.abc import Sequence
from contextlib import nullcontext
from typing import Any

import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages

from global_solver.report.content.figure import (
    GUIDE,
    Band,
    Bars,
    Figure,
    Line,
    Panel,
    Rule,
    Series,
    numbers,
)
from global_solver.report.content.text import printable
from global_solver.report.drawing.colours import FAINT, INK, TEXT, Look, case_of, looks
from global_solver.report.drawing.layout import Layout, shortened
from global_solver.report.drawing.style import embedding_fonts, own_style
from global_solver.report.drawing.ticks import set_ticks

_LABEL_DROP = 0.24  # inches from the axis to its label
_CLOUD = 50  # from this many points on, a scatter is drawn small and see-through


class _Drawn(matplotlib.figure.Figure):
    """A notebook shows figures only once pyplot is in use, unless they can show themselves."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png")

    def savefig(self, fname: Any, **options: Any) -> None:
        """Save as matplotlib does, with TrueType fonts."""
        # PdfPages embeds its fonts when it closes, and their type must be that of its pages.
        with nullcontext() if isinstance(fname, PdfPages) else embedding_fonts():
            super().savefig(fname, **options)


@own_style()
def draw(figure: Figure) -> matplotlib.figure.Figure:
    """A matplotlib figure, with one pair of axes for each panel."""
    series = [s for panel in figure.panels for s in panel.series]
    labels = list(dict.fromkeys(s.label for s in series if s.label))
    layout = Layout.of(figure, labels)
    drawn = _Drawn(figsize=(layout.width, layout.height), facecolor="white")
    drawn.set_layout_engine("none")
    chosen = looks(s for s in series if isinstance(s, Series))
    handles: dict[str, Any] = {}
    for k, panel in enumerate(figure.panels):
        axes = drawn.add_axes(layout.box(k), facecolor="white")
        handles = _fill(axes, panel, chosen) | handles
        _label(axes, panel, layout)
        set_ticks(axes, panel, layout)
    if labels:
        _legend(drawn, labels, [handles[label] for label in labels], layout.legend_columns)
    return drawn


@own_style()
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
    style: dict[str, Any] = {"color": FAINT, "linewidth": 0.7, "zorder": 1}
    if rule.label and not rule.faint:
        style |= {"color": INK, "linewidth": 0.9, "linestyle": ":" if rule.y is None else "--"}
    if rule.y is not None:
        return axes.axhline(rule.y, **style)
    return axes.axvline(np.nan if rule.x is None else rule.x, **style)


def _bars(axes: Axes, series: Bars, group: list[Bars], look: Look) -> Any:
    places = np.unique(np.concatenate([numbers(bars.x) for bars in group]))
    width = 0.8 * (np.diff(places).min() if len(places) > 1 else 1) / len(group)
    x = numbers(series.x) + width * (group.index(series) - (len(group) - 1) / 2)
    return axes.bar(x, numbers(series.y), width, color=look.colour, linewidth=0)


def _curve(axes: Axes, series: Series, look: Look) -> Any:
    x, y = numbers(series.x), numbers(series.y)
    if isinstance(series, Band):
        upper, alpha = numbers(series.upper), 0.3 if series.inner else 0.16
        return axes.fill_between(x, y, upper, color=look.colour, alpha=alpha, linewidth=0)
    style: dict[str, Any] = {"color": look.colour, "marker": look.marker, "markersize": 4}
    if isinstance(series, Line):
        style |= {"linestyle": (0, (2, 2)) if series.dashed else look.dashes}
        # The global solution lies underneath, so that a method which agrees with it still shows.
        style |= (
            {"linewidth": 2.4, "zorder": 1.5} if series.method == "global" else {"linewidth": 1.4}
        )
        style |= {} if series.marked else {"marker": ""}
    else:
        style |= {"linestyle": "", "markersize": 5}
        if len(x) >= _CLOUD:
            style |= {"markersize": 3, "markeredgewidth": 0, "marker": "o"}
            style |= {"alpha": 0.35 if series.method == GUIDE else 0.85}
    return axes.plot(x, y, **style)[0]


def _label(axes: Axes, panel: Panel, layout: Layout) -> None:
    title, x_label = (shortened(text, layout.letters) for text in (panel.title, panel.x_label))
    axes.set_title(title, loc="left", y=1, pad=6, fontsize=9.5, **TEXT)
    axes.set_xlabel(x_label, fontsize=8.5, **TEXT)
    axes.set_ylabel(
        textwrap.fill(shortened(panel.y_label, 60), layout.upright_letters), fontsize=8.5, **TEXT
    )
    if not panel.x_names:  # placing a label by hand spares matplotlib measuring the ticks
        axes.xaxis.set_label_coords(0.5, -_LABEL_DROP / layout.inner)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set(color=FAINT, linewidth=0.7)


def _legend(drawn: Any, labels: Sequence[str], handles: Sequence[Any], across: int) -> None:
    # The labels are set afterwards, since matplotlib hides those that start with an underscore.
    legend = drawn.legend(
        handles,
        ["."] * len(labels),
        loc="upper center",
        ncols=across,
        frameon=False,
        fontsize=9,
        handlelength=2.6,
        borderaxespad=0.1,
    )
    for handle in legend.get_lines():
        handle.set(alpha=1, markersize=5)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=printable(label), **TEXT)
