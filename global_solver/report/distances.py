"""How far each method is from the reference, variable by variable."""

from __future__ import annotations

import numpy as np

from global_solver.report.figure import Figure, Panel, Points, Rule
from global_solver.report.names import method_label
from global_solver.report.simulated import Simulated, varies

# In percent: a gap that no figure would show, and one that changes what a paper reports.
NEGLIGIBLE, LARGE = 1.0, 10.0
_LEAST_DRAWN, _MOST_DRAWN, _MOST_VARIABLES = 0.01, 1e4, 45

Distances = dict[str, dict[str, float]]


def distances(simulated: Simulated) -> Distances:
    """By method and variable, the root mean square gap between paths under the same shocks, in
    percent of the reference's standard deviation. Variables with a unit root have none.

    It is at least the gap between the means, and at least that between the standard deviations.
    """
    model, reference = simulated.model, simulated.samples[simulated.reference].values
    return {
        method: {
            name: _distance(sample.values[..., k], reference[..., k])
            for k, name in enumerate(model.variables)
            if simulated.first.stationary[k]
        }
        for method, sample in simulated.samples.items()
        if method != simulated.reference
    }


def _distance(path: np.ndarray, reference: np.ndarray) -> float:
    if not varies(reference):
        return np.inf if varies(np.stack([path, reference])) else 0.0
    return float(100 * np.sqrt(np.mean((path - reference) ** 2)) / reference.std())


def distance_figures(found: Distances, reference: str) -> list[Figure]:
    """Every variable in which some method is off, with the furthest on top."""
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
