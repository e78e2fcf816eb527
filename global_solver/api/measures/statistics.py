"""The errors and the simulated statistics of one solution."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import compress

import numpy as np

from global_solver.analysis.accuracy import measure_accuracy
from global_solver.analysis.comparison import PolicyGap, Statistics
from global_solver.analysis.episodes import Typical, typical_episode
from global_solver.analysis.function_policy import FunctionPolicy
from global_solver.analysis.integration import Integrator
from global_solver.analysis.simulation import PATHS, PERIODS, Sample
from global_solver.analysis.spells import Spells, constraints_of, spells
from global_solver.analysis.tally import Tally
from global_solver.api.accuracy import Accuracy
from global_solver.api.inputs.arguments import check_size, input_rows
from global_solver.api.measures.breakdown import lost_share, require_whole
from global_solver.api.measures.ergodic import Estimator, given_by
from global_solver.errors import InputError
from global_solver.model.equation import Equation
from global_solver.model.policy import Policy
from global_solver.model.read_only import ReadOnlyDict, frozen
from global_solver.report.words.units import shown_variables
from global_solver.solvers.local import local
from global_solver.solvers.piecewise import PiecewiseLinear
from global_solver.solvers.solved import Solved, resting_point_if_any

POINTS = 10_000
# The check's quadrature level is at least this, and always above the solver's.
_LEAST_QUADRATURE = 3
# Nested expectations that take more evaluations of a function than this would run for hours.
_MOST_EVALUATIONS = 10**9
# A comparison holds the correlations among the first so many of the variables shown.
_MOST_CORRELATED = 30
_MOST_WITH_EPISODES = 4


def errors_of(solution: Solved, points: int, seed: int, sample: Sample | None = None) -> Accuracy:
    """The errors along the solution's own simulation, which `sample` may hold already."""
    rule, near, quadrature = solution.rule, local(solution.model), _quadrature(solution)
    check_size(rule.model, f"{points:,} points", 2 * points)
    check_cost(rule, points * Integrator(rule, quadrature).size, "points")
    if sample is None or rule.model.discrete_shocks:
        sample = near.sample(rule, seed, max(PERIODS, -(-points // PATHS)), explore=True)
    if _search_mostly_fails(rule, sample):
        require_whole(solution, sample)
    core = replace(near.structure.core, equations=core_equations(rule))
    measured = measure_accuracy(rule, sample, core, points=points, quadrature=quadrature)
    equations = rule.model.equations
    checked = [not isinstance(rule, FunctionPolicy) or e in rule.checked for e in equations]
    figures = compress(measured.by_equation.items(), checked)
    return replace(
        Accuracy(**vars(measured)),
        by_equation=ReadOnlyDict((name, ReadOnlyDict(sizes)) for name, sizes in figures),
        broken_bounds=ReadOnlyDict(measured.broken_bounds),
        errors=frozen(measured.errors[:, checked]),
        lags=frozen(measured.lags),
        shocks=frozen(measured.shocks),
    )


def _search_mostly_fails(rule: Policy, sample: Sample) -> bool:
    """Whether a search for regimes fails on most paths. It is then too slow to repeat."""
    return isinstance(rule, PiecewiseLinear) and lost_share(rule, sample) > 1 / 2


def core_equations(rule: Policy) -> tuple[Equation, ...]:
    """The equations that feed back, and that the rule could fail."""
    core = local(rule.model).structure.core.equations
    checked = rule.checked if isinstance(rule, FunctionPolicy) else rule.model.equations
    return tuple(equation for equation in checked if equation in core)


def check_cost(rule: Policy, calls: int, option: str) -> None:
    """Refuse a check that long leads would make endless."""
    if isinstance(rule, FunctionPolicy) and rule.depth and calls * rule.cost > _MOST_EVALUATIONS:
        raise InputError(
            f"With leads of {rule.depth + 1} periods, this check takes {calls * rule.cost:.0e} "
            f"evaluations of the function, and the limit is {_MOST_EVALUATIONS:.0e}. Ask for fewer "
            f"{option}, or let the function leave out the read-outs that have long leads."
        )


def _quadrature(solution: Solved) -> int:
    """A function's solver is unknown, so it gets a finer rule where that is affordable."""
    if isinstance(solution.rule, FunctionPolicy) and not solution.rule.depth:
        return _LEAST_QUADRATURE + 1
    return max(_LEAST_QUADRATURE, solution.record.quadrature + 1 if solution.record else 0)


def statistics_of(solution: Solved, seed: int, tallies: dict[Policy, Tally]) -> Statistics:
    """The figures of one solution. `tallies` is an `Estimator`'s, for this seed.

    If a path breaks down, a global solution raises ConvergenceError. Any other then has errors,
    but no long-run figures.
    """
    rule, model = solution.rule, solution.model
    near = local(model)
    horizon = near.horizon(rule)
    if near.mixing_time(rule) != near.mixing_time_of_roots:  # its controls must run as long
        tallies = {}
    sample = horizon.sample(rule, seed)
    if solution.record or _search_mostly_fails(rule, sample):
        require_whole(solution, sample)
    shown = [model.variables.index(name) for name in shown_variables(model)][:_MOST_CORRELATED]
    estimate = Estimator(horizon, seed, shown, model.requests.hp_filter, tallies)
    if lost := lost_share(rule, sample):
        at_bounds = {c.name: Spells(np.nan, np.nan, np.nan, ()) for c in model.constraints}
        long_run = estimate.unknown(len(model.all_variables))
    else:
        at_bounds, long_run = spells(model, sample, constraints_of(rule)), estimate(rule, sample)
    accuracy = errors_of(solution, POINTS, seed, sample)
    outside = getattr(rule, "outside_domain", None)
    return Statistics(
        stochastic_steady_state=_where_known(rule, resting_point_if_any(solution)),
        **long_run._asdict(),
        stationary=near.stationary_under(rule),
        spells=ReadOnlyDict(at_bounds),
        episodes=ReadOnlyDict(_episodes(rule, sample, at_bounds)),
        accuracy=accuracy,
        outside_domain=float(outside(sample.values).mean()) if outside else None,
        lost_paths=lost,
        deterministic_steady_state=model.steady_values * (np.nan if model.no_steady_state else 1),
        failure=getattr(rule, "failure", None) if lost else None,
        tails=model.tails,
    )


def _episodes(rule: Policy, sample: Sample, at_bounds: dict[str, Spells]) -> dict[str, Typical]:
    met = [name for name, found in at_bounds.items() if any(found.lengths)]
    main = sorted(met, key=lambda name: -at_bounds[name].share)[:_MOST_WITH_EPISODES]
    return {name: found for name in main if (found := typical_episode(rule, sample, name))}


def policy_gaps(reference: Policy, found: Statistics) -> Callable[[Policy], PolicyGap]:
    """How far a rule is from the reference, at those of its points where both have values."""
    other, points = reference.model, found.accuracy
    given = dict(
        zip(other.lag_names + other.shocks, np.hstack([points.lags, points.shocks]).T, strict=True)
    )

    def values(rule: Policy) -> np.ndarray:
        inputs = rule.model.lag_names + rule.model.shocks
        lags, shocks, _ = input_rows(rule.model, {n: given[n] for n in inputs if n in given})
        return _where_known(rule, rule(lags, shocks))[:, : len(other.variables)]

    theirs = values(reference)

    def gap(rule: Policy) -> PolicyGap:
        gaps = np.ma.masked_invalid(
            np.abs((theirs if rule is reference else values(rule)) - theirs)
        )
        return PolicyGap(gaps.mean(axis=0).filled(np.nan), gaps.max(axis=0).filled(np.nan))

    return gap


def _where_known(rule: Policy, values: np.ndarray) -> np.ndarray:
    return frozen(np.where(given_by(rule), values, np.nan))
