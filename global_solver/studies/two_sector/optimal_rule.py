"""Sections H and I: the optimal rule's coefficients, and whether its equilibrium is unique."""

from __future__ import annotations

from dataclasses import replace
from itertools import product
from types import SimpleNamespace

import numpy as np

from global_solver.api.loading import load
from global_solver.model.model import Model
from global_solver.report.content.table import Table, figures
from global_solver.studies.bench import Bench
from global_solver.studies.policy_losses import Case

_TERMS = ("pi_s", "pi_f", "d pi_s", "d pi_f", "d y", "d y(-1)", "d T")
_CALIBRATIONS: dict[str, dict[str, float]] = {
    "default": {},
    "chi = 0.1": {"chi": 0.1},
    "theta_f = 0.65": {"theta_f": 0.65},
}
# Section I names these parameters and not their values, so the ranges are ours.
_SWEEP = {
    "theta_s": (0.5, 0.75, 0.9),
    "theta_f": (0.05, 0.25, 0.45),
    "eta": (0.1, 0.5, 0.9),
    "chi": (0.05, 0.5, 0.8),
    "epsilon": (3, 11),
}
# Both sectors' inflation, and the multiplier on the relative price.
_JUMPS = 3


def coefficients(model: Model) -> list[float]:
    """Of each of `_TERMS`, in the rule for the change in the rate less that in the natural rate."""
    m = SimpleNamespace(**model.parameters)
    changes = [m.eta / m.beta, (1 - m.eta) / m.beta, m.rule_y, -1 / (m.beta * m.Xi), m.rule_T]
    return [m.rule_s, m.rule_f, *changes]


def coefficients_table(rule: Case) -> Table:
    """For the printed weights, which is the appendix's rule, and for the corrected ones."""
    sections = {
        f"{design.capitalize()} weights": [
            [label, *figures(coefficients(replace(rule, design=design).changed(**p).model), 3)]
            for label, p in _CALIBRATIONS.items()
        ]
        for design in ("printed", "corrected")
    }
    note = (
        "The change in the rate, less that in the natural rate, answers these terms. d is a "
        "change, and y and T are the gaps in output and in the relative price."
    )
    return Table("Coefficients of section H's rule", ["", *_TERMS], sections, notes=[note])


def roots(model: Model, design: str) -> np.ndarray:
    """The moduli of the eigenvalues of section I's A^-1 B, from the smallest."""
    m = SimpleNamespace(**model.parameters)
    w_y, w_s, w_f, w_t = (model.parameters[f"{design}_{term}"] for term in "ysfT")
    s, f, k = m.kappa_s, m.kappa_f, m.Theta**2 / w_y
    # The state is (Lambda_s(-1), Lambda_f(-1), T(-1), pi_s, pi_f, Lambda_T).
    tomorrow = [
        [1, 0, 0, 0, 0, 0],
        [0, 1, 0, 0, 0, 0],
        [s * (1 - m.eta), -f * m.eta, w_t, 0, 0, -m.beta],
        [k * s * s, k * s * f, -s * (1 - m.eta), m.beta, 0, 0],
        [k * s * f, k * f * f, f * m.eta, 0, m.beta, 0],
        [0, 0, 1, 0, 0, 0],
    ]
    today = [
        [1, 0, 0, -w_s, 0, 1],
        [0, 1, 0, 0, -w_f, -1],
        [0, 0, 0, 0, 0, -1],
        [0, 0, 0, 1, 0, 0],
        [0, 0, 0, 0, 1, 0],
        [0, 0, 1, 1, -1, 0],
    ]
    transition = np.linalg.solve(np.array(tomorrow), np.array(today))
    return np.sort(np.abs(np.linalg.eigvals(transition)))


def determinacy_table(bench: Bench, model: Model) -> Table:
    """Blanchard and Kahn's count over all combinations of `_SWEEP`."""
    bench.say("section I's sweep")
    points = list(product(*_SWEEP.values()))[:: bench.choose(full=1, quick=40)]
    models = [load(model.name, parameters=dict(zip(_SWEEP, p, strict=True))) for p in points]
    rows = []
    for design in ("printed", "corrected"):
        found = np.array([roots(varied, design) for varied in models])
        unique = (found > 1).sum(axis=1) == _JUMPS
        nearest = figures([found[found <= 1].max(), found[found > 1].min()], 3)
        rows.append([design, str(len(found)), str(unique.sum()), *nearest])
    ranges = ", ".join(f"{name} {values[0]:g} to {values[-1]:g}" for name, values in _SWEEP.items())
    return Table(
        "Determinacy under commitment",
        ["weights", "calibrations", "unique", "largest stable root", "least unstable"],
        {"": rows},
        notes=[f"unique: exactly three roots lie outside the unit circle. Ranges: {ranges}."],
    )
