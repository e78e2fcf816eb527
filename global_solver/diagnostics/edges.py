"""Where today's equations stop having a solution, on the way from a typical state to a failure."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from global_solver.analysis.simulation import Sample, draw_shocks, typical_lags
from global_solver.model.chain_states import calm_shocks
from global_solver.model.exogenous import exogenous_processes
from global_solver.solvers.time_iteration.sampling.paths import SEED
from global_solver.solvers.time_iteration.stage import Stage
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy
from global_solver.solvers.time_iteration.today.static_system import EXACT

# The way is gone in this many steps, each half as long as the last if that failed.
_STEPS = 56
# What stops a solve can be as rare as one period in 10,000, and must be seen several times.
_POINTS = 80_000


@dataclass(frozen=True, eq=False)
class Edges:
    """The ways from `home` to some rows of `lags` and `shocks`, under a policy."""

    policy: GlobalPolicy
    home: np.ndarray
    lags: np.ndarray
    shocks: np.ndarray

    @cached_property
    def usual(self) -> Sample:
        """At home."""
        calm = calm_shocks(self.policy.model, self.home)
        return Sample(self.home, calm, self.policy(self.home, calm))

    @property
    def shares(self) -> np.ndarray:
        """How much of each way has a solution."""
        return self._followed[0][:, 0]

    def short_of(self, distance: float) -> Sample:
        """The economies at this share of the way before the last ones with a solution."""
        share, values = self._followed
        return self._at(share - distance, values) if distance else Sample(*self._on(share), values)

    def well_short_of(self, distance: float) -> Sample:
        """The same, reached from home. Newton's method cannot come back from a log of zero."""
        lags, shocks = self._on(np.maximum(self._followed[0] - distance, 0))
        return replace(self, lags=lags, shocks=shocks).short_of(0)

    @cached_property
    def _followed(self) -> tuple[np.ndarray, np.ndarray]:
        share, values = np.zeros((len(self.lags), 1)), self.usual.values.repeat(len(self.lags), 0)
        step = share + 1 / 8
        for _ in range(_STEPS if len(share) else 0):
            found = self._at(further := np.minimum(share + step, 1), values).values
            solved = (np.isnan(found) <= np.isnan(self.usual.values)).all(axis=1, keepdims=True)
            share, values = np.where(solved, further, share), np.where(solved, found, values)
            step = np.where(solved, step, step / 2)
        return share, values

    def _on(self, share: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.home + share * (self.lags - self.home), share * self.shocks

    def _at(self, share: np.ndarray, guess: np.ndarray) -> Sample:
        exact = replace(self.policy, tolerance=EXACT)
        return Sample(*(given := self._on(share)), exact.from_guess(*given, guess))


@dataclass(frozen=True, eq=False)
class Breakdowns:
    """A simulation of a stage under the wider tails of a `policy`, and where it fails."""

    stage: Stage
    policy: GlobalPolicy

    @cached_property
    def sample(self) -> Sample:
        """After a failure only the exogenous states go on, lest made-up values cause the next."""
        policy, model, home = self.policy, self.policy.model, self._home
        exogenous = np.isin(model.states, list(exogenous_processes(model)))
        periods, lags, rows = len(self.stage.sample.lags), self.stage.sample.lags[-1], []
        size = periods, max(_POINTS // periods, len(lags))
        lags = np.resize(np.where(np.isnan(lags), home, lags), (size[1], lags.shape[1]))
        for shocks in draw_shocks(model, *size, SEED, explore=True, start=lags.T):
            rows.append((lags, shocks, values := policy.unaided(lags, shocks[None])[0]))
            linear = policy.systems[0].first(np.where(exogenous, lags, home), shocks)
            lags = np.where(np.isnan(values), linear, values)[:, model.state_index]
        return Sample(*map(np.concatenate, zip(*rows, strict=True)))

    @cached_property
    def failed(self) -> np.ndarray:
        return self.stage.policy.failed(self.sample.values)

    @cached_property
    def edges(self) -> Edges:
        """A row may fail only for Newton's start, and then its whole way has a solution."""
        lags, shocks = self.sample.lags[self.failed], self.sample.shocks[self.failed]
        return Edges(self.policy, self._home, lags, shocks)

    @property
    def _home(self) -> np.ndarray:
        return typical_lags(self.policy)[:1]
