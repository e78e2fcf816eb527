"""Ergodic moments with standard errors, from independent paths."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


class Estimate(NamedTuple):
    """A simulated figure and its standard error."""

    value: np.ndarray
    standard_error: np.ndarray


@dataclass(frozen=True, eq=False)
class Control:
    """Paths (periods, paths, variables) under the same shocks, whose moment is known exactly.

    Estimating only the difference from it removes most of the sampling error.
    """

    paths: np.ndarray
    exact: np.ndarray


def across_paths(figures: np.ndarray) -> Estimate:
    """The mean of one figure a path (axis 0)."""
    return Estimate(figures.mean(axis=0), figures.std(axis=0, ddof=1) / np.sqrt(len(figures)))


def ergodic_mean(paths: np.ndarray, control: Control | None = None) -> Estimate:
    """The long-run average of each variable."""
    figures = paths.mean(axis=0)
    if control:
        return _better(figures, figures - control.paths.mean(axis=0) + control.exact)
    return across_paths(figures)


def ergodic_std(paths: np.ndarray, control: Control | None = None) -> Estimate:
    """The long-run standard deviation of each variable."""
    figures = _variances(paths)
    if control:
        variance, error = _better(figures, figures - _variances(control.paths) + control.exact**2)
    else:
        variance, error = across_paths(figures)
    std = np.sqrt(np.maximum(variance, 0.0))
    return Estimate(std, error / np.maximum(2 * std, 1e-300))


def _variances(paths: np.ndarray) -> np.ndarray:
    return ((paths - paths.mean(axis=(0, 1))) ** 2).mean(axis=0)


def _better(plain: np.ndarray, controlled: np.ndarray) -> Estimate:
    """A control adds noise to a variable that it tracks badly, such as one held at a bound."""
    without, with_control = across_paths(plain), across_paths(controlled)
    helps = with_control.standard_error <= without.standard_error
    return Estimate(*np.where(helps, with_control, without))
