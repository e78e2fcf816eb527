"""Reaching a hard problem through an easier one: smaller shocks, or a narrower box."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

from global_solver.solvers.time_iteration.plan import LARGE, Track
from global_solver.solvers.time_iteration.search import Search
from global_solver.solvers.time_iteration.settings import GridSettings

# The shares of the shocks at which a first solution is sought. 0.01 suits shocks in percent.
FOOTHOLDS = (0.5, 0.1, 0.01, 0.001)
# Continuation gives up when it cannot raise the shocks by this factor.
SHORTEST_STEP = 1.04
# The ends of a box can be economies that barely exist, though the economy never goes there.
_NARROWER = 0.7


def ascend(failed: Search, footholds: Iterable[float] = FOOTHOLDS) -> list[Search]:
    """Raise the shocks from the first foothold that solves, each step solved from the last.

    This follows the equilibrium that shrinks to the steady state, as far as it can be found.
    """
    searches = list[Search]()
    if Track.NEAR in failed.scope.tracks:  # small enough shocks keep the economy near
        failed = replace(failed, scope=replace(failed.scope, tracks=(Track.NEAR,)))
    for scale in footholds:
        searches.append(last := _at(failed, scale))
        if last.run() and is_solved(last):
            break
    else:
        return searches
    step = math.inf
    while last.scale < 1:
        left = 1 / last.scale
        step = min(step, math.sqrt(left) if left > SHORTEST_STEP**4 else math.inf)
        searches.append(search := _at(failed, min(last.scale * step, 1.0)))
        search.follow(last.stage(-1))
        if search.run() and is_solved(search):
            last = search
        elif (step := math.sqrt(search.scale / last.scale)) < SHORTEST_STEP**0.5:
            break
    return searches


def ascend_on_scattered_nodes(failed: Search, top: Search) -> list[Search]:
    """Go on from just above where the grid that was asked for has stopped."""
    tracks = tuple(track for track in failed.scope.tracks if track is not Track.NEAR)
    scale = top.scale * SHORTEST_STEP**3
    if top.stage(-1).expectations.habitat or not tracks or scale >= 1:
        return []
    return ascend(replace(failed, scope=replace(failed.scope, tracks=tracks)), [scale])


def on_a_narrower_box(failed: Search) -> Search:
    """With a modest grid, whose low degrees keep to the middle of it."""
    return failed.anew(
        1.0, replace(_modest(failed), width=max(_NARROWER * failed.settings.width, 2))
    )


def is_solved(search: Search) -> bool:
    """At the full shocks, large errors are left to a warning."""
    return search.result is not None and (search.scale == 1 or is_accurate(search))


def is_accurate(search: Search) -> bool:
    """Whether a search's result is accurate enough to show that there is an equilibrium."""
    return search.stage(-1).error <= max(LARGE, search.settings.target_error)


def _at(failed: Search, scale: float) -> Search:
    """Smaller shocks are only a way to the full ones, and get modest grids."""
    settings = failed.settings
    if scale < 1:
        settings = _modest(failed).aiming_at(max(settings.target_error, LARGE - 1))
    return failed.anew(scale, settings)


def _modest(failed: Search) -> GridSettings:
    most = min(failed.settings.max_nodes, max(4 * failed.scope.opening, 400))
    return replace(failed.settings, kind="smolyak", level=None, points=None, max_nodes=most)
