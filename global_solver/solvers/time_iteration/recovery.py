"""What becomes of a block whose search may fail: a result through easier problems, or an error."""

from __future__ import annotations

from global_solver.solvers.time_iteration.continuation import (
    from_small_shocks,
    is_accurate,
    is_solved,
    on_scattered_nodes,
    on_simulated_states,
)
from global_solver.solvers.time_iteration.search import Search
from global_solver.solvers.time_iteration.start import Start
from global_solver.solvers.time_iteration.verdict.diagnosis import (
    NoSolution,
    diagnose,
    find_cause,
    impossible_bound,
)

# The later ones ask less of the tails, so they are not tried once a failure is explained.
_ROUTES = (from_small_shocks, on_simulated_states, on_scattered_nodes)


def persevering(start: Start, search: Search) -> Search:
    """A search with a result."""
    if search.run(pause=True):
        return search
    if cause := impossible_bound(start):  # only a grid that hardly reaches it can converge
        search = search.on(search.scope.tracks[0])
    if search.run():
        return search
    searches, solved = [search], list[Search]()
    for route in _ROUTES if start.model.shock_loadings.size else ():
        if cause and not cause.rare:
            break
        searches += (more := route(search, solved[-1] if solved else None))
        if any(map(is_solved, more)):
            solved += filter(is_solved, more)
            if solved[-1].scale == 1:
                return solved[-1]
            cause = find_cause(solved, search.settings.max_nodes)
    raise diagnose(start, searches, cause)


def accurately(start: Start, search: Search, *, retracing: NoSolution | None) -> Search:
    """A search with a result without large errors.

    It may climb from easier problems, if it is `retracing` the way to a failure at larger shocks.
    """
    if retracing:  # where polynomials succeed, it does not matter what scattered nodes would find
        search = persevering(start, search if retracing.scattered else search.near())
    if search.run() and is_accurate(search):
        return search
    raise diagnose(start, [search], None)
