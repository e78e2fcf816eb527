"""Answers at far states, for which a global solution is extended until it is accurate there."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from global_solver.analysis.accuracy import equation_errors
from global_solver.analysis.extrapolation import warn_if_far
from global_solver.analysis.integration import Integrator
from global_solver.analysis.simulation import Sample, typical_lags
from global_solver.api.measures.extrapolated import doubt_about
from global_solver.errors import ConvergenceError
from global_solver.model.chain_states import calm_shocks
from global_solver.model.symbols import furthest_lead
from global_solver.runtime.workers import using_threads
from global_solver.solvers.solved import Solved, resting_point_if_any
from global_solver.solvers.time_iteration.extension import extended
from global_solver.solvers.time_iteration.rule import GlobalRule
from global_solver.solvers.time_iteration.sampling.visits import Visits
from global_solver.solvers.time_iteration.settings import GridSettings

Result = TypeVar("Result")
AnySolved = TypeVar("AnySolved", bound=Solved)

# At most this many points are checked, each along a few paths of a few periods.
_MOST_CHECKED, _PATHS, _PERIODS = 64, 16, 6
# A point is accurate if the mean error on those paths is within this factor of the usual one.
_ALLOWANCE = 10.0
# Or else if an extension changes no variable there by more than this share of its move.
_AGREEMENT = 0.005
# Each extension follows the paths of the last, with more nodes.
_MOST_EXTENSIONS, _MORE_NODES = 4, 1.5


class Asked(NamedTuple):
    """The rows of `points` that an answer rests on, and what a message calls them.

    If they are random, a `tolerated` share of them may be far outside the domain.
    """

    points: Sample
    noun: str = "periods"
    tolerated: float = 0.0


@dataclass(frozen=True)
class _Extension:
    """A solution that also covers some `visits`, and the points at which it was accepted."""

    solution: Solved
    visits: Visits
    accepted: bytes


_EXTENSIONS: WeakKeyDictionary[Solved, _Extension] = WeakKeyDictionary()


def accurately(solution: Solved, measure: Callable[[Solved], tuple[Result, Asked]]) -> Result:
    """What `measure` gives, on the solution or on an extension of it, which is kept.

    A solution under a small budget or a loose target is not extended, and warns instead. So do
    random paths, which go where the solve has already judged it.

    Raises
    ------
    ConvergenceError
        If no extension is accurate at the points.
    """
    result, asked = measure(solution)
    if asked.tolerated or not solution.settings or solution.settings.lenient:
        warn_if_far(doubt_about(solution, *asked), level=4)
        return result
    found = covering_solution(solution, asked, lambda other: measure(other)[1])
    return result if found is solution else measure(found)[0]


def covering_solution(
    solution: AnySolved, asked: Asked, ask: Callable[[Solved], Asked]
) -> AnySolved:
    """The solution, or an extension that is accurate at the points which `ask` gives for it."""
    far = _inaccurate(solution, asked.points)
    if not len(far.lags):
        return solution
    key, visits, last = np.hstack(far).tobytes(), far, solution
    if kept := _EXTENSIONS.get(solution):
        last, asked = kept.solution, ask(kept.solution)  # type: ignore[assignment]
        if key == kept.accepted or not len(_inaccurate(last, asked.points).lags):
            return last
        visits = _joined(kept.visits, far)
    for turn in range(_MOST_EXTENSIONS):
        if not (wider := _extended(last, visits, _MORE_NODES ** (turn + 1), solution)):
            break
        before, last, asked = asked, wider, ask(wider)
        left = _inaccurate(last, asked.points)
        if not len(left.lags) or _agree(solution, before.points, asked.points):
            _EXTENSIONS[solution] = _Extension(last, visits, key)
            return last
        visits = _joined(visits, left)
    model = solution.model
    given = zip(model.lag_names + model.shocks, np.hstack(far)[0], strict=True)
    place = ", ".join(f"{name} = {value:.4g}" for name, value in given if value)
    raise ConvergenceError(
        f"The solution is not accurate at {place}, and no extension of it was found that is. That "
        "does not show that the model has no solution there. Are the inputs in the file's own "
        "levels? Smaller shocks, a nearer start or bounded risk (tails=) may be within reach."
    )


def _inaccurate(solution: Solved, points: Sample) -> Visits:
    """Those points, among the ones checked, after which the equations' errors are large."""
    rule, none = solution.rule, Visits(points.lags[:0], points.shocks[:0])
    if not (isinstance(rule, GlobalRule) and solution.record and solution.settings):
        return none
    with np.errstate(all="ignore"):
        rows = np.flatnonzero(
            ~rule.is_well_inside(points.values) & np.isfinite(points.values).any(axis=1)
        )
    if not len(rows):
        return none
    rows = rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_CHECKED)).astype(int)]
    errors = partial(_errors_after, Integrator(rule, solution.record.quadrature))
    sizes = errors(Visits(points.lags[rows], points.shocks[rows]))
    usual = 10 ** max(solution.settings.target_error, GridSettings.target_error)
    if (sizes > _ALLOWANCE * usual).any():  # a solution may have missed its target everywhere
        homes = np.resize(typical_lags(rule), (_MOST_CHECKED, points.lags.shape[1]))
        usual = max(usual, errors(Visits(homes, calm_shocks(rule.model, homes))).mean())
    rows = rows[sizes > _ALLOWANCE * usual]
    return Visits(points.lags[rows], points.shocks[rows])


def _errors_after(integrator: Integrator, visits: Visits) -> np.ndarray:
    """For each visit, the mean over short random paths of the largest error of an equation."""
    rule, count = integrator.policy, len(visits.lags)
    equations = [equation for equation in rule.model.equations if furthest_lead(equation.residual)]
    onward = visits.onward(rule, count * -(-_PATHS // count), _PERIODS)
    lags, shocks = np.vstack([*onward.lags]), np.vstack([*onward.shocks])
    errors = np.nan_to_num(np.abs(equation_errors(integrator, equations, lags, shocks)), nan=1.0)
    return np.asarray(errors.max(axis=1).reshape(-1, count).mean(axis=0))


def _extended(last: AnySolved, visits: Visits, factor: float, first: Solved) -> AnySolved | None:
    """`last`, extended on a `factor` times the nodes of the `first` solution."""
    assert isinstance(last.rule, GlobalRule) and last.settings and last.record and first.record
    nodes = int(factor * max(first.record.nodes, GridSettings.nodes))
    with using_threads(None):
        rule = extended(last.rule, last.settings, last.record.quadrature, visits, nodes)
    if rule is None:
        return None
    return replace(
        last, rule=rule, record=replace(last.record, nodes=rule.inner.expectations[0].size)
    )


def _agree(solution: Solved, before: Sample, after: Sample) -> bool:
    """Whether two answers differ little beside each variable's largest move from rest."""
    rest = resting_point_if_any(solution)
    rest = np.where(np.isnan(rest), solution.model.steady_values, rest)
    changes, moves = (
        np.abs(x).max(axis=0) for x in (after.values - before.values, after.values - rest)
    )
    return not (changes > _AGREEMENT * moves + np.finfo(np.float32).eps * np.abs(rest)).any()


def _joined(one: Visits, other: Visits) -> Visits:
    return Visits(*map(np.vstack, zip(one, other, strict=True)))
