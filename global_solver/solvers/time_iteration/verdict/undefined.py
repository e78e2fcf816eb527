"""Finding the expression that leaves its domain where today's equations have no solution."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import symengine as se

from global_solver.analysis.simulation import Sample, draw_shocks, typical_lags
from global_solver.model.equation import Equation
from global_solver.model.model import Model
from global_solver.model.symbols import Expr, dated, dates, furthest_lead, subexpressions
from global_solver.model.tape import Tape
from global_solver.solvers.time_iteration.nodes.cloud import PATHS, SEED
from global_solver.solvers.time_iteration.stage import PERIODS, Stage
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy

# The edge of the states that have a solution is found by halving the way to it this often.
_HALVINGS = 14
# An expression is at fault if it has fallen to this share of its usual value there.
_VANISHED = 0.01
# It must be so at shocks this much above the largest that were solved, to be why they are.
_JUST_ABOVE = 1.5


class Undefined(NamedTuple):
    """`positive` must be so for `whole` to have a value, and is not in a `share` of periods."""

    equation: Equation
    whole: Expr
    positive: Expr
    share: float = 0.0


def undefined_expression(stage: Stage) -> Undefined | None:
    """The one that most often stops the economy at full shocks, under a stage's expectations."""
    suspects = list(_suspects(stage.policy))
    if not suspects:
        return None
    with np.errstate(all="ignore"):
        near = _shares(stage.policy, suspects, min(_JUST_ABOVE * stage.problem.scale, 1.0))
        shares = (near > 0) * _shares(stage.policy, suspects, 1.0) if near.any() else near
    return suspects[shares.argmax()]._replace(share=float(shares.max())) if shares.any() else None


def _suspects(policy: GlobalPolicy) -> Iterator[Undefined]:
    model = policy.model
    for equation in (equation for system in policy.systems for equation in system.block.equations):
        for node in subexpressions(equation.residual):
            if isinstance(node, se.log) and dates(node):
                yield Undefined(equation, node, node.args[0])
            elif node.is_Pow and node.args[0] == se.E and dates(node):
                yield Undefined(equation, node, node)
            elif node.is_Pow and dates(node.args[0]) and model.steady_value(node.args[1]) % 1:
                yield Undefined(equation, node, node.args[0])


def _shares(policy: GlobalPolicy, suspects: list[Undefined], scale: float) -> np.ndarray:
    """For each suspect, the share of periods in which it is the one at fault."""
    model, sample = policy.model, _simulate(policy, scale)
    tape = Tape(_a_period_on(model, suspect.positive) for suspect in suspects)
    home, calm = typical_lags(policy)[:1], np.zeros((1, len(model.shocks)))
    usual = tape(model.bind(at_home := policy(home, calm), home, calm))
    failed = (np.isnan(sample.values) & ~np.isnan(at_home)).any(axis=1)
    edge = _edge(policy, home, at_home, sample.lags[failed], sample.shocks[failed])
    for whole, part in zip(vars(sample).values(), vars(edge).values(), strict=True):
        whole[failed] = part
    left = tape(model.bind(sample.values, sample.lags, sample.shocks)) / usual
    left = np.where((usual > 0) & np.isfinite(left), left, np.inf)
    guilty = left.min(axis=0) < np.where(failed, _VANISHED, 0.0)
    return np.bincount(left.argmin(axis=0)[guilty], minlength=len(suspects)) / len(guilty)


def _simulate(policy: GlobalPolicy, scale: float) -> Sample:
    """A row for each period of each path. The starting rule carries a path past a failure."""
    model, rows = policy.model, []
    lags = np.resize(typical_lags(policy), (PATHS, len(model.states)))
    for shocks in draw_shocks(model, PERIODS, PATHS, SEED, scale=scale, explore=True):
        rows.append((lags, shocks, values := policy(lags, shocks)))
        linear = policy.systems[0].first(lags, shocks)
        lags = np.where(np.isnan(values), linear, values)[:, model.state_index]
    return Sample(*map(np.concatenate, zip(*rows, strict=True)))


def _edge(
    policy: GlobalPolicy, home: np.ndarray, usual: np.ndarray, lags: np.ndarray, shocks: np.ndarray
) -> Sample:
    """The last points with a solution on the way from `home`, where the values are `usual`."""
    share, values = np.zeros((len(lags), 1)), np.repeat(usual, len(lags), axis=0)
    for step in 0.5 ** np.arange(1, _HALVINGS + 1) if len(lags) else ():
        further = share + step
        found = policy.from_guess(home + further * (lags - home), further * shocks, values)
        solved = (np.isnan(found) <= np.isnan(usual)).all(axis=1, keepdims=True)
        share, values = np.where(solved, further, share), np.where(solved, found, values)
    return Sample(home + share * (lags - home), share * shocks, values)


def _a_period_on(model: Model, expr: Expr) -> Expr:
    """An expression with leads as it is seen tomorrow, as far as the lags reach back."""
    if not furthest_lead(expr):
        return expr
    earliest = {name: -1 if name in model.states else 0 for name, _ in dates(expr)}
    return expr.xreplace({dated(n, d): dated(n, max(d - 1, earliest[n])) for n, d in dates(expr)})
