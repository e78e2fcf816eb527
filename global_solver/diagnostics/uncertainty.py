"""How wrong the figures of a global solution are: their response to its estimated error."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from global_solver.analysis.simulation import draw_shocks, simulate_sample
from global_solver.approximation.regime_splines import KnotGrid
from global_solver.diagnostics.defect import Defect
from global_solver.model.chain_states import calm_shocks, set_by_chains, usual_lags
from global_solver.solvers.time_iteration.bases.knots import on_twice_the_knots
from global_solver.solvers.time_iteration.problem import Problem
from global_solver.solvers.time_iteration.rule import GlobalRule
from global_solver.solvers.time_iteration.sampling.paths import SEED
from global_solver.solvers.time_iteration.sampling.risk_adjusted import risk_adjusted_paths
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy

# The estimate itself and two random variants of it.
_DRAWS = 3
# Each is simulated on many short paths: under a slow root, a few long ones miss the rare states.
_PATHS, _PERIODS = 96, 50
# Remote states are those under shocks this many times as large.
# They have fewer and longer paths, since more would reach where the fit is mere extrapolation.
_WIDE, _FEWER = 1.5, 3
# The estimate is of first order, and from few points. Without this factor it is too often too low.
_MARGIN = 2.0
_DIFFERENCE = 1e-5
# Today's equations are solved to about this share of a variable's size.
_ROUNDING = 1e-12


class ErrorBars(NamedTuple):
    """Estimated absolute errors, over all variables."""

    stochastic_steady_state: np.ndarray
    mean: np.ndarray
    std: np.ndarray


def error_bars(rule: GlobalRule, quadrature: int, rest: np.ndarray, burn_in: int) -> ErrorBars:
    """`rest` is the stochastic steady state, and is NaN for a variable that has none."""
    model = rule.model
    shocks = draw_shocks(model, burn_in + _PERIODS, _PATHS, SEED + 1, explore=True)
    with np.errstate(all="ignore"):
        paths = simulate_sample(rule, shocks, burn_in).values
        corrected, at_rest = _corrections(rule, quadrature, rest, paths, burn_in)
        moments = [_moves(paths, simulate_sample(r, shocks, burn_in).values) for r in corrected]
        moves = np.concatenate([_moves_at_rest(rule, at_rest, rest)[:, None], moments], axis=1)
    sizes = _MARGIN * np.hypot(moves[0], np.sqrt((moves[1:] ** 2).mean(axis=0)))
    size = np.nan_to_num(np.ma.masked_invalid(np.abs(paths)).mean(axis=(0, 1)).filled(0.0))
    return ErrorBars(*(sizes + _ROUNDING * size))


def _corrections(
    rule: GlobalRule, quadrature: int, rest: np.ndarray, paths: np.ndarray, burn_in: int
) -> tuple[list[GlobalRule], list[GlobalRule]]:
    """For each draw, a rule that is corrected where the economy goes, and one at rest."""
    policy, model, earlier = rule.inner, rule.inner.model, GlobalPolicy((), ())
    typical = rule.completed(np.vstack([rest, *paths]))
    size = burn_in + _FEWER * _PERIODS, _PATHS // _FEWER
    shocks = draw_shocks(model, *size, SEED + 2, scale=_WIDE, explore=True)
    wide = np.vstack([*simulate_sample(policy.rough, shocks, burn_in).values])
    overall, at_rest = [earlier] * _DRAWS, [earlier] * _DRAWS
    for system, fit in zip(policy.systems, policy.expectations, strict=True):
        fits = rested = [fit] * _DRAWS
        if isinstance(fit.places, KnotGrid):
            fits = rested = [
                on_twice_the_knots(Problem(system, overall[0], quadrature), fit)
            ] * _DRAWS
        elif system.block.terms:
            problem, own = Problem(system, earlier, quadrature), system.states_of(typical)
            visited = np.vstack([own, system.states_of(wide)])
            remote = np.vstack([visited, _looked_to(problem, fit, own[-_PATHS:], visited)])
            defect = Defect(problem, fit, own, remote)
            errors = defect.errors(overall)
            fits = [defect.corrected(error) for error in errors]
            rested = [defect.corrected_at_rest(error) for error in errors]
        earlier = earlier.extended(system, fit)
        overall = [p.extended(system, x) for p, x in zip(overall, fits, strict=True)]
        at_rest = [p.extended(system, x) for p, x in zip(at_rest, rested, strict=True)]
    return [replace(rule, inner=p) for p in overall], [replace(rule, inner=p) for p in at_rest]


def _looked_to(
    problem: Problem, fit: Expectations, homes: np.ndarray, visited: np.ndarray
) -> np.ndarray:
    """Where risk-adjusted paths go, and further: they are too few to reach all that a price feels.

    Only what lies outside the `visited` range is stretched, since that range may end at a bound.
    """
    system = problem.system
    if not system.model.shock_loadings.size:
        return visited[:0]
    paths = risk_adjusted_paths(problem, fit, problem.integrator(fit), system.lags_at(homes), 1)
    seen = system.states_of(paths.points.values) if paths else visited[:0]
    furthest = fit.states if fit.risk_adjusted else seen
    inside = furthest.clip(visited.min(axis=0), visited.max(axis=0))
    if not fit.scattered:  # a polynomial errs most beyond its box, so more of the way is stretched
        inside = np.where(inside == furthest, furthest, (inside + visited.mean(axis=0)) / 2)
    return np.vstack([inside + _WIDE * (furthest - inside), seen])


def _moves(paths: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The changes in the means and the standard deviations, where both have values."""
    both = np.isfinite(paths + others)
    count = both.sum(axis=(0, 1))

    def moments(values: np.ndarray) -> np.ndarray:
        mean = values.sum(axis=(0, 1), where=both) / count
        variance = ((values - mean) ** 2).sum(axis=(0, 1), where=both) / count
        return np.array([mean, np.sqrt(variance)])

    return np.asarray(moments(others) - moments(paths))


def _moves_at_rest(rule: GlobalRule, others: list[GlobalRule], rest: np.ndarray) -> np.ndarray:
    """To first order: each rule's change on impact, and what the states then add."""
    model, moving = rule.model, np.isfinite(rest[rule.model.state_index])
    lags = np.where(moving, rest[model.state_index], usual_lags(model))
    moving &= ~set_by_chains(model)
    steps = _DIFFERENCE * (1 + np.abs(lags[moving]))
    points = lags + np.vstack([0 * lags, steps[:, None] * np.eye(len(lags))[moving]])
    calm, states = calm_shocks(model, points), model.state_index[moving]
    values = rule(points, calm)
    slopes = (values[1:] - values[0]) / steps[:, None]
    impact = np.vstack([other(points[:1], calm[:1]) - values[0] for other in others])
    return (
        impact
        + np.linalg.solve(np.eye(len(states)) - slopes[:, states].T, impact[:, states].T).T @ slopes
    )
