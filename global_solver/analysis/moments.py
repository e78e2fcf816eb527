"""Ergodic moments with standard errors, from independent paths."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from global_solver.model.read_only import frozen

# Movements below this share of a variable's size are rounding, and a size below the second is 0.
_ROUNDING, _NO_SIZE = 1e-10, 1e-3


class Estimate(NamedTuple):
    """A simulated figure and its standard error."""

    value: np.ndarray
    standard_error: np.ndarray

    def times(self, factor: np.ndarray) -> Estimate:
        """Both figures multiplied, as by NaN where they do not exist."""
        return Estimate(frozen(factor * self.value), frozen(factor * self.standard_error))


def across_paths(figures: np.ndarray) -> Estimate:
    """The mean of one figure a path (axis 0)."""
    return Estimate(figures.mean(axis=0), figures.std(axis=0, ddof=1) / np.sqrt(len(figures)))


def best_mean(plain: np.ndarray, controlled: np.ndarray | None) -> Estimate:
    """From one figure a path, and the same corrected by a control if there is one.

    A control is a rule under the same shocks whose moment is known exactly. Subtracting its
    sampling error on each path removes most of the figure's own.
    """
    if controlled is None:
        return across_paths(plain)
    return more_precise(across_paths(plain), across_paths(controlled))


def best_std(plain: np.ndarray, controlled: np.ndarray | None) -> Estimate:
    """The same for a standard deviation, from one variance a path."""
    variance, error = best_mean(plain, controlled)
    std = np.sqrt(np.maximum(variance, 0.0))
    return Estimate(std, error / np.maximum(2 * std, 1e-300))


def more_precise(plain: Estimate, controlled: Estimate) -> Estimate:
    """A control adds noise to a variable that it tracks badly, such as one held at a bound."""
    helps = controlled.standard_error <= plain.standard_error
    return Estimate(*np.where(helps, controlled, plain))


def moving(paths: np.ndarray) -> np.ndarray:
    """Which variables (the last axis) move by more than rounding."""
    paths = paths.reshape(len(paths), -1, paths.shape[-1])
    return beyond_rounding(paths.mean(axis=0), _variances(paths))


def beyond_rounding(means: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """The same from figures (paths, variables).

    A tiny variable that keeps well away from zero is taken at its own size.
    """
    size, std = np.abs(means.mean(axis=0)), np.sqrt(variances.mean(axis=0))
    return std > _ROUNDING * np.where(size > 3 * std, size, np.maximum(size, _NO_SIZE))


def _variances(paths: np.ndarray) -> np.ndarray:
    """Of each path, about the mean of all. NumPy is quickest along the first axis alone."""
    deviations = paths - paths.mean(axis=0).mean(axis=0)
    return np.asarray(np.einsum("t...,t...->...", deviations, deviations) / len(paths))
