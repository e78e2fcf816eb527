"""Whether values that a user asked for lie so far outside the domain as to be in doubt."""

from __future__ import annotations

from itertools import compress

import numpy as np

from global_solver.analysis.accuracy import equation_errors, headline_equations
from global_solver.analysis.extrapolation import FAR_OUTSIDE, MAY_BE_OFF, far_outside
from global_solver.analysis.integration import Integrator
from global_solver.analysis.simulation import Sample
from global_solver.solvers.local import local
from global_solver.solvers.solved import Solved

# An equation that is off by this share of its largest term is wrong in the second digit.
LARGE = 0.01
# Errors are measured at no more than this many points, so that a call stays quick.
_MOST_CHECKED = 200


def doubt_about(
    solution: Solved, asked: Sample, noun: str = "periods", tolerated: float = 0.0
) -> str | None:
    """What to say if more than a `tolerated` share of the rows are far outside the domain.

    They are if a state is well beyond its range, or if extrapolation leaves a large error. States
    can each be in their range, and yet form a combination that the domain does not hold.
    """
    by_range = far_outside(solution.rule, asked.values, noun, tolerated)
    return by_range or _large_errors(solution, asked, noun, tolerated)


def along(solution: Solved, start: np.ndarray, shocks: np.ndarray, path: np.ndarray) -> Sample:
    """One path from the lags `start`, with a row for each period."""
    return Sample(np.vstack([start, path[:-1, solution.model.state_index]]), shocks, path)


def _large_errors(solution: Solved, asked: Sample, noun: str, tolerated: float) -> str | None:
    rule, model, total = solution.rule, solution.model, len(asked.values)
    if not (solution.record and (outside_domain := getattr(rule, "outside_domain", None))):
        return None
    with np.errstate(all="ignore"):
        known = np.isfinite(asked.values).any(axis=1)
        outside = np.flatnonzero(known & outside_domain(asked.values))
    if len(outside) <= tolerated * total:
        return None
    rows = outside[np.linspace(0, len(outside) - 1, min(len(outside), _MOST_CHECKED)).astype(int)]
    core = local(model).structure.core
    equations = [*compress(model.equations, headline_equations(model, core))]
    integrator = Integrator(rule, solution.record.quadrature)
    errors = equation_errors(integrator, equations, asked.lags[rows], asked.shocks[rows])
    sizes = np.where(np.isfinite(errors), np.abs(errors), np.inf)
    large = (sizes > LARGE).any(axis=1)
    if large.mean() * len(outside) <= tolerated * total:
        return None
    row, k = np.unravel_index(sizes.argmax(), sizes.shape)
    values = dict(zip(model.all_variables, asked.values[rows[row]], strict=True))
    place = ", ".join(f"{name} = {values[name]:.4g}" for name in solution.domain or ())
    least = "at least " if len(rows) < len(outside) else ""
    share = f" in {least}{large.sum():,} of {total:,} {noun}" if total > 1 else ""
    fault = f"is off by {sizes.max():.1%}" if np.isfinite(sizes.max()) else "has no value"
    return f"{FAR_OUTSIDE}{share}: at {place}, equation '{equations[k].name}' {fault}. {MAY_BE_OFF}"
