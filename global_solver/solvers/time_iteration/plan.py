"""What to try next, as a pure function of what has been measured.

The grid that was asked for goes first, near the first-order solution. If there is none, or that
grid does not get on, scattered nodes follow the economy from a plain start to wherever it lives.
They are refined there, and the grid that was asked for gets another turn there too.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from global_solver.solvers.time_iteration.settings import GridSettings

# An error is estimated on few points, so a difference counts only from this size (log10).
MARGIN = 0.1
# This far beyond the target, larger grids that gain little would only chase the domain's edge.
WELL_BEYOND = 0.5
# A coarse grid can converge where no equilibrium exists. When finer grids fail, a solution is
# therefore kept only if its mean error is below this.
TRUSTED = -4.8
# Above this mean error, results can be wrong in the digits that a paper would print.
LARGE = -4.0
# After a failure, a result that is wrong in the second digit shows nothing.
SHOWN = LARGE + 1
# Where a price depends on the domain, two stages must agree to this many times the target.
_SLOW = 100.0
# A track ends after this many stages in a row that fail or bring nothing.
_MOST_SETBACKS = 3
_MOST_QUADRATURE = 5
# A grid with this share of some number of nodes counts as one of that size.
_NEARLY = 0.8
# An adaptive grid goes straight to its usual size from one this many times smaller.
_LEAP = 5
# Simulated states must be this many times the nodes of a grid, to tell as much of a polynomial.
EXPLORERS = 3
# With more states, scattered nodes and implicit steps take many minutes, and seldom help.
MANY_AXES = 10
# The paths must have settled after this many rounds, in each of which they go on twice as long.
_MOST_ROUNDS, _FIRST_PERIODS, _MOST_PERIODS = 20, 3, 400


class Track(StrEnum):
    NEAR = "near"  # the grid asked for, from the first-order solution
    SCATTERED = "scattered"
    FAR = "far"  # the grid asked for, from scattered nodes
    FITTED = "fitted"  # a polynomial by least squares, at simulated states


class Aim(StrEnum):
    PREPARE = "prepare"  # only place the next grid
    REFINE = "refine"
    FINISH = "finish"  # converge fully, and make sure of the result


@dataclass(frozen=True)
class Plan:
    """A stage to be run.

    Attributes
    ----------
    source
        The position in the history of the stage to start from; None for the starting rule.
    nodes
        The budget of a new grid; 0 keeps the source's.
    periods
        How far the paths go on before scattered nodes are placed on them.
    implicit
        Whether polynomials take implicit steps, as scattered nodes always do.
    """

    track: Track
    aim: Aim
    source: int | None
    nodes: int
    quadrature: int
    periods: int = 0
    implicit: bool = False


@dataclass(frozen=True)
class Finding:
    """How a plan went. `error` is log10 of the mean error, and is infinite if not measured.

    `unrest` is for how many periods the paths must run in all to settle; infinite if they stray.
    `moved` is the mean distance of the expectations from their source's, if scouts have nodes.
    A failure has `stalled` if the steps stopped gaining before they were used up.
    """

    plan: Plan
    nodes: int = 0
    error: float = math.inf
    quadrature_error: float = -math.inf
    unrest: float = 0.0
    moved: float = 0.0
    failed: bool = False
    stalled: bool = False


@dataclass(frozen=True)
class Scope:
    """The number of states, and the tracks that are open."""

    axes: int
    tracks: tuple[Track, ...]

    @property
    def opening(self) -> int:
        """Nodes enough for all quadratic terms, and some more."""
        return (self.axes + 1) * (self.axes + 2) // 2 + 20 + 3 * self.axes


History = Sequence[Finding]


def next_plan(
    history: History, settings: GridSettings, scope: Scope, *, out_of_time: bool = False
) -> Plan | None:
    """None once a stage is finished, or when nothing is left to try."""
    if history and history[-1].plan.aim is Aim.FINISH and not history[-1].failed:
        return None
    best = best_finding(history, settings)
    enough = best is not None and (out_of_time or _is_enough(history, best, settings))
    if not enough and (plan := _further(history, settings, scope, best)):
        return plan
    if best is None:
        return None
    return replace(history[best].plan, aim=Aim.FINISH, source=best, nodes=0, periods=0)


def best_finding(history: History, settings: GridSettings) -> int | None:
    """The most accurate stage that is trusted, has not failed to finish, and is not outdated."""
    spoilt = {f.plan.source for f in history if f.plan.aim is Aim.FINISH or _moved_far(f, settings)}
    fit = [
        k
        for k, found in enumerate(history)
        if found.plan.aim is Aim.REFINE and not found.failed and k not in spoilt
        if found.error <= _trusted_error(history, k, settings)
    ]
    return min(fit, key=lambda k: _rank(history[k], settings), default=None)


def finer_grids_failed(history: History, stage: int) -> bool:
    """Whether the stage's own track ended in a failure after it."""
    return _refinements(history, stage)[-1].failed


def _refinements(history: History, stage: int) -> list[Finding]:
    """The stage, and all attempts to better it on its track."""
    later = (f for f in history[stage:] if f.plan.track is history[stage].plan.track)
    return [f for f in later if f.plan.aim is Aim.REFINE or f.failed]


def still_moving(history: History, stage: int, settings: GridSettings) -> float:
    """How far the last stage of this one's track moved the expectations, if that is too far."""
    last = [found for found in _refinements(history, stage) if not found.failed][-1]
    return last.moved if _moved_far(last, settings) else 0.0


def _moved_far(found: Finding, settings: GridSettings) -> bool:
    return found.moved > _SLOW * 10**settings.target_error


def _trusted_error(history: History, stage: int, settings: GridSettings) -> float:
    """A stage may have converged only for its coarseness, unless a large grid was no better."""
    own, large = history[stage], max(history[stage].nodes, GridSettings.nodes)
    worse = (f for f in _refinements(history, stage) if own.error < f.error <= SHOWN)
    if finer_grids_failed(history, stage) and all(f.nodes <= large for f in worse):
        return max(TRUSTED, settings.target_error)
    return max(SHOWN, settings.target_error) if any(f.failed for f in history) else math.inf


def _rank(found: Finding, settings: GridSettings) -> float:
    """Errors are estimates, so of two like ones the larger grid's is the better bet.

    Far below the target, they tell more of where the iteration stopped than of the grid.
    """
    return max(found.error, settings.target_error - 1) - MARGIN * math.log2(found.nodes)


def _is_enough(history: History, best: int, settings: GridSettings) -> bool:
    found = history[best]
    if found.error > settings.target_error - MARGIN or found.unrest == math.inf:
        return False
    if still_moving(history, best, settings):
        return False
    if _is_saturated(found) or found.nodes >= _NEARLY * min(settings.nodes, settings.max_nodes):
        return True
    last = history[-1]
    before = math.inf if last.plan.source is None else history[last.plan.source].error
    at_floor = before <= settings.target_error - WELL_BEYOND
    return settings.fixed_size or (at_floor and last.error > before - WELL_BEYOND / 2)


def _is_saturated(found: Finding) -> bool:
    """Whether the function had no use for its budget. A few nodes may go for other reasons."""
    return found.nodes < _NEARLY * found.plan.nodes


def _further(
    history: History, settings: GridSettings, scope: Scope, best: int | None
) -> Plan | None:
    """The first track that promises to reach the target, or else the best one so far."""
    plans = {t: plan for t in scope.tracks if (plan := _next_on(t, history, settings, scope))}
    leader = None if best is None else history[best].plan.track
    for track, plan in plans.items():
        if _is_promising(track, history, settings, leader):
            return plan
    return plans.get(leader) if leader else next(iter(plans.values()), None)


def _is_promising(
    track: Track, history: History, settings: GridSettings, leader: Track | None
) -> bool:
    own = [f for f in history if f.plan.track is track and f.plan.aim is not Aim.FINISH]
    measured = [f for f in own if f.error < math.inf]
    if track is Track.FAR and leader is Track.NEAR:  # the economy is where it was sought
        return False
    if _setbacks(own) >= _MOST_SETBACKS - 1:
        return False
    if len(measured) < 2 or settings.fixed_size or _quadrature_limits(measured[-1], settings):
        return not measured or leader in (None, track) or measured[-1].plan.aim is Aim.PREPARE
    before, last = measured[-2:]
    gain = (before.error - last.error) / max(math.log2(last.nodes / before.nodes), 1)
    doublings = math.log2(max(settings.max_nodes / last.nodes, 1))
    return last.error - max(gain, 0) * doublings <= settings.target_error


def _next_on(track: Track, history: History, settings: GridSettings, scope: Scope) -> Plan | None:
    rows = [k for k, f in enumerate(history) if f.plan.track is track]
    own = [history[k] for k in rows]
    if track is Track.SCATTERED and not _is_settled(own):
        return _exploration(history, rows, settings, scope)
    if track is Track.SCATTERED and not settings.any_nodes:
        return None
    may_retry = track is not Track.SCATTERED and scope.axes <= MANY_AXES
    if may_retry and own and own[-1].stalled and not own[-1].plan.implicit:
        return replace(own[-1].plan, implicit=True)
    if not (sources := [k for k in rows if not history[k].failed]):
        return None if own else _opening(track, history, settings, scope)
    if _setbacks(own) >= _MOST_SETBACKS or _is_spent(own[-1], settings):
        return None
    source = min(reversed(sources), key=lambda k: _source_rank(history[k], settings))
    quadrature = history[source].plan.quadrature + _quadrature_limits(history[source], settings)
    periods = _MOST_PERIODS // 2 if track is Track.SCATTERED else 0
    least = _opening_nodes(track, settings, scope) if track is Track.FITTED else 0
    budget = max(_next_budget(history, rows[-1], settings), least)
    implicit = history[source].plan.implicit
    return Plan(track, Aim.REFINE, source, budget, quadrature, periods, implicit)


def _source_rank(found: Finding, settings: GridSettings) -> tuple[bool, float]:
    """Scattered nodes go on from the last stage, since the paths have lived longest there."""
    latest = found.plan.track is Track.SCATTERED
    return found.plan.aim is not Aim.REFINE, 0.0 if latest else _rank(found, settings)


def _opening(track: Track, history: History, settings: GridSettings, scope: Scope) -> Plan | None:
    source = None
    if track is Track.FAR:
        rows = [k for k, f in enumerate(history) if f.plan.track is Track.SCATTERED]
        if not _is_settled([history[k] for k in rows]):
            return None
        source = max(k for k in rows if not history[k].failed)
    quadrature = settings.quadrature if source is None else history[source].plan.quadrature
    return Plan(track, Aim.PREPARE, source, _opening_nodes(track, settings, scope), quadrature)


def _opening_nodes(track: Track, settings: GridSettings, scope: Scope) -> int:
    return min(scope.opening * (EXPLORERS if track is Track.FITTED else 1), settings.max_nodes)


def _is_settled(own: History) -> bool:
    """Whether the paths have stayed near the nodes, after time enough to get anywhere."""
    elapsed = 0
    for found in own:
        elapsed += found.plan.periods
        if not found.failed and (found.plan.aim is Aim.REFINE or elapsed >= found.unrest):
            return True
    return False


def _exploration(
    history: History, rows: list[int], settings: GridSettings, scope: Scope
) -> Plan | None:
    own = [history[k] for k in rows]
    if len(own) >= _MOST_ROUNDS or sum(found.failed for found in own) >= _MOST_SETBACKS:
        return None
    sources = [k for k in rows if not history[k].failed]
    periods = min(_FIRST_PERIODS * 2 ** max(len(sources) - 1, 0), _MOST_PERIODS)
    if own and own[-1].unrest == math.inf:  # there is no use in going far on too short a leash
        periods = min(periods, _MOST_PERIODS // 4)
    nodes = min(EXPLORERS * scope.opening * 2 ** (len(own) - len(sources)), settings.max_nodes)
    source = max(sources, default=None)
    return Plan(Track.SCATTERED, Aim.PREPARE, source, nodes, settings.quadrature, periods)


def _setbacks(own: History) -> int:
    """How many of the last stages failed, or brought nothing."""
    least, count = math.inf, 0
    for found in own:
        gained = found.error < least - MARGIN or (
            found.plan.aim is Aim.PREPARE and not found.failed
        )
        least, count = min(least, found.error), 0 if gained else count + 1
    return count


def _is_spent(last: Finding, settings: GridSettings) -> bool:
    if last.plan.aim is not Aim.REFINE or not last.plan.nodes:
        return False
    grown = settings.adaptive and last.plan.track in (Track.NEAR, Track.FAR)
    saturated = grown and not last.failed and _is_saturated(last)
    spent = settings.fixed_size or saturated or last.plan.nodes >= settings.max_nodes
    return spent and (last.failed or not _quadrature_limits(last, settings))


def _quadrature_limits(found: Finding, settings: GridSettings) -> bool:
    """Whether the rule accounts for a third of the error that matters, and can be finer."""
    matters = max(settings.target_error, found.error)
    return found.plan.quadrature < _MOST_QUADRATURE and found.quadrature_error > matters - 0.5


def _next_budget(history: History, row: int, settings: GridSettings) -> int:
    last, usual, most = history[row], settings.nodes, settings.max_nodes
    budget = last.plan.nodes or last.nodes // 2  # a given grid is first placed anew at its size
    if not budget and last.plan.source is not None:  # it failed on its source's grid
        budget = history[last.plan.source].nodes
    if last.failed:  # another grid of like size often converges where one did not
        return min(int(1.3 * budget), most)
    if budget >= _NEARLY * usual and last.error <= settings.target_error - WELL_BEYOND:
        return min(budget, most)  # it is the domain that has not settled
    if budget < _NEARLY * usual:
        leap = _LEAP if settings.adaptive else most
        return min(usual if usual <= leap * budget else 3 * budget, most)
    return min(2 * budget, most)
