"""A solution whose domain covers the states that some data imply."""

from __future__ import annotations

import warnings

import numpy as np

from global_solver.analysis.simulation import Sample
from global_solver.api.measures.extrapolated import doubt_about
from global_solver.api.measures.paths import as_rows
from global_solver.api.solution import Solution
from global_solver.api.solving import solve
from global_solver.errors import AccuracyWarning, ConvergenceError, first_sentence
from global_solver.estimation.observations import Observations
from global_solver.estimation.particles.plan import Plan, plan_for
from global_solver.estimation.smoothing import Histories
from global_solver.model.chain_states import set_by_chains

# The new domain reaches this share of its width beyond the smoothed path, for its uncertainty.
_MARGIN = 0.1
# A wider domain moves the path, which may then call for another.
_MOST_SOLVES = 3


def covering(
    solution: Solution, data: Observations, particles: int | None = None
) -> tuple[Solution, Plan]:
    """Give the solution, solved again on a wider domain if the data leave its own, and its filter.

    Raises
    ------
    ConvergenceError
        If no domain that covers them is found, and extrapolation is visibly wrong.
    """
    obstacle = f"{_MOST_SOLVES} wider solves did not settle on one."
    for solves in range(_MOST_SOLVES + 1):
        plan = plan_for(solution, data, particles)
        if not (solution.domain and solution.settings and (path := _smoothed_path(solution, plan))):
            return solution, plan
        doubt = doubt_about(solution, path)
        if not (bounds := _wider_bounds(solution, path, every_state=bool(doubt))):
            return solution, plan
        if solves < _MOST_SOLVES:
            try:
                settings = solution.settings
                solution = solve(solution.local_model, settings, bounds=bounds, initial=solution)
            except ConvergenceError as error:
                obstacle = first_sentence(str(error))
                break
    ranges = ", ".join(
        f"{name} from {low:.4g} to {high:.4g}" for name, (low, high) in bounds.items()
    )
    message = f"The data need a domain with {ranges}, and none was found: {obstacle}"
    if doubt:
        raise ConvergenceError(f"{message} {doubt}")
    warnings.warn(f"{message} The solution is extrapolated there.", AccuracyWarning, stacklevel=3)
    return solution, plan


def _smoothed_path(solution: Solution, plan: Plan) -> Sample | None:
    """Give the guide's path or, if it is in doubt, one particle's; None if no particle gets far."""
    space, path = plan.guide.latent.space, plan.guide.path
    with np.errstate(all="ignore"):
        if path is None or plan.guide.doubt:
            states, shocks, found, _ = plan.lineages(2, 1, seed=0)
            is_lost = found.lost is not None
            return None if is_lost else as_rows(Histories(solution, states, shocks).sample)
        states, normal, regime = (own[space.burn_in :] for own in path)
        shocks = space.innovations(states := space.on_chains(states), normal, regime)
        return Sample(states, shocks, space.step(states, shocks)[1])


def _wider_bounds(
    solution: Solution, path: Sample, *, every_state: bool
) -> dict[str, tuple[float, float]]:
    """Widen the range of each state that the path takes out of it.

    States can each be in range, and yet form a combination that is not. If so, `every_state` is
    given bounds, which makes the domain a box on their own axes.
    """
    model, wider, same = solution.model, {}, {}
    reached = np.vstack([path.lags, path.values[:, model.state_index]])
    for name, levels, is_set in zip(model.states, reached.T, set_by_chains(model), strict=True):
        if solution.domain and name in solution.domain and not is_set:
            same[name] = low, high = solution.domain[name]
            least, most = np.nanmin(levels, initial=low), np.nanmax(levels, initial=high)
            margin = _MARGIN * (most - least)
            if max(low - least, most - high) > margin * _MARGIN:
                wider[name] = least - margin * (least < low), most + margin * (most > high)
    return wider or (same if every_state else {})
