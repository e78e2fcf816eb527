"""Reaching a hard problem through easier ones: smaller shocks, or less of the tails."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from global_solver.solvers.time_iteration.plan import EXPLORERS, LARGE, SHOWN, Track
from global_solver.solvers.time_iteration.search import Search

# The shares of the shocks at which a first solution is sought. 0.01 suits shocks in percent.
FOOTHOLDS = (0.5, 0.1, 0.01, 0.001, 0.0001)
# Continuation gives up when it cannot raise the shocks by this factor.
SHORTEST_STEP = 1.04
# Shocks up to this many times the largest that were solved are just above them.
JUST_ABOVE = 1.5


def next_scale(tried: Sequence[tuple[float, bool]]) -> float | None:
    """The share of the shocks to try next, given those tried and whether each was solved.

    A step goes half of the way that is left, in logs, and half as far as one that failed.
    """
    top, step = 0.0, math.inf
    for scale, solved in tried:
        top, step = (scale, step) if solved else (top, math.sqrt(scale / top) if top else step)
    if not top:
        return FOOTHOLDS[len(tried)] if len(tried) < len(FOOTHOLDS) else None
    if top == 1 or step < math.sqrt(SHORTEST_STEP):
        return None
    return min(top * step, math.sqrt(top) if top * SHORTEST_STEP**4 < 1 else 1.0)


def from_small_shocks(failed: Search, _: Search | None) -> list[Search]:
    """Follow the equilibrium that shrinks to the steady state, as far as it can be found."""
    return _ascend(failed.near(), None)  # small enough shocks keep the economy near


def on_simulated_states(failed: Search, top: Search | None) -> list[Search]:
    """Go on from the `top` with fitted polynomials, all of whose nodes are economies that occur."""
    settings, scope = failed.settings, failed.scope
    free = settings.any_nodes and not settings.bounds
    applies = top and free and scope.axes and Track.NEAR in scope.tracks
    return _ascend(failed.on(Track.FITTED), top) if applies else []


def on_scattered_nodes(failed: Search, top: Search | None) -> list[Search]:
    """Begin anew well above the `top`: at a bound, even small shocks can be too much for a box."""
    both = {Track.NEAR, Track.SCATTERED} <= set(failed.scope.tracks)
    if not (top and both and failed.settings.any_nodes):
        return []
    failed, searches, scale = failed.on(Track.SCATTERED), list[Search](), 1.0
    while scale > JUST_ABOVE * top.scale:
        searches.append(search := _at(failed, scale := math.sqrt(scale * top.scale)))
        if search.run() and is_solved(search):
            return searches + _ascend(failed, search)
    return searches


def is_solved(search: Search) -> bool:
    """Well enough to go on from. At the full shocks, large errors are left to a warning."""
    return search.result is not None and (search.scale == 1 or search.result.error <= SHOWN)


def is_accurate(search: Search) -> bool:
    """Whether a search has a result that is accurate enough to show an equilibrium."""
    return bool(search.result and search.result.error <= max(LARGE, search.settings.target_error))


def _ascend(failed: Search, top: Search | None) -> list[Search]:
    """Raise the shocks from the `top` or from a foothold, each step solved from the last."""
    searches, tried = list[Search](), [(top.scale, True)] if top else []
    while scale := next_scale(tried):
        searches.append(search := _at(failed, scale))
        if top:
            search.follow(top.stage(-1))
        search.run()
        tried.append((scale, is_solved(search)))
        top = search if is_solved(search) else top
    return searches


def _at(failed: Search, scale: float) -> Search:
    """Smaller shocks are only a way to the full ones, and get modest grids."""
    settings, nodes, target = failed.settings, max(4 * failed.scope.opening, 400), LARGE - 1
    if scale == 1:
        return failed.anew(scale, settings)
    if Track.FITTED in failed.scope.tracks:
        nodes, target = EXPLORERS * nodes, LARGE
    settings = settings.aiming_at(max(settings.target_error, target))
    most = min(nodes, settings.max_nodes)
    return failed.anew(
        scale, replace(settings, kind="smolyak", level=None, points=None, max_nodes=most)
    )
