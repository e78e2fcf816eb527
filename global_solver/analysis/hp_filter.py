"""The filter of Hodrick and Prescott (1997), on paths and by frequency."""

from __future__ import annotations

import math

import numpy as np
from scipy.linalg import solveh_banded

# The filter's weights die out like exp(-distance / (sqrt(2) smoothing^(1/4))). This many times
# smoothing^(1/4) from an end of the sample, that end has under a hundredth of its effect.
_REACH = 7.0


def reach(smoothing: float) -> int:
    """How many periods at each end of a sample are filtered differently from its middle."""
    return math.ceil(_REACH * smoothing**0.25)


def cycle(paths: np.ndarray, smoothing: float) -> np.ndarray:
    """Paths (periods, ...) less their trend, without the ends, so as an endless sample has them.

    With D the second difference, the cycle is D'(I/smoothing + D D')^-1 D x. Unlike x less the
    trend, that loses no digits to the level of x.
    """
    bends = np.diff(paths, 2, axis=0).reshape(len(paths) - 2, -1)
    bands = np.repeat([[1.0], [-4.0], [6.0 + 1 / smoothing]], len(bends), axis=1)
    inner = np.diff(solveh_banded(bands, bends, check_finite=False), 2, axis=0)
    ends = min(reach(smoothing), len(paths) // 4)
    return inner[ends : len(inner) - ends].reshape(-1, *paths.shape[1:])


def gain(frequencies: np.ndarray, smoothing: float) -> np.ndarray:
    """The share of a wave's amplitude that stays in the cycle."""
    penalty = 16 * smoothing * np.sin(frequencies / 2) ** 4
    return penalty / (1 + penalty)
