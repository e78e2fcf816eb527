"""What a long simulation says of one solution: its moments, and its episodes at a constraint."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from global_solver.analysis.episodes import FEWEST_EPISODES, FEWEST_PATHS, Collection, Typical
from global_solver.analysis.horizon import Horizon
from global_solver.analysis.hp_filter import reach
from global_solver.analysis.seeds import further_seed
from global_solver.analysis.simulation import PATHS, PERIODS
from global_solver.api.inputs.arguments import check_size, share, smoothing, whole_number
from global_solver.api.measures.breakdown import require_whole
from global_solver.api.measures.ergodic import Estimator
from global_solver.api.moments import Moments
from global_solver.api.values import Episodes, Values
from global_solver.errors import InputError, suggestion
from global_solver.model.model import Model
from global_solver.report.words.constraint_names import constraint_label, constraint_words, tag_of
from global_solver.report.words.names import counted, method_label
from global_solver.runtime.workers import using_threads
from global_solver.solvers.local import local
from global_solver.solvers.perturbation import FirstOrder
from global_solver.solvers.solved import Solved

# On a shorter path, the ends distort autocorrelations.
FEWEST_PERIODS = 100
# The search for episodes runs paths for at most this many times the periods that were asked for,
# but may always draw a few samples. It ends early if even twice its rate so far would not do.
_MOST_SEARCHED, _FEWEST_SEARCHES, _HOPE = 200, 4, 2


def moments(solution: Solved, hp_filter: Any, periods: Any, seed: Any) -> Moments:
    """See `Solution.moments`."""
    model, hp_filter = solution.model, smoothing(hp_filter)
    least = max(FEWEST_PERIODS, 2 * reach(hp_filter or 0.0))
    periods, seed = whole_number("periods", periods, least), whole_number("seed", seed, 0)
    exact = isinstance(solution.rule, FirstOrder) and model.has_normal_shocks
    horizon = checked_horizon(solution, periods, brief=exact)
    with using_threads(None), np.errstate(all="ignore"):
        sample = require_whole(solution, horizon.sample(solution.rule, seed))
        estimate = Estimator(horizon, seed, range(len(model.variables)), hp_filter)
        mean, _, found = estimate(solution.rule, sample)
    return Moments.of(model, f"{model.name}, {method_label(solution.method)}", mean, found)


def episodes(
    solution: Solved, constraint: Any, before: Any, after: Any, band: Any, periods: Any, seed: Any
) -> Episodes:
    """See `Solution.episodes`."""
    model, name = solution.model, constraint_named(solution.model, constraint)
    found = episode_of(solution, name, before, after, band, periods, seed)
    result = Episodes(Values.of(model.variables, found.median))
    result.count, result.periods = found.count, np.array(found.periods)
    result.mean, result.lower, result.upper = (
        Values.of(model.variables, figures) for figures in (found.mean, found.lower, found.upper)
    )
    return result


def episode_of(
    solution: Solved, name: str, before: Any, after: Any, band: Any, periods: Any, seed: Any
) -> Typical:
    """The same as arrays. Further paths are simulated until they hold enough episodes."""
    before, after = whole_number("before", before, 0), whole_number("after", after, 0)
    band, periods = share("band", band), whole_number("periods", periods, 1)
    seed = whole_number("seed", seed, 0)
    if before + after >= periods:
        raise InputError(
            f"before and after span {before + after + 1:,} periods, and a simulated path has "
            f"{periods:,}. Shorten them, or raise periods."
        )
    horizon, found = (
        checked_horizon(solution, periods),
        Collection(solution.rule, name, before, after),
    )
    most = max(_MOST_SEARCHED * max(periods, PERIODS) // horizon.length, _FEWEST_SEARCHES)
    with using_threads(None), np.errstate(all="ignore"):
        for done in range(1, most + 1):
            own_seed = seed if done == 1 else further_seed(seed, done)
            found.add(require_whole(solution, horizon.sample(solution.rule, own_seed)))
            if typical := found.typical(band):
                return typical
            if _HOPE * found.progress / done * most < 1:
                break
    raise _too_few(solution, name, found, PATHS * horizon.kept * done)


class TooFewEpisodes(InputError):
    """A constraint has no typical episode to show."""


def _too_few(solution: Solved, name: str, found: Collection, periods: int) -> TooFewEpisodes:
    bound = f"at the bound {constraint_words(solution.model, name)}"
    sample = f"in {periods:,} periods of the {method_label(solution.method)} solution"
    if not found.count:
        return TooFewEpisodes(
            f"No spell {bound} starts {sample}: it binds never, always or very seldom. "
            "A larger `periods` may find some."
        )
    return TooFewEpisodes(
        f"The search found {counted(found.count, 'spell')} {bound}, on "
        f"{counted(found.paths, 'path')}, {sample}. A typical episode needs {FEWEST_EPISODES}, "
        f"on {FEWEST_PATHS} paths. A larger `periods` searches for longer."
    )


def constraint_named(model: Model, given: Any) -> str:
    """The key of the constraint that a user names, by its key or as the tables call it."""
    names = [constraint.name for constraint in model.constraints]
    if not names:
        raise InputError(f"{model.name} has no constraint, and so no spells at one.")
    if given is None and len(names) == 1:
        return names[0]
    for called in (str, partial(constraint_label, model), tag_of):
        if len(matches := [name for name in names if called(name) == str(given)]) == 1:
            return matches[0]
    known = ", ".join(f"'{name}'" for name in names)
    if given is None:
        raise InputError(f"Name one of the constraints: {known}.")
    raise InputError(f"The constraints are {known}, not {given!r:.60}." + suggestion(given, names))


def checked_horizon(solution: Solved, periods: int, *, brief: bool = False) -> Horizon:
    """How to simulate a solution, if that fits in memory. `brief` is for figures from formulas."""
    near = local(solution.model)
    check_size(near.model, f"{PATHS} paths of {periods:,} periods", 2 * PATHS * periods)
    return Horizon(near.burn_in, periods) if brief else near.horizon(solution.rule, periods)
