"""What the economy does around the start of a spell at a constraint, or of another event."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from global_solver.analysis.horizon import windows_of
from global_solver.analysis.series import Paths
from global_solver.analysis.simulation import Sample
from global_solver.analysis.spells import binding_periods, constraints_of
from global_solver.language.quantities import Quantity
from global_solver.model.model import Model
from global_solver.model.policy import Policy

# Two years before and three after, for quarters; and the share of episodes within the band.
BEFORE, AFTER, BAND = 8, 12, 0.8
# So many episodes give a median to an eighth of their spread. One visit to the bound can start
# many, so they must also come from enough independent paths.
FEWEST_EPISODES, FEWEST_PATHS = 100, 25

# The name of a constraint that binds, or a condition that holds.
Event: TypeAlias = str | Quantity


@dataclass(frozen=True, eq=False)
class Typical:
    """Figures (periods, variables) across `count` episodes, each period on its own."""

    count: int
    periods: range
    median: np.ndarray
    mean: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    @classmethod
    def of(cls, periods: range, windows: Iterable[np.ndarray], band: float) -> Typical:
        """From the values (episodes, variables) of each period."""
        rows, count = [], 0
        for values in windows:
            lower, median, upper = np.quantile(
                values, [(1 - band) / 2, 0.5, (1 + band) / 2], axis=0
            )
            rows.append([median, values.mean(axis=0), lower, upper])
            count = len(values)
        return cls(count, periods, *np.swapaxes(rows, 0, 1))


class Beginnings(NamedTuple):
    """What another solution needs to go through the same episodes.

    Attributes
    ----------
    lags, before
        (episodes, names): the lags of each window's first period, and the variables just before
        it, which are NaN where the sample does not have them.
    shocks
        (periods, episodes, shocks).
    """

    model: Model
    lags: np.ndarray
    before: np.ndarray
    shocks: np.ndarray


def episode_starts(
    policy: Policy, sample: Sample, event: Event, before: int, after: int
) -> tuple[np.ndarray, np.ndarray]:
    """Find the dates and the paths at which an event holds and did not in the period before.

    An episode counts if all its periods lie in one window of the sample.
    """
    if isinstance(event, str):
        (chosen,) = (c for c in constraints_of(policy) if c.name == event)
        holds = binding_periods(policy.model, sample, chosen)
    else:
        holds = Paths.of(policy.model, sample).series(event)
    dates, paths = np.nonzero((holds[1:] == 1) & (holds[:-1] == 0))
    dates += 1
    length = len(holds) // windows_of(sample)
    inside = (dates % length >= max(before, 1)) & (dates % length + after < length)
    return dates[inside], paths[inside]


class Collection:
    """The episodes of one event, gathered from independent samples."""

    def __init__(self, policy: Policy, event: Event, before: int, after: int) -> None:
        self._policy, self._event = policy, event
        self._periods = range(-before, after + 1)
        # Of each sample: the paths that have episodes, and the date and the path of each episode.
        self._found: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        self._begun: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        self.count = self.paths = 0

    def add(self, sample: Sample) -> None:
        """Take in the episodes of one more sample."""
        before, after = -self._periods[0], self._periods[-1]
        dates, paths = episode_starts(self._policy, sample, self._event, before, after)
        met, positions = np.unique(paths, return_inverse=True)
        self._found.append((sample.values[:, met], dates, positions))
        first = dates - before
        has_past = first % (len(sample.values) // windows_of(sample)) > 0
        past = sample.values[first - 1, paths, : len(self._policy.model.variables)]
        shocks = sample.shocks[np.add.outer(self._periods, dates), paths]
        past = np.where(has_past[:, None], past, np.nan)
        self._begun.append((sample.lags[first, paths], past, shocks))
        self.count += len(dates)
        self.paths += len(met)

    @property
    def progress(self) -> float:
        """The share that it holds of what a typical episode needs."""
        return min(self.count / FEWEST_EPISODES, self.paths / FEWEST_PATHS)

    def typical(self, band: float) -> Typical | None:
        """The median, the mean and the band; None if the episodes are too few."""
        if self.progress < 1:
            return None
        windows = (
            np.vstack([kept[dates + period, paths] for kept, dates, paths in self._found])
            for period in self._periods
        )
        return Typical.of(self._periods, windows, band)

    def beginnings(self) -> Beginnings:
        """Those of all the episodes so far."""
        lags, before, shocks = (np.concatenate(x, axis=-2) for x in zip(*self._begun, strict=True))
        return Beginnings(self._policy.model, lags, before, shocks)


def typical_episode(policy: Policy, sample: Sample, constraint: str) -> Typical | None:
    """The typical episode of one sample, with the default window; None if it holds too few."""
    found = Collection(policy, constraint, BEFORE, AFTER)
    found.add(sample)
    return found.typical(BAND)
