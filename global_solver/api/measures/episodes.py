"""The typical path around an event, and the same windows under another solution."""

from __future__ import annotations

import re
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from global_solver.analysis.counterparts import by_name, carried_over, require_shocks
from global_solver.analysis.episodes import (
    FEWEST_EPISODES,
    FEWEST_PATHS,
    Beginnings,
    Collection,
    Event,
    Typical,
)
from global_solver.analysis.extrapolation import warn_if_far
from global_solver.analysis.forecast import paths_under
from global_solver.analysis.seeds import further_seed
from global_solver.analysis.simulation import PATHS, PERIODS
from global_solver.analysis.spells import constraints_of
from global_solver.api.inputs.arguments import share, whole_number
from global_solver.api.measures.breakdown import require_whole
from global_solver.api.measures.extrapolated import doubt_about
from global_solver.api.measures.long_run import checked_horizon
from global_solver.api.measures.paths import RARE, as_rows, check_paths
from global_solver.api.values import Values
from global_solver.errors import InputError, suggestion
from global_solver.language.quantities import read_condition
from global_solver.model.model import Model
from global_solver.report.words.constraint_names import constraint_label, constraint_words, tag_of
from global_solver.report.words.names import counted, method_label
from global_solver.runtime.workers import using_threads
from global_solver.solvers.solved import Solved

if TYPE_CHECKING:
    import pandas

# The search for episodes runs paths for at most this many times the periods that were asked for,
# but may always draw a few samples. It ends early if even twice its rate so far would not do.
_MOST_SEARCHED, _FEWEST_SEARCHES, _HOPE = 200, 4, 2
# Every condition has a comparison, or a constraint in quotation marks.
_CONDITION = re.compile(r"""[<>='"]""")


class TooFewEpisodes(InputError):
    """An event has no typical episode to show."""


class Episodes(Values):
    """The median path around the start of an event, across `count` episodes.

    `periods` dates the entries, and is 0 where the event starts. `lower` and `upper` bound the
    central share `band` of the episodes, and `mean` is their average.
    """

    count: int
    periods: np.ndarray
    band: float
    mean: Values
    lower: Values
    upper: Values
    _beginnings: Beginnings

    @classmethod
    def named(cls, model: Model, found: Typical, band: float, beginnings: Beginnings) -> Episodes:
        """From the figures of the analysis."""
        result = cls(Values.of(model.variables, found.median))
        result.count, result.periods, result.band = found.count, np.array(found.periods), band
        result.mean, result.lower, result.upper = (
            Values.of(model.variables, figures)
            for figures in (found.mean, found.lower, found.upper)
        )
        result._beginnings = beginnings
        return result

    def counterfactual(self, other: Solved) -> Episodes:
        """Another solution in the same windows: from each one's first lags, and under its shocks.

        Names are matched. A state that this model has no variable for starts at rest.

        Examples
        --------
        >>> crises = gs.piecewise(gs.load("nk")).episodes("r <= 1", 1, 0, periods=200)
        >>> (crises.counterfactual(gs.perturb(gs.load("nk"), order=1))["r"] < 1).tolist()
        [False, True]
        """
        if not isinstance(other, Solved):
            raise InputError(f"counterfactual takes a solution, not {type(other).__name__}.")
        own, lags, before, shocks = self._beginnings
        model = other.model
        require_shocks(own, model)

        def otherwise() -> np.ndarray:
            rest = other.resting_lags()
            known = by_name(model.states, own.variables, before, rest)
            return np.where(np.isnan(known), rest, known)

        with using_threads(None), np.errstate(all="ignore"):
            sample = paths_under(other.rule, *carried_over(own, model, lags, shocks, otherwise))
            check_paths(other.rule, sample.values)
            warn_if_far(doubt_about(other, as_rows(sample), tolerated=RARE))
        found = Typical.of(range(self.periods[0], self.periods[-1] + 1), sample.values, self.band)
        return Episodes.named(model, found, self.band, self._beginnings)

    def to_pandas(self) -> pandas.DataFrame:
        """A column for each variable, indexed by `periods`."""
        return super().to_pandas().set_axis(self.periods).rename_axis("period")


def episodes(
    solution: Solved, event: Any, before: Any, after: Any, band: Any, periods: Any, seed: Any
) -> Episodes:
    """See `Solution.episodes`. Further paths are simulated until they hold enough episodes."""
    event = event_named(solution, event)
    before, after = whole_number("before", before, 0), whole_number("after", after, 0)
    band, periods = share("band", band), whole_number("periods", periods, 1)
    seed = whole_number("seed", seed, 0)
    if before + after >= periods:
        raise InputError(
            f"before and after span {before + after + 1:,} periods, and a simulated path has "
            f"{periods:,}. Shorten them, or raise periods."
        )
    horizon = checked_horizon(solution, periods)
    found = Collection(solution.rule, event, before, after)
    most = max(_MOST_SEARCHED * max(periods, PERIODS) // horizon.length, _FEWEST_SEARCHES)
    with using_threads(None), np.errstate(all="ignore"):
        for done in range(1, most + 1):
            own_seed = seed if done == 1 else further_seed(seed, done)
            found.add(require_whole(solution, horizon.sample(solution.rule, own_seed)))
            if typical := found.typical(band):
                return Episodes.named(solution.model, typical, band, found.beginnings())
            if _HOPE * found.progress / done * most < 1:
                break
    raise _too_few(solution, event, found, PATHS * horizon.kept * done)


def _too_few(solution: Solved, event: Event, found: Collection, periods: int) -> TooFewEpisodes:
    if isinstance(event, str):
        spell, verb = f"at the bound {constraint_words(solution.model, event)}", "binds"
    else:
        spell, verb = f'of "{event.text:.80}"', "holds"
    sample = f"in {periods:,} periods of the {method_label(solution.method)} solution"
    if not found.count:
        return TooFewEpisodes(
            f"No spell {spell} starts {sample}: it {verb} never, always or very seldom. "
            "A larger `periods` may find some."
        )
    return TooFewEpisodes(
        f"The search found {counted(found.count, 'spell')} {spell}, on "
        f"{counted(found.paths, 'path')}, {sample}. A typical episode needs {FEWEST_EPISODES}, "
        f"on {FEWEST_PATHS} paths. A larger `periods` searches for longer."
    )


def event_named(solution: Solved, given: Any) -> Event:
    """A user's condition, or the key of a constraint, named by it or as the tables call it."""
    model = solution.model
    names = [constraint.name for constraint in model.constraints]
    if given is None and len(names) == 1:
        return names[0]
    for called in (str, partial(constraint_label, model), tag_of):
        if len(matches := [name for name in names if called(name) == str(given)]) == 1:
            return matches[0]
    if isinstance(given, str) and _CONDITION.search(given):
        return read_condition(given, model, constraints_of(solution.rule))
    known, other = ", ".join(f"'{name}'" for name in names), "give a condition, such as 'x < 0'."
    if not names:
        raise InputError(f"{model.name} has no constraint, and so no spells at one: {other}")
    if given is None:
        raise InputError(f"Name one of the constraints: {known}. Or {other}")
    hint = suggestion(given, names) or f" Or {other}"
    raise InputError(f"The constraints are {known}, not {given!r:.60}.{hint}")
