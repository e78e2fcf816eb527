"""The search for parameters that bring simulated statistics to their targets.

It is Gauss and Newton's method within a trust region. A simulated frequency moves in steps, and a
parameter's size says nothing of its effect. So every length is measured by the change that it
makes in the statistics, in multiples of their sampling errors.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np
from scipy.optimize import lsq_linear

from global_solver.errors import Error

# A slope is taken over a change of so many sampling errors: enough to span many of a frequency's
# steps, and yet a few percent of a standard deviation. The first probe is a share of the parameter.
_LEAST_PROBE, _PROBE, _MOST_PROBE, _FIRST_PROBE = 1.0, 3.0, 10.0, 1e-3
# A probe is tried so many times, each within this factor of the last.
_PROBES, _PROBE_FACTOR = 8, 10.0
# No miss counts as more than so many sampling errors, for what never happens has none.
_LARGEST_MISS = 1000.0
# The trust region shrinks by the first after a bad step, and grows by the second after a good one.
_SHRINKING, _GROWTH = 4.0, 2.0
# A step is good, or poor, if it makes more, or less, than this share of the gain that it promised.
_GOOD, _POOR = 0.75, 0.25
# One step takes a parameter at most this share of the way to zero, unless it is all but there.
# Beyond zero, a standard deviation would meet the mirror image of its answer.
_TOWARDS_ZERO = 0.9
_MOST_STEPS = 60
# A change below this share of a sampling error is none.
_ROUNDING = 1e-5


class Point(Protocol):
    """The `statistics` at some `parameters`, and the sampling error, or `resolution`, of each."""

    @property
    def parameters(self) -> np.ndarray: ...
    @property
    def statistics(self) -> np.ndarray: ...
    @property
    def resolution(self) -> np.ndarray: ...


P = TypeVar("P", bound=Point)


class Obstacle(Exception):
    """There are no statistics at some `parameters`, because of `cause`."""

    def __init__(self, parameters: np.ndarray, cause: Error) -> None:
        super().__init__(str(cause))
        self.parameters, self.cause = parameters, cause


class Slopes(NamedTuple):
    """Derivatives (statistics, parameters), and a move of each that the statistics just resolve."""

    matrix: np.ndarray
    moves: np.ndarray


@dataclass(frozen=True, eq=False)
class Nearest(Generic[P]):
    """Where a search ended.

    `obstacle` is what it ran into, if that stopped it. It has not `settled` if it ran out of steps.
    """

    point: P
    slopes: Slopes | None
    obstacle: Obstacle | None = None
    settled: bool = True


@dataclass(frozen=True, eq=False)
class Search(Generic[P]):
    """Minimises |whitening (statistics - targets)|, for parameters from `lower` to `upper`.

    Attributes
    ----------
    evaluate, evaluate_nearby
        Give the point at some parameters, starting from a known point, or raise Obstacle. The
        second serves small moves: it is smooth, and gives up at once.
    whitening
        (statistics, statistics). Without it, each miss counts in its own sampling errors.
    tolerance
        The share of a sampling error below which a miss, or a change, does not matter.
    """

    evaluate: Callable[[P, np.ndarray], P]
    evaluate_nearby: Callable[[P, np.ndarray], P]
    targets: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    whitening: np.ndarray | None
    tolerance: float

    def descend(self, point: P, slopes: Slopes | None = None) -> Nearest[P]:
        """Go from a point to the targets, or to the least distance. `slopes` may be from nearby."""
        radius, is_stale, is_fresh = np.full(len(self.lower), np.inf), slopes is None, False
        obstacle: Obstacle | None = None
        for _ in range(_MOST_STEPS):
            if _in_errors(point.statistics - self.targets, point) <= self.tolerance:
                return Nearest(point, slopes)
            if is_stale or slopes is None:
                try:
                    slopes, is_stale, is_fresh = self.slopes_at(point, slopes), False, True
                except Obstacle as met:
                    return Nearest(point, slopes, obstacle or met)
            if np.isinf(radius).any():  # at first, no parameter more than doubles
                radius = np.maximum(np.abs(point.parameters), slopes.moves)
            step = self._step(point, slopes, radius)
            length, effect = np.abs(step / slopes.moves).max(), slopes.matrix @ step
            if _in_errors(effect, point) <= self.tolerance:
                if is_fresh:
                    return Nearest(point, slopes, obstacle)
                is_stale = True
                continue
            shorter = np.minimum(radius, length * slopes.moves) / _SHRINKING
            try:
                trial = self.evaluate(point, (point.parameters + step).clip(self.lower, self.upper))
            except Obstacle as met:
                if length <= 1 and is_fresh:
                    return Nearest(point, slopes, met)
                obstacle, radius, is_stale = met, shorter, not is_fresh
                continue
            gain = self._gain(point, trial, effect)
            if gain > _GOOD and not obstacle:
                radius = np.maximum(radius, _GROWTH * np.abs(step))
            if gain < _POOR and is_fresh:
                radius = shorter
            if gain > 0:
                slopes, point = _updated(slopes, point, trial), trial
                is_fresh, obstacle = is_fresh and length < 1, None
            is_stale = gain < _POOR and not is_fresh
        return Nearest(point, slopes, obstacle, settled=False)

    def slopes_at(self, point: P, earlier: Slopes | None = None) -> Slopes:
        """Finite differences. They are widened for as long as some statistic does not respond."""
        usual = _FIRST_PROBE * np.where(point.parameters, np.abs(point.parameters), 1.0)
        moves = earlier.moves if earlier else usual
        watched = np.ones(len(self.targets), dtype=bool)
        columns, moves = zip(
            *(self._probe(point, *x, watched) for x in enumerate(moves)), strict=True
        )
        matrix = np.transpose(columns)
        if (idle := ~matrix.any(axis=1) & (point.statistics != self.targets)).any():
            wider = [self._probe(point, k, move, idle)[0] for k, move in enumerate(moves)]
            matrix[idle] = np.transpose(wider)[idle]
        return Slopes(matrix, np.abs(moves))

    def _probe(
        self, point: P, k: int, move: float, watched: np.ndarray
    ) -> tuple[np.ndarray, float]:
        """The slopes by parameter k, and their move, which the `watched` statistics can resolve."""
        here, found, failure = point.parameters[k], None, None
        widest = min(max(abs(here), 1.0), max(self.upper[k] - here, here - self.lower[k]))
        for _ in range(_PROBES):
            move = min(move, widest)
            try:
                other = self._beside(point, k, move, watched)
            except Obstacle as obstacle:
                failure, widest = obstacle, move / _SHRINKING
                continue
            change = _change(point, other)
            size = np.abs(change / np.maximum(point.resolution, other.resolution))[watched].max()
            if size or not (found and found[0].any()):
                found = change / (other.parameters[k] - here), move * _PROBE / max(size, _PROBE)
            if size <= _MOST_PROBE and (size >= _LEAST_PROBE or move == widest):
                break
            move *= np.clip(_PROBE / size if size else np.inf, 1 / _PROBE_FACTOR, _PROBE_FACTOR)
        if not found:
            assert failure
            raise failure
        return found

    def _beside(self, point: P, k: int, move: float, watched: np.ndarray) -> P:
        """The point a `move` above in parameter k, or else below if only that shows something."""
        outcomes: list[Any] = []
        for value in (point.parameters[k] + move, point.parameters[k] - move):
            if self.lower[k] <= value <= self.upper[k]:
                parameters = np.where(np.arange(len(self.lower)) == k, value, point.parameters)
                try:
                    other = self.evaluate_nearby(point, parameters)
                except Obstacle as obstacle:
                    outcomes.append(obstacle)
                    continue
                if _change(point, other)[watched].any():
                    return other
                outcomes.insert(0, other)
        if isinstance(outcomes[0], Obstacle):
            raise outcomes[0]
        return outcomes[0]

    def weighing(self, point: P) -> np.ndarray:
        """The whitening that holds at a point."""
        if self.whitening is not None:
            return self.whitening
        misses = np.abs(point.statistics - self.targets)
        return np.diag(1 / np.maximum(point.resolution, misses / _LARGEST_MISS))

    def _step(self, point: P, slopes: Slopes, radius: np.ndarray) -> np.ndarray:
        """The best step of the linear model, within the bounds and each parameter's `radius`."""
        x, moves, weighing = point.parameters, slopes.moves, self.weighing(point)
        lower = np.where(x > moves, np.maximum(self.lower, (1 - _TOWARDS_ZERO) * x), self.lower)
        upper = np.where(x < -moves, np.minimum(self.upper, (1 - _TOWARDS_ZERO) * x), self.upper)
        box = np.maximum(lower - x, -radius) / moves, np.minimum(upper - x, radius) / moves
        matrix, misses = (
            weighing @ slopes.matrix * moves,
            weighing @ (self.targets - point.statistics),
        )
        size = np.linalg.norm(misses) or 1.0  # the library's tolerances are absolute
        scale = size / (np.abs(matrix).max() or 1.0)
        found = lsq_linear(matrix * scale / size, misses / size, np.divide(box, scale), "bvls")
        return np.asarray(found.x * scale * moves)

    def is_nearer(self, trial: P, point: P) -> bool:
        """Whether a trial is nearer to the targets than a point is."""
        return self._fall(point, trial.statistics) > 0

    def _gain(self, point: P, trial: P, effect: np.ndarray) -> float:
        """The fall in the squared distance, as a share of that which the linear model promised."""
        promised = self._fall(point, point.statistics + effect)
        return self._fall(point, trial.statistics) / promised if promised > 0 else 0.0

    def _fall(self, point: P, statistics: np.ndarray) -> float:
        misses = np.array([point.statistics, statistics]) - self.targets
        before, after = ((misses @ self.weighing(point).T) ** 2).sum(axis=1)
        return float(before - after)


def _in_errors(change: np.ndarray, point: Point) -> float:
    """The largest of some changes in the statistics, in sampling errors."""
    return float(np.abs(change / point.resolution).max())


def _change(point: Point, other: Point) -> np.ndarray:
    """From one point's statistics to the other's, without the rounding of a solve."""
    change = other.statistics - point.statistics
    return np.where(np.abs(change) > _ROUNDING * point.resolution, change, 0.0)


def _updated(slopes: Slopes, point: Point, trial: Point) -> Slopes:
    """Broyden's update, after a step that is long enough to tell slopes from noise."""
    step = (trial.parameters - point.parameters) / slopes.moves
    if np.abs(step).max() < 1 / _PROBE:
        return slopes
    surprise = trial.statistics - point.statistics - slopes.matrix @ (step * slopes.moves)
    correction = np.outer(surprise, step / slopes.moves) / (step @ step)
    return Slopes(slopes.matrix + correction, slopes.moves)
