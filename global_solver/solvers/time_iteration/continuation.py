"""Reaching a hard problem through smaller shocks."""

from __future__ import annotations

from dataclasses import replace

from global_solver.solvers.time_iteration.plan import LARGE, Aim
from global_solver.solvers.time_iteration.search import Search

# Continuation gives up when its step in the size of the shocks falls below this.
SHORTEST_STEP = 0.02


def continue_in_shocks(failed: Search) -> list[Search]:
    """Raise the shocks toward their full size in steps, each solved from the last.

    This follows the equilibrium that shrinks to the steady state, as far as it can be found.
    """
    settings, searches = failed.settings, [failed]
    modest = replace(settings, kind="smolyak", level=None, points=None)
    modest = modest.aiming_at(max(settings.target_error, LARGE - 1))
    modest = replace(modest, max_nodes=min(settings.max_nodes, max(4 * failed.scope.opening, 400)))
    reached, step, last = 0.0, 0.5, None
    while reached < 1 and step >= SHORTEST_STEP:
        scale = min(reached + step, 1.0)
        own = settings if scale == 1 else modest
        searches.append(
            search := replace(failed, settings=own, scale=scale, history=[], outcomes=[])
        )
        if last:
            search.begin_at(last, Aim.PREPARE)
            search.scope = replace(search.scope, tracks=(search.history[0].plan.track,))
        if search.run() and (scale == 1 or is_solved(search)):
            reached, last = scale, search.result
            step = min(step, (1 - reached) / 2) if 1 - reached > 6 * SHORTEST_STEP else step
        else:
            step = (scale - reached) / 2
    return searches


def is_solved(search: Search) -> bool:
    """Whether a search's result is accurate enough to show that there is an equilibrium."""
    result = search.result
    return result is not None and result.error <= max(LARGE, search.settings.target_error)
