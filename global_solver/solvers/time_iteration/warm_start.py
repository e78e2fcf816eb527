"""Starting from the solution of another calibration."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from global_solver.approximation.anderson import Linearisation
from global_solver.approximation.interpolant import interpolate
from global_solver.solvers.time_iteration.bases.basis import on_own_nodes
from global_solver.solvers.time_iteration.blocks import Blocks
from global_solver.solvers.time_iteration.budget import Budget
from global_solver.solvers.time_iteration.fixed_point import Iteration
from global_solver.solvers.time_iteration.problem import Problem
from global_solver.solvers.time_iteration.rule import GlobalRule
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.stage import Stage
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy
from global_solver.solvers.time_iteration.today.static_system import StaticSystem

# `resolve` converges to this, so that a change of a millionth in a parameter has a slope.
_SMOOTH = 1e-11
# The step's derivative is formed and factored, once, if it has at most this many rows.
_MOST_UNKNOWNS = 1700


def obstacle_to_start(blocks: Blocks, initial: GlobalRule) -> str | None:
    """Why a solution cannot start these blocks, if it cannot."""
    given, own = initial.inner, blocks.start.model
    forms = ([(b.states, b.terms) for b in x.blocks] for x in (blocks, initial.blocks))
    same = own.all_variables == given.model.all_variables and own.states == given.model.states
    if not same or own.shocks != given.model.shocks or next(forms) != next(forms):
        return "it has other variables, states or expectations"
    in_logs = np.any([system.variables.in_logs for system in given.systems], axis=0)
    if (own.steady_values[in_logs] * given.model.steady_values[in_logs] <= 0).any():
        return "a variable that it takes in logs has changed its sign"
    if not blocks.informed and given.typical_lags is None:
        return "it leans on a first-order solution, which this calibration lacks"
    return None


def carried_over(blocks: Blocks, initial: GlobalRule) -> list[tuple[StaticSystem, Expectations]]:
    """Each block at the new calibration, with the logs and the expectations of `initial`."""
    parts = []
    for k, fit in enumerate(initial.inner.expectations):
        system = blocks.system_in(k, initial.inner.systems[k].logs)
        fit = system.regimes.moved_here(fit)
        parts.append((system, fit if fit.ergodic_set else replace(fit, trend=system.slope)))
    return parts


def taken_as_guesses(
    blocks: Blocks, fits: Iterable[Expectations]
) -> Iterator[tuple[StaticSystem, Expectations]]:
    """The same for expectations of unknown logs, as far as their shapes fit the blocks in turn."""
    for k, fit in zip(blocks.looking_ahead, fits, strict=False):
        system = blocks.system(k, trusted=blocks.informed and not fit.ergodic_set)
        if not system.suits(fit):
            return
        yield system, fit if fit.ergodic_set else replace(fit, trend=system.slope)


def warm_stages(
    parts: Iterable[tuple[StaticSystem, Expectations]], quadrature: int, usual: int = 0
) -> list[Stage]:
    """The starts of a solve. Each counts as a grid that was allowed the `usual` nodes at least."""
    return [
        Stage(
            Problem(system, GlobalPolicy((), ()), quadrature),
            fit,
            size=max(fit.size, usual),
            slow=fit.scattered,
        )
        for system, fit in parts
        if system.block.terms
    ]


def resolved(
    blocks: Blocks, initial: GlobalRule, quadrature: int, settings: GridSettings, budget: Budget
) -> GlobalRule:
    """The solution at the blocks' calibration, on the nodes of `initial`. May raise StepFailure.

    The step leaves a tiny residual in `initial` itself, from its tolerance and from where its
    quadrature found the kinks. That residual is kept, so that the two agree as the calibrations do.
    """
    policy, parts = GlobalPolicy((), ()), carried_over(blocks, initial)
    for (system, fit), anchor in zip(parts, _anchors(initial, quadrature), strict=True):
        if anchor:
            fit = replace(fit, secants=anchor.linearisation or fit.secants)
            step, _ = on_own_nodes(Stage(Problem(system, policy, quadrature), fit))
            dt = math.inf if fit.scattered and not fit.secants else None
            iteration = Iteration(replace(step, offset=anchor.residual), fit, budget, dt)
            fit = iteration.converge(_SMOOTH, settings.max_iterations, rounding=settings.tolerance)
        policy = policy.extended(system, fit)
    return GlobalRule(policy, blocks)


class _Anchor(NamedTuple):
    """What the step changes in a solution's block, and its derivative there if that is small."""

    residual: np.ndarray
    linearisation: Linearisation | None

    @classmethod
    def of(cls, stage: Stage) -> _Anchor:
        step, fit = on_own_nodes(stage)
        residual = step.residual(fit)
        if residual.size > _MOST_UNKNOWNS:
            return cls(residual, None)
        cardinal = fit.grid.fit(np.eye(len(residual)))
        derivative = step.derivative_by(fit, partial(interpolate, cardinal))
        return cls(residual, Linearisation(derivative.reshape(residual.size, -1)))


@lru_cache(maxsize=2)
def _anchors(rule: GlobalRule, quadrature: int) -> list[_Anchor | None]:
    """For each block; None if it has no expectations."""
    policy, anchors = GlobalPolicy((), ()), []
    for system, fit in zip(rule.inner.systems, rule.inner.expectations, strict=True):
        stage = Stage(Problem(system, policy, quadrature), fit)
        anchors.append(_Anchor.of(stage) if system.block.terms else None)
        policy = policy.extended(system, fit)
    return anchors
