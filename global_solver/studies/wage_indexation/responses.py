"""Section E's responses: technology, spending, and a temporary and a permanent target shock."""

from __future__ import annotations

import numpy as np

from global_solver.api.loading import load
from global_solver.api.solving import perturb
from global_solver.report.content.document import Section
from global_solver.report.content.figure import Figure, Line, Panel, Rule

# Each experiment's shock, its TARGET_SHOCK, and the series that it moves on impact, by how much.
EXPERIMENTS = {
    "Technology": ("e_z", 0, "technology", 1.0),
    "Spending": ("e_g", 0, "spending", 1.0),
    "Temporary target": ("e_target", 2, "target", 2.0),
    "Permanent target": ("e_target", 1, "target", 2.0),
}
_SHOWN = {"output": "%", "inflation": "% p.a.", "wage inflation": "% p.a."}
_QUARTERS = 20


def responses(year: int, experiment: str, periods: int = _QUARTERS) -> dict[str, np.ndarray]:
    """First-order paths, with the trends of technology and of the target put back."""
    shock, target_shock, moved, size = EXPERIMENTS[experiment]
    model = load("wage_indexation", defines={"CALIBRATION": year, "TARGET_SHOCK": target_shock})
    x = perturb(model, order=1).irf(shock, periods=periods, paths=1)
    technology, target = x["dz"].cumsum(), x["target_growth"].cumsum()
    paths = {
        "technology": technology,
        "output": x["y"] + technology,
        "spending": x["y"] + technology + x["eps_g"],
        "target": 4 * target,
        "inflation": 4 * (x["pi"] + target),
        "wage inflation": 4 * (x["pi_w"] + target),
    }
    return {name: size / paths[moved][0] * path for name, path in paths.items()}


def responses_section() -> Section:
    """A row of panels for each experiment, with both calibrations at their estimates of xi."""
    panels = []
    for experiment in EXPERIMENTS:
        found = {str(year): responses(year, experiment) for year in (2000, 1974)}
        for name, unit in _SHOWN.items():
            lines = [Line(range(_QUARTERS), x[name], label=year) for year, x in found.items()]
            panels.append(Panel(f"{experiment}: {name}", "quarters", unit, [Rule(y=0), *lines]))
    caption = (
        "At first order. Technology rises 1% for good, spending 1% on impact, and the target by 2 "
        "points a year. The temporary rise decays at the rate 0.9, which is our choice."
    )
    return Section("Responses", [Figure("The responses of section E", panels, caption)])
