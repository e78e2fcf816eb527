"""What the economy does around the start of a spell at a constraint."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from global_solver.analysis.simulation import Sample
from global_solver.analysis.spells import binding_periods, constraints_of
from global_solver.model.policy import Policy, has_values

# Two years before and three after, for quarters; and the share of episodes within the band.
BEFORE, AFTER, BAND = 8, 12, 0.8


@dataclass(frozen=True, eq=False)
class Typical:
    """Figures (periods, variables) across `count` episodes, each period on its own."""

    count: int
    periods: range
    median: np.ndarray
    mean: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


def typical_episode(
    policy: Policy,
    sample: Sample,
    constraint: str,
    before: int = BEFORE,
    after: int = AFTER,
    band: float = BAND,
) -> Typical | None:
    """None if the sample holds no episode.

    An episode has its period 0 where the constraint binds and did not in the period before. It
    counts if its whole window lies in the sample, and the policy has values throughout.
    """
    (chosen,) = (c for c in constraints_of(policy) if c.name == constraint)
    binding = binding_periods(policy.model, sample, chosen)
    dates, paths = np.nonzero(binding[1:] & ~binding[:-1])
    dates += 1
    inside = (dates >= before) & (dates + after < len(binding))
    dates, paths = dates[inside], paths[inside]
    broken = np.pad((~has_values(policy, sample.values)).cumsum(axis=0), [(1, 0), (0, 0)])
    whole = broken[dates + after + 1, paths] == broken[dates - before, paths]
    if not whole.any():
        return None
    periods, rows = range(-before, after + 1), []
    for period in periods:
        values = sample.values[dates[whole] + period, paths[whole]]
        lower, median, upper = np.quantile(values, [(1 - band) / 2, 0.5, (1 + band) / 2], axis=0)
        rows.append([median, values.mean(axis=0), lower, upper])
    return Typical(int(whole.sum()), periods, *np.swapaxes(rows, 0, 1))
