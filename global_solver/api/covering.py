"""A solution whose domain covers the states that some data imply."""

from __future__ import annotations

import warnings

import numpy as np

from global_solver.analysis.simulation import Sample
from global_solver.api.measures.extrapolated import doubt_about
from global_solver.api.solution import Solution
from global_solver.api.solving import solve
from global_solver.errors import AccuracyWarning, ConvergenceError, first_sentence
from global_solver.estimation.likelihood import guide_for
from global_solver.estimation.observations import Observations
from global_solver.estimation.particles.guide import Guide
from global_solver.model.chain_states import set_by_chains

# The new domain reaches this share of its width beyond the smoothed path, for its uncertainty.
_MARGIN = 0.1
# A wider domain moves the path, which may then call for another.
_MOST_SOLVES = 3


def covering(solution: Solution, data: Observations) -> tuple[Solution, Guide]:
    """Give the solution, solved again on a wider domain if the data leave its own, and its guide.

    Raises
    ------
    ConvergenceError
        If no domain that covers them is found, and extrapolation is visibly wrong.
    """
    obstacle = f"{_MOST_SOLVES} wider solves did not settle on one."
    for solves in range(_MOST_SOLVES + 1):
        guide = guide_for(solution, data)
        if not (solution.domain and solution.settings):
            return solution, guide
        path = _smoothed_path(guide)
        doubt = doubt_about(solution, path)
        if not (bounds := _wider_bounds(solution, path, every_state=bool(doubt))):
            return solution, guide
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
    return solution, guide


def _smoothed_path(guide: Guide) -> Sample:
    """Give the guide's mean path over the data, with a row for each period."""
    space = guide.latent.space
    states, normal, regime = (own[space.burn_in :] for own in guide.path)
    states = space.on_chains(states)
    with np.errstate(all="ignore"):
        shocks = space.innovations(states, normal, regime)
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
