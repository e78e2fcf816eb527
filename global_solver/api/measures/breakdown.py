"""Simulated paths that break down. The others had the milder shocks, so they give no figures."""

from __future__ import annotations

import numpy as np

from global_solver.analysis.simulation import Sample
from global_solver.errors import ConvergenceError
from global_solver.model.policy import Policy, has_values
from global_solver.solvers.solved import Solved


def lost_share(rule: Policy, sample: Sample) -> float:
    """The share of paths on which a rule has no values in some period."""
    return float(1 - has_values(rule, sample.values).all(axis=0).mean())


def require_whole(solution: Solved, sample: Sample) -> Sample:
    """The sample, if none of its paths breaks down. Otherwise ConvergenceError says why."""
    if not (share := lost_share(solution.rule, sample)):
        return sample
    message = (
        f"Simulations of the {solution.method} solution break down, on {100 * share:.3g}% of the "
        f"paths.{_cause(solution.rule, sample)}"
    )
    if not solution.record:
        raise ConvergenceError(message)
    tails, has_tails = solution.model.tails, bool(solution.model.shock_loadings.size)
    way_out = (
        f"Bound the risk at less than {tails:g} standard deviations" if tails else "Bound the risk"
    )
    raise ConvergenceError(
        f"{message} {way_out}, with --tails K (tails= in gs.load)." if has_tails else message,
        {
            "kind": "unsolved",
            "reason": message,
            "iterations": solution.record.iterations,
            **dict.fromkeys(["tails", "solves_up_to", "scale_shocks"]),
        },
    )


def _cause(rule: Policy, sample: Sample) -> str:
    """The rule's own reason, or else a point at which a path broke down, if the sample has one."""
    if failure := getattr(rule, "failure", None):
        return f" {failure}."
    breaking = ~has_values(rule, sample.values) & np.isfinite(sample.lags).all(axis=2)
    if not breaking.any():
        return " They reach states at which it has no values."
    point = np.concatenate([sample.lags[breaking][0], sample.shocks[breaking][0]])
    named = zip(rule.model.lag_names + rule.model.shocks, point, strict=True)
    return f" It has no values at {', '.join(f'{name} = {x:.4g}' for name, x in named)}."
