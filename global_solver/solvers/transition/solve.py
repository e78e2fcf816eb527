"""Solving a transition: step back, follow the way forward, and place the nodes along it."""

from __future__ import annotations

import math
from dataclasses import dataclass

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
from global_solver.solvers.time_iteration.stage import CLEARLY
from global_solver.solvers.transition.backward import stepped_back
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
# The paths that place the nodes have this seed.
_SEED = 1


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
        return _covers(self.rule.final, self.values)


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
    # Nodes that no way has placed are kept only if it is within a digit of the final economy.
    unplaced = min(goal, max(at_home, math.log10(settings.tolerance)) + 2 * CLEARLY)
    ways, obstacle, budget = list[Way](), "", Budget(math.inf)
    try:
        with np.errstate(all="ignore"), budget.running():
            final = in_timeless_form(final, announced, settings, budget)
            # A step magnifies what is extrapolated, so the start must be in the domain at once.
            periods, at_once = _followed(DatedRule((final,), settings.quadrature), starts)
            if not _covers(final, values := np.vstack([*at_once.values[periods]])):
                values = np.vstack([values, *home.values])
                final = covering(final, values, _size(final, settings), settings, budget)
            while True:
                rule = stepped_back(periods_of(announced, final), final, settings.quadrature)
                ways.append(way := Way.of(rule, starts))
                if way.error <= (goal if len(ways) > 1 else unplaced) and way.is_covered:
                    return way, None
                if len(ways) > _MOST_GRIDS:
                    break
                nodes = _size(final, settings, more=way.error > goal and len(ways) > 1)
                values = np.vstack([way.values, *home.values])
                final = covering(final, values, nodes, settings, budget)
    except (StepFailure, np.linalg.LinAlgError) as failure:
        obstacle = f" The last attempt ended because {failure}."
    return _best(ways, goal, obstacle, settings)


def _followed(rule: DatedRule, starts: np.ndarray) -> tuple[list[int], Sample]:
    """Each announced period and some later ones, and random paths through all of them."""
    later = np.geomspace(1, _mixing_time(rule.final), _LATER_PERIODS).round().astype(int) - 1
    periods = [*range(rule.periods), *np.unique(rule.periods + later).tolist()]
    return periods, rule.random_paths(starts, periods[-1] + 1, PATHS, _SEED)


def _covers(final: GlobalRule, values: np.ndarray) -> bool:
    return bool(final.outside_domain(values).mean() <= _OUTSIDE)


def _size(final: GlobalRule, settings: GridSettings, *, more: bool = False) -> int:
    """The nodes of the next grid: as many as before, or twice as many."""
    size = max(final.inner.expectations[0].size, settings.nodes)
    return min(2 * size if more else size, settings.max_nodes)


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
