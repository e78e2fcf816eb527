"""Ergodic distributions, and the lengths of spells at a bound."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from global_solver.analysis.comparison import Comparison
from global_solver.report.content.figure import Figure, Line, Panel, Rule, Series
from global_solver.report.figures.simulated import Simulated, varies
from global_solver.report.words.constraint_names import constraint_label
from global_solver.report.words.names import method_label, variable_title
from global_solver.report.words.units import origin_words, unit_of

_BINS = 36
# This share of periods in each tail is left off the axis.
_TAIL = 0.001
# The axis goes at most this many times the reference's range beyond it.
_OTHERS_REACH = 1.0
# Spells are drawn up to this many times the reference's longest, and marked if none is longer
# than the second figure.
_SPELL_REACH, _MARKED = 2, 30
_MOST_CONSTRAINTS = 3


def distribution_figure(simulated: Simulated, names: Sequence[str]) -> Figure:
    """Histograms as curves, so that several methods can share a panel."""
    caption = f"From {len(simulated.values):,} periods of the same shocks, in {_BINS} bins."
    if any((gap < 0).any() for gap in simulated.gaps.values()):
        caption += " A spike at a bound is the time spent on it."
    if any(d.chain.recurrent is not d.chain for d in simulated.model.discrete_shocks):
        caption += " Chains leave their absorbing states at random here, unlike in the table."
    return Figure("Ergodic distributions", [_histograms(simulated, n) for n in names], caption)


def _histograms(simulated: Simulated, name: str) -> Panel:
    model = simulated.model
    paths = {
        method: simulated.shown(name, sample.values).ravel()
        for method, sample in simulated.samples.items()
        if simulated.settles(method, [name])
    }
    origin = float(simulated.shown(name, simulated.origin))
    low, high = _extent(paths, simulated.reference)
    margin = (high - low) / _BINS if varies(np.array([low, high])) else 0.01 * (abs(low) or 1.0)
    edges = np.linspace(low - 1.5 * margin, high + 1.5 * margin, _BINS + 1)
    curves = [
        Line(
            (edges[1:] + edges[:-1]) / 2,
            100 * np.histogram(path, edges)[0] / np.isfinite(path).sum().clip(1),
            label=method_label(method),
            method=method,
        )
        for method, path in paths.items()
    ]
    series: list[Series | Rule] = [
        *curves,
        Rule(x=origin, label=origin_words(model)),
        Rule(y=0.0),
    ]
    return Panel(variable_title(model, name), unit_of(model, name).label, "% of periods", series)


def _extent(paths: dict[str, np.ndarray], reference: str) -> tuple[float, float]:
    """The axis, on which a method that is far off must not squeeze the reference into one bin."""
    known = {method: path[np.isfinite(path)] for method, path in paths.items()}
    ends = {m: np.quantile(path, [_TAIL, 1 - _TAIL]) for m, path in known.items() if path.size}
    every, own = np.array([*ends.values()] or [np.zeros(2)]), ends.get(reference)
    if own is not None and varies(own):
        every = every.clip(*(own + _OTHERS_REACH * np.ptp(own) * np.array([-1, 1])))
    return every.min(), every.max()


def most_binding(comparison: Comparison) -> list[str]:
    """The names of the constraints, by the most time that any method spends at each."""

    def share(name: str) -> float:
        return np.nan_to_num([s.spells[name].share for s in comparison.statistics.values()]).max()

    return sorted((c.name for c in comparison.model.constraints), key=share, reverse=True)


def spell_figures(comparison: Comparison) -> list[Figure]:
    """How long spells last, if any was seen from its start to its end."""
    rows = []
    for name in most_binding(comparison):
        counts = {m: s.spells[name].lengths for m, s in comparison.statistics.items()}
        if counts := {method: found for method, found in counts.items() if sum(found)}:
            longest = _SPELL_REACH * max(len(counts.get(comparison.reference, ())), _MARKED)
            rows.append(_spell_panels(constraint_label(comparison.model, name), counts, longest))
    caption = (
        "Under perturbation, which ignores the bound, a spell is a run of periods at or past it. "
        "A straight line on the right means that the chance of leaving does not depend on the "
        "time spent there."
    )
    if len(rows) > _MOST_CONSTRAINTS:
        caption += f" Only the {_MOST_CONSTRAINTS} constraints that bind most often are drawn."
    panels = [panel for row in rows[:_MOST_CONSTRAINTS] for panel in row]
    return [Figure("Spell lengths", panels, caption, columns=2)] if panels else []


def _spell_panels(constraint: str, counts: dict[str, tuple[int, ...]], longest: int) -> list[Panel]:
    exactly: list[Line] = []
    at_least: list[Line] = []
    for method, found in counts.items():
        shares, lengths = 100 * np.array(found[1:]) / sum(found), range(1, len(found))
        tail, label = shares[::-1].cumsum()[::-1], method_label(method)
        for lines, heights in ((exactly, shares), (at_least, tail)):
            x, marked = lengths[:longest], len(lengths) <= _MARKED
            lines.append(Line(x, heights[:longest], label=label, method=method, marked=marked))
    x_label = "length of spell (periods)"
    return [
        Panel(f"{constraint}: this long", x_label, "% of spells", [*exactly, Rule(y=0.0)]),
        Panel(f"{constraint}: at least this long", x_label, "% of spells", at_least, log_y=True),
    ]
