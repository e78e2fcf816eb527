"""A decision rule for each period."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from global_solver.analysis.forecast import paths_under, shared_out
from global_solver.analysis.integration import Integrator
from global_solver.analysis.simulation import Sample, draw_shocks
from global_solver.model.announcement import with_values
from global_solver.model.chain_states import States
from global_solver.model.model import Model
from global_solver.solvers.time_iteration.rule import GlobalRule


@dataclass(frozen=True, eq=False)
class DatedRule:
    """The `rules` from period 0 on. The last is the final economy's, and holds for ever.

    As a Policy, it is called in period 0, and its paths set out from there. The shocks that it
    takes are the surprises, which come on top of what was announced.
    """

    rules: tuple[GlobalRule, ...]
    quadrature: int

    @property
    def final(self) -> GlobalRule:
        return self.rules[-1]

    @property
    def model(self) -> Model:
        return self.final.model

    @property
    def optional(self) -> tuple[str, ...]:
        return self.final.optional

    @property
    def periods(self) -> int:
        """How many come before the final economy."""
        return len(self.rules) - 1

    def at(self, period: int) -> GlobalRule:
        """The rule of any period."""
        return self.rules[min(period, self.periods)]

    def __call__(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        return self.rules[0](lags, shocks)

    def simulate(self, start: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        paths = np.empty((*shocks.shape[:2], len(self.model.all_variables)))
        for period in range(min(self.periods, len(shocks))):
            paths[period] = self.rules[period](start, shocks[period])
            start = paths[period][:, self.model.state_index]
        if len(shocks) > self.periods:
            paths[self.periods :] = self.final.simulate(start, shocks[self.periods :])
        return paths

    def random_shocks(
        self, lags: np.ndarray, periods: int, seed: int, today: States | None = None
    ) -> np.ndarray:
        """Shocks (periods, paths, shocks), in mirrored pairs, with each period's own risk.

        The paths set out from `lags` (paths, states). `today` fixes some chains in period 0.
        """

        def drawn(model: Model, count: int) -> np.ndarray:
            return draw_shocks(
                model, count, len(lags), seed, mirror=True, start=lags.T, today=today
            )

        shocks = drawn(self.model, periods)
        for period, rule in enumerate(self.rules[:periods]):
            if (rule.model.covariance != self.model.covariance).any():
                shocks[period] = drawn(rule.model, period + 1)[period]
        return shocks

    def random_paths(
        self, starts: np.ndarray, periods: int, paths: int, seed: int, today: States | None = None
    ) -> Sample:
        """Mirrored pairs of paths, which the rows of lags `starts` share among them."""
        lags = shared_out(starts, paths, seed)
        return paths_under(self, lags, self.random_shocks(lags, periods, seed, today))

    def looking_ahead(self, period: int, quadrature: int) -> Integrator:
        """The quadrature over the next period, for the equations of this one."""
        today, tomorrow = self.at(period), self.at(period + 1)
        return Integrator(today if today is tomorrow else _Next(today.model, tomorrow), quadrature)


@dataclass(frozen=True, eq=False)
class _Next:
    """Tomorrow's rule and risk, as a Policy whose model has `today`'s constants."""

    today: Model
    rule: GlobalRule

    @cached_property
    def model(self) -> Model:
        risk = self.rule.model.covariance
        return (
            self.today
            if (risk == self.today.covariance).all()
            else with_values(self.today, {}, risk)
        )

    @property
    def rough(self) -> GlobalRule:
        """Kinks are sought with this, and so with tomorrow's constants."""
        return self.rule.rough

    @property
    def typical_lags(self) -> np.ndarray | None:
        return self.rule.typical_lags

    def __call__(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        return self.rule(lags, shocks)

    def simulate(self, start: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        return self.rule.simulate(start, shocks)
