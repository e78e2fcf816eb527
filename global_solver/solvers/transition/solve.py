"""Solving a transition: step back, follow the way forward, and place the nodes along it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from global_solver.analysis.simulation import PATHS, Sample, burn_in_periods, ergodic_sample
from global_solver.errors import ConvergenceError, InputError
from global_solver.model.announcement import Announcement
from global_solver.model.exogenous import exogenous_processes
from global_solver.model.symbols import dated
from global_solver.solvers.time_iteration.budget import Budget
from global_solver.solvers.time_iteration.problem import StepFailure
from global_solver.solvers.time_iteration.rule import GlobalRule
from global_solver.solvers.time_iteration.settings import USABLE, GridSettings
from global_solver.solvers.time_iteration.stage import CLEARLY, MARGIN
from global_solver.solvers.transition.backward import first_guess, stepped_back
from global_solver.solvers.transition.dated_systems import periods_of
from global_solver.solvers.transition.errors import mean_errors
from global_solver.solvers.transition.final_economy import covering, in_timeless_form
from global_solver.solvers.transition.rule import DatedRule

# Each grid is placed by the paths of the one before. After two, they hardly move, and the others
# only add nodes.
_MOST_GRIDS = 4
# The way into the final economy is looked at in so many periods, ever further apart.
_LATER_PERIODS = 8
# Errors are measured on every fourth path, which is enough to tell their order of magnitude.
_MEASURED = slice(None, None, 4)
# So many of the simulated states may be outside the domain, as in an ordinary solution's tails.
_OUTSIDE = 0.01
# Nodes that no way has placed are kept only if they lose at most so many of the final's digits.
_UNPLACED_LOSS = 2.0
# The paths that place the nodes have this seed.
_SEED = 1
# A period's own nodes are chosen among the states of so many paths.
_VISITORS = 4000


@dataclass(frozen=True, eq=False)
class Way:
    """A rule, and how it does on random paths from the start.

    Attributes
    ----------
    values
        (points, variables): all paths in some periods.
    errors
        log10 of the mean error in each of those periods.
    """

    rule: DatedRule
    values: np.ndarray
    errors: dict[int, float]

    @classmethod
    def of(cls, rule: DatedRule, starts: np.ndarray) -> Way:
        periods, sample = _followed(rule, starts)
        errors = mean_errors(rule, sample, periods, _MEASURED).tolist()
        return cls(
            rule, np.vstack([*sample.values[periods]]), dict(zip(periods, errors, strict=True))
        )

    @property
    def error(self) -> float:
        """That of the worst period."""
        return max(self.errors.values())

    @property
    def is_covered(self) -> bool:
        by_period = zip(self.errors, np.split(self.values, len(self.errors)), strict=True)
        outside = [self.rule.at(period).outside_domain(values) for period, values in by_period]
        return bool(np.mean(outside) <= _OUTSIDE)


def solve_transition(
    announced: Announcement, final: GlobalRule, starts: np.ndarray, settings: GridSettings
) -> tuple[Way, str | None]:
    """The way from rows of lags `starts` to the `final` economy, and any doubt about its accuracy.

    It aims at the target of the `settings` or, if the final economy misses that, at its accuracy.

    Raises
    ------
    ConvergenceError
        If no rule is found whose errors are small enough to use in every period.
    """
    _refuse_unsupported(announced, final)
    home = ergodic_sample(final, _SEED, _mixing_time(final), _LATER_PERIODS)
    at_home = mean_errors(DatedRule((final,), settings.quadrature), home, [0], slice(None))[0]
    goal = max(settings.target_error, at_home) + CLEARLY
    unplaced = min(goal, max(at_home + _UNPLACED_LOSS, math.log10(settings.tolerance)))
    ways, obstacle, budget = list[Way](), "", Budget(math.inf)
    try:
        with np.errstate(all="ignore"), budget.running():
            final = in_timeless_form(final, announced, settings, budget)
            for way in _ways(announced, final, starts, home, settings, budget):
                ways.append(way)
                if way.error <= (goal if len(ways) > 1 else unplaced) and way.is_covered:
                    return way, None
                stalled = len(ways) > 2 and way.error > ways[-2].error - MARGIN
                if stalled or len(ways) > _MOST_GRIDS:
                    break
    except (StepFailure, np.linalg.LinAlgError) as failure:
        obstacle = f" The last attempt ended because {failure}."
    return _best(ways, goal, obstacle, settings)


def _ways(
    announced: Announcement,
    final: GlobalRule,
    starts: np.ndarray,
    home: Sample,
    settings: GridSettings,
    budget: Budget,
) -> Iterator[Way]:
    """Ways without end, each on nodes that the one before has placed.

    All periods first share their nodes, which is quickest. Each gets its own once some of those
    have no tomorrow, or once a kink that moves has cost accuracy. From the third way on, each has
    twice the nodes. `home` is the final economy's ergodic sample.
    """
    fits, count = final.inner.expectations, len(announced.dates)
    rule = first_guess(periods_of(announced, final), final, settings)
    scattered = own_nodes = any(fit.scattered for fit in fits)
    # Settings that only name a target ask for few nodes, and the way needs more than its end does.
    usual = max(fits[0].size, settings.nodes, GridSettings.nodes)

    def stepped(attempt: int, *, own_nodes: bool) -> DatedRule:
        nodes = usual * 2 ** max(attempt - 1, 0)
        sized, wider = replace(settings, nodes=min(nodes, settings.max_nodes)), rule.final
        periods, sample = _followed(rule, starts)
        values = np.vstack([*sample.values[periods[rule.periods if own_nodes else 0 :]]])
        if (attempt and not scattered) or not _covers(wider, values):
            wider = covering(
                wider, np.vstack([values, *home.values]), sized.nodes, settings, budget
            )
        visited = _visited(rule, starts, count) if own_nodes else None
        return stepped_back(periods_of(announced, wider), wider, sized, visited)

    for attempt in itertools.count():
        try:
            rule = stepped(attempt, own_nodes=own_nodes)
        except StepFailure:
            if own_nodes:
                raise
            rule = stepped(attempt, own_nodes=(own_nodes := True))
        yield Way.of(rule, starts)
        own_nodes |= bool(final.model.constraints)


def _followed(rule: DatedRule, starts: np.ndarray) -> tuple[list[int], Sample]:
    """Each announced period and some later ones, and random paths through all of them."""
    later = np.geomspace(1, _mixing_time(rule.final), _LATER_PERIODS).round().astype(int) - 1
    periods = [*range(rule.periods), *np.unique(rule.periods + later).tolist()]
    return periods, rule.random_paths(starts, periods[-1] + 1, PATHS, _SEED)


def _visited(rule: DatedRule, starts: np.ndarray, periods: int) -> np.ndarray:
    """The inner rule's values (periods, paths, variables) on many random paths."""
    sample = rule.random_paths(starts, max(periods, 1), _VISITORS, _SEED + 1)
    return rule.final.completed(sample.values)


def _covers(final: GlobalRule, values: np.ndarray) -> bool:
    return bool(final.outside_domain(values).mean() <= _OUTSIDE)


def _best(
    ways: list[Way], goal: float, obstacle: str, settings: GridSettings
) -> tuple[Way, str | None]:
    """The most accurate way, if it can be used."""
    lead = "The final economy has a solution, but no way to it was found."
    if not ways:
        raise ConvergenceError(lead + obstacle, {"kind": "unsolved"})
    best = min(ways, key=lambda way: way.error)
    period = max(best.errors, key=best.errors.__getitem__)
    fact = f"In period {period} of the transition, the mean equation error is 10^{best.error:.1f}"
    # Lenient settings accept any accuracy that the final economy has itself.
    if best.error > (max(USABLE, goal + CLEARLY) if settings.lenient else USABLE):
        details = {"kind": "unsolved", "period": period, "error": best.error}
        raise ConvergenceError(f"{lead} {fact}, which is too large to use.{obstacle}", details)
    return best, f"{fact}, and the aim was 10^{goal:.1f}." if best.error > goal else None


def _mixing_time(final: GlobalRule) -> int:
    return burn_in_periods(final.blocks.given.rule.persistence)


def _refuse_unsupported(announced: Announcement, final: GlobalRule) -> None:
    if final.blocks.blocks[0].expected:
        raise InputError("Transitions are not available for a model whose state is wealth.")
    if tails := final.model.tails:
        laws = [law.residual for law in exogenous_processes(final.model).values()]
        shocks = set(map(dated, announced.announced_shocks))
        moved = announced.enters(laws) or any(law.free_symbols & shocks for law in laws)
        if moved or announced.changes_risk:
            raise InputError(
                f"The final economy's risk is bounded, at {tails:g} standard deviations. Such "
                "bounds cannot move, so a path cannot change an exogenous process or its risk."
            )
