"""Drawing in long tails, one coordinate at a time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

# The pivots that are tried, as quantiles, and the widths, as multiples of the given scale.
_PIVOTS = (0.0, 0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.98, 1.0)
_WIDTHS = (0.25, 0.5, 1.0, 2.0, 4.0)
# A warp must raise the log likelihood of a point by this much, or it only follows sampling noise.
_LEAST_GAIN = 0.08


class Warp(NamedTuple):
    """x -> width asinh((x - pivot) / width): linear near the pivot, and a logarithm far from it.

    An infinite width leaves a coordinate as it is.
    """

    pivot: np.ndarray
    width: np.ndarray

    @classmethod
    def none(cls, axes: int) -> Warp:
        return cls(np.zeros(axes), np.full(axes, np.inf))

    @classmethod
    def normalising(cls, points: np.ndarray, scales: np.ndarray) -> Warp:
        """The warp that makes each coordinate most nearly normal (Johnson, 1949).

        No width is far below its scale, or an atom would draw it to zero.
        """
        chosen = [_most_normal(x, scale) for x, scale in zip(points.T, scales, strict=True)]
        return cls(*np.array(chosen).reshape(-1, 2).T.copy())

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return self._through(np.arcsinh, points - self.pivot)

    def inverse(self, warped: np.ndarray) -> np.ndarray:
        return self.pivot + self._through(np.sinh, warped)

    def slope(self, points: np.ndarray) -> np.ndarray:
        return 1 / np.hypot(1, (points - self.pivot) / self.width)

    def _through(self, function: np.ufunc, x: np.ndarray) -> np.ndarray:
        if (bent := np.isfinite(self.width)).any():
            x = x.copy()
            x[..., bent] = self.width[bent] * function(x[..., bent] / self.width[bent])
        return x


def _most_normal(x: np.ndarray, scale: float) -> tuple[float, float]:
    pivot, width = (a.ravel() for a in np.meshgrid(np.quantile(x, _PIVOTS), _WIDTHS))
    trials = Warp(pivot, scale * width)
    likelihood = np.log(trials.slope(x[:, None])).mean(axis=0)
    likelihood -= np.log(trials(x[:, None]).std(axis=0) / x.std())
    best = likelihood.argmax()
    return (pivot[best], trials.width[best]) if likelihood[best] > _LEAST_GAIN else (0.0, np.inf)
