"""How far each method is from the reference, variable by variable."""

from __future__ import annotations

import numpy as np

from global_solver.report.content.figure import Figure, Panel, Points, Rule
from global_solver.report.figures.simulated import Simulated, varies
from global_solver.report.words.names import method_label

# In percent: a gap that no figure would show, and one that changes what a paper reports.
NEGLIGIBLE, LARGE = 1.0, 10.0
_LEAST_DRAWN, _MOST_DRAWN, _MOST_VARIABLES = 0.01, 1e4, 45

Distances = dict[str, dict[str, float]]


def distances(simulated: Simulated, periods: np.ndarray | slice = slice(None)) -> Distances:
    """By method and variable, the root mean square gap between paths under the same shocks, in
    percent of the reference's standard deviation. Variables with a unit root have none.

    It is at least the gap between the means, and at least that between the standard deviations.
    `periods` selects rows of `simulated.values`.
    """
    return {
        method: {
            name: _distance(sample.values[..., k].ravel(), simulated.column(name), periods)
            for k, name in enumerate(simulated.model.variables)
            if simulated.stationary(name)
        }
        for method, sample in simulated.samples.items()
        if method != simulated.reference
    }


def distances_at_bound(simulated: Simulated) -> Distances:
    """The same over the periods in which some constraint binds, if there are both kinds."""
    binding = np.any([gap < 0 for gap in simulated.gaps.values()], axis=0)
    return distances(simulated, binding) if binding.any() and not binding.all() else {}


def _distance(path: np.ndarray, reference: np.ndarray, periods: np.ndarray | slice) -> float:
    gaps = (path - reference)[periods]
    gaps = gaps[np.isfinite(gaps)]
    if not gaps.size:
        return np.inf
    size = np.sqrt(np.mean(gaps**2))
    if not varies(reference):
        return np.inf if varies(reference[0] + np.array([0, size])) else 0.0
    return float(100 * size / reference.std())


def distance_figures(found: Distances, reference: str) -> list[Figure]:
    """Every variable in which some method is off, ranked by the gap of the nearest method."""
    variables = next(iter(found.values()), {})
    gaps = {name: sorted(by_name[name] for by_name in found.values()) for name in variables}
    off = sorted((n for n in gaps if gaps[n][-1] > _LEAST_DRAWN), key=gaps.__getitem__)[::-1]
    if not (names := off[:_MOST_VARIABLES]):
        return []
    series = [
        Points(
            np.clip([by_name[name] for name in names], _LEAST_DRAWN, _MOST_DRAWN),
            range(len(names)),
            label=method_label(method),
            method=method,
        )
        for method, by_name in found.items()
    ]
    label = method_label(reference)
    x_label = f"gap to the {label} path (% of its standard deviation)"
    caption = (
        f"The root mean square gap to the {label} path under the same shocks. A method agrees "
        f"below {NEGLIGIBLE:g}%, is close below {LARGE:g}%, and is far beyond that."
    )
    if len(off) < len(gaps):
        caption += f" Variables in which every gap is below {_LEAST_DRAWN}% are left out."
    if len(names) < len(off):
        caption += f" Only the furthest {len(names)} of {len(off)} variables are drawn."
    rules = [Rule(x=NEGLIGIBLE), Rule(x=LARGE)]
    panel = Panel("", x_label, "", [*series, *rules], log_x=True, y_names=names)
    return [Figure(f"Distance from the {label} solution", [panel], caption)]
