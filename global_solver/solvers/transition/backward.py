"""Backward induction: each period's expectations are one step of time iteration from the next's."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from global_solver.approximation.regime_splines import KnotGrid
from global_solver.solvers.time_iteration.bases.basis import on_own_nodes
from global_solver.solvers.time_iteration.bases.polynomials import Polynomials
from global_solver.solvers.time_iteration.bases.selection import scatter
from global_solver.solvers.time_iteration.budget import Budget
from global_solver.solvers.time_iteration.problem import Problem, StepFailure
from global_solver.solvers.time_iteration.rule import GlobalRule
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.stage import Stage
from global_solver.solvers.time_iteration.time_step.step import TimeStep
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy
from global_solver.solvers.transition.dated_systems import Period
from global_solver.solvers.transition.final_economy import StageAlong
from global_solver.solvers.transition.rule import DatedRule

# A period's own box also has this share of the spread of the way, which is only roughly known.
_LEEWAY = 0.2


def stepped_back(
    periods: Sequence[Period], final: GlobalRule, settings: GridSettings, visited: np.ndarray | None
) -> DatedRule:
    """The rule of every period, on the nodes of the `final` one. May raise StepFailure.

    If the values (periods, paths, variables) that are `visited` are given, each period gets nodes
    of its own among them.
    """
    rules, fits = [final], list(final.inner.expectations)
    for period in reversed(range(len(periods) - 1)):
        today, tomorrow, earlier = periods[period], periods[period + 1], GlobalPolicy((), ())
        for k, (system, fit) in enumerate(zip(tomorrow.systems, tuple(fits), strict=True)):
            problem = Problem(
                system.seen_from(today.systems[k].model), earlier, settings.quadrature
            )
            try:
                if system.block.terms:
                    last, stage = final.inner.expectations[k], Stage(problem, fit)
                    fits[k] = _one_step(stage, last, visited, period, settings)
            except StepFailure as failure:
                raise StepFailure(f"looking ahead from period {period}, {failure}") from None
            earlier = earlier.extended(system, fit)
        rules.append(GlobalRule(GlobalPolicy(today.systems, tuple(fits)), today.blocks))
    return DatedRule(tuple(reversed(rules)), settings.quadrature)


def first_guess(periods: Sequence[Period], final: GlobalRule, settings: GridSettings) -> DatedRule:
    """A rough rule, which shows where the way goes before any nodes cover it.

    Each step back magnifies what polynomials extrapolate. So these expectations keep the slopes of
    first order, and only their level moves. If first order is no guide, the final rule is used.
    """
    systems, fits = final.inner.systems, final.inner.expectations
    if any(fit.ergodic_set for fit in fits):
        return DatedRule((final,), settings.quadrature)
    lines = tuple(system.first_order_expectations() for system in systems)
    linear = replace(final, inner=GlobalPolicy(systems, lines))
    earlier = stepped_back(periods, linear, replace(settings, quadrature=1), None).rules[:-1]
    return DatedRule((*earlier, final), settings.quadrature)


def _one_step(
    tomorrow: Stage,
    final: Expectations,
    visited: np.ndarray | None,
    period: int,
    settings: GridSettings,
) -> Expectations:
    """One block's expectations in a `period`."""
    if (
        visited is None
        or isinstance(final.places, KnotGrid)
        or not tomorrow.problem.system.regimes.axes
    ):
        step, fit = on_own_nodes(tomorrow)
        return replace(fit, values=fit.values + step.residual(fit), secants=None)
    if final.scattered:
        return _on_scattered_nodes(tomorrow, final, visited[period], settings)
    return _on_a_new_box(tomorrow, visited, period, settings)


def _on_a_new_box(
    tomorrow: Stage, visited: np.ndarray, period: int, settings: GridSettings
) -> Expectations:
    """Today's expectations, on a box around the values that are `visited` in this `period`."""
    problem, system = tomorrow.problem, tomorrow.problem.system
    own, whole = system.states_of(visited[period]), system.states_of(visited)
    if not len(own):
        raise StepFailure("no simulated path gets that far")
    spread = np.random.default_rng(0).choice(whole - whole.mean(axis=0), len(own))
    states = own + _LEEWAY * spread * system.regimes.continuous
    stage = StageAlong(problem, tomorrow.fit, looks_far=False, way=states)
    polynomials = Polynomials(
        settings.for_read_outs(settings.nodes) if problem.earlier.systems else settings
    )
    return polynomials.place(problem, stage, settings.nodes, Budget(math.inf)).fit


def _on_scattered_nodes(
    tomorrow: Stage, final: Expectations, visited: np.ndarray, settings: GridSettings
) -> Expectations:
    """Today's expectations, among the `visited` values and over the ground of the `final` ones."""
    system, fit = tomorrow.problem.system, tomorrow.fit

    def one_step(points: np.ndarray) -> np.ndarray:
        step = TimeStep.at(tomorrow.problem, tomorrow.integrator, system.regimes.states(points))
        return step(fit).reshape(len(points), -1)

    typical, nodes = system.states_of(visited), settings.nodes
    states, target = np.vstack([typical, final.states]), 10**settings.target_error
    domain, grid, image, _ = scatter(system, states, typical, fit, one_step, nodes, target)
    values, trend = image.reshape(-1, len(fit.trend)), np.zeros_like(fit.trend)
    return Expectations(*system.regimes.widened(domain, grid), values, trend, fit.ergodic_set)
