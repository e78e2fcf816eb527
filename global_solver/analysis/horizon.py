"""Simulations that run as long as an economy needs to forget where it started."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from global_solver.analysis.seeds import further_seed
from global_solver.analysis.simulation import (
    PATHS,
    PERIODS,
    Sample,
    bounded,
    share_paths,
    simulate_sample,
    stationary_states,
    unbounded_shocks,
)
from global_solver.model.chain_states import States, usual_lags
from global_solver.model.model import Model
from global_solver.model.policy import Policy

# Up to this mixing time, that of a root of 0.996, one stretch of PERIODS does, if the burn-in is
# at least so many times as long. The burn-in for a root is 4.6 of its mixing times.
ORDINARY, _ENOUGH = 250, 4
# In mixing times. The first shrinks a start 150-fold. Over the second, 64 paths give a standard
# deviation to 1.5%, unless that would take more than the third, in periods.
_WARM_UP, _SPAN, _LONGEST_SPAN = 5, 40, 1_000_000
# Up to this mixing time, one stretch has that span already.
BRIEF = PERIODS / _SPAN
# A long path is kept only in windows: at most so many, and fewer if they hold too many numbers.
_MOST_WINDOWS, _FEWEST_WINDOWS, _MOST_NUMBERS = 32, 8, 40_000_000
# Periods that are not kept are simulated this many at a time.
_STRETCH = 2000

Advance = Callable[[np.ndarray], np.ndarray]


@runtime_checkable
class Resumable(Protocol):
    """A policy whose simulation carries more than the lags, as a pruned one does."""

    def resuming(self, start: np.ndarray) -> Advance:
        """A function from shocks to paths, each call of which goes on where the last ended."""
        ...


@dataclass(frozen=True, eq=False)
class Windowed(Sample):
    """Paths that are made of `windows` equally long stretches. Time jumps from one to the next."""

    windows: int


def windows_of(sample: Sample) -> int:
    """The number of unbroken stretches in each path of a sample."""
    return sample.windows if isinstance(sample, Windowed) else 1


class _Stretch(NamedTuple):
    """Periods under one draw of shocks, of which the last `kept` enter the sample."""

    periods: int
    kept: int
    seed: int


@dataclass(frozen=True)
class Horizon:
    """The periods that each path runs for, and those of them that are kept.

    A path drops `warm_up` and then `burn_in` periods. It keeps `windows` stretches of `periods`
    each, with `gap` periods between them. A window's shocks do not depend on `warm_up` or `gap`.
    """

    burn_in: int
    periods: int
    warm_up: int = 0
    windows: int = 1
    gap: int = 0

    @classmethod
    def of(cls, model: Model, burn_in: int, periods: int, mixing_time: float) -> Horizon:
        """The horizon over which PATHS paths give the moments of an economy."""
        is_foreseen = mixing_time <= ORDINARY and burn_in >= _ENOUGH * mixing_time
        if mixing_time <= BRIEF or is_foreseen:
            return cls(burn_in, periods)
        span, size = min(_SPAN * mixing_time, _LONGEST_SPAN), max(periods, PERIODS)
        width = len(model.all_variables) + len(model.states) + len(model.shocks)
        room = np.clip(_MOST_NUMBERS // (PATHS * size * width), _FEWEST_WINDOWS, _MOST_WINDOWS)
        windows = min(math.ceil(span / size), int(room))
        warm_up = max(math.ceil(_WARM_UP * mixing_time) - burn_in, 0)
        return cls(burn_in, periods, warm_up, windows, max(int(span / windows) - periods, 0))

    @property
    def kept(self) -> int:
        """The number of periods that a path gives to the sample."""
        return self.windows * self.periods

    @property
    def length(self) -> int:
        """The number of periods that a path runs for."""
        return self.warm_up + self.burn_in + self.kept + (self.windows - 1) * self.gap

    @property
    def unbroken(self) -> Horizon:
        """The first window alone."""
        return replace(self, windows=1, gap=0)

    def sample(
        self,
        policy: Policy,
        seed: int,
        paths: int = PATHS,
        *,
        explore: bool = False,
        mirror: bool = False,
        control: bool = False,
    ) -> Sample:
        """Simulate from typical lags. `explore` and `mirror` are those of `unbounded_shocks`.

        Chains take their first state from their stationary law. A `control` has the same random
        numbers but no tails, as formulas for moments assume.
        """
        model = policy.model
        steady, first = usual_lags(model), stationary_states(model, paths, seed)

        def draw(periods: int, seed: int, start: np.ndarray, today: States) -> np.ndarray:
            shocks = unbounded_shocks(
                model, periods, paths, seed, start, today, explore=explore, mirror=mirror
            )
            return shocks if control else bounded(model, shocks, start)

        if self.length == self.burn_in + self.periods:  # typical lags have the processes at rest
            return simulate_sample(policy, draw(self.length, seed, steady, first), self.burn_in)

        def simulate(lags: np.ndarray, own: slice) -> np.ndarray:
            """Lags, shocks and values side by side, for the paths `own`."""
            advance, row = _resuming(policy, lags), 0
            every = np.tile(steady, (paths, 1))
            table = np.empty((self.kept, len(lags), ends[-1]))
            for k, (periods, kept, stretch_seed) in enumerate(self._stretches(seed)):
                every[own] = np.where(np.isfinite(lags), lags, every[own])  # a path may be lost
                shocks = draw(periods, stretch_seed, every.T, {} if k else first)[:, own]
                values = advance(shocks)
                if kept:
                    before = np.concatenate([lags[None], values[:-1, :, model.state_index]])
                    table[row : row + kept] = np.dstack([before, shocks, values])[-kept:]
                lags, row = values[-1][:, model.state_index], row + kept
            return table

        ends = np.cumsum([len(model.states), len(model.shocks), len(model.all_variables)])
        table = share_paths(policy, simulate, np.empty((0, paths, len(model.shocks))))
        lags, shocks, values = np.split(table, ends[:-1], axis=2)
        return Windowed(lags, shocks, values, self.windows if self.gap else 1)

    def _stretches(self, seed: int) -> Iterator[_Stretch]:
        for window in range(self.windows):
            dropped = self.gap if window else self.warm_up
            for left in range(dropped, 0, -_STRETCH):
                yield _Stretch(min(left, _STRETCH), 0, further_seed(seed, window, left))
            if window:
                yield _Stretch(self.periods, self.periods, further_seed(seed, window, 0))
            else:
                yield _Stretch(self.burn_in + self.periods, self.periods, seed)


def _resuming(policy: Policy, start: np.ndarray) -> Advance:
    """`Resumable.resuming` for any policy."""
    if isinstance(policy, Resumable):
        return policy.resuming(start)
    lags = start

    def advance(shocks: np.ndarray) -> np.ndarray:
        nonlocal lags
        values = policy.simulate(lags, shocks)
        lags = values[-1][:, policy.model.state_index]
        return values

    return advance
