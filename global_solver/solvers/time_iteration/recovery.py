"""What becomes of a block whose search may fail: a result through smaller shocks, or an error."""

from __future__ import annotations

from dataclasses import replace

from global_solver.solvers.time_iteration.continuation import (
    ascend,
    ascend_on_scattered_nodes,
    is_accurate,
    is_solved,
    on_a_narrower_box,
)
from global_solver.solvers.time_iteration.plan import MANY_AXES
from global_solver.solvers.time_iteration.search import Search
from global_solver.solvers.time_iteration.start import Start
from global_solver.solvers.time_iteration.verdict.diagnosis import (
    diagnose,
    find_cause,
    impossible_bound,
)


def persevering(start: Start, search: Search) -> Search:
    """A search with a result.

    Unless a failure is explained, scattered nodes get a turn or, with many states, a narrower box.
    """
    if search.run(pause=True):
        return search
    if bound := impossible_bound(start):  # only a grid that hardly reaches it can converge
        search.scope = replace(search.scope, tracks=search.scope.tracks[:1])
    if search.run():
        return search
    if bound:
        raise diagnose(start, [search], bound)
    searches = [search, *(ascend(search) if start.model.shock_loadings.size else ())]
    top = _highest(searches)
    cause = find_cause(top) if top and top.scale < 1 else None
    if top and top.scale < 1 and not cause:
        searches += ascend_on_scattered_nodes(search, top)
        if (higher := _highest(searches)) and top.scale < higher.scale < 1:
            cause = find_cause(higher)
        narrow = not cause and search.scope.axes > MANY_AXES and search.settings.fallback
        if narrow and (last := on_a_narrower_box(search)).run() and is_accurate(last):
            return last
    if searches[-1].scale == 1 and searches[-1].result:
        return searches[-1]
    raise diagnose(start, searches, cause)


def accurately(start: Start, search: Search, *, climb: bool) -> Search:
    """A search with a result without large errors. It may `climb` from smaller shocks."""
    if not search.run() and climb:
        search = ascend(search)[-1]
    if search.scale == 1 and search.result and is_accurate(search):
        return search
    raise diagnose(start, [search], None)


def _highest(searches: list[Search]) -> Search | None:
    return max(filter(is_solved, searches), key=lambda search: search.scale, default=None)
