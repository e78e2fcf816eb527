"""Evidence that the equilibrium ends as the shocks grow.

At a fold, or at the pole of a discounted sum, the largest root of time iteration reaches 1. A grid
can have such a point of its own, so it must be found at the same place on two.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from global_solver.solvers.time_iteration.continuation import SHORTEST_STEP
from global_solver.solvers.time_iteration.plan import LARGE, MANY_AXES
from global_solver.solvers.time_iteration.search import Search
from global_solver.solvers.time_iteration.stability import FELT, leading_root
from global_solver.solvers.time_iteration.stage import Stage

# The end is approached from this share of the largest shocks that were solved.
_RUN_UP = 0.8
# It is placed to within this share of the shocks.
_PRECISION = 1e-3
# The root must close this share of its distance from 1 on the way. It may pass 1 a little.
_CLOSED, _PAST = 0.75, 0.05
# The second domain is this much wider, and the two ends may be this factor apart.
WIDER, SAME_PLACE = 1.2, 1.1


class End(NamedTuple):
    """Where one grid's solution ends, with its root there and on the way there."""

    scale: float
    nodes: int
    root: float
    earlier_scale: float
    earlier_root: float


def ends(top: Search) -> list[End]:
    """The end above the largest shocks that were solved, on two grids, or else nothing."""
    if not (first := _end_on(top, top.stage(-1), FELT)):
        return []
    other = on_another_grid(top, first.scale / SAME_PLACE)
    # The same mode is far larger at the ends of a wider domain, and so seems less felt.
    if not (other and (second := _end_on(top, other, FELT / 10))):
        return []
    low, high = sorted((first.scale, second.scale))
    return [first, second] if high < SAME_PLACE * low and high * (high / low) < 1 else []


def on_another_grid(top: Search, scale: float) -> Stage | None:
    """A solution on a wider domain, with twice the nodes if so many are allowed."""
    nodes, width = 2 * top.stage(-1).nodes, min(WIDER * top.settings.width, 12)
    most = min(2 * nodes, top.settings.max_nodes)
    other = top.anew(scale, replace(top.settings, nodes=nodes, max_nodes=most, width=width))
    other.follow(top.rescaled(top.stage(-1), scale) or top.stage(-1))
    return other.run()


def _end_on(search: Search, stage: Stage, felt: float) -> End | None:
    """Raise the shocks on the stage's own nodes, in ever shorter steps."""
    scale, step = stage.problem.scale, SHORTEST_STEP - 1
    if not (earlier := search.rescaled(stage, _RUN_UP * scale)):
        return None
    before, root = leading_root(earlier, felt), leading_root(stage, felt)
    if search.scope.axes > MANY_AXES and 1 - root > _CLOSED * (1 - before):
        return None  # the steps would take minutes, and the root has hardly begun to rise
    while step > _PRECISION:
        if (higher := stage.problem.scale * (1 + step)) > min(SAME_PLACE**3 * scale, 1 + step):
            return None
        # A fixed point with a lower root is on another branch, to which the step has leapt.
        found = search.rescaled(stage, higher)
        if found and (risen := leading_root(found, felt)) > root - _PRECISION:
            stage, root = found, risen
        else:
            step /= 2
    if 0 < before < 1 and -_PAST < 1 - root < (1 - _CLOSED) * (1 - before) and stage.error <= LARGE:
        return End(stage.problem.scale, stage.nodes, root, earlier.problem.scale, before)
    return None
