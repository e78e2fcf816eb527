"""The warning for results that come from far outside a global solution's domain."""

from __future__ import annotations

import warnings
from collections.abc import Mapping

import numpy as np

from global_solver.errors import AccuracyWarning
from global_solver.model.policy import Policy

# A state is far outside once it is beyond its range by this share of the range's width.
_FAR = 0.25
_ROUNDING = 1e-9
# How the warning opens. Checks silence it: they go far out on purpose, and measure what it costs.
FAR_OUTSIDE = "The economy is far outside the solution's domain"
MAY_BE_OFF = "The values there are extrapolated, and may be far off."


def warn_if_far(doubt: str | None, level: int = 3) -> None:
    """Pass on a doubt about extrapolated values, to the caller of a Solution's method."""
    if doubt:
        advice = "To cover them, solve with bounds= (in a preset, [bounds])."
        warnings.warn(f"{doubt} {advice}", AccuracyWarning, stacklevel=level)


def domain_of(policy: Policy) -> Mapping[str, tuple[float, float]] | None:
    """The range of each state over a rule's grid, if it has one."""
    return getattr(policy, "state_ranges", None)


def far_outside(
    policy: Policy, values: np.ndarray, noun: str = "periods", tolerated: float = 0.0
) -> str | None:
    """What to say if more than a `tolerated` share of the rows of `values` are far outside.

    Today's values count, and not the lags: expectations are fitted as functions of them.
    """
    model, domain = policy.model, domain_of(policy)
    ranges = {name: ends for name, ends in (domain or {}).items() if name in model.all_variables}
    if not ranges:
        return None
    low, high = np.transpose([*ranges.values()])
    states = values[:, [model.all_variables.index(name) for name in ranges]]
    width = np.maximum(high - low, _ROUNDING * np.where(high, np.abs(high), 1.0))
    excess = np.nan_to_num(np.maximum(low - states, states - high) / width)
    far = (excess > _FAR).any(axis=1)
    if far.mean() <= tolerated:
        return None
    row, k = np.unravel_index(excess.argmax(), excess.shape)
    share = f" in {far.sum():,} of {len(far):,} {noun}" if len(far) > 1 else ""
    return (
        f"{FAR_OUTSIDE}{share}: {[*ranges][k]} reaches "
        f"{states[row, k]:.4g}, and the grid covers {low[k]:.4g} to {high[k]:.4g}. {MAY_BE_OFF}"
    )
