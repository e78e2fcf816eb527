"""Priors beside posteriors, and the chains' traces."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from global_solver.estimation.posterior.findings import Findings
from global_solver.report.content.figure import GUIDE, Band, Figure, Line, Panel
from global_solver.report.words.names import method_label

_BINS, _PRIOR_POINTS = 24, 200
# This share of the draws in each tail is left off the axis.
_TAIL = 0.002
# The axis reaches this far beyond the draws, as a share of their range, to show the prior's slope.
_MARGIN = 0.5
_TRACED_WALKERS, _TRACED_SWEEPS = 2, 300


def posterior_figure(all_found: Sequence[Findings]) -> Figure:
    """A panel for each parameter, with its prior's density and each method's histogram."""
    panels = []
    for k, unknown in enumerate(all_found[0].unknowns.items):
        assert unknown.prior
        ranges = [np.quantile(found.draws[:, k], [_TAIL, 1 - _TAIL]) for found in all_found]
        low, high = np.min(ranges), np.max(ranges)
        reach = np.clip(
            [low - _MARGIN * (high - low), high + _MARGIN * (high - low)], *unknown.support
        )
        x = np.linspace(reach[0], reach[1], _PRIOR_POINTS)[1:-1]
        lines = [Line(x, unknown.prior.law.pdf(x), label="prior", method=GUIDE)]
        for found, (first, last) in zip(all_found, ranges, strict=True):
            heights, edges = np.histogram(found.draws[:, k], _BINS, (first, last), density=True)
            label = f"posterior, {method_label(found.method)}"
            lines.append(
                Line((edges[1:] + edges[:-1]) / 2, heights, label=label, method=found.method)
            )
        panels.append(Panel(unknown.name, "value", "density", lines))
    caption = f"Posteriors are histograms in {_BINS} bins. A prior may reach far beyond its panel."
    return Figure("Priors and posteriors", panels, caption)


def trace_figure(found: Findings) -> Figure:
    """A panel for each parameter, with the range of the walkers and the paths of a few."""
    sweeps = np.arange(0, len(found.traces), max(len(found.traces) // _TRACED_SWEEPS, 1))
    panels = []
    for k, name in enumerate(found.unknowns.names):
        paths = found.traces[sweeps, :, k]
        lower, upper = np.quantile(paths, [0.05, 0.95], axis=1)
        band = Band(sweeps + 1, lower, upper, label="90% of the walkers", method=GUIDE)
        own = [
            Line(sweeps + 1, paths[:, j], label=f"walker {j + 1}") for j in range(_TRACED_WALKERS)
        ]
        panels.append(Panel(name, "sweep after the warm-up", "value", [band, *own]))
    caption = (
        f"There are {found.traces.shape[1]} walkers. Once they have mixed, the band has no trend."
    )
    return Figure(f"Traces, {method_label(found.method)}", panels, caption)
