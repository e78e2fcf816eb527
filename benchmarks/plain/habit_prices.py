"""The price under external habit, which is linear in itself: one system for a cubic spline.

Weighted by marginal utility, the surplus ratio drifts down without end. The grid therefore reaches
thousands of standard deviations below the mean.
"""

from __future__ import annotations

import numpy as np
from scipy.interpolate import CubicSpline

from .grids import Figures, normal_rule


def solve(
    *,
    g: float = 0.0189 / 12,
    sd: float = 0.015 / 12**0.5,
    phi: float = 0.87 ** (1 / 12),
    gamma: float = 2,
    fine: float = 1,
) -> Figures:
    delta = np.exp(gamma * g - gamma * (1 - phi) / 2 - 0.0094 / 12)
    surplus = sd * np.sqrt(gamma / (1 - phi))
    # `gap` is s - s_bar. Shocks stop moving it just below 0.5, and can carry it a little past.
    gap = 0.8 - np.geomspace(10_000 * fine**2, 0.1, round(400 * fine))
    sensitivity = np.maximum(np.sqrt(np.maximum(1 - 2 * gap, 0)) / surplus - 1, 0)

    # Discounted growth is a constant times exp(-tilt*z), and E exp(-tilt*z) f(z) is
    # exp(tilt^2/2) E f(z - tilt). Far down, no plain rule would reach the z that matter.
    tilt = sd * (gamma * (1 + sensitivity) - 1)
    strip = delta * np.exp(gamma * (1 - phi) * gap + (1 - gamma) * g + tilt**2 / 2)
    spline = CubicSpline(gap, np.eye(len(gap)))
    expectation = sum(
        weight * spline(np.clip(phi * gap + sensitivity * sd * (z - tilt), gap[0], gap[-1]))
        for z, weight in zip(*normal_rule(30 * fine), strict=True)
    )
    pd = np.linalg.solve(np.eye(len(gap)) - strip[:, None] * expectation, strip)
    return {"rest": {"pd": spline(0.0) @ pd}}
