"""A file's deterministic experiment, with risk and without."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from global_solver.report.content.figure import Figure
from global_solver.report.figures.paths import scenario_figure
from global_solver.report.figures.simulated import Simulated

WITH_RISK, WITHOUT_RISK = "with risk", "without risk"
_CAPTION = (
    "The file's endval and deterministic shocks, all known in period 1. With risk, agents also "
    "expect random shocks, and none comes. The path without risk is that of perfect foresight. "
    "Deviations are from the final steady state."
)


def transition_figures(
    simulated: Simulated, paths: Mapping[str, np.ndarray], names: Sequence[str]
) -> list[Figure]:
    """The figure of some paths (periods, variables) by their label, if there are any."""
    if not paths:
        return []
    figure = scenario_figure(simulated.model, simulated.origin, paths, names, _CAPTION)
    return [replace(figure, title="Transition")]
